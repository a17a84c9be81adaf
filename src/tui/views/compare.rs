//! The Compare view: every rule against every start.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};
use ratatui::text::Span;

use super::runs::status_word;
use crate::base::number::{bits, compact, grouped};
use crate::lab::outcome::{Outcome, best};
use crate::lab::scene::Measure;
use crate::solver::record::Status;
use crate::solver::rules::RULES;
use crate::solver::start::Start;
use crate::tui::draw::painter::{Painter, line_of, padded, plain, scrolled_to, styled, take_left, take_top};
use crate::tui::draw::theme::Theme;
use crate::tui::state::studies::Grid;

const TITLE: &str = "Every rule from every start";
const LEAST_CELL: usize = 12;

fn marked(name: &str, from_paper: bool) -> String {
    format!("{name}{}", if from_paper { "" } else { " †" })
}

pub fn draw(painter: &mut Painter<'_>, area: Rect, grid: &Grid, measure: Measure) {
    let theme = painter.theme;
    let mut inside = padded(painter.panel(area, TITLE), 1);
    let done = grid.outcomes.iter().flatten().count();
    let caption = if done < grid.plans.len() {
        format!("{done} of {} done", grid.plans.len())
    } else {
        "k* and bits, each rule on its defaults".into()
    };
    painter.caption(area, TITLE, &[&caption, "k* and bits"]);

    let mut names = take_left(&mut inside, 11);
    let (header_rows, starts) = (if inside.height > 12 { 2 } else { 1 }, Start::ALL.len());
    let header = take_top(&mut inside, header_rows);
    take_top(&mut names, header_rows);
    let shown = (usize::from(inside.width) / LEAST_CELL).clamp(1, starts);
    let (width, pitch) = (
        (usize::from(inside.width) / shown).min(24),
        if usize::from(inside.height) >= 2 * RULES.len() { 2 } else { 1 },
    );
    let first_rule = scrolled_to(grid.cursor / starts, RULES.len(), usize::from(inside.height) / pitch);
    let row_of = |area: Rect, rule: usize| line_of(area, (rule - first_rule) * pitch + pitch - 1);
    for (rule, info) in RULES.iter().enumerate().skip(first_rule) {
        painter.write(row_of(names, rule), &[plain(marked(info.name, info.from_paper)).bold()]);
    }
    let overall = best(&grid.outcomes, measure);
    for start in (scrolled_to(grid.cursor % starts, starts, shown)..starts).take(shown) {
        let column = take_left(&mut inside, width);
        let heading = Rect { y: header.y, height: header.height, ..column };
        painter.write_right(
            heading,
            &[plain(marked(Start::ALL[start].name(), Start::ALL[start].is_from_paper())).bold(), plain(" ")],
        );
        if let Some(outcome) = grid.outcomes.iter().skip(start).step_by(starts).flatten().next() {
            painter.write_right(
                line_of(heading, 1),
                &[styled(format!("k₀ = {} ", grouped(outcome.record.fgor_iterations)), theme.faint)],
            );
        }
        for rule in first_rule..RULES.len() {
            let index = rule * starts + start;
            let leads_row = best(&grid.outcomes[rule * starts..][..starts], measure) == Some(start);
            let style = if leads_row { theme.good.bold() } else { Style::new() };
            let mut cell = cell(grid.outcomes[index].as_ref(), width >= 20, style, theme);
            cell.push(if overall == Some(index) {
                styled("★", theme.good.bold())
            } else {
                styled(" ", cell[0].style)
            });
            let cell: Vec<_> =
                cell.into_iter().map(|span| if index == grid.cursor { span.reversed() } else { span }).collect();
            painter.write_right(row_of(column, rule), &cell);
        }
    }
    let (fewest, in_row) = (format!("fewest {}", measure.name()), styled("bold", theme.good.bold()));
    painter.legend(
        area,
        &[(styled("★", theme.good.bold()), &fewest), (in_row, "best in its row"), (plain("†"), "not from the paper")],
    );
}

fn cell(outcome: Option<&Outcome>, is_wide: bool, style: Style, theme: &Theme) -> Vec<Span<'static>> {
    let Some(Outcome { record, status, .. }) = outcome else { return vec![styled("·", theme.faint)] };
    match status {
        Status::Converged if is_wide => {
            vec![styled(format!("{:>6} {:>10}", grouped(record.iteration), bits(record.bits)), style)]
        }
        Status::Converged => vec![styled(format!("{:>4} {:>5}", record.iteration, compact(record.bits as f64)), style)],
        Status::IterationLimit => vec![styled(format!("k* > {}", compact(record.iteration as f64)), theme.faint)],
        status => vec![status_word(*status, theme)],
    }
}
