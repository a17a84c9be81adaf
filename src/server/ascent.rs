//! A stepsize rule at work: it is shown what was received, and picks the next λ.

use super::rules::{Observation, Rule};
use crate::base::vector::{assign, dot};
use crate::messages::setup::Setup;
use crate::model::rows::tally::Tally;

#[derive(Clone)]
pub struct Ascent {
    rule: Box<dyn Rule>,
    pub needs_values: bool,
    preconditioned: bool,
    steps: u64,
    direction: Vec<f64>,
}

impl Ascent {
    pub fn new(rule: Box<dyn Rule>, preconditioned: bool) -> Self {
        Self { needs_values: rule.needs_dual_value(), rule, preconditioned, steps: 0, direction: Vec::new() }
    }

    pub fn has_kept(&self) -> Option<bool> {
        self.rule.has_kept()
    }

    /// Writes the next λ to `next`, and returns the step. It is NaN if a message overflowed the wire.
    #[inline]
    pub fn propose(&mut self, setup: &Setup, multipliers: &[f64], tally: &Tally, next: &mut [f64]) -> f64 {
        if !tally.residual.is_finite() || (self.needs_values && !tally.dual_value.is_finite()) {
            return f64::NAN;
        }
        let metric = self.preconditioned.then_some(&setup.metric);
        let mut direction = &tally.slope[..];
        let mut slope_norm = tally.residual;
        if let Some(metric) = metric {
            assign(&mut self.direction, &tally.slope);
            metric.apply(&mut self.direction);
            direction = &self.direction;
            slope_norm = dot(&tally.slope, direction).max(0.0).sqrt();
        }
        // No rule has anywhere to go from here, and several would divide by the slope.
        if slope_norm < 1e-150 {
            next.copy_from_slice(multipliers);
            return 0.0;
        }
        self.steps += 1;
        let seen = Observation {
            step_number: self.steps,
            multipliers,
            slope: &tally.slope,
            direction,
            dual_value: self.needs_values.then_some(tally.dual_value),
            slope_norm,
            metric,
            inequalities: setup.has_inequalities.then_some(&setup.coupling),
        };
        let step = self.rule.propose(&seen, next);
        if setup.has_inequalities {
            setup.coupling.confine_step(multipliers, &tally.slope, next);
        }
        step
    }
}
