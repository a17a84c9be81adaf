//! What every kind of solver does.

use crate::base::budget::{Budget, Unfinished};
use crate::model::agent::Agent;

pub trait Solver: dyn_clone::DynClone + std::fmt::Debug + Send + Sync {
    /// Writes the minimiser of the cost less prices·y over the agent's set, and returns the cost there.
    /// Its work is bounded, and if that is long, it looks at the budget.
    fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64], budget: &Budget) -> Solved;

    /// By how much the last answer may be dearer than the best.
    fn inexactness(&self) -> f64 {
        0.0
    }
}

dyn_clone::clone_trait_object!(Solver);

/// The agent's cost at its answer.
pub type Solved = Result<f64, Unfinished>;
