//! All text reaches the screen through here, so it is always clipped, free of control codes, and ASCII if need be.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::Span;
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::theme::Theme;
use crate::base::budget::Progress;
use crate::base::text::{ascii, printable, truncated, wrapped};
use crate::tui::keymap::Action;
use crate::tui::pointer::{Click, Target};

pub struct Painter<'a> {
    buffer: Buffer,
    pub theme: &'a Theme,
    targets: Vec<Target>,
}

pub struct Frame {
    pub buffer: Buffer,
    pub targets: Vec<Target>,
}

pub fn plain(text: impl Into<String>) -> Span<'static> {
    Span::raw(text.into())
}

pub fn styled(text: impl Into<String>, style: Style) -> Span<'static> {
    Span::styled(text.into(), style)
}

/// The `index`-th line of an area, which is empty past its end.
pub fn line_of(area: Rect, index: usize) -> Rect {
    match u16::try_from(index) {
        Ok(index) if index < area.height => Rect { y: area.y + index, height: 1, ..area },
        _ => Rect { height: 0, ..area },
    }
}

/// Cuts rows off the top of an area.
pub fn take_top(area: &mut Rect, rows: usize) -> Rect {
    let top = Rect { height: rows.min(area.height.into()) as u16, ..*area };
    (area.y, area.height) = (top.bottom(), area.height - top.height);
    top
}

pub fn take_bottom(area: &mut Rect, rows: usize) -> Rect {
    let mut bottom = *area;
    *area = take_top(&mut bottom, usize::from(area.height).saturating_sub(rows));
    bottom
}

pub fn take_left(area: &mut Rect, columns: usize) -> Rect {
    let left = Rect { width: columns.min(area.width.into()) as u16, ..*area };
    (area.x, area.width) = (left.right(), area.width - left.width);
    left
}

pub fn take_right(area: &mut Rect, columns: usize) -> Rect {
    let mut right = *area;
    *area = take_left(&mut right, usize::from(area.width).saturating_sub(columns));
    right
}

pub fn padded(area: Rect, columns: u16) -> Rect {
    area.inner(Margin::new(columns, 0))
}

/// The first of the rows to show, so that the cursor stays in the middle where it can.
pub fn scrolled_to(cursor: usize, count: usize, room: usize) -> usize {
    cursor.saturating_sub(room / 2).min(count.saturating_sub(room))
}

impl<'a> Painter<'a> {
    pub fn new(area: Rect, theme: &'a Theme) -> Self {
        Self { buffer: Buffer::empty(area), theme, targets: Vec::new() }
    }

    pub fn on_click(&mut self, area: Rect, click: Click) {
        self.targets.push(Target { area, click });
    }

    /// Like [`Painter::write`], for words that can be clicked.
    pub fn write_button(&mut self, area: Rect, spans: &[Span<'_>], click: Click) -> Rect {
        let rest = self.write(area, spans);
        self.on_click(Rect { width: rest.x.saturating_sub(area.x), ..line_of(area, 0) }, click);
        rest
    }

    /// Whether nothing is drawn in this cell yet.
    pub fn is_blank(&self, x: u16, y: u16) -> bool {
        self.shows_only(Rect { x, y, width: 1, height: 1 }, &[" "])
    }

    pub fn shows_only(&self, area: Rect, symbols: &[&str]) -> bool {
        area.positions().all(|place| self.buffer.cell(place).is_some_and(|cell| symbols.contains(&cell.symbol())))
    }

    pub fn finish(mut self) -> Frame {
        if self.theme.ascii {
            for cell in self.buffer.content.iter_mut().filter(|cell| !cell.symbol().is_ascii()) {
                cell.set_char(ascii(cell.symbol()).chars().next().unwrap_or('?'));
            }
        }
        Frame { buffer: self.buffer, targets: self.targets }
    }

    pub fn spelled(&self, text: &str) -> String {
        let text = printable(text);
        if self.theme.ascii { ascii(&text).into_owned() } else { text.into_owned() }
    }

    pub fn width(&self, spans: &[Span<'_>]) -> usize {
        spans.iter().map(|span| self.spelled(&span.content).width()).sum()
    }

    /// One cell. Outside the screen it does nothing.
    pub fn put(&mut self, x: u16, y: u16, symbol: &str, style: Style) {
        if let Some(cell) = self.buffer.cell_mut(Position { x, y }) {
            cell.reset();
            cell.set_symbol(symbol).set_style(style);
        }
    }

    /// Writes on the area's first line, and returns what is left of that line.
    pub fn write(&mut self, area: Rect, spans: &[Span<'_>]) -> Rect {
        let mut rest = line_of(area.intersection(self.buffer.area), 0);
        for span in spans {
            let text = self.spelled(&span.content);
            let fitted = truncated(&text, rest.width.into(), if self.theme.ascii { "~" } else { "…" });
            let place = take_left(&mut rest, fitted.width());
            if !place.is_empty() {
                Clear.render(place, &mut self.buffer);
                self.buffer.set_stringn(place.x, place.y, &fitted, place.width.into(), span.style);
            }
        }
        rest
    }

    /// Writes at the right end of the area's first line, and returns what is left before it.
    pub fn write_right(&mut self, mut area: Rect, spans: &[Span<'_>]) -> Rect {
        let place = take_right(&mut area, self.width(spans));
        self.write(place, spans);
        area
    }

    /// Writes at the right end the first of the wordings that fits whole, if any does.
    pub fn write_what_fits(&mut self, area: Rect, wordings: &[Vec<Span<'_>>]) -> Rect {
        let fitting = wordings.iter().find(|spans| self.width(spans) <= area.width.into());
        fitting.map_or(area, |spans| self.write_right(area, spans))
    }

    pub fn write_centred(&mut self, mut area: Rect, spans: &[Span<'_>]) {
        let spare = usize::from(area.width).saturating_sub(self.width(spans));
        take_left(&mut area, spare / 2);
        self.write(area, spans);
    }

    pub fn lines(&self, text: &str, width: u16) -> Vec<String> {
        text.lines()
            .flat_map(
                |line| if line.is_empty() { vec![String::new()] } else { wrapped(&self.spelled(line), width.into()) },
            )
            .collect()
    }

    /// Writes wrapped text, and cuts its rows off the area. What does not fit ends in an ellipsis.
    pub fn paragraph(&mut self, area: &mut Rect, text: &str, style: Style) {
        let lines = self.lines(text, area.width);
        for (index, line) in lines.iter().enumerate() {
            let row = take_top(area, 1);
            self.write(row, &[styled(if area.height == 0 { lines[index..].join(" ") } else { line.clone() }, style)]);
            if area.height == 0 {
                break;
            }
        }
    }

    /// Lets what is drawn recede behind a box that is about to cover part of it.
    pub fn fade(&mut self, area: Rect) {
        self.buffer.set_style(area, Style::reset().patch(self.theme.rule));
        self.on_click(area, Click::Act(Action::Close));
    }

    /// A frame with a title. Returns its inside.
    pub fn panel(&mut self, area: Rect, title: &str) -> Rect {
        let area = area.intersection(self.buffer.area);
        self.on_click(area, Click::Act(Action::Nothing));
        Clear.render(area, &mut self.buffer);
        Block::bordered().border_type(BorderType::Rounded).border_style(self.theme.rule).render(area, &mut self.buffer);
        self.write(padded(area, 1), &[plain(format!(" {title} ")).bold()]);
        area.inner(Margin::new(1, 1))
    }

    /// A titled rule across the top line of a panel's inside, which is cut off it. Returns the rule's free part.
    pub fn divider(&mut self, inside: &mut Rect, title: &str) -> Rect {
        let row = take_top(inside, 1);
        if !row.is_empty() {
            self.put(row.x.saturating_sub(1), row.y, "├", self.theme.rule);
            for x in row.x..row.right() {
                self.put(x, row.y, "─", self.theme.rule);
            }
            self.put(row.right(), row.y, "┤", self.theme.rule);
        }
        if title.is_empty() { row } else { self.write(row, &[plain(format!(" {title} ")).bold()]) }
    }

    /// Faint words at the right of a frame's top edge: the first wording that fits beside the title.
    pub fn caption(&mut self, panel: Rect, title: &str, wordings: &[&str]) {
        self.aside(self.beside_title(panel, title), wordings);
    }

    pub fn beside_title(&self, panel: Rect, title: &str) -> Rect {
        let mut edge = padded(panel, 1);
        take_left(&mut edge, self.width(&[plain(title)]) + 2);
        edge
    }

    /// The run that a panel shows, at the right of its top edge. The title is never covered.
    pub fn byline(&mut self, panel: Rect, title: &str, slot: usize, words: &str) {
        self.write_right(self.beside_title(panel, title), &[plain(" "), self.tag(slot), plain(format!(" {words} "))]);
    }

    pub fn aside(&mut self, area: Rect, wordings: &[&str]) {
        let wordings: Vec<_> =
            wordings.iter().map(|words| vec![styled(format!(" {words} "), self.theme.faint)]).collect();
        self.write_what_fits(area, &wordings);
    }

    /// Symbols and their meanings along a frame's bottom edge, as many as fit.
    pub fn legend(&mut self, panel: Rect, entries: &[(Span<'_>, &str)]) {
        let mut edge = line_of(padded(panel, 1), usize::from(panel.height).saturating_sub(1));
        for (symbol, meaning) in entries {
            let spans = [plain(" "), symbol.clone(), styled(format!(" {meaning} "), self.theme.faint)];
            if self.width(&spans) <= edge.width.into() {
                edge = self.write(edge, &spans);
            }
        }
    }

    pub fn progress(&self, progress: Progress) -> Vec<Span<'static>> {
        const WIDTH: usize = 12;
        let done = (progress.fraction() * WIDTH as f64) as usize;
        let bar = [styled("━".repeat(done), self.theme.accent), styled("─".repeat(WIDTH - done), self.theme.rule)];
        [styled(format!(" {} ", progress.stage), self.theme.faint)].into_iter().chain(bar).chain([plain(" ")]).collect()
    }

    /// A run's letter, which tells it from the others where colour cannot.
    pub fn tag(&self, slot: usize) -> Span<'static> {
        styled(char::from(b'A' + (slot % 26) as u8), self.theme.run(slot).bold().reversed())
    }
}
