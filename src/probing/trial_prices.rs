//! A few trial prices, which show where the costs' curvature matters and about how long a step can be.

use std::sync::Arc;

use crate::agents::dual::Dual;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::vector::{dot, largest_magnitude, mean_of_parts, set_along};
use crate::model::primal::Primal;
use crate::model::rows::coupling::Coupling;
use crate::model::rows::dual_kind::DualKind;

const SEARCHES: usize = 3;
/// A search lengthens or shortens its step by this factor until it has passed the top, and at most this often.
const GROWTH: f64 = 8.0;
const MOST_GROWTHS: usize = 12;
const BISECTIONS: usize = 3;

pub struct Trials {
    /// The agents' answers to the last prices. In consensus each agent has their mean.
    pub answers: Vec<f64>,
    /// The shortest step that reached the top of g along its gradient. On a smooth dual it is at least 1/L.
    pub step: Option<f64>,
}

/// Climbs g from λ = 0 by a few rough line searches.
pub fn climb(primal: &Arc<Primal>, dual_kind: DualKind, budget: &Budget) -> Result<Trials> {
    let mut trials = Trials { answers: primal.starting_point(), step: None };
    if dual_kind == DualKind::Unbounded {
        return Ok(trials);
    }
    let mut dual = Dual::new(primal, dual_kind, &trials.answers);
    dual.budget = budget.clone();
    let mut multipliers = vec![0.0; primal.coupling.row_count()];
    // A classifier's agents have similar rows, so the mean of their first answers is near enough.
    let searches = if primal.agents.iter().any(|agent| agent.formula().is_some()) { SEARCHES } else { 0 };
    for search in 0..=searches {
        budget.reached("trying prices", search as u64, searches as u64)?;
        if dual.at(&multipliers).is_nan() {
            break;
        }
        trials.answers.clone_from(&dual.answers);
        let first = trials.step.unwrap_or_else(|| first_step(primal, &dual.slope));
        let Some(step) = (search < searches).then(|| line_search(primal, &mut dual, &mut multipliers, first)).flatten()
        else {
            break;
        };
        trials.step = Some(trials.step.map_or(step, |shortest| shortest.min(step)));
    }
    if let Coupling::Chain { agents, variables } = primal.coupling {
        let mean = mean_of_parts(&trials.answers, variables);
        let lower = primal.lower();
        let upper = primal.upper();
        trials.answers =
            (0..agents * variables).map(|index| mean[index % variables].clamp(lower[index], upper[index])).collect();
    }
    Ok(trials)
}

/// The step at which the prices are about as large as the costs' own slopes.
fn first_step(primal: &Primal, slope: &[f64]) -> f64 {
    let gradients = primal.agents.iter().flat_map(|agent| agent.gradient(&agent.starting_point()));
    let step = largest_magnitude(gradients.filter(|slope| slope.is_finite())) / largest_magnitude(primal.prices(slope));
    if step.is_normal() { step } else { 1.0 }
}

/// Moves λ to about the top of g along the gradient, and returns the step. `dual` must stand at λ.
fn line_search(primal: &Primal, dual: &mut Dual, multipliers: &mut [f64], first: f64) -> Option<f64> {
    let from = multipliers.to_vec();
    let slope = dual.slope.clone();
    let mut still_rises = |step: f64| {
        set_along(multipliers, &from, -step, &slope);
        primal.coupling.confine_step(&from, &slope, multipliers);
        dual.at(multipliers).is_finite() && dot(&dual.slope, &slope) > 0.0
    };
    if dot(&slope, &slope) == 0.0 {
        return None;
    }
    let is_short = still_rises(first);
    let factor = if is_short { GROWTH } else { 1.0 / GROWTH };
    let steps = std::iter::successors(Some(first * factor), |step| Some(step * factor));
    let beyond = steps.take(MOST_GROWTHS).find(|&step| still_rises(step) != is_short)?;
    let (mut short, mut long) = if is_short { (beyond / GROWTH, beyond) } else { (beyond, beyond * GROWTH) };
    for _ in 0..BISECTIONS {
        let middle = (short * long).sqrt();
        if still_rises(middle) { short = middle } else { long = middle }
    }
    Some(short)
}
