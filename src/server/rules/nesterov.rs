//! Nesterov's momentum, restarted whenever it points uphill (O'Donoghue and Candès, 2015).
//!
//! A gradient step lands at x. The agents are then asked at a point beyond x, along the way from the last landing.

use crate::base::vector::assign;
use crate::server::rule::{Build, GAMMA, Group, Needs, Observation, Rule, RuleInfo, SHARED};

pub const NESTEROV: RuleInfo = RuleInfo {
    name: "nesterov",
    gist: "A constant step with momentum",
    formula: "x = λ − γs, λ = x + (t−1)/t⁺·Δx; t restarts if s·Δx > 0",
    summary: "A constant step with momentum. Needs L, and takes about the square root of const's rounds.",
    source: "O'Donoghue and Candès, 2015",
    group: Group::Textbook,
    is_schedule: true,
    needs: Needs::Slope,
    parameters: &[GAMMA],
    shared: SHARED,
    stable_below: Some(1.3),
    needs_every_message: None,
    build: Build::Ascent(|values, _| Box::new(Nesterov { step: values.of(&GAMMA), pace: 1.0, landed: Vec::new() })),
};

#[derive(Clone)]
struct Nesterov {
    step: f64,
    /// t
    pace: f64,
    /// x, where the last gradient step landed.
    landed: Vec<f64>,
}

impl Rule for Nesterov {
    fn propose(&mut self, seen: &Observation<'_>, next: &mut [f64]) -> f64 {
        if seen.step_number == 1 {
            assign(&mut self.landed, seen.multipliers);
        }
        seen.descend(self.step, next);
        let uphill: f64 = seen.slope.iter().zip(&*next).zip(&self.landed).map(|((s, new), old)| s * (new - old)).sum();
        let pace = if uphill > 0.0 { 1.0 } else { self.pace };
        self.pace = 0.5 + (0.25 + pace * pace).sqrt();
        let momentum = (pace - 1.0) / self.pace;
        for (next, landed) in next.iter_mut().zip(&mut self.landed) {
            let change = *next - *landed;
            *landed = *next;
            *next += momentum * change;
        }
        self.step
    }
}
