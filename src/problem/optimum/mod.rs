//! p*, y* and λ* from a central solve that shares no code with the iteration.

mod consensus;
mod general;

use super::agent::Shape;
use super::coupling::Coupling;
use super::primal::Primal;
use crate::base::error::Result;

#[derive(Debug, Clone)]
pub struct Optimum {
    /// p*
    pub value: f64,
    /// y*
    pub point: Vec<f64>,
    /// λ*, or one of them.
    pub multipliers: Vec<f64>,
}

impl Optimum {
    pub fn find(primal: &Primal) -> Result<Self> {
        let Coupling::Chain { variables, .. } = primal.coupling else { return general::solve(primal) };
        let shared = consensus::SharedBox::new(primal, variables)?;
        if primal.agents.iter().all(|agent| matches!(agent.shape, Shape::Quadratic { .. })) {
            consensus::solve(primal, &shared)
        } else {
            general::solve(primal)
        }
    }
}
