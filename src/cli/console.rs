//! Standard output, messages, questions and the progress bar.

use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::SIGINT;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result, require};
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

    /// Shows its progress on the bar, and ends on a signal once those are caught.
    pub fn budget(&self) -> Budget {
        let (bar, began) = (self.bar.clone(), self.began);
        Budget::stopped_by(self.interruption()).shown_by(move |progress| {
            if bar.is_hidden() || began.elapsed() < PATIENCE {
                return;
            }
            if bar.is_finished() {
                bar.reset();
            }
            bar.set_message(progress.stage);
            bar.update(|state| {
                state.set_len(progress.total);
                state.set_pos(progress.done);
            });
        })
    }

    /// From here on Ctrl-C, SIGTERM and SIGHUP only end the budget. A second Ctrl-C ends the process.
    pub fn catch_signals(&self) -> Result<Budget> {
        if !self.catches_signals.swap(true, Ordering::Relaxed) {
            self.watch_signals()?;
        }
        Ok(self.budget())
    }

    /// For the exit status, once the results are out.
    pub fn check_interruption(&self) -> Result<()> {
        if self.interrupted.load(Ordering::Relaxed) {
            return Err(Error::Failure("interrupted; the runs are reported as far as they got".into()));
        }
        Ok(())
    }

    #[cfg(unix)]
    fn watch_signals(&self) -> Result<()> {
        use signal_hook::consts::{SIGHUP, SIGQUIT, SIGTERM};

        let heeded = [SIGINT, SIGHUP, SIGQUIT, SIGTERM].into_iter().filter(|signal| !is_ignored(*signal));
        let mut signals = signal_hook::iterator::Signals::new(heeded)?;
        let interrupted = self.interruption();
        std::thread::spawn(move || {
            for signal in &mut signals {
                // A hang-up and `timeout` both send their signal twice, so only Ctrl-C counts as asking again.
                let is_repeated = interrupted.swap(true, Ordering::Relaxed) && signal == SIGINT;
                if is_repeated || signal == SIGQUIT {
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

/// Whether the process was started with this signal ignored, as `nohup` does it.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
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
