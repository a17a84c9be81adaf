//! The search for a run's best parameters: every trial as a dot, and the leaders as a table.

use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::base::domain::Domain;
use crate::base::number::{bits, counted, grouped, short};
use crate::lab::geometry::plane::Spot;
use crate::lab::scene::Measure;
use crate::report::axis::Axis;
use crate::server::method::Method;
use crate::tui::draw::painter::{Painter, line_of, padded, plain, styled, take_bottom, take_left};
use crate::tui::draw::plot::Plot;
use crate::tui::state::tuner::Tuner;

pub fn sentence(tuner: &Tuner, is_running: bool) -> String {
    let spell = |cost: u64| {
        if tuner.search.measure == Measure::Bits { bits(cost) } else { counted(cost as usize, "iteration") }
    };
    let state = if is_running { "So far the best of" } else { "The best of" };
    let trials = counted(tuner.costs.len(), "trial");
    let edge = tuner.leaders.first().and_then(|best| tuner.search.at_an_edge(best)).filter(|_| !is_running);
    let advice =
        edge.map_or(String::new(), |edge| format!(" Tune that again, since {} is at the search's edge.", edge.name));
    match (tuner.leaders.first().and_then(|best| best.cost), tuner.costs.first().copied().flatten()) {
        (None, _) => format!("None of {trials} has converged."),
        (Some(best), Some(given)) => format!(
            "{state} {trials} takes {}, where the run takes {}. Enter adds it as a new run.{advice}",
            spell(best),
            spell(given)
        ),
        (Some(best), None) => {
            format!("{state} {trials} takes {}, where the run does not converge. Enter adds it.{advice}", spell(best))
        }
    }
}

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, tuner: &Tuner, is_running: bool) {
    let rows = usize::from(area.height * 2 / 5).min(12);
    leaders(painter, take_bottom(&mut area, rows), tuner);
    let theme = painter.theme;
    let title = format!("Tuning {} for the fewest {}", tuner.search.given.name(), tuner.search.measure.name());
    let inside = painter.panel(area, &title);
    let state = if is_running { "searching" } else { "done" };
    let turns_start = tuner.search.given.start.parameters().iter().any(|own| tuner.search.parameters.contains(&own));
    let scope = if turns_start { "start and rule" } else { "rule alone" };
    painter.caption(area, &title, &[&format!("{scope} · {state}"), scope, state]);
    let costs = || {
        tuner
            .costs
            .iter()
            .enumerate()
            .filter_map(|(index, cost)| Some(Spot { x: index as f64, y: (*cost)?.max(1) as f64 }))
    };
    let (least, most) =
        costs().fold((f64::INFINITY, 1.0f64), |(least, most), spot| (least.min(spot.y), most.max(spot.y)));
    let mut plot = Plot::new(
        painter,
        inside,
        Axis::counting(tuner.costs.len().max(100) as f64),
        Axis::log(least.min(most) / 1.1, 1.1 * most),
        5,
    );
    for spot in costs() {
        plot.line(spot, spot, theme.faint);
    }
    plot.flush(painter);
    let mut best = f64::INFINITY;
    let mut stairs = Vec::new();
    for spot in costs() {
        if spot.y < best {
            stairs.extend(best.is_finite().then_some(Spot { y: best, ..spot }));
            stairs.push(spot);
            best = spot.y;
        }
    }
    plot.path(stairs.iter().copied().chain([Spot { x: tuner.costs.len() as f64, y: best }]), theme.good);
    plot.flush(painter);
    if let Some(last) = stairs.last() {
        plot.mark(painter, *last, &styled("★", theme.good.bold()));
    }
    painter.legend(
        area,
        &[(styled("·", theme.faint), "a trial that converged"), (styled("──", theme.good), "the best so far")],
    );
}

fn leaders(painter: &mut Painter<'_>, area: Rect, tuner: &Tuner) {
    let (theme, search) = (painter.theme, &tuner.search);
    let inside = padded(painter.panel(area, "The best trials"), 1);
    let width = (usize::from(inside.width).saturating_sub(8) / (search.parameters.len() + 1)).min(16);
    let mut write_row = |line: usize, label: &str, cells: Vec<String>, style: Style| {
        let mut row = line_of(inside, line);
        painter.write(take_left(&mut row, 8), &[styled(label, style)]);
        for cell in cells {
            painter.write_right(take_left(&mut row, width), &[plain(cell).style(style)]);
        }
    };
    let cells = |cost: Option<u64>, method: &Method| {
        let values = search.parameters.iter().map(|parameter| match (parameter.range, method.values.of(parameter)) {
            (Domain::Scale, value) => short(value, 4),
            (range, value) => range.spell(value),
        });
        [cost.map_or("–".into(), grouped)].into_iter().chain(values).collect()
    };
    let names = [search.measure.name()].into_iter().chain(search.parameters.iter().map(|parameter| parameter.name));
    write_row(0, "", names.map(String::from).collect(), theme.faint);
    write_row(1, "the run", cells(tuner.costs.first().copied().flatten(), &search.given), theme.faint);
    for (place, trial) in tuner.leaders.iter().enumerate() {
        let (label, style) = if place == 0 { ("★ best", theme.good.bold()) } else { ("", Style::new()) };
        write_row(place + 2, label, cells(trial.cost, &trial.method), style);
    }
}
