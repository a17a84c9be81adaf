//! The bound g(λ) in the user's own sign, as it climbs towards the lines of what is known.

use ratatui::layout::Rect;

use super::Sources;
use super::curves::{self, Timeline, Trace};
use super::guides::Level;
use crate::base::number::short;
use crate::lab::curve::{Point, best_so_far};
use crate::lab::geometry::plane::Spot;
use crate::lab::observable::{Observable, Quantity};
use crate::model::sense::Sense;
use crate::referee::integer::Integers;
use crate::report::axis::Axis;
use crate::tui::draw::painter::{Painter, line_of, styled};

/// Each run's best g so far, over its g in every round. The axis follows the last trace, which is the focused one.
pub fn climb(painter: &mut Painter<'_>, area: Rect, traces: &[Trace<'_>], sense: Sense, timeline: &Timeline) {
    let bests: Vec<Vec<Point>> = traces.iter().map(|trace| best_so_far(&trace.points, sense)).collect();
    let up = Axis::for_bounds(&bests, sense, timeline.solution);
    let in_sight = |point: &Point| Point { value: point.value.clamp(up.low, up.high), ..*point };
    let mut layers: Vec<Trace<'_>> =
        traces.last().map(|focused| Trace { points: focused.points.clone(), ..Trace::default() }).into_iter().collect();
    for (trace, best) in traces.iter().zip(&bests) {
        // A run that lies below the axis keeps its letter at the foot.
        let mut points = best.clone();
        points.extend(best.last().map(in_sight));
        layers.push(Trace { points, ..trace.clone() });
    }
    let level = timeline.solution.map(|value| Level {
        value,
        label: format!(" best solution {}", short(value, 7)),
        style: Some(painter.theme.warning),
    });
    let plot = curves::draw(painter, area, &layers, up, Vec::from_iter(level), timeline);
    if let Some(cost) = timeline.solution.filter(|cost| !(up.low..=up.high).contains(cost)) {
        let (arrow, line) = if cost > up.high { ("↑", 0) } else { ("↓", plot.area.height.saturating_sub(1)) };
        let words = format!(" best solution {} {arrow} ", short(cost, 7));
        painter.write(line_of(plot.area, line.into()), &[styled(words, painter.theme.warning)]);
    }
}

/// With integers and a referee: g on its way past the LP bound to d*, and the duality gap beyond that.
pub fn draw(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, integers: &Integers) {
    let (theme, sense, bound, title) =
        (painter.theme, sources.problem.outline.sense, sources.problem.optimum(), "Bounds");
    let inside = painter.panel(area, title);
    let timeline = sources.timeline();
    painter.caption(area, title, &[&format!("g(λ) {}", timeline.caption())]);
    let incumbent = &sources.dashboard.scene.loaded.incumbent;
    let best = incumbent.solution.as_ref().map(|best| (best.cost, incumbent.is_proved));

    // Only the last stretch of the climb is in sight, or the three lines would fall together. The focused run is always in it.
    let top = best.map_or(bound, |(cost, _)| cost);
    let span =
        Some(top - integers.lp_bound).filter(|span| *span > 1e-6 * bound.abs()).unwrap_or(0.02 * bound.abs().max(1.0));
    let reached = sources.focused.snapshot.bound.map_or(bound, |reached| sense.apply(reached));
    let foot = (integers.lp_bound - 0.7 * span).min(reached - 0.3 * (top - reached));
    let [from, to] = [foot, top + 0.1 * span].map(|cost| sense.apply(cost));

    let as_bounds = |points: &[Point]| {
        Vec::from_iter(points.iter().map(|point| Point { value: sense.apply(bound - point.value), ..*point }))
    };
    let gaps: Vec<Trace<'_>> =
        sources.layered().map(|run| sources.trace(painter, run, Observable::Of(Quantity::Gap))).collect();
    let futures: Vec<Vec<Point>> = gaps.iter().map(|trace| as_bounds(trace.future)).collect();
    let traces: Vec<Trace<'_>> = gaps
        .iter()
        .zip(&futures)
        .map(|(trace, future)| Trace {
            style: trace.style,
            tag: trace.tag.clone(),
            points: as_bounds(&trace.points),
            future,
            ..Trace::default()
        })
        .collect();

    let level = |name: &str, cost: f64, style| {
        let value = sense.apply(cost);
        Level { value, label: format!(" {name} {}", short(value, 6)), style: Some(style) }
    };
    let mut levels = vec![level("LP bound", integers.lp_bound, theme.faint), level("d*", bound, theme.good)];
    levels.extend(
        best.map(|(cost, is_proved)| level(if is_proved { "optimum" } else { "best found" }, cost, theme.warning)),
    );
    let plot = curves::draw(painter, inside, &traces, Axis::linear(from.min(to), from.max(to)), levels, &timeline);

    let row_of = |cost: f64| plot.cell(Spot { x: plot.across.low, y: sense.apply(cost) }).map(|cell| cell.y);
    if let (Some(one), Some(other)) = (row_of(bound), row_of(top))
        && one.abs_diff(other) > 1
    {
        let relation = if best.is_some_and(|(_, is_proved)| is_proved) { "" } else { "≤ " };
        let words = format!("duality gap {relation}{} ↕", short(top - bound, 3));
        painter.write_right(Rect { y: one.midpoint(other), height: 1, ..plot.area }, &[styled(words, theme.warning)]);
    }
    if !incumbent.is_searched {
        painter.write_right(line_of(plot.area, 0), &[styled(" searching for a solution…", theme.faint)]);
    }
    curves::readings(painter, area, &traces, &timeline, |value| short(value, 6));
}
