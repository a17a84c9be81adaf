//! The search for a run's best parameters: every trial as a dot, and the leaders as a table.

use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::base::domain::Domain;
use crate::base::number::{bits, counted, grouped, short};
use crate::lab::geometry::plane::Spot;
use crate::lab::ranking::Ranking;
use crate::lab::scene::Measure;
use crate::report::axis::Axis;
use crate::server::method::Method;
use crate::tui::draw::painter::{Painter, line_of, padded, plain, styled, take_bottom, take_left};
use crate::tui::draw::plot::Plot;
use crate::tui::state::tuner::Tuner;

pub fn sentence(tuner: &Tuner, is_running: bool) -> String {
    let spell = |score: f64| match tuner.search.ranking {
        Ranking { by_bound: true, .. } => format!("reaches a bound of {}", short(score, 7)),
        Ranking { measure: Measure::Bits, .. } => format!("takes {}", bits(score as u64)),
        Ranking { .. } => format!("takes {}", counted(score as usize, "iteration")),
    };
    let state = if is_running { "So far the best of" } else { "The best of" };
    let trials = counted(tuner.scores.len(), "trial");

    match (tuner.leaders.first().and_then(|best| tuner.score(best)), tuner.scores.first().copied().flatten()) {
        (None, _) => format!("None of {trials} has converged."),
        (Some(best), Some(given)) => {
            format!("{state} {trials} {}, where the run {}. Enter adds it as a new run.", spell(best), spell(given))
        }
        (Some(best), None) => {
            format!("{state} {trials} {}, where the run does not converge. Enter adds it.", spell(best))
        }
    }
}

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, tuner: &Tuner, is_running: bool) {
    let rows = usize::from(area.height * 2 / 5).min(12);
    leaders(painter, take_bottom(&mut area, rows), tuner);
    let theme = painter.theme;
    let Ranking { measure, by_bound } = tuner.search.ranking;
    let aim = if by_bound { "best bound".into() } else { format!("fewest {}", measure.name()) };
    let title = format!("Tuning {} for the {aim}", tuner.search.given.name());
    let inside = painter.panel(area, &title);
    let state = if is_running { "searching" } else { "done" };
    let turns_start = tuner.search.given.start.parameters().iter().any(|own| tuner.search.parameters.contains(&own));
    let scope = if turns_start { "start and rule" } else { "rule alone" };
    painter.caption(area, &title, &[&format!("{scope} · {state}"), scope, state]);
    let costs = || {
        tuner.scores.iter().enumerate().filter_map(|(index, cost)| {
            Some(Spot { x: index as f64, y: if by_bound { (*cost)? } else { (*cost)?.max(1.0) } })
        })
    };
    let (least, most) =
        costs().fold((f64::INFINITY, 1.0f64), |(least, most), spot| (least.min(spot.y), most.max(spot.y)));
    let is_better =
        |one: f64, other: f64| if by_bound { tuner.search.sense().apply(one - other) > 0.0 } else { one < other };
    let mut stairs: Vec<Spot> = Vec::new();
    for spot in costs() {
        if stairs.last().is_none_or(|best| is_better(spot.y, best.y)) {
            stairs.extend(stairs.last().map(|best| Spot { y: best.y, ..spot }));
            stairs.push(spot);
        }
    }
    let up = match (stairs.first(), stairs.last()) {
        (Some(given), Some(best)) if by_bound => {
            let [from, to] = [1.5 * given.y - 0.5 * best.y, 1.1 * best.y - 0.1 * given.y];
            Axis::linear(from.min(to), from.max(to))
        }
        _ => Axis::log(least.min(most) / 1.1, 1.1 * most),
    };
    let mut plot = Plot::new(painter, inside, Axis::counting(tuner.scores.len().max(100) as f64), up, 5);
    for spot in costs() {
        plot.line(spot, spot, theme.faint);
    }
    plot.flush(painter);
    let onwards = stairs.last().map(|best| Spot { x: tuner.scores.len() as f64, ..*best });
    plot.path(stairs.iter().copied().chain(onwards), theme.good);
    plot.flush(painter);
    if let Some(last) = stairs.last() {
        plot.mark(painter, *last, &styled("★", theme.good.bold()));
    }
    painter.legend(
        area,
        &[
            (styled("·", theme.faint), if by_bound { "a trial" } else { "a trial that converged" }),
            (styled("──", theme.good), "the best so far"),
        ],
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
    let cells = |score: Option<f64>, method: &Method| {
        let values = search.parameters.iter().map(|parameter| match (parameter.range, method.values.of(parameter)) {
            (Domain::Scale, value) => short(value, 4),
            (range, value) => range.spell(value),
        });
        [score.map_or("–".into(), |own| if search.ranking.by_bound { short(own, 8) } else { grouped(own as u64) })]
            .into_iter()
            .chain(values)
            .collect()
    };
    let names = [if search.ranking.by_bound { "bound" } else { search.ranking.measure.name() }]
        .into_iter()
        .chain(search.parameters.iter().map(|parameter| parameter.name));
    write_row(0, "", names.map(String::from).collect(), theme.faint);
    write_row(1, "the run", cells(tuner.scores.first().copied().flatten(), &search.given), theme.faint);
    for (place, trial) in tuner.leaders.iter().enumerate() {
        let (label, style) = if place == 0 { ("★ best", theme.good.bold()) } else { ("", Style::new()) };
        write_row(place + 2, label, cells(tuner.score(trial), &trial.method), style);
    }
}
