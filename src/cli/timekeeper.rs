//! Ends runs in good order, on Ctrl-C or when their time is up.

use std::time::{Duration, Instant};

use super::console::Console;
use crate::base::budget::{Ending, Interrupt, Progress, Watcher};
use crate::base::error::{Error, Result};
use crate::program::process;

pub struct Timekeeper<'a> {
    console: &'a Console,
    limit: Option<Duration>,
    deadline: Option<Instant>,
    /// Whether Ctrl-C drops the runs that are not finished, as a sweep's does.
    cancels: bool,
}

impl<'a> Timekeeper<'a> {
    /// The time counts from now.
    pub fn start(console: &'a Console, limit: Option<Duration>) -> Result<Self> {
        console.catch_interrupt()?;
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        let timekeeper = Self { console, limit, deadline, cancels: false };
        process::end_calls_at(timekeeper.interrupt());
        Ok(timekeeper)
    }

    /// For the referee's search, which gets as long as the runs had.
    pub fn afresh(&self) -> Interrupt {
        Interrupt { deadline: self.limit.and_then(|limit| Instant::now().checked_add(limit)), ..self.interrupt() }
    }

    pub fn cancelling(self) -> Self {
        Self { cancels: true, ..self }
    }

    /// For the exit status, once the results are out.
    pub fn finish(&self) -> Result<()> {
        if self.console.cancelled() {
            return Err(Error::Failure("interrupted; the runs are reported as far as they got".into()));
        }
        Ok(())
    }
}

impl Watcher for Timekeeper<'_> {
    fn interrupt(&self) -> Interrupt {
        Interrupt { flag: Some(self.console.interruption()), deadline: self.deadline }
    }

    fn ending(&self) -> Option<Ending> {
        self.interrupt().ending()
    }

    fn show(&self, progress: Progress) {
        self.console.show(progress);
    }

    fn cancelled(&self) -> bool {
        self.cancels && self.console.cancelled()
    }
}
