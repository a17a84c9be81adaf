//! Lines on two axes with a legend, as SVG for a slide or a paper.

use svg::node::element::{Circle, Group, Line as Stroke, Polyline, Rectangle, Text};
use svg::{Document, Node};

use super::axis::Axis;
use crate::base::text::{printable, wrapped};
use crate::lab::geometry::plane::Spot;

const WIDTH: f64 = 1280.0;
const HEIGHT: f64 = 720.0;
const LEFT: f64 = 140.0;
const RIGHT: f64 = 900.0;
const TOP: f64 = 110.0;
const BOTTOM: f64 = 630.0;
const INK: &str = "#222222";
const FAINT: &str = "#666666";
/// The letters that fit on a line of the legend.
const LEGEND_LETTERS: usize = 27;

/// Okabe and Ito's palette, which survives colour blindness. The dashes survive a grey projector.
const COLOURS: [&str; 8] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];
const DASHES: [&str; 4] = ["none", "12 6", "3 6", "14 5 3 5"];

pub struct Chart {
    pub title: String,
    pub subtitle: String,
    pub across: Axis,
    pub across_label: String,
    pub up: Axis,
    pub up_label: String,
    pub lines: Vec<Line>,
    pub level: Option<Guide>,
    pub upright: Option<Guide>,
    /// What a cross on a line means.
    pub crosses_mean: &'static str,
}

/// A dashed line across the plot.
pub struct Guide {
    pub value: f64,
    pub label: &'static str,
}

pub struct Line {
    pub label: String,
    /// Below the label, in smaller letters.
    pub caption: String,
    pub colour: usize,
    pub dash: usize,
    pub points: Vec<Spot>,
    pub crosses: Vec<Spot>,
    /// Where the rule takes over from the ray.
    pub ring: Option<Spot>,
}

impl Line {
    pub fn new(label: String, place: usize, points: Vec<Spot>) -> Self {
        Self { label, caption: String::new(), colour: place, dash: place, points, crosses: Vec::new(), ring: None }
    }

    fn legend_height(&self) -> f64 {
        20.0 * wrapped(&self.label, LEGEND_LETTERS).len() as f64 + if self.caption.is_empty() { 12.0 } else { 34.0 }
    }
}

/// The part of the segment that lies in the unit square (Liang and Barsky, 1984).
fn clipped(from: Spot, to: Spot) -> Option<[Spot; 2]> {
    let (mut first, mut last) = (0.0_f64, 1.0_f64);
    for (start, change) in [(from.x, to.x - from.x), (from.y, to.y - from.y)] {
        if change == 0.0 && !is_inside(start) || !change.is_finite() {
            return None;
        } else if change != 0.0 {
            let [one, other] = [-1e-9, 1.0 + 1e-9].map(|edge| (edge - start) / change);
            first = first.max(one.min(other));
            last = last.min(one.max(other));
        }
    }
    let at = |share: f64| {
        if share == 1.0 {
            to
        } else {
            Spot { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) }
        }
    };
    (first <= last).then(|| [at(first), at(last)])
}

fn is_inside(share: f64) -> bool {
    (-1e-9..=1.0 + 1e-9).contains(&share)
}

fn x(share: f64) -> f64 {
    tenths(LEFT + share * (RIGHT - LEFT))
}

fn y(share: f64) -> f64 {
    tenths(BOTTOM - share * (BOTTOM - TOP))
}

impl Chart {
    pub fn new(across: Axis, across_label: &str, up: Axis, up_label: &str) -> Self {
        Self {
            title: String::new(),
            subtitle: String::new(),
            across,
            across_label: across_label.into(),
            up,
            up_label: up_label.into(),
            lines: Vec::new(),
            level: None,
            upright: None,
            crosses_mean: "",
        }
    }

    fn share(&self, spot: &Spot) -> Spot {
        Spot { x: self.across.share(spot.x), y: self.up.share(spot.y) }
    }

    /// Its place on the page, unless it lies outside the axes.
    fn place(&self, spot: &Spot) -> Option<Spot> {
        let share = self.share(spot);
        (is_inside(share.x) && is_inside(share.y)).then(|| Spot { x: x(share.x), y: y(share.y) })
    }

    /// The stretches of a line that lie within the axes. What is outside is left out, and never drawn along an edge.
    fn stretches(&self, line: &Line) -> Vec<Vec<Spot>> {
        let mut stretches: Vec<Vec<Spot>> = Vec::new();
        for [from, to] in line.points.windows(2).filter_map(|pair| clipped(self.share(&pair[0]), self.share(&pair[1])))
        {
            match stretches.last_mut() {
                Some(stretch) if stretch.last() == Some(&from) => stretch.push(to),
                _ => stretches.push(vec![from, to]),
            }
        }
        stretches
    }

    /// A long legend makes the figure taller, and is never cut.
    fn height(&self) -> f64 {
        HEIGHT.max(TOP + self.lines.iter().map(Line::legend_height).sum::<f64>() + 80.0)
    }

    fn draw_the_frame(&self) -> Group {
        let size_of =
            |words: &str, size: usize, letters: usize| (size * letters / words.chars().count().max(letters)) as u32;
        let mut group = Group::new()
            .add(text(&self.title, LEFT, 50.0, size_of(&self.title, 30, 60), INK).set("font-weight", "bold"))
            .add(text(&self.subtitle, LEFT, 84.0, size_of(&self.subtitle, 20, 100), FAINT))
            .add(text(&self.across_label, (LEFT + RIGHT) / 2.0, 700.0, 22, INK).set("text-anchor", "middle"))
            .add(
                text(&self.up_label, -370.0, 30.0, 22, INK)
                    .set("text-anchor", "middle")
                    .set("transform", "rotate(-90)"),
            );
        for tick in self.up.ticks(8) {
            let height = y(self.up.share(tick.value));
            group.append(stroke(LEFT, height, RIGHT, height, "#e4e4e4"));
            group.append(text(&tick.label, LEFT - 10.0, height + 6.0, 19, INK).set("text-anchor", "end"));
        }
        for tick in self.across.ticks(7) {
            let place = x(self.across.share(tick.value));
            group.append(stroke(place, BOTTOM, place, BOTTOM + 8.0, INK));
            group.append(text(&tick.label, place, BOTTOM + 32.0, 19, INK).set("text-anchor", "middle"));
        }
        group.append(stroke(LEFT, BOTTOM, RIGHT, BOTTOM, INK));
        if let Some(level) = self.level.as_ref().filter(|level| is_inside(self.up.share(level.value))) {
            let height = y(self.up.share(level.value));
            group.append(stroke(LEFT, height, RIGHT, height, FAINT).set("stroke-dasharray", "4 4"));
            group.append(text(level.label, RIGHT, height + 20.0, 17, FAINT).set("text-anchor", "end"));
        }
        if let Some(upright) = self.upright.as_ref().filter(|upright| is_inside(self.across.share(upright.value))) {
            let place = x(self.across.share(upright.value));
            group.append(stroke(place, TOP, place, BOTTOM, FAINT).set("stroke-dasharray", "4 4"));
            group.append(text(upright.label, place + 6.0, TOP + 16.0, 17, FAINT));
        }
        group
    }

    fn draw(&self) -> Group {
        let mut group = self.draw_the_frame();
        let (left, mut row) = (RIGHT + 24.0, TOP + 10.0);
        let (mut has_rings, mut has_crosses) = (false, false);
        for line in &self.lines {
            let colour = COLOURS[line.colour % COLOURS.len()];
            let mut strokes = Group::new()
                .set("stroke", colour)
                .set("stroke-width", 3)
                .set("stroke-dasharray", DASHES[line.dash % DASHES.len()])
                .set("fill", "none");
            let stretches = self.stretches(line);
            for stretch in &stretches {
                let path: Vec<String> = stretch.iter().map(|share| format!("{},{}", x(share.x), y(share.y))).collect();
                strokes.append(Polyline::new().set("points", path.join(" ")).set("stroke-linejoin", "round"));
            }
            group.append(strokes.add(stroke(left, row, left + 40.0, row, colour)));
            for alone in line.points.iter().filter(|_| stretches.is_empty()).filter_map(|spot| self.place(spot)) {
                group.append(Circle::new().set("cx", alone.x).set("cy", alone.y).set("r", 4).set("fill", colour));
            }
            let mut baseline = row + 5.0;
            for words in wrapped(&line.label, LEGEND_LETTERS) {
                group.append(text(&words, left + 50.0, baseline, 18, INK));
                baseline += 20.0;
            }
            if !line.caption.is_empty() {
                group.append(text(&line.caption, left + 50.0, baseline - 1.0, 15, FAINT));
            }
            row += line.legend_height();
            for cross in line.crosses.iter().filter_map(|spot| self.place(spot)) {
                group.append(text("×", cross.x, cross.y + 5.0, 16, colour).set("text-anchor", "middle"));
                has_crosses = true;
            }
            if let Some(exit) = line.ring.and_then(|spot| self.place(&spot)) {
                group.append(ring(exit.x, exit.y, colour));
                has_rings = true;
            }
        }
        if has_rings {
            group.append(ring(RIGHT + 44.0, self.height() - 26.0, FAINT));
            group.append(text("the rule takes over from the ray", RIGHT + 74.0, self.height() - 20.0, 16, FAINT));
        }
        if has_crosses {
            group.append(text(&format!("×  {}", self.crosses_mean), RIGHT + 38.0, self.height() - 46.0, 16, FAINT));
        }
        group
    }
}

/// One chart fills a 16:9 slide; more stand two abreast.
pub fn render(charts: &[Chart]) -> String {
    let columns = charts.len().clamp(1, 2);
    let pitch = charts.iter().map(Chart::height).fold(HEIGHT, f64::max);
    let (width, height) = (WIDTH * columns as f64, pitch * charts.len().div_ceil(columns) as f64);
    let mut document = Document::new()
        .set("viewBox", (0, 0, width, height))
        .set("width", width)
        .set("height", height)
        .set("font-family", "Helvetica, Arial, 'DejaVu Sans', sans-serif")
        .add(Rectangle::new().set("width", width).set("height", height).set("fill", "#ffffff"));
    for (index, chart) in charts.iter().enumerate() {
        let (left, top) = (WIDTH * (index % columns) as f64, pitch * (index / columns) as f64);
        document.append(chart.draw().set("transform", format!("translate({left} {top})")));
    }
    document.to_string() + "\n"
}

fn tenths(value: f64) -> f64 {
    (10.0 * value).round() / 10.0
}

fn text(content: &str, x: f64, y: f64, size: u32, colour: &str) -> Text {
    Text::new(printable(content)).set("x", x).set("y", y).set("font-size", size.max(6)).set("fill", colour)
}

fn stroke(x1: f64, y1: f64, x2: f64, y2: f64, colour: &str) -> Stroke {
    Stroke::new().set("x1", x1).set("y1", y1).set("x2", x2).set("y2", y2).set("stroke", colour)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_lies_outside_the_axes_is_left_out() {
        let chart = Chart::new(Axis::linear(0.0, 4.0), "", Axis::linear(0.0, 1.0), "");
        let points = [-3.0, -1.0, 1.0, f64::NAN, 0.5].into_iter().enumerate().map(|(x, y)| Spot { x: x as f64, y });
        let stretches = chart.stretches(&Line::new(String::new(), 0, points.collect()));
        let drawn: Vec<[f64; 2]> = stretches.concat().iter().map(|share| [x(share.x), y(share.y)]).collect();
        assert_eq!(drawn, [[x(1.5 / 4.0), BOTTOM], [x(0.5), TOP]]);
    }
}
