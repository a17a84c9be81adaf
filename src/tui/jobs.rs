//! Work that is too slow for the drawing thread. Each lane does one job at a time, and a new job cancels the last.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use crate::base::budget::{Interrupt, Progress, Watcher};
use crate::base::error::Result;

/// A job that is done sooner than this shows no progress, and none shows it more often.
const PROGRESS_MILLIS: u64 = 120;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Lane {
    Live,
    Load,
    Reload,
    Preview,
    Geometry,
    Grid,
    Seeds,
    Tune,
    Referee,
    Ray,
    Search,
    Write,
}

type Work<A> = Box<dyn FnOnce(&Reporter<'_, A>) -> Result<A> + Send>;

/// Work that gives an answer of type `A`.
pub struct Job<A> {
    pub lane: Lane,
    number: u64,
    cancelled: Arc<AtomicBool>,
    work: Work<A>,
}

pub struct Report<A> {
    pub lane: Lane,
    number: u64,
    news: News<A>,
}

enum News<A> {
    Progress(Progress),
    Partial(A),
    Finished(Result<A>),
}

pub struct Reporter<'a, A> {
    lane: Lane,
    number: u64,
    cancelled: &'a Arc<AtomicBool>,
    send: &'a (dyn Fn(Report<A>) + Sync),
    began: Instant,
    shown_at: AtomicU64,
}

struct Active {
    number: u64,
    cancelled: Arc<AtomicBool>,
    progress: Option<Progress>,
}

/// The state's side of the lanes. It only queues jobs, so the state can be tested without threads.
pub struct Jobs<A> {
    started: u64,
    active: HashMap<Lane, Active>,
    pub outbox: Vec<Job<A>>,
}

impl<A> Job<A> {
    pub fn perform(self, send: &(dyn Fn(Report<A>) + Sync)) {
        let Self { lane, number, cancelled, work } = self;
        let reporter =
            Reporter { lane, number, cancelled: &cancelled, send, began: Instant::now(), shown_at: AtomicU64::new(0) };
        if !reporter.cancelled() {
            reporter.tell(News::Finished(work(&reporter)));
        }
    }
}

impl<A> Reporter<'_, A> {
    pub fn share(&self, answer: A) {
        self.tell(News::Partial(answer));
    }

    pub fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }

    fn tell(&self, news: News<A>) {
        (self.send)(Report { lane: self.lane, number: self.number, news });
    }
}

impl<A> Watcher for Reporter<'_, A> {
    fn show(&self, progress: Progress) {
        let now = self.elapsed().as_millis() as u64;
        if now >= self.shown_at.load(Ordering::Relaxed) + PROGRESS_MILLIS {
            self.shown_at.store(now, Ordering::Relaxed);
            self.tell(News::Progress(progress));
        }
    }

    fn interrupt(&self) -> Interrupt {
        Interrupt { flag: Some(Arc::clone(self.cancelled)), deadline: None }
    }

    fn cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

impl Drop for Active {
    fn drop(&mut self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

impl<A> Jobs<A> {
    pub fn idle() -> Self {
        Self { started: 0, active: HashMap::new(), outbox: Vec::new() }
    }

    pub fn start(&mut self, lane: Lane, work: impl FnOnce(&Reporter<'_, A>) -> Result<A> + Send + 'static) {
        self.started += 1;
        let (number, cancelled) = (self.started, Arc::default());
        self.active.insert(lane, Active { number, cancelled: Arc::clone(&cancelled), progress: None });
        self.outbox.push(Job { lane, number, cancelled, work: Box::new(work) });
    }

    pub fn cancel(&mut self, lane: Lane) {
        self.active.remove(&lane);
    }

    pub fn is_busy(&self, lane: Lane) -> bool {
        self.active.contains_key(&lane)
    }

    pub fn progress(&self, lane: Lane) -> Option<Progress> {
        self.active.get(&lane)?.progress
    }

    pub fn is_awaited(&self, report: &Report<A>) -> bool {
        self.active.get(&report.lane).is_some_and(|active| active.number == report.number)
    }

    /// The answer in a report, unless it is only progress or comes from a job that is no longer wanted.
    pub fn receive(&mut self, report: Report<A>) -> Option<Result<A>> {
        let active = self.active.get_mut(&report.lane).filter(|active| active.number == report.number)?;
        match report.news {
            News::Progress(progress) => {
                active.progress = Some(progress);
                None
            }
            News::Partial(answer) => Some(Ok(answer)),
            News::Finished(result) => self.active.remove(&report.lane).map(|_| result),
        }
    }
}
