//! In consensus: the one point that the agents' answers stand for, and its cost.

use ndarray::Array1;

use super::agent::Agent;
use super::primal::Primal;
use super::rows::coupling::Coupling;
use crate::base::error::{Result, bad_input};
use crate::base::vector::mean_of_parts;

#[derive(Debug, Clone)]
pub struct Agreement {
    /// The points that lie in every agent's box.
    pub lower: Array1<f64>,
    pub upper: Array1<f64>,
    /// The sum of the costs, where they are all quadratic.
    pub total: Option<Agent>,
}

impl Agreement {
    /// `None` unless the agents must agree on everything.
    pub fn of(primal: &Primal) -> Result<Option<Self>> {
        let Coupling::Chain { variables, .. } = primal.coupling else { return Ok(None) };
        let mut lower = Array1::from_elem(variables, f64::NEG_INFINITY);
        let mut upper = Array1::from_elem(variables, f64::INFINITY);
        for agent in &primal.agents {
            for variable in 0..variables {
                lower[variable] = lower[variable].max(agent.lower[variable]);
                upper[variable] = upper[variable].min(agent.upper[variable]);
            }
        }
        if let Some(variable) = (0..variables).find(|&variable| lower[variable] > upper[variable]) {
            let floor = primal.agents.iter().take_while(|agent| agent.lower[variable] < lower[variable]).count();
            let ceiling = primal.agents.iter().take_while(|agent| agent.upper[variable] > upper[variable]).count();
            return Err(bad_input!(
                "the problem is infeasible: the boxes share no point, since agent {} needs variable {} to be at least \
                 {} and agent {} needs it to be at most {}",
                floor + 1,
                variable + 1,
                lower[variable],
                ceiling + 1,
                upper[variable]
            ));
        }
        Ok(Some(Self { lower, upper, total: sum_of_quadratics(&primal.agents) }))
    }

    /// ŷ: the agents' mean, within their common box.
    pub fn answer(&self, answers: &[f64]) -> Vec<f64> {
        let mut mean = mean_of_parts(answers, self.lower.len());
        for (index, value) in mean.iter_mut().enumerate() {
            *value = value.clamp(self.lower[index], self.upper[index]);
        }
        mean
    }
}

fn sum_of_quadratics(agents: &[Agent]) -> Option<Agent> {
    let mut total = agents
        .first()
        .filter(|_| agents.iter().all(|agent| agent.is_quadratic_on_a_box() && agent.centre.is_none()))?
        .clone();
    for agent in &agents[1..] {
        total.hessian.add_all(&agent.hessian);
        total.linear += &agent.linear;
        total.constant += agent.constant;
    }
    total.hessian = total.hessian.finished();
    Some(total)
}
