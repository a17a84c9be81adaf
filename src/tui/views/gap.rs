//! Dual gap curves on a log scale.

use ratatui::layout::Rect;

use crate::lab::curve::Point;
use crate::lab::geometry::plane::Spot;
use crate::lab::scene::Measure;
use crate::report::axis::Axis;
use crate::tui::draw::painter::{Painter, styled};
use crate::tui::draw::plot::Plot;
use crate::tui::state::preview::WholeRun;

const TITLE: &str = "Dual gap";

pub struct Trace<'a> {
    /// `None` draws it faint, with no letter.
    pub slot: Option<usize>,
    pub points: &'a [Point],
    pub future: &'a [Point],
    pub exit: Option<Point>,
    pub switches: &'a [Point],
}

impl<'a> Trace<'a> {
    pub fn whole(run: &'a WholeRun, slot: Option<usize>) -> Self {
        Self { slot, points: &run.points, future: &[], exit: run.exit, switches: &[] }
    }
}

/// Long enough from the start to hold a default walk and its exit.
pub fn iteration_axis(furthest: u64) -> Axis {
    Axis::counting(furthest.max(30) as f64)
}

/// The last trace lies on top, and has its exit labelled.
pub fn draw(painter: &mut Painter<'_>, area: Rect, traces: &[Trace<'_>], tolerance: f64, measure: Measure) {
    let inside = painter.panel(area, TITLE);
    painter.caption(
        area,
        TITLE,
        &[&format!("p* − g(λ) against {}", measure.name()), &format!("against {}", measure.name())],
    );
    curves(painter, inside, traces, tolerance, measure);
}

pub fn curves(painter: &mut Painter<'_>, area: Rect, traces: &[Trace<'_>], tolerance: f64, measure: Measure) {
    let theme = painter.theme;
    let points = || traces.iter().flat_map(|trace| trace.points.iter().chain(trace.future));
    let along = |point: &Point| measure.of(point.iteration, point.bits);
    let furthest = points().map(along).max().unwrap_or(0);
    let across =
        if measure == Measure::Bits { Axis::counting(furthest.max(1000) as f64) } else { iteration_axis(furthest) };
    let mut plot = Plot::new(painter, area, across, Axis::for_gaps(points().map(|point| point.gap), tolerance), 6);
    let spot = |point: &Point| Spot { x: along(point) as f64, y: point.gap };

    if let Some(exit) = traces.last().and_then(|trace| plot.cell(spot(&trace.exit?))) {
        (plot.area.y..plot.area.bottom()).for_each(|y| painter.put(exit.x, y, "┆", theme.rule));
        let foot = Rect { x: exit.x + 1, y: plot.area.bottom() - 1, width: 2, height: 1 };
        painter.write(foot.intersection(plot.area), &[styled("k₀", theme.faint)]);
    }
    if let Some(level) = plot.cell(Spot { x: 0.0, y: tolerance }).filter(|_| tolerance > 0.0) {
        (plot.area.x..plot.area.right()).for_each(|x| painter.put(x, level.y, "╌", theme.rule));
        painter.write_right(Rect { y: level.y, height: 1, ..plot.area }, &[styled(" tol", theme.faint)]);
    }
    for trace in traces {
        plot.path(if trace.slot.is_some() { trace.future } else { trace.points }.iter().map(spot), theme.rule);
    }
    plot.flush(painter);
    let coloured = || traces.iter().filter_map(|trace| Some((trace, trace.slot?)));
    coloured().for_each(|(trace, slot)| plot.path(trace.points.iter().map(spot), theme.run(slot)));
    plot.flush(painter);
    for (trace, slot) in coloured() {
        for trial in trace.points.iter().filter(|point| point.is_trial) {
            plot.mark(painter, spot(trial), &styled("×", theme.run(slot)));
        }
        trace.exit.iter().for_each(|exit| plot.mark(painter, spot(exit), &styled("○", theme.run(slot).bold())));
        trace.switches.iter().for_each(|switch| plot.mark(painter, spot(switch), &styled("◇", theme.run(slot).bold())));
    }
    for (trace, slot) in coloured() {
        trace.points.last().into_iter().for_each(|head| plot.mark(painter, spot(head), &painter.tag(slot)));
    }
}
