//! Adaptive gradient descent. θ₁ is 1, not the authors' ∞, which would leap off a flat part of the dual.

use super::{Build, GAMMA, Needs, Observation, Rule, RuleInfo};
use crate::base::vector::{assign, dot, squared_distance};

pub const ADGD: RuleInfo = RuleInfo {
    name: "adgd",
    formula: "γⱼ = min(√(1+θ)·γⱼ₋₁, ‖Δλ‖/(2‖Δs‖)), θ = γⱼ₋₁/γⱼ₋₂",
    summary: "Follows the local curvature, so the first step hardly matters. The best of the paper's rules.",
    source: "Malitsky and Mishchenko, 2020",
    from_paper: true,
    needs: Needs::Slope,
    parameters: &[GAMMA],
    preconditioned: false,
    stable_below: None,
    build: Build::Ascent(|values, _| {
        Box::new(Adgd { step: values.of(&GAMMA), growth: 1.0, last: LastStep::default() })
    }),
};

#[derive(Clone)]
struct Adgd {
    step: f64,
    /// θ
    growth: f64,
    last: LastStep,
}

impl Rule for Adgd {
    fn propose(&mut self, seen: &Observation<'_>, next: &mut [f64]) -> f64 {
        if seen.step_number > 1 {
            let local = self.last.length / (2.0 * self.last.slope_change(seen));
            let step = ((1.0 + self.growth).sqrt() * self.step).min(local);
            (self.step, self.growth) = (step, step / self.step);
        }
        self.last.remember(seen, self.step);
        seen.descend(self.step, next)
    }
}

/// The step λ ← λ − γ·direction that led here, for rules that measure curvature along it.
#[derive(Clone, Default)]
pub struct LastStep {
    /// ‖Δλ‖ in the run's metric.
    pub length: f64,
    step: f64,
    slope: Vec<f64>,
    /// Kept only where it differs from the slope.
    direction: Vec<f64>,
}

impl LastStep {
    pub fn remember(&mut self, seen: &Observation<'_>, step: f64) {
        (self.step, self.length) = (step, step * seen.slope_norm);
        assign(&mut self.slope, seen.slope);
        if seen.metric.is_some() {
            assign(&mut self.direction, seen.direction);
        }
    }

    /// ‖Δs‖ in the run's metric.
    fn slope_change(&self, seen: &Observation<'_>) -> f64 {
        if seen.metric.is_none() {
            return squared_distance(seen.slope, &self.slope).sqrt();
        }
        let change =
            |index: usize| (seen.slope[index] - self.slope[index]) * (seen.direction[index] - self.direction[index]);
        (0..self.slope.len()).map(change).sum::<f64>().max(0.0).sqrt()
    }

    /// Δλ·Δs
    pub fn curvature(&self, seen: &Observation<'_>) -> f64 {
        self.length * self.length / self.step - self.step * dot(&self.slope, seen.direction)
    }
}
