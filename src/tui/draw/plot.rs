//! The plot widget: axes with ticks where their values lie, and lines of braille dots.

use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Span;

use super::painter::{Painter, plain, styled, take_bottom, take_left};
use crate::lab::geometry::plane::Spot;
use crate::report::axis::Axis;

const DOTS_ACROSS: usize = 2;
const DOTS_DOWN: usize = 4;
const MIDDLE_DOT: f64 = 1.5;
/// The bit of each dot in a braille cell, by column and row.
const BRAILLE: [[u8; DOTS_DOWN]; DOTS_ACROSS] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

/// Draws in layers. Lines gather as dots until [`Plot::flush`], and then cover what lies under their cells.
pub struct Plot {
    pub area: Rect,
    pub across: Axis,
    pub up: Axis,
    /// Dots left free above and below, which puts the ends of a ruled axis in the middle of their rows.
    inset: f64,
    dots: Vec<Dots>,
}

#[derive(Clone, Copy, Default)]
struct Dots {
    pattern: u8,
    style: Style,
    /// That of a line which shares the cell.
    covered: Option<Style>,
}

impl Plot {
    /// Draws the axes, with at least `label_width` columns for the labels so that they do not shift the plot.
    pub fn new(painter: &mut Painter<'_>, mut area: Rect, across: Axis, up: Axis, label_width: usize) -> Self {
        let foot_rows = if area.height >= 6 { 2 } else { 0 };
        let mut foot = take_bottom(&mut area, foot_rows);
        let ruled = up.ruled(usize::from(area.height).saturating_sub(1));
        let inset = if ruled.is_some() { MIDDLE_DOT } else { 0.0 };
        let (up, ticks) =
            ruled.unwrap_or_else(|| (up, up.ticks(usize::from(area.height / if area.height > 16 { 3 } else { 2 }))));
        let widest = ticks.iter().map(|tick| painter.width(&[plain(&tick.label)])).fold(label_width, usize::max);
        let (labels, spine) = (take_left(&mut area, widest), take_left(&mut area, 1));
        let plot = Self { inset, ..Self::bare(area, across, up) };
        if area.is_empty() {
            return plot;
        }
        let (faint, rule) = (painter.theme.faint, painter.theme.rule);
        for cell in spine.positions() {
            painter.put(cell.x, cell.y, "│", rule);
        }
        for tick in ticks {
            if let Some(Position { y, .. }) = plot.cell(Spot { x: across.low, y: tick.value }) {
                painter.put(spine.x, y, "┤", rule);
                painter.write_right(Rect { y, height: 1, ..labels }, &[styled(tick.label, faint)]);
            }
        }
        if foot_rows > 0 {
            plot.draw_foot(painter, take_bottom(&mut foot, 1));
        }
        plot
    }

    /// A plot with no axes drawn, where only the shape matters.
    pub fn bare(area: Rect, across: Axis, up: Axis) -> Self {
        Self { area, across, up, inset: 0.0, dots: vec![Dots::default(); area.area() as usize] }
    }

    fn draw_foot(&self, painter: &mut Painter<'_>, labels: Rect) {
        let (faint, rule, y) = (painter.theme.faint, painter.theme.rule, self.area.bottom());
        painter.put(self.area.x - 1, y, "└", rule);
        for x in self.area.x..self.area.right() {
            painter.put(x, y, "─", rule);
        }
        let mut free_from = labels.x;
        for tick in self.across.ticks(usize::from(self.area.width / 7).min(10)) {
            let Some(Position { x, .. }) = self.cell(Spot { x: tick.value, y: self.up.low }) else { continue };
            painter.put(x, y, "┬", rule);
            let width = tick.label.len() as u16;
            let start = x.saturating_sub(width / 2).min(labels.right().saturating_sub(width));
            if start >= free_from {
                free_from = painter.write(Rect { x: start, width, ..labels }, &[styled(tick.label, faint)]).x + 1;
            }
        }
    }

    pub fn dot_counts(&self) -> [usize; 2] {
        [usize::from(self.area.width) * DOTS_ACROSS, usize::from(self.area.height) * DOTS_DOWN]
    }

    /// In dots from the top left.
    fn place(&self, spot: Spot) -> Spot {
        let [width, height] = self.dot_counts().map(|count| count as f64 - 1.0);
        Spot {
            x: self.across.share(spot.x) * width,
            y: self.inset + (1.0 - self.up.share(spot.y)) * (height - 2.0 * self.inset),
        }
    }

    /// The values at a place in dots.
    pub fn spot_at_dot(&self, x: f64, y: f64) -> Spot {
        let [width, height] = self.dot_counts().map(|count| count as f64 - 1.0);
        Spot {
            x: self.across.value_at(x / width),
            y: self.up.value_at(1.0 - (y - self.inset) / (height - 2.0 * self.inset)),
        }
    }

    pub fn spot_at(&self, cell: Position) -> Spot {
        self.spot_below_top_of(cell, MIDDLE_DOT)
    }

    /// The values in the middle of a cell's upper half, and of its lower half.
    pub fn halves_at(&self, cell: Position) -> [Spot; 2] {
        [MIDDLE_DOT - 1.0, MIDDLE_DOT + 1.0].map(|dots| self.spot_below_top_of(cell, dots))
    }

    fn spot_below_top_of(&self, cell: Position, dots: f64) -> Spot {
        self.spot_at_dot(
            f64::from(cell.x - self.area.x) * DOTS_ACROSS as f64 + 0.5,
            f64::from(cell.y - self.area.y) * DOTS_DOWN as f64 + dots,
        )
    }

    /// `None` off the plot, or for a value that is not finite.
    pub fn cell(&self, spot: Spot) -> Option<Position> {
        let (Spot { x, y }, [width, height]) = (self.place(spot), self.dot_counts());
        let inside = (0.0..width as f64).contains(&x.round()) && (0.0..height as f64).contains(&y.round());
        inside.then(|| Position {
            x: self.area.x + (x.round() as usize / DOTS_ACROSS) as u16,
            y: self.area.y + (y.round() as usize / DOTS_DOWN) as u16,
        })
    }

    pub fn dot(&mut self, x: usize, y: usize, style: Style) {
        let [width, height] = self.dot_counts();
        if x < width && y < height {
            let dots = &mut self.dots[y / DOTS_DOWN * usize::from(self.area.width) + x / DOTS_ACROSS];
            if dots.pattern != 0 && dots.style != style {
                dots.covered = Some(dots.style);
            }
            dots.pattern |= BRAILLE[x % DOTS_ACROSS][y % DOTS_DOWN];
            dots.style = style;
        }
    }

    /// The part of the segment that is on the plot. An end that is not finite draws nothing.
    pub fn line(&mut self, from: Spot, to: Spot, style: Style) {
        self.join(self.place(from), self.place(to), style);
    }

    fn join(&mut self, from: Spot, to: Spot, style: Style) {
        let [width, height] = self.dot_counts();
        let (across, down) = (to.x - from.x, to.y - from.y);
        let (mut enter, mut leave) = (0.0f64, 1.0f64);
        for (start, change, size) in [(from.x, across, width), (from.y, down, height)] {
            let (near, far) = ((-0.499 - start) / change, (size as f64 - 0.501 - start) / change);
            (enter, leave) = (enter.max(near.min(far)), leave.min(near.max(far)));
        }
        if !(across + down).is_finite() || enter > leave {
            return;
        }
        let steps = (across.abs().max(down.abs()) * (leave - enter)).ceil().clamp(1.0, (width + height) as f64 + 1.0);
        for step in 0..=steps as usize {
            let share = enter + (leave - enter) * step as f64 / steps;
            self.dot((from.x + share * across).round() as usize, (from.y + share * down).round() as usize, style);
        }
    }

    pub fn path(&mut self, spots: impl IntoIterator<Item = Spot>, style: Style) {
        let mut last = None;
        for spot in spots {
            let place = self.place(spot);
            // A long curve has many points to a dot.
            if last.is_none_or(|last: Spot| {
                (place.x - last.x).abs().max((place.y - last.y).abs()) >= 0.5 || place.y.is_nan()
            }) {
                self.join(last.replace(place).unwrap_or(place), place, style);
            }
        }
    }

    pub fn flush(&mut self, painter: &mut Painter<'_>) {
        for (cell, dots) in self.area.positions().zip(&mut self.dots).filter(|(_, dots)| dots.pattern != 0) {
            let Dots { pattern, mut style, covered } = std::mem::take(dots);
            // A cell has one colour, so lines that run together take turns, and neither hides the other.
            if let Some(covered) = covered
                && cell.x % 4 >= 2
            {
                style = covered;
            }
            let symbol = if painter.theme.ascii {
                lookalike(pattern)
            } else {
                char::from_u32(0x2800 + u32::from(pattern)).unwrap_or(' ')
            };
            painter.put(cell.x, cell.y, symbol.encode_utf8(&mut [0; 4]), style);
        }
    }

    pub fn mark(&self, painter: &mut Painter<'_>, spot: Spot, symbol: &Span<'_>) {
        if let Some(Position { x, y }) = self.cell(spot) {
            painter.put(x, y, &symbol.content, symbol.style);
        }
    }

    /// Repeats a letter along a path. Each `turn` has its own columns, so that paths which coincide all show theirs.
    pub fn letter_along(
        &self,
        painter: &mut Painter<'_>,
        spots: impl Iterator<Item = Spot>,
        turn: usize,
        letter: &Span<'_>,
    ) {
        const APART: usize = 16;
        let mut next = usize::from(self.area.x) + 3 + (5 * turn) % APART;
        for cell in spots.filter_map(|spot| self.cell(spot)) {
            if usize::from(cell.x) >= next {
                painter.put(cell.x, cell.y, &letter.content, letter.style);
                next += APART * (1 + (usize::from(cell.x) - next) / APART);
            }
        }
    }

    /// Words to the right of a spot, or to its left near the edge.
    pub fn label(&self, painter: &mut Painter<'_>, spot: Spot, words: Span<'_>) {
        if let Some(Position { x, y }) = self.cell(spot) {
            let width = painter.width(std::slice::from_ref(&words)) as u16;
            let x = if x + width < self.area.right() { x + 1 } else { x.saturating_sub(width) };
            painter.write(Rect { x, y, width, height: 1 }.intersection(self.area), &[words]);
        }
    }
}

/// The ASCII character whose ink sits most like these dots.
fn lookalike(pattern: u8) -> char {
    match [0x09, 0x12, 0x24, 0xc0].map(|row| pattern & row != 0) {
        [true, _, _, true] => '|',
        [true, _, false, false] => '\'',
        [false, false, false, true] => '_',
        [false, false, true, true] => '.',
        [false, _, _, false] => '-',
        _ => ':',
    }
}
