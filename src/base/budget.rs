//! How slow work says where it is, and learns that it is no longer wanted.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::error::{Error, Result};

/// How far one stage of work has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Progress {
    pub stage: &'static str,
    pub done: u64,
    pub total: u64,
}

impl Progress {
    pub fn fraction(self) -> f64 {
        (self.done as f64 / self.total.max(1) as f64).min(1.0)
    }
}

/// Why runs should end now, and report how far they got.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Stopped,
    TimeLimit,
}

/// Ends an inner solver's work from outside. The default never does.
#[derive(Debug, Clone, Default)]
pub struct Interrupt {
    pub flag: Option<Arc<AtomicBool>>,
    pub deadline: Option<Instant>,
}

impl Interrupt {
    pub fn ending(&self) -> Option<Ending> {
        if self.flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Some(Ending::Stopped);
        }
        self.deadline.filter(|deadline| *deadline <= Instant::now()).map(|_| Ending::TimeLimit)
    }
}

pub trait Watcher: Sync {
    /// For work that cannot call back.
    fn interrupt(&self) -> Interrupt {
        Interrupt::default()
    }

    /// Unlike a cancellation, an ending keeps the results.
    fn ending(&self) -> Option<Ending> {
        None
    }

    fn show(&self, _progress: Progress) {}

    fn cancelled(&self) -> bool {
        false
    }

    /// Shows progress, and fails if the work has been called off.
    fn reached(&self, stage: &'static str, done: u64, total: u64) -> Result<()> {
        self.show(Progress { stage, done, total });
        if self.cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

pub struct Unwatched;

impl Watcher for Unwatched {}

/// Why an inner solver has no answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unfinished {
    WorkLimit,
    Ended(Ending),
    /// The variable at this place in y runs off to infinity.
    Unbounded {
        variable: usize,
        rises: bool,
    },
}

/// One of some pieces of work that take turns. What it does not use of its share is left for the later ones.
pub struct ShareOfTime<'a> {
    whole: &'a dyn Watcher,
    interrupt: Interrupt,
}

impl<'a> ShareOfTime<'a> {
    pub fn of(whole: &'a dyn Watcher, pieces_left: usize) -> Self {
        let (mut interrupt, now) = (whole.interrupt(), Instant::now());
        interrupt.deadline =
            interrupt.deadline.map(|end| now + end.saturating_duration_since(now).div_f64(pieces_left as f64));
        Self { whole, interrupt }
    }
}

impl Watcher for ShareOfTime<'_> {
    fn interrupt(&self) -> Interrupt {
        self.interrupt.clone()
    }

    fn ending(&self) -> Option<Ending> {
        self.whole.ending().or(self.interrupt.ending().filter(|ending| *ending == Ending::TimeLimit))
    }

    fn show(&self, progress: Progress) {
        self.whole.show(progress);
    }

    fn cancelled(&self) -> bool {
        self.whole.cancelled()
    }
}

/// Work on another thread is watched through its interrupt alone.
impl Watcher for Interrupt {
    fn interrupt(&self) -> Interrupt {
        self.clone()
    }

    fn cancelled(&self) -> bool {
        Interrupt::ending(self).is_some()
    }
}
