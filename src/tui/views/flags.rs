//! Each agent's flag with its history. Many agents share a row.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};
use ratatui::text::Span;

use super::Sources;
use crate::base::number::grouped;
use crate::lab::live::flags::{FlagColumn, FlagHistory, LaneFlags, agents_in, lane_count};
use crate::lab::live::shown::ShownRun;
use crate::model::names;
use crate::server::bad_link::{DELAY, LOSS};
use crate::server::ledger::RoundKind;
use crate::tui::draw::painter::{Painter, line_of, plain, styled, take_bottom, take_left, take_right};
use crate::tui::draw::theme::Theme;

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>, has_ruler: bool) {
    let theme = painter.theme;
    let run = sources.focused;
    let agents = sources.problem.agent_count();
    let ruler = take_bottom(&mut area, usize::from(has_ruler));
    let lanes = lane_count(agents);
    let rows = usize::from(area.height).min(lanes);
    let digits = agents.to_string().len();
    let is_grouped = rows < agents;
    let prefix = if area.width >= 44 && !is_grouped { "agent " } else { "" };
    // Agents that share a row go by their numbers.
    let given: &[String] = if is_grouped { &[] } else { &sources.problem.outline.names.agents };
    let longest = given.iter().map(|name| name.chars().count().min(usize::from(area.width / 3))).max();
    let names =
        take_left(&mut area, if is_grouped { 2 * digits + 1 } else { longest.unwrap_or(0).max(prefix.len() + digits) });
    let now = take_right(&mut area, if is_grouped { 5 } else { 4 });
    take_left(&mut area, 1);
    let columns = visible(&run.history, area.width.into());

    for row in 0..rows {
        let lanes = row * lanes / rows..(row + 1) * lanes / rows;
        let group = agents_in(lanes.clone(), agents);
        let name = match names::given(given, group.start) {
            Some(name) => name.into(),
            None if group.len() > 1 => format!("{}–{}", group.start + 1, group.end),
            None => format!("{prefix}{}", group.end),
        };
        painter.write_right(line_of(names, row), &[styled(name, theme.faint)]);
        for (x, column) in (area.x..).zip(&columns) {
            let (symbol, style) =
                column.map_or(("⋯", theme.faint), |column| digit(painter, &column, column.in_lanes(lanes.clone())));
            painter.put(x, area.y + row as u16, symbol, style);
        }
        let ones = run.flags[group.clone()].iter().filter(|flag| **flag).count();
        let current = match ones {
            0 => badge(false, theme),
            _ if ones == group.len() => badge(true, theme),
            _ => plain(format!("{}%", (100 * ones / group.len()).max(1))).bold(),
        };
        painter.write_right(line_of(now, row), &[current]);
    }
    let mut free_from = area.x;
    for (x, column) in (area.x..).zip(&columns).filter_map(|(x, column)| Some((x, (*column)?))) {
        let label = format!("└{}", grouped(column.iteration));
        if column.iteration % 10 == 0 && x >= free_from && x + (label.chars().count() as u16) <= ruler.right() {
            free_from =
                painter.write(Rect { x, width: ruler.right() - x, ..ruler }, &[styled(label, theme.faint)]).x + 1;
        }
    }
    painter.write_right(Rect { y: ruler.y, height: ruler.height, ..names }, &[styled("k", theme.faint)]);
}

pub fn badge(flag: bool, theme: &Theme) -> Span<'static> {
    if flag { styled(" 1 ", theme.warning.bold().reversed()) } else { styled(" 0 ", theme.good.bold().reversed()) }
}

/// As much as fits on this rule. What the link does to the flags is the last to go.
pub fn legend(painter: &mut Painter<'_>, rule: Rect, run: &ShownRun) {
    let unsent = unsent_digits(painter.theme).concat() + " not sent";
    let loss = run.method.values.of(&LOSS);
    let delay = run.method.values.of(&DELAY);
    let mut faults = Vec::new();
    if loss > 0.0 {
        faults.push(format!("× {} lost", grouped(run.lost_messages)));
    }
    if delay > 0.0 {
        faults.push(format!("{delay} late"));
    }
    let faults = faults.join(" · ");
    if run.next_round.kind == RoundKind::Walk && faults.is_empty() {
        return painter.aside(rule, &["0: the agent is still at its limit · 1: it has left", "0: still at its limit"]);
    }
    let marks = if faults.is_empty() { unsent } else { format!("{unsent} · {faults}") };
    painter.aside(
        rule,
        &[&format!("0: at its limit · 1: not · {marks}"), &format!("1: it moved · {marks}"), &marks, &faults],
    );
}

/// How a 0 and a 1 look if they were not sent.
fn unsent_digits(theme: &Theme) -> [&'static str; 2] {
    if theme.ascii { ["o", "i"] } else { ["₀", "₁"] }
}

fn digit(painter: &Painter<'_>, column: &FlagColumn, flags: LaneFlags) -> (&'static str, Style) {
    let theme = painter.theme;
    let [unsent_zero, unsent_one] = unsent_digits(theme);
    let (symbol, style) = match (flags, column.sent) {
        (LaneFlags::Lost, _) => return ("×", theme.bad.bold()),
        (LaneFlags::AllZero, true) => ("0", theme.good.bold()),
        (LaneFlags::AllOne, true) => ("1", theme.warning.bold()),
        (LaneFlags::Mixed, true) => ("~", theme.warning.bold()),
        (LaneFlags::AllZero, false) => (unsent_zero, theme.faint),
        (LaneFlags::AllOne, false) => (unsent_one, theme.faint),
        (LaneFlags::Mixed, false) => ("~", theme.faint),
    };
    (symbol, if column.is_late { style.underlined() } else { style })
}

/// The latest records. Once the exit would scroll away, it stays, with a break (`None`) after it.
fn visible(history: &FlagHistory, room: usize) -> Vec<Option<FlagColumn>> {
    let kept = &history.round_the_exit[history.round_the_exit.len().saturating_sub(room * 3 / 4)..];
    match (kept.first(), latest(history, room).next()) {
        (Some(first), Some(oldest)) if first.iteration < oldest.iteration => {
            let after_the_break = latest(history, room - kept.len() - 1).map(Some);
            kept.iter().copied().map(Some).chain([None]).chain(after_the_break).collect()
        }
        _ => latest(history, room).map(Some).collect(),
    }
}

fn latest(history: &FlagHistory, count: usize) -> impl Iterator<Item = FlagColumn> {
    history.recent.iter().skip(history.recent.len().saturating_sub(count)).copied()
}
