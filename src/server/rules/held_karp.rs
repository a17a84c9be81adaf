//! The subgradient step of Lagrangian relaxation (Held, Wolfe and Crowder, 1974).
//!
//! It is Polyak's step, with the cost of a known solution in place of p*. That target is too high, so the factor mu
//! is halved whenever g has stopped gaining.

use crate::base::domain::{Domain, LARGEST_COUNT};
use crate::server::parameter::{Parameter, Usual, Value, Values};
use crate::server::priors::Priors;
use crate::server::rule::{Build, Group, Needs, Observation, Rule, RuleInfo, SHARED, safe_step};

pub const HELD_KARP: RuleInfo = RuleInfo {
    name: "held-karp",
    gist: "Aim at a target, and halve when stuck",
    formula: "γⱼ = mu·(target − g)/‖s‖², or (best + mu·δ − g)/‖s‖²",
    summary: "The classic step for Lagrangian relaxation. It halves mu whenever g has stopped improving.",
    source: "Held, Wolfe and Crowder, 1974",
    group: Group::Textbook,
    is_schedule: false,
    needs: Needs::DualValue,
    parameters: &[MU, PATIENCE, TARGET],
    shared: SHARED,
    stable_below: None,
    needs_every_message: None,
    build: Build::Ascent(|values, priors| Box::new(HeldKarp::new(values, priors))),
};
/// How far beyond the best g a guessed target lies, as a share of it.
const MARGIN: f64 = 0.05;
/// With mu = 2, λ can swing to and fro for ever and gain a hair each time. So a gain counts from this share of the gap.
const LEAST_GAIN: f64 = 1e-4;

const MU: Parameter = Parameter {
    name: "mu",
    meaning: "the first multiple of Polyak's step",
    range: Domain::Scale,
    default_text: "2",
    default: Usual::Fixed(Value::Real(2.0)),
};
const PATIENCE: Parameter = Parameter {
    name: "patience",
    meaning: "the rounds with no better g after which mu is halved",
    range: Domain::Count { least: 1, most: LARGEST_COUNT },
    default_text: "30",
    default: Usual::Fixed(Value::Count(30)),
};
pub const TARGET: Parameter = Parameter {
    name: "target",
    meaning: "the objective of a known solution",
    range: Domain::LevelOrAuto,
    default_text: "auto: a program's best `feasible`, or else 5% beyond the best g",
    default: Usual::Fixed(Value::Real(f64::INFINITY)),
};

#[derive(Clone)]
struct HeldKarp {
    mu: f64,
    patience: u64,
    /// `None` leaves it to the rule.
    target: Option<f64>,
    best_solution: Option<f64>,
    /// 1/L, which gives a guess its size while g is near 0.
    safe_step: f64,
    least_margin: f64,
    best: f64,
    idle_rounds: u64,
}

impl HeldKarp {
    fn new(values: &Values, priors: &Priors) -> Self {
        let target = priors.sense.apply(values.of(&TARGET));
        Self {
            mu: values.of(&MU),
            patience: values.count(&PATIENCE),
            target: if target.is_finite() { Some(target) } else { None },
            best_solution: priors.given.cost,
            safe_step: safe_step(priors, values),
            least_margin: 0.0,
            best: f64::NEG_INFINITY,
            idle_rounds: 0,
        }
    }

    /// With no solution to aim at, the rule guesses one a little beyond its best g.
    fn guess(&self) -> f64 {
        self.best + (MARGIN * self.best.abs()).max(self.least_margin)
    }
}

impl Rule for HeldKarp {
    fn propose(&mut self, seen: &Observation<'_>, next: &mut [f64]) -> f64 {
        let dual_value = -seen.loss();
        let gain = dual_value - self.best;
        self.best = self.best.max(dual_value);
        if seen.step_number == 1 {
            self.least_margin = MARGIN * self.safe_step * seen.slope_norm * seen.slope_norm;
        }
        self.best_solution = self.best_solution.into_iter().chain(seen.feasible).reduce(f64::min);
        let known = self.target.or(self.best_solution);
        let target = known.unwrap_or_else(|| self.guess());
        let has_gained = gain > LEAST_GAIN * (target - dual_value).abs();
        self.idle_rounds = if has_gained { 0 } else { self.idle_rounds + 1 };
        if self.idle_rounds >= self.patience {
            self.mu *= 0.5;
            self.idle_rounds = 0;
        }
        let gap = target - dual_value;
        let is_real = gap > 16.0 * f64::EPSILON * target.abs();
        // Only the part beyond the best g is a guess, so only that part shrinks with mu.
        let gain =
            if known.is_some() { self.mu * gap } else { self.best - dual_value + self.mu * (target - self.best) };
        seen.descend(if is_real { gain / (seen.slope_norm * seen.slope_norm) } else { 0.0 }, next)
    }

    fn needs_dual_value(&self) -> bool {
        true
    }
}
