//! One agent's exact answer to its price, for each kind of objective.

pub mod box_solver;
mod flat;
mod kinks;
mod newton;

use box_solver::BoxSolver;
use flat::FlatSolver;
use kinks::KinkSolver;
use ndarray::Array1;
use newton::NewtonSolver;

use crate::model::agent::{Agent, Shape};
use crate::model::rows::dual_kind::DualKind;

/// What an agent remembers between rounds.
#[derive(Debug, Clone)]
pub enum LocalSolver {
    Quadratic(BoxSolver),
    Quartic,
    Newton(NewtonSolver),
    Kinked(Box<KinkSolver>),
    Flat(Box<FlatSolver>),
}

impl LocalSolver {
    /// It starts warm from `near`.
    pub fn new(agent: &Agent, near: &[f64]) -> Self {
        let is_left_to_newton = agent.hessian().is_none() && agent.kinks.is_empty();
        if is_left_to_newton || DualKind::of_agent(agent) == DualKind::Smooth {
            Self::for_strictly_convex(agent, near)
        } else {
            Self::Flat(Box::new(FlatSolver::new(agent, near)))
        }
    }

    pub fn for_strictly_convex(agent: &Agent, near: &[f64]) -> Self {
        match &agent.shape {
            _ if !agent.kinks.is_empty() => Self::Kinked(Box::new(KinkSolver::new(agent, near))),
            Shape::Quadratic { hessian } => Self::Quadratic(BoxSolver::new(agent, hessian, near)),
            Shape::Quartic { .. } => Self::Quartic,
            Shape::Smooth { .. } => Self::Newton(NewtonSolver::new(near)),
        }
    }

    /// Writes yᵢ(λ) to `answer` and returns fᵢ there.
    #[inline(always)]
    pub fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64]) -> f64 {
        match (self, &agent.shape) {
            (Self::Quadratic(solver), Shape::Quadratic { hessian }) => solver.solve(hessian, prices, answer),
            (other, _) => other.solve_apart(agent, prices, answer),
        }
    }

    /// Out of line, so that the quadratic's loop stays small.
    #[inline(never)]
    fn solve_apart(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64]) -> f64 {
        match (self, &agent.shape) {
            (Self::Quadratic(solver), Shape::Quadratic { hessian }) => return solver.solve(hessian, prices, answer),
            (Self::Quartic, Shape::Quartic { weights }) => solve_quartic(agent, weights, prices, answer),
            (Self::Newton(solver), _) => solver.solve(agent, prices, answer),
            (Self::Kinked(solver), _) => solver.solve(&agent.kinks, prices, answer),
            (Self::Flat(solver), _) => solver.solve(agent, prices, answer),
            (Self::Quadratic(_) | Self::Quartic, _) => return f64::NAN,
        }
        agent.value(answer)
    }
}

/// What the agent answers when nothing has a price.
pub fn minimiser(agent: &Agent) -> Vec<f64> {
    let zeros = vec![0.0; agent.size()];
    let mut answer = zeros.clone();
    LocalSolver::new(agent, &zeros).solve(agent, &zeros, &mut answer);
    answer
}

fn solve_quartic(agent: &Agent, weights: &Array1<f64>, prices: &[f64], answer: &mut [f64]) {
    for (index, answer) in answer.iter_mut().enumerate() {
        let free = libm::cbrt((prices[index] - agent.linear[index]) / (4.0 * weights[index]));
        *answer = free.clamp(agent.lower[index], agent.upper[index]);
    }
}
