//! A plan played to its end.

use std::sync::Arc;

use super::curve::Curve;
use super::recipe::Loaded;
use super::scene::Scene;
use super::working::{Sample, Working};
use crate::base::budget::{Ending, ShareOfTime, Watcher};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::diagnosis::cause::Cause;
use crate::diagnosis::remedy::{self, Remedy};
use crate::diagnosis::symptoms::Symptoms;
use crate::input::table::regression::model::{Model, Score};
use crate::messages::transport::{Traffic, Transport};
use crate::run::plan::Plan;
use crate::run::problem::Problem;
use crate::run::record::{Record, Settings, Status};
use crate::run::{Findings, Run};

/// Multiply-adds between two looks at the watcher: about a millisecond's work.
const WORK_BETWEEN_LOOKS: usize = 1_000_000;

#[derive(Debug, Clone, PartialEq)]
pub struct Outcome {
    /// With every default filled in.
    pub plan: Plan,
    pub record: Record,
    pub status: Status,
    pub answer_error: f64,
    /// The cost of its answer, in the user's own sign.
    pub objective: f64,
    /// Its best g, likewise.
    pub bound: f64,
    /// The same as that of a minimum.
    pub best_dual_value: f64,
    pub estimated_gap: f64,
    /// Whether the gap and the error are only its own estimates.
    pub is_estimated: bool,
    /// Whether its bound seems to climb without end.
    pub seems_endless: bool,
    /// What has shown that its agents' answers are not optimal.
    pub doubt: Option<Arc<str>>,
    /// Which agent has had no best answer.
    pub runaway: Option<String>,
    /// The best feasible solution's cost, in the user's own sign.
    pub feasible: Option<f64>,
    /// Whether an agent's solver has ever stopped at its limit.
    pub was_inexact: bool,
    /// For a regression with rows held out.
    pub tested: Option<Score>,
    pub traffic: Option<Traffic>,
}

/// An outcome with its last iterate and the way there.
#[derive(Debug, Clone)]
pub struct Finished {
    pub standing: Standing,
    pub curve: Curve,
    /// Empty unless it is asked for.
    pub working: Vec<Working>,
    /// Why it has not converged, where that is clear.
    pub cause: Option<Cause>,
    pub remedy: Option<Remedy>,
}

/// An outcome with the λ and the answers that it stands at.
#[derive(Debug, Clone)]
pub struct Standing {
    pub outcome: Outcome,
    pub multipliers: Vec<f64>,
    pub answers: Vec<f64>,
    /// The rows' prices at its best bound.
    pub prices: Vec<f64>,
    mixture: Option<Vec<f64>>,
}

impl Outcome {
    pub fn of(loaded: &Loaded, plan: &Plan, settings: Settings, watcher: &dyn Watcher) -> Result<Self> {
        let run = play(&loaded.problem, plan, settings, None, watcher, |_| Ok(()))?;
        Ok(Standing::new(loaded, plan, run.findings(), run.status()).outcome)
    }

    pub fn converged(&self) -> bool {
        self.status == Status::Converged
    }

    /// Whether it has run, and found a bound that can be believed.
    pub fn has_a_bound(&self) -> bool {
        self.best_dual_value.is_finite()
            && self.status != Status::CannotRun
            && !self.seems_endless
            && self.doubt.is_none()
    }
}

impl Standing {
    /// A run that has not ended counts as stopped.
    pub fn new(
        Loaded { problem, regression, .. }: &Loaded,
        plan: &Plan,
        findings: Findings,
        status: Option<Status>,
    ) -> Self {
        let Findings {
            record,
            multipliers,
            answers,
            answer_error,
            estimate,
            bound,
            seems_endless,
            best_multipliers,
            feasible,
            was_inexact,
            mixture,
            doubt,
            runaway,
            traffic,
        } = findings;
        let model = regression.as_ref().map(|regression| regression.model(&problem.answer(&answers)));
        let outcome = Outcome {
            plan: plan.resolved(&problem.priors),
            record,
            status: status.unwrap_or(Status::Stopped),
            answer_error,
            objective: problem.outline.sense.apply(estimate.cost),
            bound: problem.outline.sense.apply(bound),
            best_dual_value: bound,
            estimated_gap: estimate.gap,
            is_estimated: problem.criterion.is_estimated(),
            seems_endless,
            doubt,
            runaway,
            was_inexact,
            feasible: feasible.map(|cost| problem.outline.sense.apply(cost)),
            tested: model.and_then(|model| model.tested),
            traffic,
        };
        Self { outcome, multipliers, answers, mixture, prices: problem.outline.row_prices(&best_multipliers) }
    }

    pub fn model(&self, Loaded { problem, regression, .. }: &Loaded) -> Option<Model> {
        let (regression, weights) = (regression.as_ref()?, problem.answer(&self.answers));
        let mean_cost = self.outcome.objective / problem.agent_count() as f64;
        Some(regression.model_at_cost(&weights, mean_cost))
    }
}

impl Finished {
    /// With integers, looks for a solution near each run's mixture, and then has the referee look for the best.
    pub fn search_for_solutions(runs: &mut [Self], problem: &Problem, watcher: &dyn Watcher) {
        let (sense, count) = (problem.outline.sense, runs.len() + usize::from(problem.integers().is_some()));
        for (index, Self { standing: Standing { outcome, mixture, .. }, .. }) in runs.iter_mut().enumerate() {
            let Some(mixture) = mixture.as_ref().filter(|_| outcome.has_a_bound()) else { continue };
            let found = problem.search_near(
                mixture,
                outcome.best_dual_value,
                &ShareOfTime::of(watcher, count - index).interrupt(),
            );
            let known = outcome.feasible.map(|cost| sense.apply(cost));
            outcome.feasible = found.into_iter().chain(known).reduce(f64::min).map(|cost| sense.apply(cost));
        }
        if let Some(integers) = problem.integers() {
            integers.search(watcher);
        }
    }

    pub fn find_remedy(&mut self, scene: &Scene, watcher: &dyn Watcher) -> Result<()> {
        let (problem, slow) = (&scene.loaded.problem, self.standing.outcome.plan.method_at(u64::MAX));
        if let Some(cause) = self.cause.filter(|_| problem.answers_here()) {
            self.remedy = remedy::find(problem, slow, cause, scene.settings, watcher)?;
        }
        Ok(())
    }

    /// The prices of the best bound.
    pub fn best_prices(runs: &[Self]) -> &[f64] {
        let bound = |run: &&Self| run.standing.outcome.best_dual_value;
        runs.iter().rev().max_by(|a, b| bound(a).total_cmp(&bound(b))).map_or(&[], |run| &run.standing.prices)
    }

    pub fn all(scene: &Scene, watcher: &dyn Watcher) -> Result<Vec<Self>> {
        Self::all_visiting(scene, watcher, |_, _| Ok(()))
    }

    /// Shows `visit` every record of every run, with the place of the run's entry.
    pub fn all_visiting(
        scene: &Scene,
        watcher: &dyn Watcher,
        mut visit: impl FnMut(usize, &Run) -> Result<()>,
    ) -> Result<Vec<Self>> {
        let mut runs = Vec::new();
        for (index, entry) in scene.entries.iter().enumerate() {
            let (problem, mut curve) = (&scene.loaded.problem, Curve::default());
            let (mut working, mut symptoms) = (Vec::new(), Symptoms::default());
            let share = ShareOfTime::of(watcher, scene.entries.len() - index);
            let ended = play(problem, &entry.plan, scene.settings, scene.transport.as_ref(), &share, |run| {
                curve.push(run.record(), scene.viewpoint.quantity.of(run));
                symptoms.observe(run);
                if scene.keeps_the_working {
                    working.push(Sample::of(run).working(&problem.outline));
                    limits::check_memory(
                        working.len() as f64 * working_bytes(problem),
                        "the working of so many rounds",
                    )?;
                }
                visit(index, run)
            })?;
            let mut run = Self {
                standing: Standing::new(&scene.loaded, &entry.plan, ended.findings(), ended.status()),
                curve,
                working,
                cause: symptoms.cause(&ended),
                remedy: None,
            };
            let status = &mut run.standing.outcome.status;
            if scene.is_cut_short && *status == Status::IterationLimit {
                *status = Status::Stopped;
            }
            runs.push(run);
        }
        Ok(runs)
    }

    /// Shows `visit` the run and its curve at every record.
    pub fn new(
        loaded: &Loaded,
        plan: &Plan,
        settings: Settings,
        watcher: &dyn Watcher,
        mut visit: impl FnMut(&Run, &Curve),
    ) -> Result<Self> {
        let mut curve = Curve::default();
        let run = play(&loaded.problem, plan, settings, None, watcher, |run| {
            curve.push(run.record(), run.height());
            visit(run, &curve);
            Ok(())
        })?;
        Ok(Self {
            standing: Standing::new(loaded, plan, run.findings(), run.status()),
            curve,
            working: Vec::new(),
            cause: None,
            remedy: None,
        })
    }
}

/// About what one round takes, as numbers and then as text.
fn working_bytes(problem: &Problem) -> f64 {
    100.0 * (problem.outline.variable_count() + 2 * problem.multiplier_count()) as f64
}

pub fn steps_between_looks(problem: &Problem) -> u64 {
    (WORK_BETWEEN_LOOKS / problem.outline.work).max(1) as u64
}

/// Shows `visit` every record, from k = 0 to the end.
fn play(
    problem: &Arc<Problem>,
    plan: &Plan,
    settings: Settings,
    transport: Option<&Arc<dyn Transport>>,
    watcher: &dyn Watcher,
    mut visit: impl FnMut(&Run) -> Result<()>,
) -> Result<Run> {
    let settings = settings.limited();
    let mut run = plan.begin(problem, settings, transport, watcher.interrupt());
    let stride = if transport.is_some() { 1 } else { steps_between_looks(problem) };
    visit(&run)?;
    loop {
        watcher.reached("running", run.record().iteration, settings.max_iterations.unwrap_or_default())?;
        match watcher.ending() {
            Some(Ending::Stopped) => run.end(Status::Stopped),
            Some(Ending::TimeLimit) => run.end(Status::TimeLimit),
            None => {}
        }
        for _ in 0..stride {
            if run.status().is_some() {
                // A run that a cancellation has cut short is no result.
                return if run.status() == Some(Status::Stopped) && watcher.cancelled() {
                    Err(Error::Cancelled)
                } else {
                    Ok(run)
                };
            }
            let before = run.record().iteration;
            plan.advance(&mut run);
            if run.record().iteration > before {
                visit(&run)?;
            }
        }
    }
}
