//! One line for the hosts: the state and lag of each, and what the focused run has put on the wire.

use ratatui::layout::Rect;
use ratatui::style::Stylize;

use crate::base::number::{bytes, counted, millis};
use crate::lab::live::shown::ShownRun;
use crate::messages::transport::HostState;
use crate::tui::draw::painter::{Painter, plain, styled};

pub fn draw(painter: &mut Painter<'_>, mut row: Rect, hosts: &[HostState], run: Option<&ShownRun>) {
    let theme = painter.theme;
    let troubles: Vec<String> =
        hosts.iter().filter_map(|host| Some(format!("Host {} {}.", host.name, host.trouble.as_ref()?))).collect();
    if !troubles.is_empty() {
        painter.write(
            row,
            &[styled(
                format!(" {} The runs wait for it or another. ", troubles.join(" ")),
                theme.bad.bold().reversed(),
            )],
        );
        return;
    }
    if let Some((traffic, run)) = run.and_then(|run| Some((run.snapshot.traffic?, run))) {
        let round = millis(traffic.round_time(run.record.iteration));
        row = painter.write_right(
            row,
            &[
                styled(" wire ", theme.faint),
                plain(bytes(traffic.wire_bytes)).bold(),
                styled(" round ", theme.faint),
                plain(round),
            ],
        );
    }
    let state = |host: &HostState| {
        [styled("● ", theme.good), plain(&host.name), styled(format!(" {}  ", millis(host.lag)), theme.faint)]
    };
    let mut spans: Vec<_> = hosts.iter().flat_map(state).collect();
    if let Some(slowest) = hosts.iter().max_by_key(|host| host.lag).filter(|_| painter.width(&spans) > row.width.into())
    {
        spans = [plain(format!("{}, the slowest ", counted(hosts.len(), "host")))]
            .into_iter()
            .chain(state(slowest))
            .collect();
    }
    painter.write(row, &spans);
}
