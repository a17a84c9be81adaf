//! The server's side of a rule's round: receive y, ask the rule, send λ.

use super::agents::Agents;
use super::rules::{Observation, Rule};
use super::wire::Wire;
use crate::base::vector::{assign, dot};
use crate::problem::Problem;

#[derive(Clone)]
pub struct Server {
    rule: Box<dyn Rule>,
    pub needs_values: bool,
    preconditioned: bool,
    steps: u64,
    rounded_answers: Vec<f64>,
    rounded_slope: Vec<f64>,
    direction: Vec<f64>,
}

/// The true state of a run at its λ. The server sees it only through the wire.
pub struct Truth<'a> {
    pub agents: &'a Agents,
    pub multipliers: &'a [f64],
    pub slope: &'a [f64],
    pub residual: f64,
    pub dual_value: f64,
}

impl Server {
    pub fn new(rule: Box<dyn Rule>, preconditioned: bool) -> Self {
        let (rounded_answers, rounded_slope, direction) = Default::default();
        let needs_values = rule.needs_dual_value();
        Self { rule, needs_values, preconditioned, steps: 0, rounded_answers, rounded_slope, direction }
    }

    /// Writes the λ that goes out to `next`, and returns the step. It is NaN if a message overflowed the wire.
    #[inline]
    pub fn propose(&mut self, problem: &Problem, wire: Wire, truth: &Truth<'_>, next: &mut [f64]) -> f64 {
        let (mut slope, mut slope_norm, mut dual_value) = (truth.slope, truth.residual, truth.dual_value);
        if wire != Wire::F64 {
            assign(&mut self.rounded_answers, truth.agents.answers());
            wire.round_all(&mut self.rounded_answers);
            self.rounded_slope.resize(slope.len(), 0.0);
            problem.primal.coupling.slope(&self.rounded_answers, &mut self.rounded_slope);
            slope = &self.rounded_slope;
            slope_norm = dot(slope, slope).sqrt();
            let objective: f64 = truth.agents.values().iter().map(|&value| wire.round(value)).sum();
            dual_value = objective - dot(truth.multipliers, slope);
            if !slope_norm.is_finite() || (self.needs_values && !dual_value.is_finite()) {
                return f64::NAN;
            }
        }
        let metric = self.preconditioned.then_some(&problem.metric);
        let mut direction = slope;
        if let Some(metric) = metric {
            assign(&mut self.direction, slope);
            metric.apply(&mut self.direction);
            direction = &self.direction;
            slope_norm = dot(slope, direction).max(0.0).sqrt();
        }
        // No rule has anywhere to go from here, and several would divide by the slope.
        if slope_norm < 1e-150 {
            next.copy_from_slice(truth.multipliers);
            return 0.0;
        }
        self.steps += 1;
        let (step_number, multipliers, dual_value) =
            (self.steps, truth.multipliers, self.needs_values.then_some(dual_value));
        let seen = Observation { step_number, multipliers, slope, direction, dual_value, slope_norm, metric };
        let step = self.rule.propose(&seen, next);
        wire.round_all(next);
        step
    }
}
