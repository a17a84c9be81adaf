//! The plainest picture of a round: the prices, what each agent answers, and whether that meets the rows.

use ratatui::layout::Rect;
use ratatui::style::Stylize;

use super::{Sources, flags};
use crate::base::number::short;
use crate::lab::viewpoint::Panel;
use crate::tui::draw::columns::{Columns, number, words};
use crate::tui::draw::painter::{Painter, plain, styled, take_bottom, take_top};

const MOST_ROWS: usize = 3;
/// The numbers have four digits, so a smaller miss could not be seen in them.
const UNSEEN_SHARE: f64 = 5e-4;

/// The lines that it takes with no space between them.
pub fn height(sources: Sources<'_>) -> usize {
    sources.problem.outline.variable_count() + 2 * row_count(sources)
}

fn row_count(sources: Sources<'_>) -> usize {
    sources.problem.outline.coupling.general_rows().len().min(MOST_ROWS)
}

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>) {
    let (outline, run) = (&sources.problem.outline, sources.focused);
    let variables = outline.variable_count();
    let space = usize::from(usize::from(area.height) >= height(sources) + variables + 3);
    take_top(&mut area, space);
    for row in 0..row_count(sources) {
        let price = short(outline.price(row, run.multipliers[row]), 4);
        let words = [plain(format!("The price of {} is ", outline.names.row(row))), plain(price).bold()];
        painter.write(take_top(&mut area, 1), &words);
    }
    take_top(&mut area, space);
    let needed = variables * (1 + space) + row_count(sources);
    let mut area = take_top(&mut area, needed);
    let mut foot = take_bottom(&mut area, row_count(sources));
    bars(painter, area, sources, 1 + space);
    for row in 0..row_count(sources) {
        let (ends, load) = outline.stated_row(row, &run.answers);
        let limit = ends.target(load, 0.0);
        let verdict = if (load - limit).abs() <= UNSEEN_SHARE * limit.abs() {
            styled("meets it.", painter.theme.good.bold())
        } else {
            let way = if load < limit { "short" } else { "over" };
            styled(format!("is {way} by {}.", short((load - limit).abs(), 4)), painter.theme.warning.bold())
        };
        let end = if ends.lower.is_finite() && load <= ends.upper { ends.lower } else { ends.upper };
        let name = outline.names.row(row);
        let total = plain(format!("Together: {}. The {name} is {}, so that ", short(load, 4), short(end, 4)));
        painter.write(take_top(&mut foot, 1), &[total, verdict]);
    }
}

/// A bar for each variable, from its lower bound to its upper.
fn bars(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>, pitch: usize) {
    let (outline, run, theme) = (&sources.problem.outline, sources.focused, painter.theme);
    let name = |index: usize| {
        let agent = outline.owner(index);
        if outline.span(agent).len() == 1 { outline.names.agent(agent) } else { outline.variable_name(index) }
    };
    let shown = 0..outline.variable_count().min(area.height.into());
    let longest = shown.clone().map(|index| name(index).chars().count()).max().unwrap_or(0);
    let has_flags = sources.viewpoint().panels.contains(&Panel::Flags);
    let columns = [
        words("", longest.min(16), 0),
        words("", 10, 40),
        words("", 16, 0),
        number("", if has_flags { 8 } else { 0 }, 0),
    ];
    let columns = Columns::fit(columns, area.width);
    for index in shown {
        let (value, lower, upper) = (run.answers[index], outline.lower[index], outline.upper[index]);
        let width = columns.width(1);
        let filled = ((((value - lower) / (upper - lower)) * width as f64).round() as usize).min(width);
        let bar = vec![styled("█".repeat(filled), theme.run(run.slot)), styled("░".repeat(width - filled), theme.rule)];
        let limit = if upper.is_finite() { format!(" of {}", short(upper, 4)) } else { String::new() };
        let amount = vec![plain(short(value, 4)).bold(), styled(limit, theme.faint)];
        let flag = vec![styled("flag ", theme.faint), flags::badge(run.flags[outline.owner(index)], theme)];
        columns.row(painter, take_top(&mut area, pitch), [vec![plain(name(index))], bar, amount, flag]);
    }
}
