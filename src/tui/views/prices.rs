//! The Prices view: each row's load and price, or in consensus every agent's value of one variable.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};
use ratatui::text::Span;

use super::curves::{self, Trace};
use super::guides::Level;
use super::{Sources, family};
use crate::base::number::{counted, short, short_within};
use crate::base::sparse::magnitude;
use crate::base::vector::without_noise;
use crate::lab::curve::Point;
use crate::lab::observable::Observable;
use crate::model::rows::coupling::{Coupling, SparseRow};
use crate::report::axis::Axis;
use crate::report::labels;
use crate::tui::draw::columns::{Columns, number, words};
use crate::tui::draw::painter::{Painter, line_of, padded, plain, scrolled_to, styled, take_right, take_top};
use crate::tui::draw::theme::Theme;
use crate::tui::pointer::Click;

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>) {
    let subject = sources.dashboard.scene.viewpoint.subject;
    match &sources.problem.outline.coupling {
        Coupling::General { .. } if sources.viewpoint().has_chosen_panels() => {
            price_history(painter, area, sources, subject);
        }
        Coupling::Chain { .. } if sources.viewpoint().has_chosen_panels() => agreement(painter, area, sources, subject),
        Coupling::General { .. }
            if let Some(family) =
                sources.problem.outline.names.families.iter().find(|family| family.rows.contains(&subject)) =>
        {
            if area.width >= 110 {
                let width = usize::from(area.width * 2 / 5);
                price_history(painter, take_right(&mut area, width), sources, subject);
            }
            family::draw(painter, area, sources, family, subject);
        }

        Coupling::General { rows } => {
            let height = (rows.len() + 3).min(usize::from(area.height / 2).max(4));
            table_of_rows(painter, take_top(&mut area, height), sources, rows, subject);
            price_history(painter, area, sources, subject);
        }
        Coupling::Chain { variables, .. } => {
            let width = if area.width >= 70 && *variables > 1 { usize::from(area.width / 3).clamp(32, 48) } else { 0 };
            table_of_variables(painter, take_right(&mut area, width), sources, *variables, subject);
            agreement(painter, area, sources, subject);
        }
    }
}

fn entry(name: String, is_chosen: bool) -> Vec<Span<'static>> {
    vec![if is_chosen { plain(format!("▸ {name}")).bold() } else { plain(format!("  {name}")) }]
}

/// The entries that fit under a header, each with its line, which can be clicked.
fn listed(painter: &mut Painter<'_>, area: Rect, count: usize, chosen: usize) -> Vec<(usize, Rect)> {
    let room = usize::from(area.height).saturating_sub(1);
    let lines: Vec<(usize, Rect)> =
        (scrolled_to(chosen, count, room)..count).take(room).zip((1..).map(|row| line_of(area, row))).collect();
    for (index, line) in lines.iter() {
        painter.on_click(*line, Click::Item(*index));
    }
    lines
}

pub fn table_of_rows(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, rows: &[SparseRow], chosen: usize) {
    let (theme, run, problem) = (painter.theme, sources.focused, sources.problem);

    let is_narrow = area.width < 60;
    let title =
        if is_narrow { "Prices".into() } else { format!("The loads and prices of {}", counted(rows.len(), "row")) };
    let inside = padded(painter.panel(area, &title), 1);
    painter.byline(area, &title, run.slot, &run.method.name());
    let lines = listed(painter, inside, rows.len(), chosen);
    let longest = lines.iter().map(|(index, _)| problem.outline.names.row(*index).chars().count()).fold(3, usize::max);
    let columns = [
        words("  row", longest.min(if is_narrow { 8 } else { 20 }) + 2, 0),
        words("", if is_narrow { 0 } else { 10 }, if is_narrow { 0 } else { 50 }),
        number("load", 7, 0),
        if area.width < 40 { words("", 0, 0) } else { words("limit", 9, 3) },
        number("price", 7, 0),
        number("at λ*", if sources.optimum.is_some() { 8 } else { 0 }, 1),
    ];
    let columns = Columns::fit(columns, inside.width);
    columns.header(painter, inside);
    for (index, line) in lines {
        let (row, load) = problem.outline.stated_row(index, &run.answers);
        let size = magnitude(&rows[index].entries, sources.optimum.map_or(&run.answers, |optimum| &optimum.point));
        let best = sources.optimum.map_or(f64::NAN, |optimum| without_noise(&optimum.multipliers, index));
        let [price, best] = [run.multipliers[index], best].map(|own| problem.outline.price(index, own));
        let cells = [
            entry(problem.outline.names.row(index), index == chosen),
            meter(&row, load, size, columns.width(1), theme),
            vec![plain(short_within(load, 4, columns.width(2)))],
            vec![styled(labels::limit(&row), theme.faint)],
            vec![styled(short_within(price, 4, columns.width(4)), theme.run(run.slot).bold())],
            vec![plain(short_within(best, 4, columns.width(5)))],
        ];
        columns.row(painter, line, cells);
    }
    if is_narrow {
        return;
    }
    painter.legend(
        area,
        &[(plain("┃").bold(), "limit"), (styled("━", theme.good), "within it"), (styled("━", theme.bad), "breaks it")],
    );
}

/// A bar as long as the load, on a scale that the limit fixes, so that it stands still from step to step.
fn meter(row: &SparseRow, load: f64, size: f64, width: usize, theme: &Theme) -> Vec<Span<'static>> {
    let ends: Vec<f64> = [row.lower, row.upper].into_iter().filter(|end| end.is_finite()).collect();
    let (least, most) = ends.iter().fold((0.0f64, 0.0f64), |(least, most), end| (least.min(*end), most.max(*end)));
    let reach = [most - least, size, 1.0].into_iter().find(|reach| *reach > 1e-9).unwrap_or(1.0);
    let low = if least < 0.0 || most == 0.0 { least - 0.4 * reach } else { 0.0 };
    let high = if most > 0.0 || least == 0.0 { most + 0.4 * reach } else { 0.0 };
    let last = width.max(2) - 1;
    let place = |value: f64| (((value - low) / (high - low)).clamp(0.0, 1.0) * last as f64).round() as usize;
    let is_met = (load - row.target(load, 0.0)).abs() <= 1e-3 * reach;
    let mut cells = vec![styled("╌", theme.rule); last + 1];
    let (from, to) = (place(0.0).min(place(load)), place(0.0).max(place(load)));
    cells[from..=to].fill(styled("━", if is_met { theme.good } else { theme.bad }));
    for end in ends.iter() {
        cells[place(*end)] = plain("┃").bold();
    }
    if !(low..=high).contains(&load) {
        cells[place(load)] = styled(if load > high { "›" } else { "‹" }, theme.bad.bold());
    }
    cells
}

/// Holds the curves and the value that they should reach.
fn axis_for(traces: &[Trace<'_>], goal: Option<&Level>) -> Axis {
    let values = traces.iter().flat_map(Trace::all_points).filter(|point| !point.is_trial).map(|point| point.value);
    let values = values.chain(goal.map(|goal| goal.value));
    let (low, high) =
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
    if low > high {
        return Axis::linear(-1.0, 1.0);
    }
    Axis::linear(low - 0.04 * (high - low), high + 0.04 * (high - low))
}

fn price_history(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, index: usize) {
    let title = format!("The price of {}", sources.problem.outline.names.row(index));
    let inside = painter.panel(area, &title);
    let timeline = sources.timeline();
    painter.caption(area, &title, &[&timeline.caption()]);
    let priced = |points: &[Point]| {
        points
            .iter()
            .map(|point| Point { value: sources.problem.outline.price(index, point.value), ..*point })
            .collect::<Vec<_>>()
    };
    let raw: Vec<Trace<'_>> =
        sources.layered().map(|run| sources.trace(painter, run, Observable::Multiplier(index))).collect();
    let futures: Vec<Vec<Point>> = raw.iter().map(|trace| priced(trace.future)).collect();
    let as_prices = |(trace, future): (&Trace<'_>, _)| Trace {
        style: trace.style,
        tag: trace.tag.clone(),
        points: priced(&trace.points),
        future,
        exit: priced(trace.exit.as_slice()).pop(),
        switches: priced(&trace.switches),
    };
    let traces: Vec<Trace<'_>> = raw.iter().zip(futures.iter().map(Vec::as_slice)).map(as_prices).collect();
    let best = sources.optimum.map(|optimum| {
        let price = sources.problem.outline.price(index, without_noise(&optimum.multipliers, index));
        Level::faint(price, &format!(" λ* {}", short(price, 4)))
    });
    curves::draw(painter, inside, &traces, axis_for(&traces, best.as_ref()), Vec::from_iter(best), &timeline);
    curves::readings(painter, area, &traces, &timeline, |value| short(value, 4));
}

fn table_of_variables(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, variables: usize, chosen: usize) {
    let inside = padded(painter.panel(area, "Variables"), 1);
    let columns = Columns::fit([words("  name", 14, 20), number("spread", 6, 1), number("y*", 9, 0)], inside.width);
    columns.header(painter, inside);
    for (index, line) in listed(painter, inside, variables, chosen) {
        let values = || sources.focused.answers.iter().skip(index).step_by(variables).copied();
        let spread = values().fold(f64::NEG_INFINITY, f64::max) - values().fold(f64::INFINITY, f64::min);
        let best = sources.optimum.map_or(f64::NAN, |optimum| without_noise(&optimum.point[..variables], index));
        let [spread, best] = [short(spread, 2), short(best, 3)].map(|text| vec![plain(text)]);
        columns.row(
            painter,
            line,
            [entry(sources.problem.outline.variable_name(index), index == chosen), spread, best],
        );
    }
}

fn agreement(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, variable: usize) {
    let (problem, run, timeline) = (sources.problem, sources.focused, sources.timeline());
    let observables = sources
        .shown
        .selection
        .observables
        .iter()
        .filter_map(|observable| if let Observable::Answer(index) = observable { Some(*index) } else { None });
    let line = |(line, index): (usize, usize)| {
        let (agent, style): (usize, Style) = (index / problem.outline.span(0).len(), painter.theme.run(line));
        let tag = (problem.agent_count() <= 9).then(|| styled((agent + 1).to_string(), style.bold().reversed()));
        let Trace { points, future, .. } = sources.trace(painter, run, Observable::Answer(index));
        let points = points.into_iter().map(|point| Point { is_trial: false, ..point }).collect();
        Trace { style: Some(style), tag, points, future, ..Trace::default() }
    };
    let traces: Vec<Trace<'_>> = observables.enumerate().map(line).collect();
    let who = if (1..problem.agent_count()).contains(&traces.len()) {
        format!("{} agents'", traces.len())
    } else {
        "Each agent's".into()
    };
    let title = format!("{who} {}", problem.outline.variable_name(variable));
    let inside = painter.panel(area, &title);
    painter.caption(area, &title, &[&format!("in {}, {}", run.method.name(), timeline.caption()), &run.method.name()]);
    let best = sources.optimum.map(|optimum| Level::faint(optimum.point[variable], " y*"));
    curves::draw(painter, inside, &traces, axis_for(&traces, best.as_ref()), Vec::from_iter(best), &timeline);
    curves::readings(painter, area, &traces, &timeline, |value| short(value, 3));
}
