//! The table of runs.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};
use ratatui::text::Span;

use super::Sources;
use crate::base::number::{bits, grouped, scientific, short};
use crate::base::text::truncated;
use crate::lab::live::shown::ShownRun;
use crate::run::problem::Problem;
use crate::run::record::Status;
use crate::server::ledger::RoundKind;
use crate::tui::draw::columns::{Columns, number, words};
use crate::tui::draw::painter::{Painter, line_of, plain, scrolled_to, styled, take_top};
use crate::tui::draw::theme::Theme;
use crate::tui::pointer::Click;

pub fn status_word(status: Status, theme: &Theme) -> Span<'static> {
    match status {
        Status::Converged => styled("converged", theme.good),
        Status::IterationLimit => styled("at limit", theme.warning),
        Status::Diverged => styled("diverged", theme.bad),
        other => styled(other.name(), theme.warning),
    }
}

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>, has_header: bool) {
    let theme = painter.theme;
    let runs = &sources.shown.runs;
    let labels = &sources.shown.labels;
    let longest = labels.iter().map(String::len).fold(11, usize::max) + 4;
    let least = longest.min(usize::from(area.width) / 3 + 2);
    let longest_walk = runs.iter().map(|run| run.record.fgor_iterations).max();
    let by_bound = sources.problem.criterion.goes_by_the_bound();
    let has_others = sources.viewpoint().other_columns;
    let other = |title, width, expendable| number(title, if has_others { width } else { 0 }, expendable);
    let walk_width = longest_walk.map_or(0, |steps| grouped(steps).len()).max(3);
    let columns = [
        words("    method", least, longest - least),
        number("phase", runs.iter().map(|run| phase(run, sources.problem, theme).width()).fold(9, usize::max), 7),
        number("k", grouped(sources.shown.position).len().max(3), 2),
        number("step", 7, 8),
        if by_bound { number("bound", 10, 0) } else { number("gap", 8, 0) },
        if by_bound { other("est. gap", 8, 3) } else { other("error", 7, 3) },
        other("k₀", if sources.has_flags() { walk_width } else { 0 }, 4),
        other("next round", 10, 5),
        other("residual", 8, 6),
        number("bits", 9, 1),
    ];
    let columns = Columns::fit(columns, area.width);
    let header = take_top(&mut area, usize::from(has_header));
    columns.header(painter, header);
    let focus = runs.iter().position(|run| sources.is_focused(run)).unwrap_or(0);
    let first = scrolled_to(focus, runs.len(), area.height.into());
    if usize::from(area.height) < runs.len() {
        painter.write(header, &[styled(format!("{}/{}", focus + 1, runs.len()), theme.warning)]);
    }
    for (row, (run, label)) in runs.iter().zip(labels).skip(first).take(area.height.into()).enumerate() {
        let record = run.record;
        let is_focused = sources.is_focused(run);
        let label = shortened(label, columns.width(0).saturating_sub(4));
        let name =
            styled(format!(" {label}"), if is_focused { theme.run(run.slot).bold() } else { theme.run(run.slot) });
        let [standing, doubt, residual] = match (run.snapshot.answer_error(), run.snapshot.bound) {
            (None, _) => ["–"; 3].map(String::from),
            (_, Some(bound)) if by_bound => [short(bound, 7), scientific(record.gap), scientific(record.residual)],
            (Some(error), _) => [record.gap, error, record.residual].map(scientific),
        };
        let cells = [
            vec![plain(if is_focused { "▸ " } else { "  " }).bold(), painter.tag(run.slot), name],
            vec![phase(run, sources.problem, theme)],
            vec![plain(grouped(record.iteration))],
            vec![plain(if run.status.is_none() { scientific(record.step) } else { "–".into() })],
            vec![plain(standing)],
            vec![plain(doubt)],
            vec![plain(if record.fgor_iterations > 0 { grouped(record.fgor_iterations) } else { "–".into() })],
            vec![plain(if run.status.is_none() {
                bits(run.next_round.bits(&sources.problem.setup))
            } else {
                "–".into()
            })],
            vec![plain(residual)],
            vec![plain(bits(record.bits)).bold()],
        ];
        columns.row(painter, line_of(area, row), cells);
        painter.on_click(line_of(area, row), Click::Run(first + row));
    }
}

/// The values are what tells namesakes apart, so a long name gives way to them.
fn shortened(label: &str, width: usize) -> String {
    let Some((name, values)) = label.split_once(':') else { return label.into() };
    let room = width.saturating_sub(1 + values.len()).max(width / 2);
    format!("{}:{values}", truncated(name, room, "…"))
}

fn phase(run: &ShownRun, problem: &Problem, theme: &Theme) -> Span<'static> {
    match (run.status, run.next_round.kind) {
        (Some(Status::CannotRun), _) if problem.keeps_waiting(&run.method) => styled("waiting", theme.faint),
        (Some(status), _) => status_word(status, theme),
        (None, RoundKind::Walk) => styled("walk", theme.good.bold()),
        (None, RoundKind::Jump) => styled("jump", theme.good.bold()),
        (None, _) if run.record.is_trial => styled("trial", theme.faint),
        (None, RoundKind::SetUp(_)) => styled("set-up", theme.faint),
        (None, RoundKind::Step | RoundKind::Update(_)) => styled("rule", Style::new()),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_long_label_gives_up_its_name_before_its_values() {
        assert_eq!(super::shortened("fgor+step(a/(b + k)):a=1,b=20", 20), "fgor+step(…:a=1,b=20");
    }
}
