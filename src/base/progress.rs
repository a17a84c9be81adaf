//! How slow work says where it is, and learns that it is no longer wanted.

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

pub trait Watcher: Sync {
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
