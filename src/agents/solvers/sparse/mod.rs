//! A large linear or quadratic cost under sparse rows, by the primal-dual active set method (Hintermüller, Ito and
//! Kunisch, 2002).
//!
//! It guesses which bounds and rows hold, solves the optimality conditions for that guess with one sparse factor, and
//! swaps all that were wrong at once. The first guess is the last answer's. Where the swaps do not settle, Clarabel's
//! interior point gives a second one.
//!
//! An answer that meets the conditions is exact but for rounding. If neither guess leads to one, Clarabel's stands.

mod guess;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::cone;
use super::solver::{Solved, Solver};
use crate::base::budget::{Budget, Unfinished};
use crate::base::symmetric::SparseSymmetric;
use crate::model::agent::Agent;
use guess::{Conditions, Guess};

#[derive(Debug, Clone)]
struct Sparse {
    matrix: Arc<SparseSymmetric>,
    is_strictly_convex: bool,
    last: Guess,
}

pub fn for_agent(agent: &Agent, near: &[f64]) -> Option<Box<dyn Solver>> {
    if agent.nonlinear.is_some() || !agent.convex_rows().is_empty() || !agent.suits_sparse_factors() {
        return None;
    }
    Some(Box::new(Sparse::new(agent, near)))
}

impl Sparse {
    fn new(agent: &Agent, near: &[f64]) -> Self {
        Self {
            matrix: Arc::new(agent.kkt_matrix()),
            is_strictly_convex: agent.hessian.is_positive_definite(),
            last: Guess::at(agent, near),
        }
    }

    /// Moves `last` to the minimum, and says whether that is exact.
    fn minimise(&mut self, agent: &Agent, prices: &[f64], budget: &Budget) -> Result<bool, Unfinished> {
        let conditions = Conditions::new(agent, &self.matrix, prices, self.last.point(), self.is_strictly_convex);
        if let Some(exact) = conditions.settle(self.last.clone(), budget) {
            self.last = exact;
            return Ok(true);
        }
        let interior = cone::solve(agent, prices, self.last.point(), budget)?;
        let conditions = Conditions::new(agent, &self.matrix, prices, &interior.point, self.is_strictly_convex);
        let guess = conditions.guess_from(&interior);
        let exact = conditions.settle(guess.clone(), budget);
        let is_exact = exact.is_some();
        self.last = exact.unwrap_or(guess);
        Ok(is_exact)
    }
}

impl Solver for Sparse {
    fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64], budget: &Budget) -> Solved {
        self.minimise(agent, prices, budget)?;
        for (index, value) in self.last.point().iter().enumerate() {
            answer[index] = value.clamp(agent.lower[index], agent.upper[index]);
        }
        Ok(agent.value(answer))
    }
}
