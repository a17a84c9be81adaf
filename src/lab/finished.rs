//! A plan played to its end, with the way there.

use super::batch;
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
use crate::program::oracle::Program;
use crate::run::Run;
use crate::run::drive::{drive, unobserved};
use crate::run::plan::Plan;
use crate::run::record::{Settings, Status};
use crate::run::snapshot::Snapshot;

#[derive(Debug, Clone)]
pub struct Finished {
    pub snapshot: Snapshot,
    /// One for each line of the quantity that is plotted.
    pub curves: Vec<Curve>,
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
    pub fn new(snapshot: Snapshot, curves: Vec<Curve>) -> Self {
        Self { snapshot, curves, working: Vec::new(), cause: None, remedies: Remedies::NotTried }
    }

    fn play(scene: &Scene, place: usize, budget: &Budget, mut visit: impl FnMut(&Run) -> Result<()>) -> Result<Self> {
        let plan = &scene.entries[place].plan;
        let strands = scene.viewpoint.quantity.strands(&scene.loaded.problem);
        let mut curves = vec![Curve::default(); strands.len()];
        let mut symptoms = Symptoms::default();
        let mut observer = |run: &Run| {
            for (curve, strand) in curves.iter_mut().zip(&strands) {
                curve.push(run.record(), strand.observable.of(run));
            }
            symptoms.observe(run);
            visit(run)
        };
        let run = plan.play(&scene.loaded.problem, scene.settings, scene.transport.as_ref(), budget, &mut observer)?;
        let mut snapshot = Snapshot::of(&run, plan);
        if scene.is_cut_short && snapshot.status == Status::IterationLimit {
            snapshot.status = Status::Stopped;
        }
        Ok(Self { cause: symptoms.cause(&run), ..Self::new(snapshot, curves) })
    }

    /// Plays the scene's runs, each with its share of the time. `visit` sees every record in order, with its run's place.
    pub fn all(scene: &Scene, budget: &Budget, mut visit: impl FnMut(usize, &Run) -> Result<()>) -> Result<Vec<Self>> {
        let (problem, count) = (&scene.loaded.problem, scene.entries.len());
        let workers = problem.program().map_or(1, Program::most_calls_at_once).min(count);
        let mut played = Vec::new();
        if workers > 1 {
            played = batch::each(count, workers, budget, |place, budget| {
                Self::play(scene, place, &budget.share((count - place).div_ceil(workers)), unobserved)
            });
        }
        played.resize(count, None);
        let mut runs = Vec::new();
        for (place, finished) in played.into_iter().enumerate() {
            let mut visit = |run: &Run| visit(place, run);
            let Some(finished) = finished else {
                runs.push(Self::play(scene, place, &budget.share(count - place), visit)?);
                continue;
            };
            // Runs that were played side by side are visited in a replay, whose replies are all known.
            if let Some(record) = finished.snapshot.answered() {
                let (plan, unlimited) = (&scene.entries[place].plan, Budget::unlimited());
                let mut replay = plan.begin(problem, scene.settings.limited(), None, &unlimited);
                visit(&replay)?;
                drive(&mut replay, plan, record.iteration, &unlimited, &mut visit)?;
            }
            runs.push(finished);
        }
        Ok(runs)
    }

    /// With integers, looks for a solution near each run's mixture, and then has the referee look for the best.
    pub fn search_for_solutions(runs: &mut [Self], loaded: &mut Loaded, budget: &Budget) {
        let searches = runs.len() + usize::from(loaded.problem.integers().is_some());
        for (place, Self { snapshot, .. }) in runs.iter_mut().enumerate() {
            if let Some(found) = facts::solution_near(snapshot, &loaded.problem, &budget.share(searches - place)) {
                snapshot.learn_of_a_solution(found.cost);
                loaded.learn(Fact::Solution(found));
            }
        }
        if !loaded.incumbent.is_searched {
            loaded.learn(facts::best_solution(&loaded.problem, budget));
        }
    }
}
