//! Draws a terminal's cells as SVG shapes and letters.

use std::collections::BTreeMap;

use ratatui::buffer::Cell;
use ratatui::layout::{Position, Size};
use ratatui::style::{Color, Modifier};
use svg::node::element::{Group, Path, Rectangle, Text};
use svg::{Document, Node};
use unicode_width::UnicodeWidthStr;

const CELL_WIDTH: u32 = 9;
const CELL_HEIGHT: u32 = 18;
const MARGIN: u32 = 12;

/// What stands in for the terminal's own two colours.
#[derive(Clone, Copy)]
pub struct Paper {
    pub ink: &'static str,
    pub ground: &'static str,
}

impl Paper {
    pub const DARK: Self = Self { ink: "#dcdfe4", ground: "#14161a" };
    pub const LIGHT: Self = Self { ink: "#1c1e22", ground: "#ffffff" };

    /// An empty picture for a screen of this size.
    pub fn sheet(self, size: Size) -> Document {
        let width = u32::from(size.width) * CELL_WIDTH + 2 * MARGIN;
        let height = u32::from(size.height) * CELL_HEIGHT + 2 * MARGIN;
        Document::new()
            .set("viewBox", (0, 0, width, height))
            .set("width", width)
            .set("font-family", "'DejaVu Sans Mono', Menlo, Consolas, monospace")
            .set("font-size", 15)
            .set("text-anchor", "middle")
            .add(Rectangle::new().set("width", width).set("height", height).set("rx", 8).set("fill", self.ground))
    }
}

/// Some cells of a screen. What looks alike shares one element, which keeps the file small.
#[derive(Default)]
pub struct Layer {
    shapes: BTreeMap<Pen, String>,
    words: BTreeMap<Lettering, Vec<Word>>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pen {
    nib: Nib,
    ink: String,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Nib {
    Fill,
    Thin,
    Thick,
    Dots,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Lettering {
    ink: String,
    is_bold: bool,
}

/// Letters in neighbouring cells. Each word is an element of its own, since many renderers ignore a list of positions.
struct Word {
    top: u32,
    left: u32,
    right: u32,
    text: String,
}

impl Layer {
    /// Lines and braille are drawn as shapes, since they only join up in a font of just the cell's size.
    pub fn add(&mut self, cell: &Cell, Position { x, y }: Position, paper: Paper) {
        let (left, top) = (MARGIN + u32::from(x) * CELL_WIDTH, MARGIN + u32::from(y) * CELL_HEIGHT);
        let block = |down: u32, height: u32| format!("M{left} {}h{CELL_WIDTH}v{height}h-{CELL_WIDTH}z", top + down);
        let mut ink = colour(cell.fg).unwrap_or_else(|| paper.ink.into());
        if cell.modifier.contains(Modifier::REVERSED) {
            self.trace(Nib::Fill, std::mem::replace(&mut ink, paper.ground.into()), &block(0, CELL_HEIGHT));
        }
        let Some(symbol) = cell.symbol().chars().next().filter(|symbol| *symbol != ' ') else { return };
        if matches!(symbol, '▀' | '▄') {
            let half = CELL_HEIGHT / 2;
            colour(cell.bg).into_iter().for_each(|lower| self.trace(Nib::Fill, lower, &block(half, half)));
            self.trace(Nib::Fill, ink, &block(if symbol == '▀' { 0 } else { half }, half));
        } else if let Some(dots) = u32::from(symbol).checked_sub(0x2800).filter(|dots| *dots < 256) {
            for (bit, [across, down]) in DOTS.into_iter().enumerate() {
                if dots >> bit & 1 == 1 {
                    let dot = format!("M{} {}h0", f64::from(left + 2) + across, f64::from(top + 2) + down);
                    self.trace(Nib::Dots, ink.clone(), &dot);
                }
            }
        } else if let Some((_, line)) = LINES.iter().find(|(own, _)| *own == symbol) {
            let nib = if "━┫".contains(symbol) { Nib::Thick } else { Nib::Thin };
            self.trace(nib, ink, &format!("M{left} {top}{line}"));
        } else {
            let lettering = Lettering { ink, is_bold: cell.modifier.contains(Modifier::BOLD) };
            let right = left + CELL_WIDTH * cell.symbol().width() as u32;
            self.write(lettering, Word { top, left, right, text: cell.symbol().into() });
        }
    }

    /// A symbol outside ASCII may come from a font of another width, so it stands alone.
    fn write(&mut self, lettering: Lettering, letter: Word) {
        let words = self.words.entry(lettering).or_default();
        match words.last_mut() {
            Some(word)
                if word.top == letter.top
                    && word.right == letter.left
                    && word.text.is_ascii()
                    && letter.text.is_ascii() =>
            {
                word.text.push_str(&letter.text);
                word.right = letter.right;
            }
            _ => words.push(letter),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.shapes.is_empty() && self.words.is_empty()
    }

    fn trace(&mut self, nib: Nib, ink: String, path: &str) {
        self.shapes.entry(Pen { nib, ink }).or_default().push_str(path);
    }

    pub fn into_group(self) -> Group {
        let mut group = Group::new().set("fill", "none");
        for (Pen { nib, ink }, path) in self.shapes {
            let path = Path::new().set("d", path);
            group.append(match nib {
                Nib::Fill => path.set("fill", ink),
                Nib::Thin => path.set("stroke", ink),
                Nib::Thick => path.set("stroke", ink).set("stroke-width", 2.5),
                Nib::Dots => path.set("stroke", ink).set("stroke-width", 3).set("stroke-linecap", "round"),
            });
        }
        for (Lettering { ink, is_bold }, words) in self.words {
            let mut alike = Group::new().set("fill", ink);
            if is_bold {
                alike.assign("font-weight", "bold");
            }
            for Word { top, left, right, text } in words {
                alike.append(Text::new(text).set("x", f64::from(left + right) / 2.0).set("y", top + 14));
            }
            group.append(alike);
        }
        group
    }
}

/// The places of a braille cell's dots, in the order of its bits.
const DOTS: [[f64; 2]; 8] =
    [[0.0, 0.0], [0.0, 4.5], [0.0, 9.0], [4.5, 0.0], [4.5, 4.5], [4.5, 9.0], [0.0, 13.5], [4.5, 13.5]];

#[rustfmt::skip]
const LINES: [(char, &str); 14] = [
    ('─', "m0 9h9"), ('━', "m0 9h9"), ('╌', "m2 9h5"), ('│', "m4.5 0v18"), ('┆', "m4.5 2v5m0 4v5"),
    ('├', "m4.5 0v18m0-9h4.5"), ('┤', "m4.5 0v18m0-9h-4.5"), ('┫', "m4.5 2v14m0-7h-4.5"), ('┬', "m0 9h9m-4.5 0v6"),
    ('└', "m4.5 0v9h4.5"), ('╭', "m9 9q-4.5 0-4.5 9"), ('╮', "m0 9q4.5 0 4.5 9"), ('╰', "m9 9q-4.5 0-4.5-9"),
    ('╯', "m0 9q4.5 0 4.5-9"),
];

/// xterm's colour cube and greys, which are all that the dark and the light theme use.
fn colour(colour: Color) -> Option<String> {
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    let [red, green, blue] = match colour {
        Color::Indexed(grey @ 232..) => [8 + 10 * (grey - 232); 3],
        Color::Indexed(index @ 16..) => [36, 6, 1].map(|unit| level((index - 16) / unit % 6)),
        _ => return None,
    };
    Some(format!("#{red:02x}{green:02x}{blue:02x}"))
}
