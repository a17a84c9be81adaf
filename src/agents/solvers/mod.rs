//! One agent's exact answer to its price. A new solver for a known kind of cost is one file and one line in `KINDS`.

pub mod box_solver;
mod centred;
pub mod cone;
mod cutting_planes;
pub mod ends;
pub mod integer;
pub mod knapsack;
pub mod large_box;
pub mod newton;
mod polyhedral;
mod separable;
mod solver;
mod sparse;

use box_solver::BoxSolver;
use large_box::{LARGE, LargeBox};
use solver::{Solved, Solver};

use crate::base::budget::Budget;
use crate::model::agent::Agent;

/// Makes its solver, warm from a point, if that is exact for the agent.
type Kind = fn(&Agent, &[f64]) -> Option<Box<dyn Solver>>;

/// The cheapest come first, and Newton's method takes what is left.
const KINDS: [Kind; 7] = [
    centred::for_agent,
    integer::for_agent,
    separable::for_agent,
    sparse::for_agent,
    cutting_planes::for_agent,
    cone::for_agent,
    polyhedral::for_agent,
];

/// What an agent remembers between rounds.
#[derive(Debug, Clone)]
pub enum LocalSolver {
    /// It stands apart so that its loop is compiled into the team's.
    StrictlyConvexOnABox(BoxSolver),
    Other(Box<dyn Solver>),
}

impl LocalSolver {
    /// It starts warm from `near`.
    pub fn new(agent: &Agent, near: &[f64]) -> Self {
        if agent.is_quadratic_on_a_box() && agent.hessian.is_positive_definite() {
            Self::for_strictly_convex(agent, near)
        } else {
            Self::other(agent, near)
        }
    }

    pub fn for_strictly_convex(agent: &Agent, near: &[f64]) -> Self {
        if !agent.is_quadratic_on_a_box() || agent.centre.is_some() || !agent.hessian.is_dense() {
            Self::other(agent, near)
        } else if agent.size() >= LARGE {
            Self::Other(Box::new(LargeBox::new(agent, near)))
        } else {
            Self::StrictlyConvexOnABox(BoxSolver::new(agent, &agent.hessian, near))
        }
    }

    fn other(agent: &Agent, near: &[f64]) -> Self {
        Self::Other(KINDS.iter().find_map(|kind| kind(agent, near)).unwrap_or_else(|| newton::for_agent(agent, near)))
    }

    /// Writes yᵢ(λ) to `answer` and returns fᵢ there.
    #[inline(always)]
    pub fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64], budget: &Budget) -> Solved {
        match self {
            Self::StrictlyConvexOnABox(solver) => Ok(solver.solve(&agent.hessian, prices, answer)),
            Self::Other(solver) => solver.solve(agent, prices, answer, budget),
        }
    }

    pub fn inexactness(&self) -> f64 {
        if let Self::Other(solver) = self { solver.inexactness() } else { 0.0 }
    }

    /// For work that has no use for the reason why there is no answer.
    pub fn answer(&mut self, agent: &Agent, prices: &[f64]) -> Option<Vec<f64>> {
        let mut answer = vec![0.0; agent.size()];
        self.solve(agent, prices, &mut answer, &Budget::unlimited()).ok().map(|_| answer)
    }
}

/// What the agent answers when nothing has a price.
pub fn minimiser(agent: &Agent) -> Vec<f64> {
    let zeros = vec![0.0; agent.size()];
    LocalSolver::new(agent, &zeros).answer(agent, &zeros).unwrap_or(zeros)
}
