//! Newton's method on a box. Each step solves the cost's quadratic model exactly, so a bound is met to the last bit.

use ndarray::{Array1, ArrayView1};

use super::box_solver::BoxSolver;
use crate::model::agent::{Agent, Shape};

const MOST_STEPS: usize = 300;
const MOST_HALVINGS: usize = 80;
/// A whole step this short leaves an error of about its square.
const SHORT: f64 = 1e-9;

#[derive(Debug, Clone)]
pub struct NewtonSolver {
    point: Vec<f64>,
}

/// The gradient of the cost less the price.
fn pull(agent: &Agent, prices: &[f64], point: &[f64]) -> Array1<f64> {
    agent.gradient(point) - ArrayView1::from(prices)
}

impl NewtonSolver {
    pub fn new(near: &[f64]) -> Self {
        Self { point: near.to_vec() }
    }

    pub fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64]) {
        let mut gradient = pull(agent, prices, &self.point);
        if !gradient.iter().all(|slope| slope.abs() < 1e100) {
            self.point = agent.starting_point();
            gradient = pull(agent, prices, &self.point);
        }
        for _ in 0..MOST_STEPS {
            let target = self.model_minimum(agent, &gradient);
            let step = &target - &ArrayView1::from(&self.point);
            let is_short = |index: usize| {
                let room = (self.point[index] - agent.lower[index]).min(agent.upper[index] - self.point[index]);
                step[index].abs()
                    <= SHORT * room.min(self.point[index].abs()) + 2.0 * f64::EPSILON * self.point[index].abs()
            };
            if (0..step.len()).all(is_short) {
                self.point = target.to_vec();
                break;
            }
            let Some((point, there)) = self.search(agent, prices, &target, &gradient) else { break };
            self.point = point;
            gradient = there;
        }
        answer.copy_from_slice(&self.point);
    }

    /// Halves the step until it has not overshot by much. Slopes decide, since values lose their digits first.
    fn search(
        &self,
        agent: &Agent,
        prices: &[f64],
        target: &Array1<f64>,
        gradient: &Array1<f64>,
    ) -> Option<(Vec<f64>, Array1<f64>)> {
        let here = ArrayView1::from(&self.point);
        let step = target - &here;
        let falling = gradient.dot(&step);
        let unpriced = gradient + &ArrayView1::from(prices);
        let rounding = 4.0 * f64::EPSILON * (agent.linear.abs() + unpriced.abs()).dot(&step.abs());
        if falling >= -rounding {
            return None;
        }
        let mut point = target.to_vec();
        for halvings in 1..=MOST_HALVINGS as i32 {
            let there = pull(agent, prices, &point);
            if there.dot(&step) <= -0.1 * falling {
                return (point != self.point).then_some((point, there));
            }
            point = (&here + &(&step * 0.5f64.powi(halvings))).to_vec();
        }
        None
    }

    fn model_minimum(&self, agent: &Agent, gradient: &Array1<f64>) -> Array1<f64> {
        let here = ArrayView1::from(&self.point);
        let mut hessian = agent.hessian_at(&self.point).into_owned();
        // This keeps a flat direction's step finite, and fades as the gradient does.
        for (index, entry) in hessian.diag_mut().iter_mut().enumerate() {
            let damping = 1e-6 * gradient[index].abs() / agent.span(index, here[index]).max(f64::MIN_POSITIVE);
            *entry = (entry.max(0.0) * (1.0 + 1e-12) + damping).clamp(1e-100, 1e100);
        }
        let model = Agent {
            shape: Shape::Quadratic { hessian: hessian.clone() },
            kinks: Vec::new(),
            linear: gradient.clone(),
            constant: 0.0,
            lower: &agent.lower - &here,
            upper: &agent.upper - &here,
        };
        let zeros = vec![0.0; here.len()];
        let mut step = zeros.clone();
        BoxSolver::new(&model, &hessian, &zeros).solve(&hessian, &zeros, &mut step);
        Array1::from_shape_fn(here.len(), |index| match step[index] {
            step if step <= model.lower[index] => agent.lower[index],
            step if step >= model.upper[index] => agent.upper[index],
            step if step.is_nan() => here[index],
            step => (here[index] + step).clamp(agent.lower[index], agent.upper[index]),
        })
    }
}
