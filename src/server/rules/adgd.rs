//! Adaptive gradient descent (Malitsky and Mishchenko, 2020).
//!
//! γⱼ = min(√(1+θ)·γⱼ₋₁, ‖Δλ‖/(2‖Δs‖)), where θ = γⱼ₋₁/γⱼ₋₂
//!
//! ‖Δs‖/‖Δλ‖ is the curvature along the last step, so the second term is half of a local 1/L. The first term limits how
//! fast the step grows. θ₁ is 1, not the authors' ∞, which would leap off a flat part of the dual.

use crate::base::pass::pass;
use crate::base::vector::{assign, dot};
use crate::server::rule::{Build, GAMMA, Group, Needs, Observation, Rule, RuleInfo, SHARED};

pub const ADGD: RuleInfo = RuleInfo {
    name: "adgd",
    gist: "A step that follows the curvature",
    formula: "γⱼ = min(√(1+θ)·γⱼ₋₁, ‖Δλ‖/(2‖Δs‖)), θ = γⱼ₋₁/γⱼ₋₂",
    summary: "Follows the local curvature, so the first step hardly matters. The best of the paper's rules.",
    source: "Malitsky and Mishchenko, 2020",
    group: Group::Paper,
    is_schedule: false,
    needs: Needs::Slope,
    parameters: &[GAMMA],
    shared: SHARED,
    stable_below: None,
    needs_every_message: None,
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
        let length = self.last.length;
        let slope_change = self.last.take_slope(seen);
        if seen.step_number > 1 {
            let step = ((1.0 + self.growth).sqrt() * self.step).min(length / (2.0 * slope_change));
            self.growth = step / self.step;
            self.step = step;
        }
        self.last.take_step(seen, self.step);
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
        self.take_slope(seen);
        self.take_step(seen, step);
    }

    fn take_step(&mut self, seen: &Observation<'_>, step: f64) {
        self.step = step;
        self.length = step * seen.slope_norm;
    }

    /// Keeps the new slope, and returns ‖Δs‖ in the run's metric.
    fn take_slope(&mut self, seen: &Observation<'_>) -> f64 {
        self.slope.resize(seen.slope.len(), 0.0);
        if seen.metric.is_none() {
            let [squared] = pass(&mut self.slope, [seen.slope], |last, [slope]| {
                let change = slope - std::mem::replace(last, slope);
                [change * change]
            });
            return squared.sqrt();
        }
        self.direction.resize(seen.slope.len(), 0.0);
        let mut squared = 0.0_f64;
        for index in 0..self.slope.len() {
            squared += (seen.slope[index] - self.slope[index]) * (seen.direction[index] - self.direction[index]);
        }
        assign(&mut self.slope, seen.slope);
        assign(&mut self.direction, seen.direction);
        squared.max(0.0).sqrt()
    }

    /// Δλ·Δs
    pub fn curvature(&self, seen: &Observation<'_>) -> f64 {
        self.length * self.length / self.step - self.step * dot(&self.slope, seen.direction)
    }
}
