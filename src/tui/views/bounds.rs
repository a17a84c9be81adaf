//! With integers: g(λ) on its way past the LP bound to d*, and the duality gap between that and the best solution.

use ratatui::layout::Rect;

use super::Sources;
use super::curves::{self, Trace};
use crate::base::number::short;
use crate::lab::curve::Point;
use crate::lab::geometry::plane::Spot;
use crate::lab::observable::{Observable, Quantity};
use crate::referee::integer::Integers;
use crate::report::axis::Axis;
use crate::tui::draw::painter::{Painter, line_of, styled};

pub fn draw(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, integers: &Integers) {
    let (theme, sense, bound, title) =
        (painter.theme, sources.problem.primal.sense, sources.problem.optimum(), "Bounds");
    let inside = painter.panel(area, title);
    let timeline = sources.timeline();
    painter.caption(area, title, &[&format!("g(λ) {}", timeline.caption())]);
    let best = integers.best_so_far().and_then(|best| Some((best.solution.as_ref()?.cost, best.is_proved)));

    // Only the last stretch of the climb is in sight, or the three lines would fall together.
    let top = best.map_or(bound, |(cost, _)| cost);
    let span =
        Some(top - integers.lp_bound).filter(|span| *span > 1e-6 * bound.abs()).unwrap_or(0.02 * bound.abs().max(1.0));
    let [from, to] = [integers.lp_bound - 0.7 * span, top + 0.1 * span].map(|cost| sense.apply(cost));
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
    let plot = curves::draw(painter, inside, &traces, Axis::linear(from.min(to), from.max(to)), None, &timeline);

    let row_of = |cost: f64| plot.cell(Spot { x: plot.across.low, y: sense.apply(cost) }).map(|cell| cell.y);
    let spelled = |cost: f64| short(sense.apply(cost), 6);
    let mut lines = vec![
        (integers.lp_bound, format!("LP bound {}", spelled(integers.lp_bound)), theme.faint),
        (bound, format!("d* {}", spelled(bound)), theme.good),
    ];
    lines.extend(best.map(|(cost, is_proved)| {
        (cost, format!("{} {}", if is_proved { "optimum" } else { "best found" }, spelled(cost)), theme.warning)
    }));
    // Lines that share a row have their words side by side.
    let mut free = (None, plot.area);
    for (cost, words, style) in lines {
        let Some(y) = row_of(cost) else { continue };
        if free.0 == Some(y) {
            free.1 = painter.write_right(free.1, &[styled(" ·", theme.faint)]);
        } else {
            free = (Some(y), Rect { y, height: 1, ..plot.area });
            for x in plot.area.x..plot.area.right() {
                if painter.is_blank(x, y) {
                    painter.put(x, y, "╌", style);
                }
            }
        }
        free.1 = painter.write_right(free.1, &[styled(format!(" {words}"), style.bold())]);
    }
    if let (Some(one), Some(other)) = (row_of(bound), row_of(top))
        && one.abs_diff(other) > 1
    {
        let words = format!(
            "duality gap {}{} ↕",
            if best.is_some_and(|(_, is_proved)| is_proved) { "" } else { "≤ " },
            short(top - bound, 3)
        );
        painter.write_right(Rect { y: one.midpoint(other), height: 1, ..plot.area }, &[styled(words, theme.warning)]);
    }
    if integers.best_so_far().is_none() {
        painter.write_right(line_of(plot.area, 0), &[styled(" searching for a solution…", theme.faint)]);
    }
    curves::readings(painter, area, &traces, &timeline, |value| short(value, 6));
}
