//! Causes that can be checked against the problem itself. They come before any that is read from a run's course.

use super::cause::Cause;
use crate::referee::optimum::check::{proves_infeasible, proves_unbounded};
use crate::run::Run;
use crate::server::rules::held_karp::TARGET;

/// Where a run stood some time ago.
#[derive(Debug, Clone, Default)]
pub struct Earlier {
    pub multipliers: Vec<f64>,
    pub answers: Vec<f64>,
}

fn difference(one: &[f64], other: &[f64]) -> Vec<f64> {
    one.iter().zip(other).map(|(one, other)| one - other).collect()
}

pub fn of_the_target(run: &Run) -> Option<Cause> {
    let target = run.method().values.real(&TARGET).filter(|target| target.is_finite())?;
    let has_a_target = run.method().rule.parameters.contains(&TARGET);
    let target = run.problem().outline.sense.apply(target);
    (has_a_target && run.bound() >= target - 1e-6 * target.abs()).then_some(Cause::PassedTarget)
}

/// A variable that runs off with no price on it does so whatever the other agents do.
pub fn of_a_runaway(run: &Run) -> Option<Cause> {
    let (variable, _) = run.runaway()?;
    (!run.problem().is_priced(variable)).then_some(Cause::Unbounded)
}

/// On an infeasible problem λ drifts along a certificate of Farkas's lemma. On an unbounded one, the answers drift along
/// a direction of recession.
pub fn of_the_drift(run: &Run, earlier: &Earlier) -> Option<Cause> {
    let problem = run.problem();
    if problem.criterion.referee().is_some() {
        return None;
    }
    let primal = problem.primal()?;
    let rows = primal.coupling.to_rows();
    if !problem.criterion.has_a_bound() && !earlier.answers.is_empty() {
        let drift = difference(run.latest_answers(), &earlier.answers);
        if proves_unbounded(primal, &rows, &earlier.answers, &drift).is_some() {
            return Some(Cause::Unbounded);
        }
    }
    let whole_way = run.multipliers().iter().map(|multiplier| -multiplier).collect();
    let weights = [run.slope().to_vec(), whole_way, difference(&earlier.multipliers, run.multipliers())];
    weights
        .iter()
        .any(|weights| !weights.is_empty() && proves_infeasible(primal, &rows, weights))
        .then_some(Cause::Infeasible)
}
