//! Curves as an SVG figure for a slide.

use svg::node::element::{Circle, Group, Line, Polyline, Rectangle, Text};
use svg::{Document, Node};

use super::axis::Axis;
use super::labels;
use crate::base::number::{bits, grouped};
use crate::base::text::{printable, truncated};
use crate::lab::curve::{Point, best_so_far};
use crate::lab::finished::Finished;
use crate::lab::scene::{Measure, Scene};
use crate::run::criterion::Plotted;

const WIDTH: f64 = 1280.0;
const HEIGHT: f64 = 720.0;
const FRAME: Frame = Frame { left: 120.0, right: 900.0, top: 110.0, bottom: 630.0 };
const INK: &str = "#222222";
const FAINT: &str = "#666666";

/// Okabe and Ito's palette, which survives colour blindness. The dashes survive a grey projector.
const COLOURS: [&str; 8] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];
const DASHES: [&str; 4] = ["none", "12 6", "3 6", "14 5 3 5"];

struct Frame {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

pub struct Panel {
    pub title: String,
    pub subtitle: String,
    pub series: Vec<Series>,
    pub tolerance: f64,
    pub measure: Measure,
    pub plotted: Plotted,
    pub statement_bits: Option<u64>,
}

pub struct Series {
    pub label: String,
    pub caption: String,
    pub colour: usize,
    pub dash: usize,
    pub points: Vec<Point>,
    pub exit: Option<Point>,
}

impl Series {
    pub fn new(label: String, run: &Finished, colour: usize, dash: usize) -> Self {
        let outcome = &run.snapshot;
        let record = outcome.record;
        let verdict = if outcome.converged() { "k* =".into() } else { format!("{} at", outcome.status.name()) };
        let caption = format!("{verdict} {}, {}", grouped(record.iteration), bits(record.bits));
        Self { label, caption, colour, dash, points: run.curve.points(), exit: run.curve.exit }
    }
}

impl Panel {
    pub fn of_runs(Scene { loaded, settings, viewpoint, .. }: &Scene, runs: &[Finished]) -> Self {
        let names = labels::runs(runs.iter().map(|run| &run.snapshot.plan), &loaded.problem);
        let series =
            names.into_iter().zip(runs).enumerate().map(|(index, (label, run))| Series::new(label, run, index, index));
        let subtitle = format!("{} · {}", loaded.recipe.name, labels::shape(&loaded.problem));
        let (plotted, mut series) = (viewpoint.quantity.plotted(&loaded.problem), Vec::from_iter(series));
        for own in &mut series {
            if let Some(sense) = plotted.bound {
                own.points = best_so_far(&own.points, sense);
            }
        }
        Self {
            title: loaded.title().into(),
            subtitle,
            series,
            tolerance: if plotted.bound.is_some() { 0.0 } else { viewpoint.quantity.goal(*settings) },
            measure: viewpoint.measure,
            plotted,
            statement_bits: loaded.problem.outline.statement_bits,
        }
    }

    fn draw(&self) -> Group {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let along = |point: &Point| point.along(self.measure);
        let spent: Vec<u64> = self.series.iter().filter_map(|series| Some(series.points.last()?.bits)).collect();
        let across = match self.measure {
            Measure::Bits => Axis::for_bits(&spent, 1),
            Measure::Seconds => Axis::for_seconds(points().map(along).fold(0.0, f64::max)),
            Measure::Iterations => Axis::counting(points().map(along).fold(0.0, f64::max)),
        };
        let up = match self.plotted.bound {
            Some(sense) => {
                Axis::for_bounds(&Vec::from_iter(self.series.iter().rev().map(|own| own.points.clone())), sense, None)
            }
            None => Axis::for_gaps(points().map(|point| point.value), self.tolerance),
        };
        let x = |value: f64| tenths(FRAME.left + across.share(across.within(value)) * (FRAME.right - FRAME.left));
        let y = |value: f64| tenths(FRAME.bottom - up.share(value).clamp(0.0, 1.0) * (FRAME.bottom - FRAME.top));

        let mut group = Group::new()
            .add(text(&truncated(&self.title, 64, "…"), FRAME.left, 50.0, 30, INK).set("font-weight", "bold"))
            .add(text(&truncated(&self.subtitle, 100, "…"), FRAME.left, 84.0, 20, FAINT))
            .add(
                text(self.measure.name(), (FRAME.left + FRAME.right) / 2.0, 700.0, 22, INK)
                    .set("text-anchor", "middle"),
            )
            .add(
                text(
                    &format!("{}  {}", self.plotted.title.to_lowercase(), self.plotted.formula.trim_end_matches(',')),
                    -370.0,
                    34.0,
                    22,
                    INK,
                )
                .set("text-anchor", "middle")
                .set("transform", "rotate(-90)"),
            );
        for tick in up.ticks(8) {
            group.append(line(FRAME.left, y(tick.value), FRAME.right, y(tick.value), "#e4e4e4"));
            group.append(text(&tick.label, FRAME.left - 10.0, y(tick.value) + 6.0, 19, INK).set("text-anchor", "end"));
        }
        for tick in across.ticks(7) {
            group.append(line(x(tick.value), FRAME.bottom, x(tick.value), FRAME.bottom + 8.0, INK));
            group.append(text(&tick.label, x(tick.value), FRAME.bottom + 32.0, 19, INK).set("text-anchor", "middle"));
        }
        group.append(line(FRAME.left, FRAME.bottom, FRAME.right, FRAME.bottom, INK));
        if self.tolerance > 0.0 {
            group.append(
                line(FRAME.left, y(self.tolerance), FRAME.right, y(self.tolerance), FAINT)
                    .set("stroke-dasharray", "4 4"),
            );
            group.append(text("tolerance", FRAME.right, y(self.tolerance) + 20.0, 17, FAINT).set("text-anchor", "end"));
        }
        let whole = self.statement_bits.map_or(f64::NAN, |bits| bits as f64);
        if self.measure == Measure::Bits && (across.low..across.high).contains(&whole) {
            group.append(line(x(whole), FRAME.top, x(whole), FRAME.bottom, FAINT).set("stroke-dasharray", "4 4"));
            group.append(text("sending the problem", x(whole) + 6.0, FRAME.top + 16.0, 17, FAINT));
        }
        let pitch = ((FRAME.bottom - FRAME.top) / self.series.len().max(1) as f64).min(58.0);
        for (index, series) in self.series.iter().enumerate() {
            let (colour, dash) = (COLOURS[series.colour % COLOURS.len()], DASHES[series.dash % DASHES.len()]);
            let path: Vec<String> =
                series.points.iter().map(|point| format!("{},{}", x(along(point)), y(point.value))).collect();
            let stroke = Group::new()
                .set("stroke", colour)
                .set("stroke-width", 3)
                .set("stroke-dasharray", dash)
                .set("fill", "none");
            let (left, row) = (FRAME.right + 24.0, FRAME.top + 10.0 + pitch * index as f64);
            let curve = Polyline::new().set("points", path.join(" ")).set("stroke-linejoin", "round");
            group.append(stroke.add(curve).add(line(left, row, left + 40.0, row, colour)));
            group.append(text(&truncated(&series.label, 30, "…"), left + 50.0, row + 4.0, 18, INK));
            group.append(text(&series.caption, left + 50.0, row + 22.0, 15, FAINT));
            for trial in series.points.iter().filter(|point| point.is_trial) {
                group.append(text("×", x(along(trial)), y(trial.value) + 5.0, 16, colour).set("text-anchor", "middle"));
            }
            if let Some(exit) = &series.exit {
                group.append(ring(x(along(exit)), y(exit.value), colour));
            }
        }
        if self.series.iter().any(|series| series.exit.is_some()) {
            group.append(ring(FRAME.right + 44.0, 694.0, FAINT));
            group.append(text("the rule takes over from the ray", FRAME.right + 74.0, 700.0, 16, FAINT));
        }
        if points().any(|point| point.is_trial) {
            group.append(text("×  a trial that was not kept", FRAME.right + 38.0, 674.0, 16, FAINT));
        }
        group
    }
}

/// One panel fills a 16:9 slide; more stand two abreast.
pub fn render(panels: &[Panel]) -> String {
    let columns = panels.len().clamp(1, 2);
    let (width, height) = (WIDTH * columns as f64, HEIGHT * panels.len().div_ceil(columns) as f64);
    let mut document = Document::new()
        .set("viewBox", (0, 0, width, height))
        .set("width", width)
        .set("height", height)
        .set("font-family", "Helvetica, Arial, 'DejaVu Sans', sans-serif")
        .add(Rectangle::new().set("width", width).set("height", height).set("fill", "#ffffff"));
    for (index, panel) in panels.iter().enumerate() {
        let (left, top) = (WIDTH * (index % columns) as f64, HEIGHT * (index / columns) as f64);
        document.append(panel.draw().set("transform", format!("translate({left} {top})")));
    }
    document.to_string() + "\n"
}

fn tenths(value: f64) -> f64 {
    (10.0 * value).round() / 10.0
}

fn text(content: &str, x: f64, y: f64, size: u32, colour: &str) -> Text {
    Text::new(printable(content)).set("x", x).set("y", y).set("font-size", size).set("fill", colour)
}

fn line(x1: f64, y1: f64, x2: f64, y2: f64, colour: &str) -> Line {
    Line::new().set("x1", x1).set("y1", y1).set("x2", x2).set("y2", y2).set("stroke", colour)
}

fn ring(x: f64, y: f64, colour: &str) -> Circle {
    Circle::new()
        .set("cx", x)
        .set("cy", y)
        .set("r", 6)
        .set("fill", "#ffffff")
        .set("stroke", colour)
        .set("stroke-width", 3)
}
