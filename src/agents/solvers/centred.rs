//! An agent whose cost is kept about a far centre. It solves for the distance from there, which keeps the digits.

use std::sync::Arc;

use ndarray::{Array1, ArrayView1};

use super::LocalSolver;
use super::solver::{Solved, Solver};
use crate::base::budget::Budget;
use crate::model::agent::Agent;
use crate::model::centre::Centre;

#[derive(Debug, Clone)]
struct Centred {
    centre: Arc<Centre>,
    /// Its gradient at the centre is taken off the prices, since under ADMM both are large and nearly cancel.
    moved: Arc<Agent>,
    solver: LocalSolver,
}

pub fn for_agent(agent: &Agent, near: &[f64]) -> Option<Box<dyn Solver>> {
    let centre = Arc::clone(agent.centre.as_ref()?);
    let moved = Agent { linear: Array1::zeros(agent.size()), constant: 0.0, ..agent.about(&centre.point.to_vec()) };
    let solver = LocalSolver::new(&moved, &(&ArrayView1::from(near) - &centre.point).to_vec());
    Some(Box::new(Centred { centre, moved: Arc::new(moved), solver }))
}

impl Solver for Centred {
    fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64], budget: &Budget) -> Solved {
        let net = (&ArrayView1::from(prices) - &self.centre.gradient).to_vec();
        self.solver.solve(&self.moved, &net, answer, budget)?;
        for (index, value) in answer.iter_mut().enumerate() {
            // A bound is met to the last bit, since a flag compares with it.
            *value = match *value {
                distance if distance <= self.moved.lower[index] => agent.lower[index],
                distance if distance >= self.moved.upper[index] => agent.upper[index],
                distance => (distance + self.centre.point[index]).clamp(agent.lower[index], agent.upper[index]),
            };
        }
        Ok(agent.value(answer))
    }
}
