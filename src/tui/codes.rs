//! The escape codes that turn one frame into the next.
//!
//! Ratatui's own would take half as many bytes again, and spell even the first sixteen colours in the 256-colour form,
//! which a plain terminal does not know.

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Position;
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

/// All that the themes use.
#[derive(Clone, Copy, Default, PartialEq)]
struct Pen {
    ink: Color,
    paper: Color,
    is_bold: bool,
    is_reversed: bool,
    is_underlined: bool,
}

impl Pen {
    fn of(cell: &Cell) -> Self {
        Self {
            ink: cell.fg,
            paper: cell.bg,
            is_bold: cell.modifier.contains(Modifier::BOLD),
            is_reversed: cell.modifier.contains(Modifier::REVERSED),
            is_underlined: cell.modifier.contains(Modifier::UNDERLINED),
        }
    }

    fn leaves_a_space_blank(self) -> bool {
        self.paper == Color::Reset && !self.is_reversed && !self.is_underlined
    }

    fn change_to(self, next: Self) -> String {
        if next == Self::default() {
            return "\u{1b}[m".into();
        }
        let mut codes = Vec::new();
        if next.is_bold != self.is_bold {
            codes.push(if next.is_bold { "1" } else { "22" }.into());
        }
        if next.is_reversed != self.is_reversed {
            codes.push(if next.is_reversed { "7" } else { "27" }.into());
        }
        if next.is_underlined != self.is_underlined {
            codes.push(if next.is_underlined { "4" } else { "24" }.into());
        }

        if next.ink != self.ink {
            codes.push(colour_code(next.ink, 30));
        }
        if next.paper != self.paper {
            codes.push(colour_code(next.paper, 40));
        }
        format!("\u{1b}[{}m", codes.join(";"))
    }
}

/// `black` is the code of colour 0: 30 for the ink, and 40 for the paper.
fn colour_code(colour: Color, black: u8) -> String {
    match colour {
        Color::Indexed(index @ 0..8) => (black + index).to_string(),
        Color::Indexed(index @ 8..16) => (black + 52 + index).to_string(),
        Color::Indexed(index) => format!("{};5;{index}", black + 8),
        _ => (black + 9).to_string(),
    }
}

fn forward(columns: u16) -> String {
    if columns == 1 { "\u{1b}[C".into() } else { format!("\u{1b}[{columns}C") }
}

/// They begin and end with the terminal's own pen.
pub fn between(shown: &Buffer, frame: &Buffer) -> String {
    let mut codes = String::new();
    let mut pen = Pen::default();
    let mut last: Option<Position> = None;
    for (x, y, cell) in shown.diff(frame) {
        match last.replace(Position { x, y }) {
            Some(last) if last.y == y && last.x + 1 == x => {}
            // A step forward is often a digit shorter than a column, but would miscount after a wide character.
            Some(last) if last.y == y && frame[last].symbol().width() == 1 => codes += &forward(x - last.x - 1),
            Some(last) if last.y == y => codes += &format!("\u{1b}[{}G", x + 1),
            _ => codes += &format!("\u{1b}[{};{}H", y + 1, x + 1),
        }
        let wanted = Pen::of(cell);
        let is_blank = cell.symbol() == " " && wanted.leaves_a_space_blank() && pen.leaves_a_space_blank();
        if wanted != pen && !is_blank {
            codes += &pen.change_to(wanted);
            pen = wanted;
        }
        codes += cell.symbol();
    }
    if pen != Pen::default() {
        codes += &pen.change_to(Pen::default());
    }
    codes
}

#[cfg(test)]
mod tests {
    use ratatui::layout::Rect;
    use ratatui::style::Style;

    use super::*;
    use crate::base::seeded::Seeded;

    #[test]
    fn an_emulator_shows_every_frame_as_it_was_drawn() {
        let mut random = Seeded::new(1, 0);
        let mut below = |count: usize| random.between(0.0, count as f64) as usize;
        let colours = [Color::Reset, Color::Reset, Color::Indexed(3), Color::Indexed(12), Color::Indexed(200)];
        let seen_as =
            |colour| if let Color::Indexed(own) = colour { vt100::Color::Idx(own) } else { vt100::Color::Default };
        let mut emulator = vt100::Parser::new(4.try_into().unwrap(), 12.try_into().unwrap(), 0);
        let mut shown = Buffer::empty(Rect::new(0, 0, 12, 4));
        for _ in 0..500 {
            let mut frame = shown.clone();
            for _ in 0..8 {
                let style = Style::reset().fg(colours[below(5)]).bg(colours[below(5)]);
                let style = [style, style.bold(), style.reversed(), style.bold().reversed()][below(4)];
                frame.set_string(2 * below(6) as u16, below(4) as u16, ["  ", "a ", "⣿x", "価"][below(4)], style);
            }
            emulator.process(between(&shown, &frame).as_bytes());
            for place in frame.area.positions() {
                let (cell, seen) = (&frame[place], emulator.screen().cell(place.y, place.x).unwrap());
                let pen = Pen::of(cell);
                assert_eq!(seen.contents().trim(), cell.symbol().trim());
                if !seen.is_wide_continuation() {
                    assert_eq!((seen.bgcolor(), seen.inverse()), (seen_as(pen.paper), pen.is_reversed));
                }
                if cell.symbol() != " " {
                    assert_eq!((seen.fgcolor(), seen.bold()), (seen_as(pen.ink), pen.is_bold));
                }
            }
            shown = frame;
        }
    }
}
