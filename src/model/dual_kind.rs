//! Finds what kind of dual the costs give.

use rayon::prelude::*;

use super::agent::{Agent, Shape};
use super::primal::Primal;
use super::rows::dual_kind::DualKind;
use crate::base::cholesky::is_positive_definite;

/// A slope that grows this much between 1e3 and 1e9 is taken to outgrow every price.
const OUTGROWING: f64 = 100.0;

impl DualKind {
    pub fn of(primal: &Primal) -> Self {
        primal.agents.par_iter().map(Self::of_agent).max().unwrap_or(Self::Smooth)
    }

    pub fn of_agent(agent: &Agent) -> Self {
        let open: Vec<usize> = (0..agent.size()).filter(|&index| agent.is_open(index)).collect();
        match &agent.shape {
            Shape::Quartic { .. } => Self::Smooth,
            Shape::Quadratic { hessian } if is_positive_definite(hessian) => Self::Smooth,
            Shape::Quadratic { hessian } => {
                let among_open = hessian.select(ndarray::Axis(0), &open).select(ndarray::Axis(1), &open);
                if open.is_empty() || is_positive_definite(&among_open) { Self::Nonsmooth } else { Self::Unbounded }
            }
            Shape::Smooth { .. } if !open.is_empty() && !outgrows_every_price(agent) => Self::Unbounded,
            Shape::Smooth { .. } => {
                let curves_at = |point: &[f64]| is_positive_definite(&agent.hessian_at(point).into_owned());
                let start = agent.starting_point();
                // A cost such as y⁴ is flat at one point, and strictly convex all the same.
                let nearby = |(index, value): (usize, &f64)| {
                    (value + agent.span(index, *value) / (7.3 + index as f64)).min(agent.upper[index])
                };
                let beside: Vec<f64> = start.iter().enumerate().map(nearby).collect();
                if curves_at(&start) || curves_at(&beside) { Self::Smooth } else { Self::Nonsmooth }
            }
        }
    }
}

/// With several variables there are too many directions to try, so only ADMM is let loose on those.
fn outgrows_every_price(agent: &Agent) -> bool {
    let is_steep = |bound: f64| {
        let [near, far] = [1e3, 1e9].map(|distance| bound.signum() * agent.gradient(&[distance * bound.signum()])[0]);
        bound.is_finite() || (near > 0.0 && far >= OUTGROWING * near)
    };
    agent.size() == 1 && is_steep(agent.lower[0]) && is_steep(agent.upper[0])
}
