//! A quadratic cost with `abs` and `max` of linear parts, under linear rows: one warm active set.

use super::cone;
use super::solver::{Solved, Solver};
use crate::agents::active_set::{ActiveSet, NoMinimum};
use crate::base::budget::{Budget, Unfinished};
use crate::base::vector::{dot, set_along, sum_pairs};
use crate::model::agent::Agent;
use crate::model::epigraph::Epigraph;

#[derive(Debug, Clone)]
struct Polyhedral {
    active_set: ActiveSet,
    /// Of the agent's variables, and then of those that stand for its kinks.
    slopes: Vec<f64>,
    net: Vec<f64>,
    /// The Hessian's diagonal, if it has no other entry.
    diagonal: Option<Vec<f64>>,
}

pub fn for_agent(agent: &Agent, near: &[f64]) -> Option<Box<dyn Solver>> {
    let is_a_classifier = agent.nonlinear.is_some() && agent.formula().is_none();
    let epigraph = Epigraph::of(agent);
    if is_a_classifier || !epigraph.is_polyhedral() {
        return None;
    }
    let mut active_set = ActiveSet::new([&epigraph.lower, &epigraph.upper], &epigraph.rows, &epigraph.complete(near));
    active_set.set_hessian(&agent.hessian, &[]);
    let mut slopes = agent.linear.to_vec();
    slopes.resize(epigraph.size(), 0.0);
    for entry in &epigraph.formula.slopes {
        slopes[entry.column] += entry.value;
    }
    let diagonal = (agent.nonlinear.is_none() && agent.has_diagonal_hessian()).then(|| agent.hessian.diag().to_vec());
    Some(Box::new(Polyhedral { active_set, net: slopes.clone(), slopes, diagonal }))
}

impl Solver for Polyhedral {
    fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64], budget: &Budget) -> Solved {
        set_along(&mut self.net[..prices.len()], &self.slopes, -1.0, prices);
        match self.active_set.minimise(&self.net, budget) {
            Ok(()) => self.active_set.point(answer),
            Err(NoMinimum::Unfinished(Unfinished::Ended(ending))) => return Err(Unfinished::Ended(ending)),
            Err(_) => answer.copy_from_slice(&cone::minimiser(agent, prices, &agent.starting_point(), budget)?),
        }
        Ok(match &self.diagonal {
            Some(diagonal) => {
                0.5 * sum_pairs(answer, diagonal, |value, curvature| curvature * value * value)
                    + dot(answer, &self.slopes)
                    + agent.constant
            }
            None => agent.value(answer),
        })
    }
}
