//! Curves over the iterations or the bits, with a cursor at the k that is shown.

use std::ops::RangeInclusive;

use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Span;

use super::bounds;
use super::guides::{Level, horizontal, upright};
use crate::base::number::{grouped, scientific, short};
use crate::lab::curve::{Point, best_so_far};
use crate::lab::geometry::plane::Spot;
use crate::lab::scene::Measure;
use crate::report::axis::Axis;
use crate::run::criterion::Plotted;
use crate::tui::draw::painter::{Painter, padded, plain, styled};
use crate::tui::draw::plot::Plot;
use crate::tui::pointer::Click;
use crate::tui::state::preview::WholeRun;

#[derive(Clone, Default)]
pub struct Trace<'a> {
    /// `None` draws it faint.
    pub style: Option<Style>,
    /// Drawn at its head.
    pub tag: Option<Span<'static>>,
    pub points: Vec<Point>,
    pub future: &'a [Point],
    pub exit: Option<Point>,
    pub switches: Vec<Point>,
}

/// What lies along the foot of a plot.
#[derive(Clone, Default)]
pub struct Timeline {
    pub measure: Measure,
    pub is_logarithmic: bool,
    pub window: Option<RangeInclusive<u64>>,
    pub cursor: Option<Point>,
    /// The bits of each run that can be compared, which decide on a log scale.
    pub spent: Vec<u64>,
    pub statement_bits: Option<u64>,
    /// The cost of the best solution known, in the user's own sign.
    pub solution: Option<f64>,
}

impl Trace<'_> {
    pub fn whole(painter: &Painter<'_>, run: &WholeRun, slot: Option<usize>) -> Self {
        let style = slot.map(|slot| painter.theme.run(slot));
        let tag = slot.map(|slot| painter.tag(slot));
        Self { style, tag, points: run.points.clone(), exit: run.exit, ..Self::default() }
    }

    pub fn all_points(&self) -> impl Iterator<Item = &Point> + Clone {
        self.points.iter().chain(self.future)
    }
}

impl Timeline {
    fn axis(&self, traces: &[Trace<'_>]) -> Axis {
        let places = || traces.iter().flat_map(Trace::all_points).map(|point| point.along(self.measure));
        let nearest = places().reduce(f64::min).unwrap_or(0.0);
        let furthest = places().fold(0.0, f64::max);
        match (&self.window, self.measure) {
            (None, _) if self.is_logarithmic => Axis::log_holding(places()),
            (Some(window), Measure::Iterations) => Axis::window(*window.start(), *window.end()),
            (Some(_), Measure::Bits) => Axis::window(nearest as u64, furthest as u64),
            (Some(_), Measure::Seconds) => Axis::linear(nearest, furthest),
            (None, Measure::Seconds) => Axis::for_seconds(furthest),
            // Long enough from the start to hold a default walk and its exit.
            (None, Measure::Iterations) => Axis::counting(furthest.max(30.0)),
            (None, Measure::Bits) => Axis::for_bits(&self.spent, furthest.max(1000.0) as u64),
        }
    }

    pub fn caption(&self) -> String {
        match &self.window {
            Some(window) => format!("k = {} to {}", grouped(*window.start()), grouped(*window.end())),
            None if self.axis(&[]).is_logarithmic() => format!("against {}, log scale", self.measure.name()),
            None => format!("against {}", self.measure.name()),
        }
    }
}

/// One quantity in its panel, with each run's value at the cursor along the foot.
pub fn panel(
    painter: &mut Painter<'_>,
    area: Rect,
    plotted: Plotted,
    traces: &[Trace<'_>],
    goal: f64,
    timeline: &Timeline,
) {
    let Plotted { title, formula, bound } = plotted;
    let inside = painter.panel(area, title);
    painter.caption(area, title, &[&format!("{formula} {}", timeline.caption()), &timeline.caption()]);
    let Some(sense) = bound else {
        on_a_log_scale(painter, inside, traces, goal, timeline);
        return readings(painter, area, traces, timeline, scientific);
    };
    bounds::climb(painter, inside, traces, sense, timeline);
    let bests = traces.iter().map(|trace| Trace { points: best_so_far(&trace.points, sense), ..trace.clone() });
    readings(painter, area, &Vec::from_iter(bests), timeline, |value| short(value, 7));
}

pub fn readings(
    painter: &mut Painter<'_>,
    area: Rect,
    traces: &[Trace<'_>],
    timeline: &Timeline,
    spell: impl Fn(f64) -> String,
) {
    let Some(cursor) = timeline.cursor else { return };
    let reading = |trace: &Trace<'_>| {
        Some((trace.tag.clone()?, spell(trace.points.last().filter(|last| !last.value.is_nan())?.value)))
    };
    let at = (styled("▲", painter.theme.accent.bold()), format!("k = {}", grouped(cursor.iteration)));
    let mut readings: Vec<(Span<'_>, String)> = traces.iter().filter_map(reading).collect();
    let fits = |entries: &[(Span<'_>, String)]| {
        let widths = entries.iter().map(|(tag, words)| painter.width(&[tag.clone(), plain(format!("  {words} "))]));
        widths.sum::<usize>() <= padded(area, 1).width.into()
    };
    // The header has k too, so that is the first to go. The last trace is the focused one, and stays.
    let shows_cursor = fits(&[std::slice::from_ref(&at), &readings].concat());
    while readings.len() > 1 && !fits(&readings) {
        readings.remove(readings.len() - 2);
    }
    readings.sort_by(|(first, _), (second, _)| first.content.cmp(&second.content));
    let entries = shows_cursor.then_some(&at).into_iter().chain(&readings);
    let entries: Vec<(Span<'_>, &str)> = entries.map(|(tag, words)| (tag.clone(), words.as_str())).collect();
    painter.legend(area, &entries);
}

pub fn on_a_log_scale(painter: &mut Painter<'_>, area: Rect, traces: &[Trace<'_>], goal: f64, timeline: &Timeline) {
    let values = || traces.iter().flat_map(Trace::all_points).map(|point| point.value);
    // A zoomed plot fills its height with what is in sight.
    let up = if timeline.window.is_some() || goal == 0.0 {
        Axis::round_values(values())
    } else {
        Axis::for_gaps_so_far(values(), goal)
    };
    draw(painter, area, traces, up, Vec::from_iter((goal >= up.low).then(|| Level::faint(goal, " tol"))), timeline);
}

/// The last trace lies on top, and has its exit labelled.
pub fn draw(
    painter: &mut Painter<'_>,
    area: Rect,
    traces: &[Trace<'_>],
    up: Axis,
    levels: Vec<Level>,
    timeline: &Timeline,
) -> Plot {
    let theme = painter.theme;
    let across = timeline.axis(traces);
    let mut plot = Plot::new(painter, area, across, up.free_to_widen(), 6);
    // A level's line lies in the middle of its row. A value between the two goes onto the line, so as not to seem past it.
    let drawn_at =
        |level: &Level| Some((level.value, plot.spot_at(plot.cell(Spot { x: across.low, y: level.value })?).y));
    let (lines, up): (Vec<(f64, f64)>, _) =
        (levels.iter().filter_map(drawn_at).collect(), if up == up.free_to_widen() { up } else { plot.up });
    let height = |value: f64| {
        lines
            .iter()
            .find(|(own, drawn)| (own.min(*drawn)..=own.max(*drawn)).contains(&value))
            .map_or(value, |(_, drawn)| *drawn)
    };
    let spot =
        |point: &Point| Spot { x: across.within(point.along(timeline.measure)), y: up.within(height(point.value)) };
    // A log scale has no place for round 0.
    let is_on_the_axis = |point: &&Point| !timeline.is_logarithmic || point.along(timeline.measure) > 0.0;
    let mut labels = Vec::new();
    if let Some(exit) = traces.last().and_then(|trace| trace.exit) {
        let mut label = upright(painter, &plot, spot(&exit).x, "k₀");
        label.places.reverse();
        labels.push(label);
    }
    if let Some(bits) =
        timeline.statement_bits.filter(|&bits| timeline.measure == Measure::Bits && across.share(bits as f64) > 0.05)
    {
        labels.push(upright(painter, &plot, bits as f64, "whole problem"));
    }
    labels.extend(levels.iter().map(|level| horizontal(painter, &plot, level)));
    if let Some(cell) = timeline.cursor.and_then(|cursor| plot.cell(Spot { x: spot(&cursor).x, y: plot.up.low })) {
        painter.on_click(plot.area, Click::Plot { across, measure: timeline.measure });
        for y in plot.area.y..plot.area.bottom() {
            if painter.is_blank(cell.x, y) {
                painter.put(cell.x, y, "│", theme.rule);
            }
        }
        if plot.area.bottom() < area.bottom() {
            painter.put(cell.x, plot.area.bottom(), "▲", theme.accent.bold());
        }
    }
    for trace in traces {
        let faint = if trace.style.is_some() { trace.future } else { &trace.points };
        plot.path(faint.iter().filter(is_on_the_axis).map(spot), theme.rule);
    }
    plot.flush(painter);
    let coloured = || traces.iter().filter_map(|trace| Some((trace, trace.style?)));
    for (trace, style) in coloured() {
        plot.path(trace.points.iter().filter(is_on_the_axis).map(spot), style);
    }
    plot.flush(painter);
    for (trace, style) in coloured() {
        let trials = trace.points.iter().filter(|point| point.is_trial).map(|point| (point, styled("×", style)));
        let exit = trace.exit.iter().map(|point| (point, styled("○", style.bold())));
        for (point, symbol) in
            trials.chain(exit).chain(trace.switches.iter().map(|point| (point, styled("◇", style.bold()))))
        {
            plot.mark(painter, spot(point), &symbol);
        }
    }
    // Two runs have blue and orange, which everyone tells apart. More than two, or no colours, need their letters.
    if coloured().count() > if theme.has_colours() { 2 } else { 1 } {
        for (place, (trace, style)) in coloured().enumerate() {
            let Some(tag) = &trace.tag else { continue };
            plot.letter_along(
                painter,
                trace.points.iter().map(spot),
                place,
                &styled(tag.content.to_lowercase(), style),
            );
        }
    }
    let mut heads = Vec::new();
    for (trace, style) in coloured().rev() {
        let Some(cell) = trace.points.last().and_then(|head| plot.cell(spot(head))) else { continue };
        // A head that another covers stands beside it.
        let mut beside = (cell.x..plot.area.right()).chain((plot.area.x..cell.x).rev()).map(|x| Position { x, ..cell });
        if let Some(free) = beside.find(|place| !heads.contains(place)) {
            let head = trace.tag.clone().unwrap_or_else(|| styled("●", style));
            painter.put(free.x, free.y, &head.content, head.style);
            heads.push(free);
        }
    }
    for label in labels {
        label.draw(painter, &mut heads);
    }
    plot
}
