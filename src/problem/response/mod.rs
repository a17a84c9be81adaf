//! One agent's exact answer to its price, for each kind of objective.

mod box_solver;
pub mod dual;
pub mod team;

use ndarray::{Array1, Array2, ArrayView1};

use crate::problem::agent::{Agent, Shape};
use box_solver::BoxSolver;

/// What an agent remembers between rounds. A quartic needs nothing.
#[derive(Debug, Clone)]
pub struct LocalSolver(Option<BoxSolver>);

impl LocalSolver {
    pub fn new(agent: &Agent, corner: &[f64]) -> Self {
        Self(agent.hessian().map(|hessian| BoxSolver::new(agent, hessian, corner)))
    }

    /// Writes yᵢ(λ) to `answer` and returns fᵢ there.
    #[inline(always)]
    pub fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64]) -> f64 {
        match (&agent.shape, &mut self.0) {
            (Shape::Quadratic { hessian }, Some(solver)) => solver.solve(hessian, prices, answer),
            (Shape::Kinked { hessian, kink }, Some(solver)) => {
                solve_kinked(solver, agent, hessian, kink, prices, answer)
            }
            (Shape::Quartic { weights }, _) => solve_quartic(agent, weights, prices, answer),
            (_, None) => f64::NAN,
        }
    }
}

#[inline(never)]
fn solve_quartic(agent: &Agent, weights: &Array1<f64>, prices: &[f64], answer: &mut [f64]) -> f64 {
    for (index, answer) in answer.iter_mut().enumerate() {
        let free = libm::cbrt((prices[index] - agent.linear[index]) / (4.0 * weights[index]));
        *answer = free.clamp(agent.lower[index], agent.upper[index]);
    }
    agent.value(answer)
}

/// |a·y| is the largest of t·a·y over |t| ≤ 1. For each t the agent is a quadratic, and a·y(t) falls piecewise
/// linearly in t. So the answer is at an end, or where a·y(t) = 0, which a secant hits once it is on the right piece.
#[inline(never)]
fn solve_kinked(
    solver: &mut BoxSolver,
    agent: &Agent,
    hessian: &Array2<f64>,
    kink: &Array1<f64>,
    prices: &[f64],
    answer: &mut [f64],
) -> f64 {
    let mut tilted = prices.to_vec();
    let mut side = |t: f64| {
        tilted.iter_mut().zip(prices).zip(kink).for_each(|((tilted, price), kink)| *tilted = price - t * kink);
        solver.solve(hessian, &tilted, answer);
        let y = ArrayView1::from(&*answer);
        let side = kink.dot(&y);
        if side.abs() <= f64::EPSILON * kink.abs().dot(&y.abs()) { 0.0 } else { side }
    };
    let (mut low, mut high) = (-1.0, 1.0);
    let mut at_high = side(high);
    let mut at_low = if at_high < 0.0 { side(low) } else { 0.0 };
    let mut bisect = false;
    while at_low > 0.0 && at_high < 0.0 && high - low > f64::EPSILON {
        let t = low + (high - low) * if bisect { 0.5 } else { at_low / (at_low - at_high) };
        match side(t) {
            at if at > 0.0 => (low, at_low) = (t, at),
            at => (high, at_high) = (t, at),
        }
        bisect = !bisect;
    }
    agent.value(answer)
}
