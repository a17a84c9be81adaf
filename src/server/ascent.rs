//! A stepsize rule at work: it is shown what was received, and picks the next λ.

use std::sync::Arc;

use super::average::Average;
use super::ledger::RoundKind;
use super::link::Link;
use super::parameter::Values;
use super::priors::Priors;
use super::rule::{DEFLECT, Observation, PRECONDITION, Rule};
use super::update::{Handover, Messages, Move, Update};
use crate::base::vector::{assign, dot};
use crate::messages::exchange::Request;
use crate::messages::iterate::Iterate;
use crate::model::rows::dual_kind::DualKind;

/// A slope that is shorter than this has a square that underflows, so it counts as 0.
const VANISHED: f64 = 1e-150;

#[derive(Clone)]
pub struct Ascent {
    rule: Box<dyn Rule>,
    priors: Arc<Priors>,
    link: Link,
    needs_values: bool,
    is_preconditioned: bool,
    /// θ, and the running mean of the slopes that it weighs.
    deflection: f64,
    mean_slope: Vec<f64>,
    steps: u64,
    direction: Vec<f64>,
    average: Average,
    /// The last point that a line search kept.
    kept: Option<Box<Iterate>>,
}

impl Ascent {
    pub fn new(rule: Box<dyn Rule>, values: &Values, handover: Handover) -> Self {
        Self {
            link: Link::new(&handover, rule.needs_dual_value()),
            needs_values: rule.needs_dual_value(),
            rule,
            priors: handover.priors,
            is_preconditioned: values.is_on(&PRECONDITION),
            deflection: values.of(&DEFLECT),
            mean_slope: Vec::new(),
            steps: 0,
            direction: Vec::new(),
            average: handover.answer,
            kept: None,
        }
    }

    /// Writes the next λ to `next`, and returns the step. It is NaN if a message overflowed the wire.
    #[inline]
    fn propose(&mut self, here: &Iterate, next: &mut [f64]) -> f64 {
        let Iterate { multipliers, slope, residual, dual_value, .. } = self.link.hear(here);
        if !residual.is_finite() || (self.needs_values && !dual_value.is_finite()) {
            return f64::NAN;
        }
        let metric = self.is_preconditioned.then_some(&self.priors.metric);
        let mut direction = &slope[..];
        let mut slope_norm = *residual;
        if let Some(metric) = metric {
            assign(&mut self.direction, slope);
            metric.apply(&mut self.direction);
            direction = &self.direction;
            slope_norm = dot(slope, direction).max(0.0).sqrt();
        }
        // No rule has anywhere to go from here, and several would divide by the slope.
        if slope_norm < VANISHED {
            next.copy_from_slice(multipliers);
            return 0.0;
        }
        if self.deflection > 0.0 {
            let kept = if self.mean_slope.is_empty() { 0.0 } else { self.deflection };
            self.mean_slope.resize(slope.len(), 0.0);
            for (mean, latest) in self.mean_slope.iter_mut().zip(slope) {
                *mean = (1.0 - kept) * latest + kept * *mean;
            }
            assign(&mut self.direction, &self.mean_slope);
            if let Some(metric) = metric {
                metric.apply(&mut self.direction);
            }
            direction = &self.direction;
            // Where s has all but vanished, a step that divides by it must not send the longer d far away.
            slope_norm = slope_norm.max(dot(&self.mean_slope, direction).max(0.0).sqrt());
        }
        self.steps += 1;
        let inequalities = self.priors.setup.has_inequalities.then_some(&self.priors.setup.coupling);
        let dual_value = self.needs_values.then_some(*dual_value);
        let seen = Observation {
            step_number: self.steps,
            multipliers,
            slope,
            direction,
            dual_value,
            slope_norm,
            feasible: here.reply.feasible,
            metric,
            inequalities,
        };
        let step = self.rule.propose(&seen, next);
        if let Some(coupling) = inequalities {
            coupling.confine_step(multipliers, slope, next);
        }
        step
    }
}

impl Update for Ascent {
    fn prompt(&mut self, here: &Iterate) -> Option<Request<'static>> {
        self.link.prompt(here)
    }

    fn choose(&mut self, here: &Iterate, next: &mut [f64]) -> Move {
        if let Some(repricing) = self.link.reprice(here, next) {
            return repricing;
        }
        let step = self.propose(here, next);
        let has_kept = if self.needs_values { self.rule.has_kept() } else { None };
        if has_kept == Some(true) {
            self.kept.get_or_insert_default().copy_from(here);
        }
        Move {
            round: self.link.send(RoundKind::Step, next),
            step,
            is_trial: has_kept == Some(false) && self.kept.is_some(),
        }
    }

    fn advance(&mut self, here: &Iterate, next: &[f64], chosen: &Move) -> bool {
        if self.priors.setup.dual_kind == DualKind::Nonsmooth && !chosen.is_trial {
            self.average.add(&here.reply, chosen.step);
        }
        self.link.advance();
        here.multipliers != next
    }

    fn request<'a>(&'a self, multipliers: &'a [f64]) -> Request<'a> {
        self.link.request(multipliers)
    }

    fn describe(&self, is_exit: bool) -> Messages {
        self.link.describe(is_exit)
    }

    fn answer(&self) -> Option<&Average> {
        Some(&self.average)
    }

    fn kept(&self) -> Option<&Iterate> {
        self.kept.as_deref()
    }
}
