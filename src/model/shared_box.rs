//! The points that lie in every agent's box, where the agents must agree on one y.

use ndarray::Array1;

use super::primal::Primal;
use crate::base::error::{Result, bad_input};

#[derive(Debug, Clone)]
pub struct SharedBox {
    pub lower: Array1<f64>,
    pub upper: Array1<f64>,
}

impl SharedBox {
    pub fn new(primal: &Primal, variables: usize) -> Result<Self> {
        let (mut lower, mut upper) =
            (Array1::from_elem(variables, f64::NEG_INFINITY), Array1::from_elem(variables, f64::INFINITY));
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
        Ok(Self { lower, upper })
    }
}
