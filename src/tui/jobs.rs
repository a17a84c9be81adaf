//! Work that is too slow for the drawing thread. Each lane does one job at a time, and a new job cancels the last.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::base::budget::{Budget, Owner, Progress, catching_panics};
use crate::base::error::Result;

/// A job that is done sooner than this shows no progress, and none shows it more often.
const BETWEEN_REPORTS: Duration = Duration::from_millis(120);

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

type Work<A> = Box<dyn FnOnce(&Reporter<A>) -> Result<A> + Send>;

/// Work that gives an answer of type `A`.
pub struct Job<A> {
    pub lane: Lane,
    number: u64,
    budget: Budget,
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

pub struct Reporter<A> {
    /// It ends when the job is no longer wanted, and its progress goes to the screen.
    pub budget: Budget,
    tell: Arc<dyn Fn(News<A>) + Send + Sync>,
    began: Instant,
}

struct LastReport {
    time: Instant,
    stage: &'static str,
}

struct Active {
    number: u64,
    _owner: Owner,
    progress: Option<Progress>,
}

/// The state's side of the lanes. It only queues jobs, so the state can be tested without threads.
pub struct Jobs<A> {
    started: u64,
    active: HashMap<Lane, Active>,
    pub outbox: Vec<Job<A>>,
}

impl<A: 'static> Job<A> {
    pub fn perform(self, send: impl Fn(Report<A>) + Send + Sync + 'static) {
        let Self { lane, number, budget, work } = self;
        if budget.has_ended() {
            return;
        }
        let tell = Arc::new(move |news| send(Report { lane, number, news }));
        let began = Instant::now();
        let show = Arc::clone(&tell);
        let last_report = Mutex::new(LastReport { time: began, stage: "" });
        let budget = budget.shown_by(move |progress| {
            let mut last = last_report.lock().unwrap_or_else(PoisonError::into_inner);
            // A stage of opening a problem may report only once, at its start, and then take long.
            let opens_a_stage = lane == Lane::Load && progress.stage != last.stage;
            if opens_a_stage || last.time.elapsed() >= BETWEEN_REPORTS {
                *last = LastReport { time: Instant::now(), stage: progress.stage };
                show(News::Progress(progress));
            }
        });
        let reporter = Reporter { budget, tell, began };
        (reporter.tell)(News::Finished(catching_panics(|| work(&reporter))));
    }
}

impl<A> Reporter<A> {
    pub fn share(&self, answer: A) {
        (self.tell)(News::Partial(answer));
    }

    pub fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }
}

impl<A> Jobs<A> {
    pub fn idle() -> Self {
        Self { started: 0, active: HashMap::new(), outbox: Vec::new() }
    }

    pub fn start(&mut self, lane: Lane, work: impl FnOnce(&Reporter<A>) -> Result<A> + Send + 'static) {
        self.started += 1;
        let (number, owner) = (self.started, Owner::default());
        self.outbox.push(Job { lane, number, budget: owner.budget(), work: Box::new(work) });
        self.active.insert(lane, Active { number, _owner: owner, progress: None });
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stage_of_opening_a_problem_is_shown_however_soon_it_begins() {
        let mut jobs = Jobs::idle();
        jobs.start(Lane::Load, |reporter| {
            reporter.budget.reached("reading the problem", 0, 1)?;
            reporter.budget.reached("setting the agents up", 0, 1)
        });
        let (sender, reports) = std::sync::mpsc::channel();
        jobs.outbox.remove(0).perform(move |report| sender.send(report).unwrap());
        let mut stages = Vec::new();
        for report in reports {
            jobs.receive(report);
            stages.extend(jobs.progress(Lane::Load).map(|progress| progress.stage));
        }
        assert_eq!(stages, ["reading the problem", "setting the agents up"]);
    }
}
