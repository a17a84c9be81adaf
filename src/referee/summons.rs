//! The referee at work on a thread of its own, so that nobody has to wait for it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, Once, OnceLock, PoisonError};
use std::time::Duration;

use super::judge::Referee;
use crate::base::budget::Interrupt;
use crate::base::error::{Error, Result};

/// Dropping it calls the work off.
#[derive(Debug)]
pub struct Summons {
    started: Once,
    shared: Arc<Shared>,
}

#[derive(Debug, Default)]
struct Shared {
    /// An [`Error::Input`] is a checked proof that the problem has no optimum. Any other is the referee's own failure.
    verdict: OnceLock<Result<Referee>>,
    is_called_off: Arc<AtomicBool>,
    lock: Mutex<()>,
    arrival: Condvar,
}

impl Shared {
    /// Only the first verdict counts.
    fn deliver(&self, verdict: Result<Referee>) {
        let _lock = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
        _ = self.verdict.set(verdict);
        self.arrival.notify_all();
    }
}

impl Summons {
    pub fn new() -> Self {
        Self { started: Once::new(), shared: Arc::default() }
    }

    /// Begins the work, unless that has been done.
    pub fn start(&self, work: impl FnOnce(&Interrupt) -> Result<Referee> + Send + 'static) {
        self.started.call_once(|| {
            let shared = Arc::clone(&self.shared);
            let spawned = std::thread::Builder::new().stack_size(16 << 20).spawn(move || {
                let interrupt = Interrupt { flag: Some(Arc::clone(&shared.is_called_off)), deadline: None };
                let verdict = catch_unwind(AssertUnwindSafe(|| work(&interrupt)));
                shared.deliver(verdict.unwrap_or_else(|_| Err(Error::Failure("its solver failed".into()))));
            });
            if let Err(error) = spawned {
                self.shared.deliver(Err(error.into()));
            }
        });
    }

    pub fn verdict(&self) -> Option<&Result<Referee>> {
        self.shared.verdict.get()
    }

    /// Returns as soon as there is a verdict, or after this long.
    pub fn wait(&self, patience: Duration) {
        let lock = self.shared.lock.lock().unwrap_or_else(PoisonError::into_inner);
        drop(self.shared.arrival.wait_timeout_while(lock, patience, |()| self.verdict().is_none()));
    }

    /// Has a referee that is still at work stand down, for this reason.
    pub fn call_off(&self, reason: String) {
        self.shared.deliver(Err(Error::Failure(reason)));
        self.shared.is_called_off.store(true, Ordering::Relaxed);
    }
}

impl Drop for Summons {
    fn drop(&mut self) {
        self.shared.is_called_off.store(true, Ordering::Relaxed);
    }
}
