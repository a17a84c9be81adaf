//! The working: this round's arithmetic, and below it the table of the last rounds.

use ratatui::layout::Rect;
use ratatui::style::Stylize;

use super::Sources;
use crate::base::number::{grouped, short};
use crate::base::text::{truncated, wrapped};
use crate::lab::working::Working;
use crate::report::arithmetic::{Arithmetic, Line};
use crate::report::working::{Columns, Extras};
use crate::tui::draw::painter::{Painter, line_of, padded, plain, styled, take_left, take_top};

/// A problem with more agents or rows than these shows only the chosen one.
const MOST_AGENTS: usize = 8;
const MOST_ROWS: usize = 4;

pub fn draw(painter: &mut Painter<'_>, mut inside: Rect, sources: Sources<'_>) {
    let (problem, run) = (sources.problem, sources.focused);
    let round = run.sample.working(&problem.outline);
    let (agent, row) =
        (sources.dashboard.studies.agent, sources.dashboard.scene.viewpoint.subject.min(round.prices.len() - 1));
    let some =
        |count: usize, most: usize, chosen: usize| if count <= most { (0..count).collect() } else { vec![chosen] };
    let all = Columns {
        rows: some(round.prices.len(), MOST_ROWS, row),
        agents: some(problem.agent_count(), MOST_AGENTS, agent),
        extras: Extras::of([&run.plan]),
    };
    let prices =
        all.rows.iter().map(|&row| format!("{} = {}", problem.outline.names.row(row), short(round.prices[row], 5)));
    let title = format!("Round {}: price of {}", grouped(round.k), Vec::from_iter(prices).join(", "));
    painter.divider(&mut inside, &title);
    let mut area = padded(inside, 1);

    let arithmetic = Arithmetic { problem, run, round: &round };
    let choices = [(&all.agents[..], &all.rows[..]), (&[agent], &all.rows), (&[agent], &[row]), (&[], &[row])];
    let mut choices = choices.map(|(agents, rows)| lines(&arithmetic, agents, rows, area.width.into())).into_iter();
    let mut shown = choices.find(|lines| lines.len() <= area.height.into()).unwrap_or_default();
    if shown.is_empty() {
        shown = vec![arithmetic.of_row(row), arithmetic.next(row)];
    }
    let width = label_width(&shown);
    for Line { label, text } in shown {
        let mut line = take_top(&mut area, 1);
        painter.write(take_left(&mut line, width), &[plain(truncated(&label, width - 2, "…")).bold()]);
        painter.write(line, &[plain(text)]);
    }
    if area.height >= 4 && !run.recent.is_empty() {
        take_top(&mut area, 1);
        let rounds: Vec<Working> =
            run.recent.iter().map(|own| own.working(&problem.outline)).chain([round.clone()]).collect();
        let one_agent = Columns { agents: vec![agent], ..all.clone() };
        let one_row = Columns { rows: vec![row], extras: Extras { weights: false, ..all.extras }, ..one_agent.clone() };
        table(painter, area, sources, &rounds, [all, one_agent, one_row]);
    }
}

fn label_width(lines: &[Line]) -> usize {
    lines.iter().map(|line| line.label.chars().count()).max().unwrap_or(0).clamp(5, 14) + 2
}

/// An agent's answer stands beside its problem where every agent's fits.
fn lines(arithmetic: &Arithmetic<'_>, agents: &[usize], rows: &[usize], width: usize) -> Vec<Line> {
    let pairs: Vec<[Line; 2]> = agents.iter().map(|&agent| arithmetic.of_agent(agent)).collect();
    let mut rest = vec![arithmetic.bound()];
    rest.extend(arithmetic.of_the_method(agents));
    rest.extend(rows.iter().flat_map(|&row| [arithmetic.of_row(row), arithmetic.next(row)]));
    let longest = |side: usize| pairs.iter().map(|pair| pair[side].text.chars().count()).max().unwrap_or(0);
    let (first, fits) =
        (longest(0), label_width(&rest).max(label_width(pairs.as_flattened())) + longest(0) + 3 + longest(1) <= width);
    let of_pair = |[problem, answer]: [Line; 2]| {
        if fits {
            vec![Line { text: format!("{:first$}   {}", problem.text, answer.text), ..problem }]
        } else {
            vec![problem, answer]
        }
    };
    let lines: Vec<Line> = pairs.into_iter().flat_map(of_pair).chain(rest).collect();
    let room = width.saturating_sub(label_width(&lines)).max(20);
    let in_pieces = |Line { mut label, text }: Line| {
        let pieces = if text.chars().count() <= room { vec![text] } else { wrapped(&text, room) };
        pieces.into_iter().map(move |text| Line { label: std::mem::take(&mut label), text })
    };
    lines.into_iter().flat_map(in_pieces).collect()
}

/// It takes the first choice of columns that fits.
fn table(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, rounds: &[Working], choices: [Columns; 3]) {
    let rounds = &rounds[rounds.len().saturating_sub(usize::from(area.height) - 1)..];
    let spelled = choices.map(|columns| {
        let cells = rounds.iter().map(|round| columns.cells(round, |value| short(value, 5)));
        let cells: Vec<Vec<String>> = [columns.titles(&sources.problem.outline)].into_iter().chain(cells).collect();
        let width = |column: usize| cells.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..cells[0].len()).map(width).collect();
        let line = |row: &Vec<String>| {
            Vec::from_iter(row.iter().zip(&widths).map(|(cell, width)| format!("{cell:>width$}"))).join("  ")
        };
        Vec::from_iter(cells.iter().map(line))
    });
    let Some(lines) = spelled.iter().find(|lines| lines[0].chars().count() <= area.width.into()) else { return };
    for (place, line) in lines.iter().enumerate() {
        let words = match place {
            0 => styled(line, painter.theme.faint),
            last if last == rounds.len() => plain(line).bold(),
            _ => plain(line),
        };
        painter.write(line_of(area, place), &[words]);
    }
}
