//! Taking the terminal over, and giving it back on every way out.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, queue, style};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};

static TAKEN: AtomicBool = AtomicBool::new(false);

/// Writes only the cells that changed, and nothing at all if none did.
pub struct Screen {
    out: BufWriter<Stdout>,
    /// `None` if what the terminal shows is unknown.
    shown: Option<Buffer>,
    has_mouse: bool,
}

/// Clicks and the wheel only. Crossterm's own command also asks for every movement, which would flood a slow link.
const MOUSE_ON: &str = "\u{1b}[?1000h\u{1b}[?1006h";
const MOUSE_OFF: &str = "\u{1b}[?1006l\u{1b}[?1000l";

impl Screen {
    pub fn open() -> io::Result<Self> {
        // The theme leaves colours out where asked. Crossterm's own way of doing so would lose bold and reverse too.
        style::force_color_output(true);
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
            // A panic on a worker's thread would otherwise leave the dashboard waiting for it.
            std::process::exit(1);
        }));
        let mut screen = Self { out: BufWriter::with_capacity(1 << 16, io::stdout()), shown: None, has_mouse: false };
        screen.take()?;
        Ok(screen)
    }

    pub fn catch_mouse(&mut self, wanted: bool) -> io::Result<()> {
        if TAKEN.load(Ordering::SeqCst) && std::mem::replace(&mut self.has_mouse, wanted) != wanted {
            execute!(self.out, style::Print(if wanted { MOUSE_ON } else { MOUSE_OFF }))?;
        }
        Ok(())
    }

    pub fn take(&mut self) -> io::Result<()> {
        self.has_mouse = false;
        self.shown = None;
        // The shell may have changed the mode while the process was stopped, which crossterm would not notice.
        terminal::disable_raw_mode()?;
        terminal::enable_raw_mode()?;
        if TAKEN.swap(true, Ordering::SeqCst) {
            Ok(())
        } else {
            execute!(self.out, EnterAlternateScreen, cursor::Hide, EnableBracketedPaste)
        }
    }

    /// A terminal that does not know its size gets the usual one.
    pub fn size() -> Size {
        let (width, height) =
            terminal::size().ok().filter(|(width, height)| *width > 0 && *height > 0).unwrap_or((80, 24));
        Size::new(width.min(1000), height.min(500))
    }

    pub fn forget(&mut self) {
        self.shown = None;
    }

    pub fn show(&mut self, frame: Buffer) -> io::Result<()> {
        if !TAKEN.load(Ordering::SeqCst) || self.shown.as_ref() == Some(&frame) {
            return Ok(());
        }
        let shown = match self.shown.take().filter(|shown| shown.area == frame.area) {
            Some(shown) => shown,
            None => queue!(self.out, Clear(ClearType::All))
                .map(|()| Buffer::empty(Rect::from((frame.area.as_position(), frame.area.as_size()))))?,
        };
        let mut codes = Vec::new();
        CrosstermBackend::new(&mut codes).draw(shown.diff(&frame).into_iter())?;
        self.shown = Some(frame);
        self.out.write_all(with_basic_colours(&String::from_utf8_lossy(&codes)).as_bytes())?;
        self.out.flush()
    }
}

/// Crossterm spells even the first sixteen colours in the 256-colour form, which a plain terminal does not know.
fn with_basic_colours(codes: &str) -> String {
    const OPENING: &str = "\u{1b}[38;5;";
    let mut pieces = codes.split(OPENING);
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (index, rest) = piece.split_at(piece.find([';', 'm']).unwrap_or(0));
        match index.parse::<u8>() {
            Ok(index @ 0..8) => plain += &format!("\u{1b}[{}", 30 + index),
            Ok(index @ 8..16) => plain += &format!("\u{1b}[{}", 82 + index),
            _ => plain += &format!("{OPENING}{index}"),
        }
        plain += rest;
    }
    plain
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}

/// Safe to call twice, from any thread, and on a terminal that is gone.
pub fn restore() {
    _ = terminal::disable_raw_mode();
    if TAKEN.swap(false, Ordering::SeqCst) {
        _ = execute!(
            io::stdout(),
            style::SetAttribute(style::Attribute::Reset),
            style::Print(MOUSE_OFF),
            DisableBracketedPaste,
            cursor::Show,
            LeaveAlternateScreen
        );
    }
}
