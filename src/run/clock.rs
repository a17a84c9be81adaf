//! The time that a run's rounds took when they were first made.

use std::time::Instant;

use crate::messages::transport::Calls;

/// A round of less work than this, in multiply-adds, is so short that looking at the clock would slow it.
const WORTH_TIMING: usize = 20_000;
/// Of such rounds the first few are timed, and then one in so many. The others count as the last that was timed.
const FIRST_TIMED: u64 = 4;
const TIMED_EVERY: u64 = 16;

/// Any two are equal, since the time is the one thing about a run that does not repeat.
#[derive(Debug, Clone, Copy, Default)]
pub struct Seconds(pub f64);

impl PartialEq for Seconds {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Clock {
    times_every_round: bool,
    last_round: f64,
    /// In this process, with the waits for a program.
    elapsed: f64,
}

impl Clock {
    pub fn new(work: usize, is_remote: bool) -> Self {
        Self { times_every_round: is_remote || work >= WORTH_TIMING, last_round: 0.0, elapsed: 0.0 }
    }

    #[inline]
    pub fn start(&self, iteration: u64) -> Option<Instant> {
        (self.times_every_round || iteration < FIRST_TIMED || iteration.is_multiple_of(TIMED_EVERY)).then(Instant::now)
    }

    /// The time so far. A program's call counts for as long as it first took, however soon it was recalled.
    #[inline]
    pub fn stop(&mut self, began: Option<Instant>, calls: impl FnOnce() -> Option<Calls>) -> Seconds {
        if let Some(began) = began {
            self.last_round = began.elapsed().as_secs_f64();
        }
        self.elapsed += self.last_round;
        let calls = if self.times_every_round { calls() } else { None };
        Seconds(calls.map_or(self.elapsed, |calls| (self.elapsed - calls.waited).max(0.0) + calls.seconds))
    }
}
