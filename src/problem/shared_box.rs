//! The points that lie in every agent's box, where the agents must agree on one y.

use ndarray::Array1;

use super::primal::Primal;
use crate::base::error::{Result, require};

#[derive(Debug, Clone)]
pub struct SharedBox {
    pub lower: Array1<f64>,
    pub upper: Array1<f64>,
}

impl SharedBox {
    pub fn new(primal: &Primal, variables: usize) -> Result<Self> {
        let (mut lower, mut upper) = (Array1::zeros(variables), Array1::zeros(variables));
        let agents = &primal.agents;
        for variable in 0..variables {
            let (mut floor, mut ceiling) = (0, 0);
            for (index, agent) in agents.iter().enumerate() {
                floor = if agent.lower[variable] > agents[floor].lower[variable] { index } else { floor };
                ceiling = if agent.upper[variable] < agents[ceiling].upper[variable] { index } else { ceiling };
            }
            lower[variable] = agents[floor].lower[variable];
            upper[variable] = agents[ceiling].upper[variable];
            require!(
                lower[variable] <= upper[variable],
                "the problem is infeasible: the boxes share no point, since agent {} needs variable {} to be at least \
                 {} and agent {} needs it to be at most {}",
                floor + 1,
                variable + 1,
                lower[variable],
                ceiling + 1,
                upper[variable]
            );
        }
        Ok(Self { lower, upper })
    }
}
