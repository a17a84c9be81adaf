//! A consensus problem as a server knows it that holds no cost, and has no referee.

use ndarray::{Array1, Array2};
use serde::{Deserialize, Serialize};

use crate::base::cholesky::{Cholesky, is_positive_definite};
use crate::base::error::Result;
use crate::model::agent::Agent;
use crate::model::names::Names;
use crate::model::primal::Primal;
use crate::model::rows::dual_kind::DualKind;
use crate::run::problem::Problem;

/// Stands in for the curvature of an agent that has a flat direction.
const FLATTEST: f64 = 1e-3;

/// The little that the default steps and the ray need to know of an agent's cost.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct CostSummary {
    /// At most its least curvature. `None` if it has a flat direction.
    curvature: Option<f64>,
    /// The least price, on all variables at once, that holds it at its corner.
    holding_price: f64,
}

/// Lemma 1: odd agents at their upper bounds, even agents at their lower.
fn side(place: usize) -> f64 {
    if place.is_multiple_of(2) { 1.0 } else { -1.0 }
}

impl CostSummary {
    pub fn of(agent: &Agent, place: usize) -> Self {
        let corner = side(place) * &agent.upper;
        let factor = Some(&agent.hessian).filter(|hessian| is_positive_definite(hessian)).and_then(Cholesky::of);
        Self {
            curvature: factor.map(|factor| 1.0 / factor.inverse().diag().sum()),
            holding_price: (side(place) * agent.gradient(&corner.to_vec()))
                .fold(f64::NEG_INFINITY, |most, own| most.max(*own)),
        }
    }

    pub fn is_sound(&self) -> bool {
        self.holding_price.abs() <= 1e40 && self.curvature.is_none_or(|curvature| (1e-30..=1e40).contains(&curvature))
    }

    /// A round bowl with the same outline.
    fn stand_in(&self, place: usize, size: usize, bound: f64) -> Agent {
        let curvature = self.curvature.unwrap_or(FLATTEST);
        let linear = Array1::from_elem(size, side(place) * (self.holding_price - curvature * bound));
        Agent::quadratic(curvature * Array2::eye(size), linear, 0.0, bound)
    }
}

/// Its agents are stand-ins, which give it the right ray and safe steps, and must never be asked for an answer.
pub fn problem(summaries: &[CostSummary], names: Names, bound: f64) -> Result<Problem> {
    let size = names.variables.len();
    let agents = summaries.iter().enumerate().map(|(place, summary)| summary.stand_in(place, size, bound));
    let is_smooth = summaries.iter().all(|summary| summary.curvature.is_some());
    Problem::of_stand_ins(
        Primal::consensus(agents.collect()).named(names),
        if is_smooth { DualKind::Smooth } else { DualKind::Nonsmooth },
    )
}
