//! Taking the terminal over, and giving it back on every way out.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, queue, style};
use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};

use super::codes;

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
        let report = std::panic::take_hook();
        let drawing = std::thread::current().id();
        std::panic::set_hook(Box::new(move |panic| {
            // A job's panic is caught, and becomes a note.
            if std::thread::current().id() != drawing {
                return;
            }
            restore();
            report(panic);
            crate::program::process::end_all();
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
        self.out.write_all(codes::between(&shown, &frame).as_bytes())?;
        self.shown = Some(frame);
        self.out.flush()
    }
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
