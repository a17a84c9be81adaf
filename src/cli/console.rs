//! Standard output, messages, questions and the progress bar.

use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::SIGINT;

use crate::base::budget::{Progress, Watcher};
use crate::base::error::{Result, require};
use crate::base::text::{ascii, printable, printable_lines};
use crate::report::{Format, file};

/// Work that is done sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(150);

pub struct Console {
    pub ascii: bool,
    bar: ProgressBar,
    began: Instant,
    interrupted: Arc<AtomicBool>,
    catches_signals: AtomicBool,
}

impl Console {
    pub fn new(ascii: bool) -> Self {
        let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent}%")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::no_length().with_style(style.progress_chars("=> "));
        Self {
            ascii: ascii || !locale_is_utf8(),
            bar,
            began: Instant::now(),
            interrupted: Arc::default(),
            catches_signals: AtomicBool::new(false),
        }
    }

    /// From here on the first Ctrl-C only raises a flag. A second one, or another fatal signal, ends the process.
    pub fn catch_interrupt(&self) -> Result<()> {
        if self.catches_signals.swap(true, Ordering::Relaxed) { Ok(()) } else { self.watch_signals() }
    }

    #[cfg(unix)]
    fn watch_signals(&self) -> Result<()> {
        use signal_hook::consts::{SIGHUP, SIGQUIT, SIGTERM};

        let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGHUP, SIGQUIT, SIGTERM])?;
        let interrupted = Arc::clone(&self.interrupted);
        std::thread::spawn(move || {
            for signal in &mut signals {
                if signal != SIGINT || interrupted.swap(true, Ordering::Relaxed) {
                    file::discard_drafts();
                    crate::program::process::end_all();
                    _ = signal_hook::low_level::emulate_default_handler(signal);
                }
            }
        });
        Ok(())
    }

    #[cfg(not(unix))]
    fn watch_signals(&self) -> Result<()> {
        signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&self.interrupted))?;
        signal_hook::flag::register(SIGINT, Arc::clone(&self.interrupted))?;
        Ok(())
    }

    pub fn interruption(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.interrupted)
    }

    /// JSON and CSV are for programs, and stay UTF-8 in any locale.
    pub fn print(&self, text: &str, format: Format) -> Result<()> {
        self.print_exactly(&if self.ascii && format == Format::Text { ascii(text) } else { text.into() })
    }

    pub fn print_exactly(&self, text: &str) -> Result<()> {
        self.clear();
        let mut out = std::io::stdout().lock();
        Ok(out.write_all(text.as_bytes()).and_then(|()| out.flush())?)
    }

    /// There is nowhere to report a standard error that is gone.
    pub fn say(&self, kind: &str, message: &str) {
        self.clear();
        let message = printable_lines(message);
        _ = writeln!(
            std::io::stderr(),
            "{kind}: {}",
            if self.ascii { ascii(&message) } else { message.as_str().into() }
        );
    }

    pub fn note(&self, notes: &[String]) {
        for note in notes.iter() {
            self.say("note", note);
        }
    }

    pub fn clear(&self) {
        if self.bar.length().is_some() {
            self.bar.finish_and_clear();
        }
    }

    /// Fails unless the path is free, or the user agrees to lose what is there.
    pub fn claim(&self, path: &Path, force: bool) -> Result<()> {
        if force || !file::is_taken(path) {
            return Ok(());
        }
        let mut answer = String::new();
        if std::io::stdin().is_terminal() && std::io::stderr().is_terminal() {
            write!(std::io::stderr(), "Replace {}? [y/N] ", printable(&path.to_string_lossy()))?;
            std::io::stdin().read_line(&mut answer)?;
        }
        require!(
            answer.trim_start().starts_with(['y', 'Y']),
            "{} exists, and was left as it is; --force replaces it",
            path.display()
        );
        Ok(())
    }
}

impl Watcher for Console {
    fn show(&self, progress: Progress) {
        if self.bar.is_hidden() || self.began.elapsed() < PATIENCE {
            return;
        }
        if self.bar.is_finished() {
            self.bar.reset();
        }
        self.bar.set_message(progress.stage);
        self.bar.update(|state| {
            state.set_len(progress.total);
            state.set_pos(progress.done);
        });
    }

    fn cancelled(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}

/// With no locale set at all, as in most containers, the terminal is still almost surely UTF-8.
fn locale_is_utf8() -> bool {
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|value| !value.is_empty());
    locale.is_none_or(|locale| locale.to_lowercase().replace('-', "").contains("utf8"))
}
