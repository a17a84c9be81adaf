//! Several methods on several instances, summed up as a paper's table does it.

use super::family::Instance;
use super::ranking::Ranking;
use super::{batch, finished};
use crate::base::budget::Budget;
use crate::base::vector::{geometric_mean, median};
use crate::run::plan::Plan;
use crate::run::record::{Measure, Settings};
use crate::run::snapshot::Snapshot;

/// A gap counts as at least this share of the best bound, so that the best method's is not 0.
pub const LEAST_GAP: f64 = 1e-4;

pub struct Contest {
    pub plans: Vec<Plan>,
    pub instances: Vec<Instance>,
    /// A row of instances for each plan. A run that was not begun is `None`.
    pub runs: Vec<Vec<Option<Snapshot>>>,
    /// What converging costs is counted in. With `None`, a run's cost is the gap of its bound to the best that is known.
    pub measure: Option<Measure>,
}

/// One method's line of the table.
pub struct Standing {
    pub converged: usize,
    /// Of the instances on which it has a cost.
    pub median: Option<f64>,
    pub least: Option<f64>,
    pub most: Option<f64>,
    /// The geometric mean of its cost over the best method's, where both have one.
    pub ratio: Option<f64>,
}

/// As many runs at a time as `--jobs` allows, or else as there are cores. A program may write files, so there it is one.
pub fn workers_for(instances: &[Instance]) -> usize {
    let allowed = |Instance { loaded, .. }: &Instance| match (loaded.problem.program(), loaded.recipe.overrides.jobs) {
        (Some(program), _) => program.most_calls_at_once(),
        (None, Some(jobs)) => usize::from(jobs),
        (None, None) => batch::workers_for(&loaded.problem),
    };
    instances.iter().map(allowed).min().unwrap_or(1)
}

/// The run in the middle by its cost, where one that has not converged is the dearest.
pub fn median_run(mut runs: Vec<Snapshot>, measure: Measure) -> Option<Snapshot> {
    let cost = |run: &Snapshot| if run.converged() { measure.of(&run.record) } else { f64::INFINITY };
    runs.sort_by(|one, other| cost(one).total_cmp(&cost(other)));
    let middle = runs.len() / 2;
    runs.into_iter().nth(middle)
}

impl Contest {
    pub fn play(
        plans: Vec<Plan>,
        instances: Vec<Instance>,
        settings: Settings,
        ranking: Ranking,
        budget: &Budget,
    ) -> Self {
        // The methods take turns, so that a contest that is ended early is still fair.
        let played = batch::each(plans.len() * instances.len(), workers_for(&instances), budget, |index, budget| {
            finished::outcome(&instances[index / plans.len()].loaded, &plans[index % plans.len()], settings, budget)
        });
        let all_converge = played.iter().flatten().all(Snapshot::converged);
        let by_gap = ranking.insists_on_bounds || ranking.by_bound && !all_converge && !ranking.insists_on_costs;
        let runs =
            (0..plans.len()).map(|plan| played.iter().skip(plan).step_by(plans.len()).cloned().collect()).collect();
        Self { plans, instances, runs, measure: (!by_gap).then_some(ranking.measure) }
    }

    pub fn cost(&self, plan: usize, instance: usize) -> Option<f64> {
        let run = self.runs[plan][instance].as_ref()?;
        if let Some(measure) = self.measure {
            return run.converged().then(|| measure.cost(&run.record));
        }
        let height = |run: &Snapshot| run.believed_bound().map(|bound| run.sense.apply(bound));
        let optimum = self.instances[instance].loaded.problem.known_optimum().map(|optimum| optimum.value);
        let best =
            self.runs.iter().filter_map(|runs| height(runs[instance].as_ref()?)).chain(optimum).reduce(f64::max)?;
        let size = if best == 0.0 { 1.0 } else { best.abs() };
        Some(((best - height(run)?) / size).max(LEAST_GAP))
    }

    fn costs(&self, plan: usize) -> Vec<f64> {
        (0..self.instances.len()).filter_map(|instance| self.cost(plan, instance)).collect()
    }

    /// The best method is the one with a cost on the most instances, and among those the cheapest.
    pub fn standings(&self) -> Vec<Standing> {
        let costs: Vec<Vec<f64>> = (0..self.plans.len()).map(|plan| self.costs(plan)).collect();
        let mean = |plan: usize| geometric_mean(costs[plan].iter().copied()).unwrap_or(f64::INFINITY);
        let by_merit = |&one: &usize, &other: &usize| {
            costs[other].len().cmp(&costs[one].len()).then(mean(one).total_cmp(&mean(other)))
        };
        let best = (0..self.plans.len()).min_by(by_merit).unwrap_or(0);
        let standing = |(plan, costs): (usize, &Vec<f64>)| Standing {
            converged: self.runs[plan].iter().flatten().filter(|run| run.converged()).count(),
            median: median(costs.clone()),
            least: costs.iter().copied().reduce(f64::min),
            most: costs.iter().copied().reduce(f64::max),
            ratio: geometric_mean(
                (0..self.instances.len())
                    .filter_map(|instance| Some(self.cost(plan, instance)? / self.cost(best, instance)?)),
            ),
        };
        costs.iter().enumerate().map(standing).collect()
    }

    /// For Dolan and Moré's profile: its cost over the least on each instance where it has one, in order.
    pub fn performance_ratios(&self, plan: usize) -> Vec<f64> {
        let ratio = |instance: usize| {
            let least = (0..self.plans.len()).filter_map(|other| self.cost(other, instance)).reduce(f64::min)?;
            Some(self.cost(plan, instance)? / least)
        };
        let mut ratios: Vec<f64> = (0..self.instances.len()).filter_map(ratio).collect();
        ratios.sort_by(f64::total_cmp);
        ratios
    }
}
