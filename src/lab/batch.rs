//! Independent runs on all cores.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::number::{duration, grouped};
use crate::run::problem::Problem;
use crate::run::record::Settings;

/// Calls that take less than this many seconds in all need no warning.
const WORTH_A_WARNING: f64 = 20.0;

/// How long so many runs may take, if they make many slow calls.
pub fn time_needed(problem: &Problem, runs: usize, settings: Settings) -> Option<String> {
    let program = problem.program()?;
    let rounds = settings.limited().max_iterations?.saturating_add(1);
    let at_once = program.most_calls_at_once() as f64;
    let seconds = runs as f64 * rounds as f64 * program.usual_seconds() / at_once;
    (seconds > WORTH_A_WARNING && program.usual_seconds() > 2e-3).then(|| {
        format!(
            "{runs} runs of up to {} calls of {} each: about {} for every 100 rounds, and at most {}; --max-iter shortens that",
            grouped(rounds),
            duration(program.usual_seconds()),
            duration(100.0 * seconds / rounds as f64),
            duration(seconds)
        )
    })
}

/// As many as there are cores, or fewer if that many runs of this problem would not fit in memory. With `--jobs`, it is
/// as many as the program can serve.
pub fn workers_for(problem: &Problem) -> usize {
    if let Some(program) = problem.program().filter(|program| program.jobs > 1) {
        return program.most_calls_at_once();
    }
    let bytes = problem.outline.run_bytes;
    rayon::current_num_threads().min((limits::MEMORY_BYTES / bytes) as usize).max(1)
}

/// Does `work` for each index in order of turn. What is not begun before the budget ends is `None`.
///
/// These are threads of their own, since a long run on rayon's would hold up the steps of a live one. The work may
/// need rayon's threads, so never call this from one of them.
pub fn each<T: Send>(
    count: usize,
    workers: usize,
    budget: &Budget,
    work: impl Fn(usize, &Budget) -> Result<T> + Sync,
) -> Vec<Option<T>> {
    let results = Mutex::new((0..count).map(|_| None).collect::<Vec<_>>());
    let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let worker = || {
        while let Some(index) = Some(next.fetch_add(1, Ordering::Relaxed)).filter(|index| *index < count) {
            let Ok(result) = work(index, &budget.quiet()) else { break };
            results.lock().unwrap_or_else(PoisonError::into_inner)[index] = Some(result);
            if budget.reached("running", done.fetch_add(1, Ordering::Relaxed) as u64 + 1, count as u64).is_err() {
                break;
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..workers.min(count) {
            scope.spawn(worker);
        }
        worker();
    });
    results.into_inner().unwrap_or_else(PoisonError::into_inner)
}
