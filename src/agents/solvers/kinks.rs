//! A strictly convex cost with kinks.
//!
//! |a·y + b| is the largest of t·(a·y + b) over |t| ≤ 1. For each t the agent is smooth, and a·y(t) falls in t. So the
//! answer is at an end, or where a·y(t) + b = 0, which a secant hits once it is on the right piece. Several kinks take
//! turns until none moves.

use std::sync::Arc;

use super::LocalSolver;
use crate::model::agent::{Agent, Kink};

const MOST_TURNS: usize = 200;

#[derive(Debug, Clone)]
pub struct KinkSolver {
    smooth: Arc<Agent>,
    solver: LocalSolver,
    /// Each kink's t.
    tilts: Vec<f64>,
}

impl KinkSolver {
    pub fn new(agent: &Agent, near: &[f64]) -> Self {
        let smooth = Arc::new(Agent { kinks: Vec::new(), ..agent.clone() });
        Self { solver: LocalSolver::for_strictly_convex(&smooth, near), smooth, tilts: vec![0.0; agent.kinks.len()] }
    }

    pub fn solve(&mut self, kinks: &[Kink], prices: &[f64], answer: &mut [f64]) {
        for _ in 0..MOST_TURNS {
            let mut moved = 0.0f64;
            for index in 0..kinks.len() {
                let before = self.tilts[index];
                self.settle(kinks, index, prices, answer);
                moved = moved.max((self.tilts[index] - before).abs());
            }
            if kinks.len() == 1 || moved <= 1e-14 {
                return;
            }
        }
    }

    fn settle(&mut self, kinks: &[Kink], own: usize, prices: &[f64], answer: &mut [f64]) {
        let mut tilted = prices.to_vec();
        let mut side = |t: f64| {
            self.tilts[own] = t;
            tilted.copy_from_slice(prices);
            for (kink, tilt) in kinks.iter().zip(&self.tilts) {
                for (price, normal) in tilted.iter_mut().zip(&kink.normal) {
                    *price -= tilt * normal;
                }
            }
            self.solver.solve_apart(&self.smooth, &tilted, answer);
            kinks[own].side(answer, 1.0)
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
    }
}
