//! The one way to stop work. All slow work takes a [`Budget`], looks at it often, and tells it how far it has come.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::error::{Error, Result};

/// Whoever waits for something else looks at their budget this often.
pub const LOOK: Duration = Duration::from_millis(20);
/// The proof of convexity and the solvers recurse deeply.
const STACK_BYTES: usize = 16 << 20;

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

/// Why work should end now.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Stopped,
    TimeLimit,
}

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

/// A stop flag, a deadline and a count of the agents' rounds. Clones share the flag and the count.
#[derive(Clone, Default)]
pub struct Budget {
    stop: Option<Arc<AtomicBool>>,
    deadline: Option<Instant>,
    calls_left: Option<Arc<AtomicU64>>,
    display: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

/// Owns some work. Dropping it stops all that was given its budget.
#[derive(Debug, Default)]
pub struct Owner(Arc<AtomicBool>);

impl Owner {
    pub fn budget(&self) -> Budget {
        Budget::stopped_by(Arc::clone(&self.0))
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Budget {
    pub fn unlimited() -> Self {
        Self::default()
    }

    pub fn stopped_by(flag: Arc<AtomicBool>) -> Self {
        Self { stop: Some(flag), ..Self::default() }
    }

    /// The same, but for at most this long from now.
    pub fn within(&self, limit: Option<Duration>) -> Self {
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline: deadline.into_iter().chain(self.deadline).min(), ..self.clone() }
    }

    /// For the next of some pieces of work that take turns. What it does not use is left for the later ones.
    pub fn share(&self, pieces_left: usize) -> Self {
        self.within(self.deadline.map(|end| end.saturating_duration_since(Instant::now()).div_f64(pieces_left as f64)))
    }

    pub fn with_calls(&self, calls: u64) -> Self {
        Self { calls_left: Some(Arc::new(calls.into())), ..self.clone() }
    }

    pub fn shown_by(self, display: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { display: Some(Arc::new(display)), ..self }
    }

    /// For a part of some work, whose own progress would only confuse.
    pub fn quiet(&self) -> Self {
        Self { display: None, ..self.clone() }
    }

    pub fn ending(&self) -> Option<Ending> {
        if self.stop.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Some(Ending::Stopped)
        } else if self.deadline.is_some_and(|deadline| deadline <= Instant::now()) {
            Some(Ending::TimeLimit)
        } else {
            None
        }
    }

    pub fn has_ended(&self) -> bool {
        self.ending().is_some()
    }

    pub fn calls_left(&self) -> Option<u64> {
        self.calls_left.as_ref().map(|left| left.load(Ordering::Relaxed))
    }

    /// Pays for one round of the agents, unless the calls are used up.
    #[inline]
    pub fn spend_a_call(&self) -> bool {
        let Some(left) = &self.calls_left else { return true };
        left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |calls| calls.checked_sub(1)).is_ok()
    }

    /// Shows progress, and fails with [`Error::Cancelled`] once the budget has ended.
    pub fn reached(&self, stage: &'static str, done: u64, total: u64) -> Result<()> {
        if let Some(display) = &self.display {
            display(Progress { stage, done, total });
        }
        if self.has_ended() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// The same for a wait of unknown length, after so many looks.
    pub fn waiting(&self, stage: &'static str, looks: u64) -> Result<()> {
        self.reached(stage, looks, looks + 250)
    }

    /// For work with long stretches in which it cannot look at its budget. It gets a thread, and is waited for only
    /// while the budget lasts. The thread then ends by itself, at its next look.
    /// The `stage` is shown meanwhile, for work that shows none of its own.
    pub fn wait_for<T: Send + 'static>(
        &self,
        stage: Option<&'static str>,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        if self.stop.is_none() && self.deadline.is_none() {
            return catching_panics(|| work(self));
        }
        let (sender, result) = mpsc::channel();
        let budget = self.clone();
        std::thread::Builder::new()
            .name("waited for".into())
            .stack_size(STACK_BYTES)
            .spawn(move || sender.send(catching_panics(|| work(&budget))))?;
        for looks in 0.. {
            match result.recv_timeout(LOOK) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) if !self.has_ended() => {
                    stage.map_or(Ok(()), |stage| self.waiting(stage, looks))?;
                }
                Err(_) => break,
            }
        }
        Err(Error::Cancelled)
    }
}

/// A panic in some side work must not cost the user the rest.
pub fn catching_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::Failure(format!("fgor has a fault: {}", message.unwrap_or("it panicked"))))
    })
}

impl std::fmt::Debug for Budget {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Budget").field("deadline", &self.deadline).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_never_looks_is_left_behind_when_its_owner_goes() {
        let (owner, (_kept_open, never)) = (Owner::default(), mpsc::channel::<()>());
        let waited = owner.budget().wait_for(None, move |_| {
            drop(owner);
            Ok(never.recv())
        });
        assert_eq!(waited, Err(Error::Cancelled));
    }

    #[test]
    fn a_share_keeps_the_deadline_and_draws_on_the_same_calls() {
        let whole = Budget::unlimited().within(Some(Duration::ZERO)).with_calls(2);
        let part = whole.share(3).within(Some(Duration::MAX));
        assert_eq!(part.ending(), Some(Ending::TimeLimit));
        assert_eq!([part.spend_a_call(), whole.spend_a_call(), part.spend_a_call()], [true, true, false]);
    }
}
