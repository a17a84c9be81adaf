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

/// One entry along the foot of a panel.
#[derive(Clone)]
struct Reading {
    tag: Span<'static>,
    words: String,
}

impl Trace<'_> {
    pub fn whole(painter: &Painter<'_>, run: &WholeRun, slot: Option<usize>) -> Self {
        let style = slot.map(|slot| painter.theme.run(slot));
        let tag = slot.map(|slot| painter.tag(slot));
        Self { style, tag, points: run.points.clone(), exit: run.exit, ..Self::default() }
    }

    /// Its letter and its last value, if it has both.
    fn reading(&self, spell: impl Fn(f64) -> String) -> Option<Reading> {
        let last = self.points.last().filter(|last| !last.value.is_nan())?;
        Some(Reading { tag: self.tag.clone()?, words: spell(last.value) })
    }

    pub fn all_points(&self) -> impl Iterator<Item = &Point> + Clone {
        self.points.iter().chain(self.future)
    }
}

impl Timeline {
    fn axis(&self, traces: &[Trace<'_>]) -> Axis {
        let places = traces.iter().flat_map(Trace::all_points).map(|point| point.along(self.measure));
        let nearest = places.clone().reduce(f64::min).unwrap_or(0.0);
        let furthest = places.clone().fold(0.0, f64::max);
        match (&self.window, self.measure) {
            (None, _) if self.is_logarithmic => Axis::log_holding(places),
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
    let at = Reading {
        tag: styled("▲", painter.theme.accent.bold()),
        words: format!("k = {}", grouped(cursor.iteration)),
    };
    let mut readings: Vec<Reading> = traces.iter().filter_map(|trace| trace.reading(&spell)).collect();
    let room = usize::from(padded(area, 1).width);
    // The header has k too, so that is the first to go. The last trace is the focused one, and stays.
    let shows_cursor = width_of(painter, std::slice::from_ref(&at)) + width_of(painter, &readings) <= room;
    while readings.len() > 1 && width_of(painter, &readings) > room {
        readings.remove(readings.len() - 2);
    }
    readings.sort_by(|first, second| first.tag.content.cmp(&second.tag.content));
    if shows_cursor {
        readings.insert(0, at);
    }
    let entries = Vec::from_iter(readings.iter().map(|reading| (reading.tag.clone(), reading.words.as_str())));
    painter.legend(area, &entries);
}

fn width_of(painter: &Painter<'_>, readings: &[Reading]) -> usize {
    readings.iter().map(|Reading { tag, words }| painter.width(&[tag.clone(), plain(format!("  {words} "))])).sum()
}

pub fn on_a_log_scale(painter: &mut Painter<'_>, area: Rect, traces: &[Trace<'_>], goal: f64, timeline: &Timeline) {
    let values = traces.iter().flat_map(Trace::all_points).map(|point| point.value);
    // A zoomed plot fills its height with what is in sight.
    let up = if timeline.window.is_some() || goal == 0.0 {
        Axis::round_values(values)
    } else {
        Axis::for_gaps_so_far(values, goal)
    };
    draw(painter, area, traces, up, Vec::from_iter((goal >= up.low).then(|| Level::faint(goal, " tol"))), timeline);
}

/// Where the points of a trace go on a plot.
struct Placing<'a> {
    timeline: &'a Timeline,
    across: Axis,
    up: Axis,
    lines: Vec<LevelLine>,
}

/// A level's line lies in the middle of its row, and so not quite at its value.
struct LevelLine {
    value: f64,
    drawn_at: f64,
}

impl<'a> Placing<'a> {
    fn new(plot: &Plot, timeline: &'a Timeline, across: Axis, up: Axis, levels: &[Level]) -> Self {
        let mut lines = Vec::new();
        for level in levels {
            if let Some(cell) = plot.cell(Spot { x: across.low, y: level.value }) {
                lines.push(LevelLine { value: level.value, drawn_at: plot.spot_at(cell).y });
            }
        }
        Self { timeline, across, up: if up == up.free_to_widen() { up } else { plot.up }, lines }
    }

    /// A value between a level and its line goes onto the line, so as not to seem past it.
    fn spot(&self, point: &Point) -> Spot {
        let passed = self
            .lines
            .iter()
            .find(|LevelLine { value, drawn_at }| (value.min(*drawn_at)..=value.max(*drawn_at)).contains(&point.value));
        let height = passed.map_or(point.value, |line| line.drawn_at);
        Spot { x: self.across.within(point.along(self.timeline.measure)), y: self.up.within(height) }
    }

    /// A log scale has no place for round 0.
    fn path(&self, points: &[Point]) -> impl Iterator<Item = Spot> {
        let Timeline { is_logarithmic, measure, .. } = *self.timeline;
        points.iter().filter(move |point| !is_logarithmic || point.along(measure) > 0.0).map(|point| self.spot(point))
    }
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
    let placing = Placing::new(&plot, timeline, across, up, &levels);

    let mut labels = Vec::new();
    if let Some(exit) = traces.last().and_then(|trace| trace.exit) {
        let mut label = upright(painter, &plot, placing.spot(&exit).x, "k₀");
        label.places.reverse();
        labels.push(label);
    }
    if let Some(bits) = timeline.statement_bits
        && timeline.measure == Measure::Bits
        && across.share(bits as f64) > 0.05
    {
        labels.push(upright(painter, &plot, bits as f64, "whole problem"));
    }
    labels.extend(levels.iter().map(|level| horizontal(painter, &plot, level)));
    draw_cursor(painter, area, &plot, &placing);

    for trace in traces {
        let faint = if trace.style.is_some() { trace.future } else { &trace.points };
        plot.path(placing.path(faint), theme.rule);
    }
    plot.flush(painter);
    let coloured: Vec<(&Trace<'_>, Style)> = traces.iter().filter_map(|trace| Some((trace, trace.style?))).collect();
    for &(trace, style) in &coloured {
        plot.path(placing.path(&trace.points), style);
    }
    plot.flush(painter);
    for &(trace, style) in &coloured {
        for trial in trace.points.iter().filter(|point| point.is_trial) {
            plot.mark(painter, placing.spot(trial), &styled("×", style));
        }
        if let Some(exit) = &trace.exit {
            plot.mark(painter, placing.spot(exit), &styled("○", style.bold()));
        }
        for switch in &trace.switches {
            plot.mark(painter, placing.spot(switch), &styled("◇", style.bold()));
        }
    }
    // Two runs have blue and orange, which everyone tells apart. More than two, or no colours, need their letters.
    if coloured.len() > if theme.has_colours() { 2 } else { 1 } {
        for (place, &(trace, style)) in coloured.iter().enumerate() {
            let Some(tag) = &trace.tag else { continue };
            let spots = trace.points.iter().map(|point| placing.spot(point));
            plot.letter_along(painter, spots, place, &styled(tag.content.to_lowercase(), style));
        }
    }
    let mut heads = draw_heads(painter, &plot, &placing, &coloured);
    for label in labels {
        label.draw(painter, &mut heads);
    }
    plot
}

/// An upright line at the k that is shown, with ▲ below it.
fn draw_cursor(painter: &mut Painter<'_>, area: Rect, plot: &Plot, placing: &Placing<'_>) {
    let theme = painter.theme;
    let Some(cursor) = placing.timeline.cursor else { return };
    let Some(cell) = plot.cell(Spot { x: placing.spot(&cursor).x, y: plot.up.low }) else { return };
    painter.on_click(plot.area, Click::Plot { across: placing.across, measure: placing.timeline.measure });
    for y in plot.area.y..plot.area.bottom() {
        if painter.is_blank(cell.x, y) {
            painter.put(cell.x, y, "│", theme.rule);
        }
    }
    if plot.area.bottom() < area.bottom() {
        painter.put(cell.x, plot.area.bottom(), "▲", theme.accent.bold());
    }
}

/// Puts each trace's letter at its last point, and returns the cells that they took.
fn draw_heads(
    painter: &mut Painter<'_>,
    plot: &Plot,
    placing: &Placing<'_>,
    traces: &[(&Trace<'_>, Style)],
) -> Vec<Position> {
    let mut heads = Vec::new();
    for &(trace, style) in traces.iter().rev() {
        let Some(cell) = trace.points.last().and_then(|head| plot.cell(placing.spot(head))) else { continue };
        // A head that another covers stands beside it.
        let mut beside = (cell.x..plot.area.right()).chain((plot.area.x..cell.x).rev()).map(|x| Position { x, ..cell });
        if let Some(free) = beside.find(|place| !heads.contains(place)) {
            let head = trace.tag.clone().unwrap_or_else(|| styled("●", style));
            painter.put(free.x, free.y, &head.content, head.style);
            heads.push(free);
        }
    }
    heads
}
