//! A plan played to its end.

use std::sync::Arc;

use super::curve::Curve;
use super::scene::{Measure, Scene};
use crate::base::error::Result;
use crate::base::progress::Watcher;
use crate::problem::Problem;
use crate::solver::plan::Plan;
use crate::solver::record::{Record, Settings, Status};
use crate::solver::run::Run;

/// Variables solved for between two looks at the watcher: about a millisecond's work.
const WORK_BETWEEN_LOOKS: usize = 50_000;

#[derive(Debug, Clone, PartialEq)]
pub struct Outcome {
    /// With every default filled in.
    pub plan: Plan,
    pub record: Record,
    pub status: Status,
    /// For a regression with rows held out.
    pub test_rmse: Option<f64>,
}

/// An outcome with its last iterate and the way there.
#[derive(Debug, Clone)]
pub struct Finished {
    pub outcome: Outcome,
    pub run: Run,
    pub curve: Curve,
}

/// An outcome with the λ and the answers that it stands at.
#[derive(Debug, Clone)]
pub struct Standing {
    pub outcome: Outcome,
    pub multipliers: Vec<f64>,
    pub answers: Vec<f64>,
}

impl Outcome {
    pub fn of(problem: &Arc<Problem>, plan: &Plan, settings: Settings, watcher: &dyn Watcher) -> Result<Self> {
        Ok(Self::at(problem, plan, &play(problem, plan, settings, watcher, |_| Ok(()))?))
    }

    fn at(problem: &Problem, plan: &Plan, run: &Run) -> Self {
        let test_rmse = problem.regression.as_ref().and_then(|regression| regression.model(run.answers()).test_rmse);
        Self { test_rmse, ..Self::so_far(problem, plan, run.record(), run.status()) }
    }

    /// A run that has not ended counts as stopped by a limit here.
    pub fn so_far(problem: &Problem, plan: &Plan, record: &Record, status: Option<Status>) -> Self {
        Self {
            plan: plan.resolved(problem),
            record: *record,
            status: status.unwrap_or(Status::IterationLimit),
            test_rmse: None,
        }
    }

    pub fn converged(&self) -> bool {
        self.status == Status::Converged
    }
}

impl Finished {
    pub fn standing(&self) -> Standing {
        let (multipliers, answers) = (self.run.multipliers().to_vec(), self.run.answers().to_vec());
        Standing { outcome: self.outcome.clone(), multipliers, answers }
    }

    pub fn all(scene: &Scene, watcher: &dyn Watcher) -> Result<Vec<Self>> {
        scene
            .entries
            .iter()
            .map(|entry| Self::new(&scene.loaded.problem, &entry.plan, scene.settings, watcher))
            .collect()
    }

    pub fn new(problem: &Arc<Problem>, plan: &Plan, settings: Settings, watcher: &dyn Watcher) -> Result<Self> {
        let mut curve = Curve::default();
        let run = play(problem, plan, settings, watcher, |run| {
            curve.push(run.record());
            Ok(())
        })?;
        Ok(Self { outcome: Outcome::at(problem, plan, &run), run, curve })
    }
}

/// The place of the cheapest run that converged.
pub fn best(outcomes: &[Option<Outcome>], measure: Measure) -> Option<usize> {
    let cost = |index: usize| {
        let Record { iteration, bits, .. } = outcomes[index].as_ref().filter(|outcome| outcome.converged())?.record;
        Some((measure.of(iteration, bits), bits, index))
    };
    (0..outcomes.len()).filter_map(cost).min().map(|(.., index)| index)
}

pub fn steps_between_looks(problem: &Problem) -> u64 {
    (WORK_BETWEEN_LOOKS / problem.primal.variable_count()).max(1) as u64
}

/// Shows `visit` every record, from k = 0 to the end.
pub fn play(
    problem: &Arc<Problem>,
    plan: &Plan,
    settings: Settings,
    watcher: &dyn Watcher,
    mut visit: impl FnMut(&Run) -> Result<()>,
) -> Result<Run> {
    let settings = settings.limited();
    let mut run = plan.begin(problem, settings);
    visit(&run)?;
    loop {
        watcher.reached("running", run.record().iteration, settings.max_iterations.unwrap_or_default())?;
        for _ in 0..steps_between_looks(problem) {
            if run.status().is_some() {
                return Ok(run);
            }
            plan.advance(&mut run);
            visit(&run)?;
        }
    }
}
