//! The one loop round [`Run::step`]. Every command, the dashboard, tuning and the remedies play their runs through it.

use super::Run;
use super::plan::Plan;
use super::problem::Problem;
use super::record::Status;
use crate::base::budget::Budget;
use crate::base::error::Result;

/// Multiply-adds between two looks at the budget: about a millisecond's work.
const WORK_BETWEEN_LOOKS: usize = 1_000_000;
/// A host that is lost this often at the same round would be lost there for ever.
const MOST_FRUITLESS_REPLAYS: u32 = 3;

/// Keeps what it wants of a run as that goes by: a trace, a curve or the working.
pub trait Observer {
    fn arrive(&mut self, run: &Run) -> Result<()>;

    /// A switch of rule can still change the step from a record, until the run leaves it.
    fn leave(&mut self, _run: &Run) {}
}

impl<F: FnMut(&Run) -> Result<()>> Observer for F {
    fn arrive(&mut self, run: &Run) -> Result<()> {
        self(run)
    }
}

pub fn unobserved(_: &Run) -> Result<()> {
    Ok(())
}

pub fn steps_between_looks(problem: &Problem) -> u64 {
    (WORK_BETWEEN_LOOKS / problem.outline.work).max(1) as u64
}

/// Steps a run that began on this plan, until it ends or reaches k = `until`. If the budget ends first, the run can
/// still go on, and the status that it would end with is returned.
pub fn drive(
    run: &mut Run,
    plan: &Plan,
    until: u64,
    budget: &Budget,
    observer: &mut impl Observer,
) -> Result<Option<Status>> {
    let stride = if run.agents.transport().is_some() { 1 } else { steps_between_looks(&run.problem) };
    let last = until.min(run.settings.max_iterations.unwrap_or(u64::MAX));
    let mut seen = run.record.iteration;
    let mut next_look = seen;
    let mut recovery = Recovery::default();
    loop {
        if run.status == Some(Status::HostLost) && recovery.begin_again(run, plan) {
            continue;
        }
        let iteration = run.record.iteration;
        if iteration > seen {
            seen = iteration;
            observer.arrive(run)?;
        }
        if run.status.is_some() || iteration == seen && iteration >= until {
            return Ok(None);
        }
        if iteration >= next_look {
            next_look = iteration + stride;
            if budget.reached("running", iteration, last).is_err() {
                return Ok(budget.ending().map(Status::from));
            }
        }
        if iteration == seen {
            if !budget.spend_a_call() {
                return Ok(Some(Status::IterationLimit));
            }
            observer.leave(run);
        }
        run.step();
        plan.switch_if_due(run);
    }
}

/// When a host is lost and another comes, the run is played again from its start, which leads to the very same point.
#[derive(Default)]
struct Recovery {
    /// The lost run that got furthest.
    furthest: Option<Box<Run>>,
    fruitless: u32,
}

impl Recovery {
    /// Returns false, with the run as far as it has ever got, if no host comes or the replays get nowhere.
    fn begin_again(&mut self, run: &mut Run, plan: &Plan) -> bool {
        if self.furthest.as_ref().is_some_and(|furthest| furthest.record.iteration >= run.record.iteration) {
            self.fruitless += 1;
        } else {
            self.furthest = Some(Box::new(run.clone()));
            self.fruitless = 0;
        }
        if self.fruitless < MOST_FRUITLESS_REPLAYS
            && let Some(transport) = run.agents.transport()
            && transport.gather()
        {
            *run = plan.begin(&run.problem, run.settings, Some(&transport), &Budget::unlimited());
            return true;
        }
        if let Some(furthest) = self.furthest.take() {
            *run = *furthest;
        }
        false
    }
}
