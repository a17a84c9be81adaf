//! Polyak's step towards a level a little beyond the best g so far, so that it needs no target (after Goffin and
//! Kiwiel, 1999).
//!
//! The level lies δ above the best g. δ grows while g gains, and is halved when it has not gained for a while.

use crate::base::domain::{Domain, LARGEST_COUNT};
use crate::server::parameter::{Parameter, Usual, Value};
use crate::server::rule::{BITS, Build, DEFLECT, GAMMA, Group, Needs, Observation, PRECONDITION, Rule, RuleInfo};

pub const LEVEL: RuleInfo = RuleInfo {
    name: "level",
    gist: "Aim a little past the best bound",
    formula: "γⱼ = (best + δ − g)/max(‖s‖, ‖d‖)², along d, a mean of s",
    summary: "Aims a little beyond its best g, and adjusts how far by itself. It needs no target.",
    source: "after Goffin and Kiwiel, 1999",
    group: Group::RealWork,
    is_schedule: false,
    needs: Needs::DualValue,
    parameters: &[FIRST_STEP, PATIENCE, GROWTH],
    shared: &[PRECONDITION, BITS, Parameter { default: Usual::Fixed(Value::Real(0.7)), ..DEFLECT }],
    stable_below: None,
    needs_every_message: None,
    build: Build::Ascent(|values, _| {
        Box::new(Level {
            first_step: values.of(&FIRST_STEP),
            patience: values.count(&PATIENCE),
            growth: values.of(&GROWTH),
            margin: 0.0,
            best: f64::NEG_INFINITY,
            idle_rounds: 0,
        })
    }),
};

const FIRST_STEP: Parameter = Parameter { meaning: "the first step, which sets the first δ", ..GAMMA };

const PATIENCE: Parameter = Parameter {
    name: "patience",
    meaning: "the rounds with no better g after which δ is halved",
    range: Domain::Count { least: 1, most: LARGEST_COUNT },
    default_text: "20",
    default: Usual::Fixed(Value::Count(20)),
};

const GROWTH: Parameter = Parameter {
    name: "growth",
    meaning: "the share by which δ grows at a new best g",
    range: Domain::ScaleOrZero,
    default_text: "0.05",
    default: Usual::Fixed(Value::Real(0.05)),
};

#[derive(Clone)]
struct Level {
    first_step: f64,
    patience: u64,
    growth: f64,
    /// δ
    margin: f64,
    best: f64,
    idle_rounds: u64,
}

impl Rule for Level {
    fn propose(&mut self, seen: &Observation<'_>, next: &mut [f64]) -> f64 {
        let dual_value = -seen.loss();
        let squared = seen.slope_norm * seen.slope_norm;
        let gain = dual_value - self.best;
        self.best = self.best.max(dual_value);
        self.idle_rounds = if gain > 0.0 { 0 } else { self.idle_rounds + 1 };
        if seen.step_number == 1 {
            self.margin = self.first_step * squared;
        } else if gain > 0.0 {
            self.margin *= if gain >= 0.5 * self.margin { 2.0 } else { 1.0 + self.growth };
        } else if self.idle_rounds >= self.patience {
            self.margin *= 0.5;
            self.idle_rounds = 0;
        }
        seen.descend((self.best - dual_value + self.margin) / squared, next)
    }

    fn needs_dual_value(&self) -> bool {
        true
    }
}
