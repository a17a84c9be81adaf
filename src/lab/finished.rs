//! A plan played to its end, with the way there.

use super::curve::Curve;
use super::facts::{self, Fact};
use super::recipe::Loaded;
use super::scene::Scene;
use super::working::Working;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::diagnosis::cause::Cause;
use crate::diagnosis::remedy::Remedies;
use crate::diagnosis::symptoms::Symptoms;
use crate::run::Run;
use crate::run::drive::unobserved;
use crate::run::plan::Plan;
use crate::run::record::{Settings, Status};
use crate::run::snapshot::Snapshot;

#[derive(Debug, Clone)]
pub struct Finished {
    pub snapshot: Snapshot,
    pub curve: Curve,
    /// Empty unless it is asked for.
    pub working: Vec<Working>,
    /// Why it has not converged, where that is clear.
    pub cause: Option<Cause>,
    pub remedies: Remedies,
}

/// Only where a plan ends, for work that plays thousands.
pub fn outcome(loaded: &Loaded, plan: &Plan, settings: Settings, budget: &Budget) -> Result<Snapshot> {
    Ok(Snapshot::of(&plan.play(&loaded.problem, settings, None, budget, &mut unobserved)?, plan).brief())
}

impl Finished {
    pub fn new(snapshot: Snapshot, curve: Curve) -> Self {
        Self { snapshot, curve, working: Vec::new(), cause: None, remedies: Remedies::NotTried }
    }

    /// Plays the scene's runs in turn, each with its share of the time. `visit` sees every record, with its run's place.
    pub fn all(scene: &Scene, budget: &Budget, mut visit: impl FnMut(usize, &Run) -> Result<()>) -> Result<Vec<Self>> {
        let mut runs = Vec::new();
        for (place, entry) in scene.entries.iter().enumerate() {
            let (mut curve, mut symptoms) = (Curve::default(), Symptoms::default());
            let share = budget.share(scene.entries.len() - place);
            let mut observer = |run: &Run| {
                curve.push(run.record(), scene.viewpoint.quantity.of(run));
                symptoms.observe(run);
                visit(place, run)
            };
            let run = entry.plan.play(
                &scene.loaded.problem,
                scene.settings,
                scene.transport.as_ref(),
                &share,
                &mut observer,
            )?;
            let mut snapshot = Snapshot::of(&run, &entry.plan);
            if scene.is_cut_short && snapshot.status == Status::IterationLimit {
                snapshot.status = Status::Stopped;
            }
            runs.push(Self { cause: symptoms.cause(&run), ..Self::new(snapshot, curve) });
        }
        Ok(runs)
    }

    /// With integers, looks for a solution near each run's mixture, and then has the referee look for the best.
    pub fn search_for_solutions(runs: &mut [Self], loaded: &mut Loaded, budget: &Budget) {
        let searches = runs.len() + usize::from(loaded.problem.integers().is_some());
        for (place, Self { snapshot, .. }) in runs.iter_mut().enumerate() {
            if let Some(found) = facts::solution_near(snapshot, &loaded.problem, &budget.share(searches - place)) {
                if snapshot.feasible.is_none_or(|known| found.cost < snapshot.sense.apply(known)) {
                    snapshot.feasible = Some(snapshot.sense.apply(found.cost));
                }
                loaded.learn(Fact::Solution(found));
            }
        }
        if !loaded.incumbent.is_searched {
            loaded.learn(facts::best_solution(&loaded.problem, budget));
        }
    }
}
