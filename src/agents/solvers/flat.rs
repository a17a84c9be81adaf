//! A cost that is convex but not strictly, and so may have many minimisers. The answer is one near the last.

use std::sync::Arc;

use super::LocalSolver;
use crate::model::agent::Agent;

/// The pull towards the last answer, as a share of the cost's own curvature. It is repeated until it pulls no more.
const PULL: f64 = 1e-9;
/// A kink's place is found only to rounding over the pull.
const PULL_WITH_KINKS: f64 = 1e-6;
const MOST_REPEATS: usize = 30;

#[derive(Debug, Clone)]
pub struct FlatSolver {
    last: Vec<f64>,
    /// `None` where each variable has a cost of its own, and so an answer in closed form.
    tethered: Option<Tethered>,
}

#[derive(Debug, Clone)]
struct Tethered {
    pulls: Vec<f64>,
    agent: Arc<Agent>,
    solver: LocalSolver,
}

impl FlatSolver {
    pub fn new(agent: &Agent, near: &[f64]) -> Self {
        let is_diagonal = agent
            .hessian()
            .is_some_and(|hessian| hessian.indexed_iter().all(|((row, column), entry)| row == column || *entry == 0.0));
        let tether = || {
            let curvatures = agent.apparent_curvatures();
            let largest = curvatures.fold(0.0f64, |largest, curvature| largest.max(*curvature));
            let share = if agent.kinks.is_empty() { PULL } else { PULL_WITH_KINKS };
            let usual = if largest > 0.0 { largest } else { 1.0 };
            let pulls: Vec<f64> = curvatures.iter().map(|&own| share * own.max(1e-6 * usual)).collect();
            let agent = Arc::new(agent.stiffened(&pulls));
            Tethered { solver: LocalSolver::for_strictly_convex(&agent, near), pulls, agent }
        };
        Self { last: near.to_vec(), tethered: (!is_diagonal || !agent.kinks.is_empty()).then(tether) }
    }

    pub fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64]) {
        let Some(Tethered { pulls, agent: stiff, solver }) = &mut self.tethered else {
            for (index, last) in self.last.iter_mut().enumerate() {
                let curvature = agent.hessian().map_or(0.0, |hessian| hessian[[index, index]]).abs();
                let free = (prices[index] - agent.linear[index]) / curvature;
                // At its own price, a linear cost is the same everywhere.
                *last = if free.is_nan() { *last } else { free.clamp(agent.lower[index], agent.upper[index]) };
            }
            return answer.copy_from_slice(&self.last);
        };
        let mut pulled = prices.to_vec();
        let mut height = f64::INFINITY;
        for _ in 0..MOST_REPEATS {
            for index in 0..pulled.len() {
                pulled[index] = prices[index] + pulls[index] * self.last[index];
            }
            solver.solve_apart(stiff, &pulled, answer);
            self.last.copy_from_slice(answer);
            let reached = agent.value(answer) - crate::base::vector::dot(prices, answer);
            if reached >= height - 4.0 * f64::EPSILON * reached.abs() {
                return;
            }
            height = reached;
        }
    }
}
