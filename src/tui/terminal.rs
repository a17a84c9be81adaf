//! Taking the terminal over, and giving it back on every way out.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, queue, style};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};

static TAKEN: AtomicBool = AtomicBool::new(false);

/// Writes only the cells that changed, and nothing at all if none did.
pub struct Screen {
    backend: CrosstermBackend<BufWriter<Stdout>>,
    /// `None` if what the terminal shows is unknown.
    shown: Option<Buffer>,
}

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
        let mut screen =
            Self { backend: CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout())), shown: None };
        screen.take()?;
        Ok(screen)
    }

    pub fn take(&mut self) -> io::Result<()> {
        self.shown = None;
        // The shell may have changed the mode while the process was stopped, which crossterm would not notice.
        terminal::disable_raw_mode()?;
        terminal::enable_raw_mode()?;
        if TAKEN.swap(true, Ordering::SeqCst) {
            Ok(())
        } else {
            execute!(self.backend, EnterAlternateScreen, cursor::Hide)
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
            None => queue!(self.backend, Clear(ClearType::All))
                .map(|()| Buffer::empty(Rect::from((frame.area.as_position(), frame.area.as_size()))))?,
        };
        self.backend.draw(shown.diff(&frame).into_iter())?;
        self.shown = Some(frame);
        Write::flush(&mut self.backend)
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
        _ = execute!(io::stdout(), style::SetAttribute(style::Attribute::Reset), cursor::Show, LeaveAlternateScreen);
    }
}
