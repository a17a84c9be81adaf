//! Dashed lines across a plot. Their words are written last, where no curve runs.

use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

use crate::lab::geometry::plane::Spot;
use crate::tui::draw::painter::{Painter, plain, styled};
use crate::tui::draw::plot::Plot;

/// What words may be written over.
const BACKGROUND: [&str; 4] = [" ", "╌", "┆", "│"];

/// A value to mark with a line across the plot.
pub struct Level {
    pub value: f64,
    pub label: String,
    /// `None` draws it faint.
    pub style: Option<Style>,
}

impl Level {
    pub fn faint(value: f64, label: &str) -> Self {
        Self { value, label: label.into(), style: None }
    }
}

pub struct Label {
    words: String,
    style: Option<Style>,
    /// Where it may stand, the best first.
    pub places: Vec<Rect>,
}

impl Label {
    /// Where every place is taken it covers a curve, but never a cell in `taken`, to which it adds its own.
    pub fn draw(&self, painter: &mut Painter<'_>, taken: &mut Vec<Position>) {
        let mut places = self.places.iter().filter(|place| !taken.iter().any(|cell| place.contains(*cell)));
        let free = places.clone().find(|place| painter.shows_only(**place, &BACKGROUND));
        if let Some(place) = free.or(places.next()) {
            painter.write(*place, &[styled(&self.words, self.style.map_or(painter.theme.faint, Style::bold))]);
            taken.extend(place.positions());
        }
    }
}

/// Its label stands on the line, as far right as it can.
pub fn horizontal(painter: &mut Painter<'_>, plot: &Plot, level: &Level) -> Label {
    let mut label = Label { words: level.label.clone(), style: level.style, places: Vec::new() };
    let Some(cell) = plot.cell(Spot { x: plot.across.low, y: level.value }) else { return label };
    let width = painter.width(&[plain(&level.label)]) as u16;
    for x in (plot.area.x..plot.area.right()).rev() {
        painter.put(x, cell.y, "╌", level.style.unwrap_or(painter.theme.rule));
        if x + width <= plot.area.right() {
            label.places.push(Rect { x, y: cell.y, width, height: 1 });
        }
    }
    label
}

/// Its label stands to the right of the line, as high as it can.
pub fn upright(painter: &mut Painter<'_>, plot: &Plot, x: f64, words: &'static str) -> Label {
    let mut label = Label { words: words.into(), style: None, places: Vec::new() };
    let Some(cell) = plot.cell(Spot { x, y: plot.up.low }) else { return label };
    let width = painter.width(&[plain(words)]) as u16;
    for y in plot.area.y..plot.area.bottom() {
        painter.put(cell.x, y, "┆", painter.theme.rule);
        if cell.x + width < plot.area.right() {
            label.places.push(Rect { x: cell.x + 1, y, width, height: 1 });
        }
    }
    label
}
