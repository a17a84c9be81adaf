//! Limited-memory BFGS (Liu and Nocedal, 1989), with a line search made for a dual that is flat in places.
//!
//! The last few pairs (Δλ, Δs) give a model B of the curvature. The rule tries λ − t·B⁻¹s for t = 1, and then for other
//! t until one meets Wolfe's conditions. Each trial is an iteration.

use std::collections::VecDeque;

use super::line_search::{Line, Probe, between};
use crate::base::domain::Domain;
use crate::base::vector::{add_scaled, assign, dot, scale, set_along};
use crate::server::parameter::{Parameter, Usual, Value};
use crate::server::rule::{Build, GAMMA, Group, Needs, Observation, Rule, RuleInfo, SHARED_PRECONDITIONED, steps};

pub const LBFGS: RuleInfo = RuleInfo {
    name: "lbfgs",
    gist: "Learn the curvature in every direction",
    formula: "λ ← λ − t·B⁻¹s; B fits recent (Δλ, Δs), t is a Wolfe step",
    summary: "Learns the dual's curvature as it goes. Nothing to tune, and usually the fewest bits.",
    source: "Liu and Nocedal, 1989",
    group: Group::RealWork,
    is_schedule: false,
    needs: Needs::DualValue,
    parameters: &[
        Parameter {
            default_text: "2/L",
            default: Usual::Derived(|priors, values| steps(2.0, priors, values)),
            ..GAMMA
        },
        MEMORY,
    ],
    shared: SHARED_PRECONDITIONED,
    stable_below: None,
    needs_every_message: Some("its line search compares g at the points that it asked for"),
    build: Build::Ascent(|values, _| {
        Box::new(Lbfgs { scale: values.of(&GAMMA), memory: values.count(&MEMORY) as usize, ..Lbfgs::default() })
    }),
};

const MEMORY: Parameter = Parameter {
    name: "memory",
    meaning: "the pairs (Δλ, Δs) that the server keeps",
    range: Domain::Count { least: 1, most: 200 },
    default_text: "40, or 8 past 50,000 multipliers",
    default: Usual::Derived(|priors, _| Value::Count(if priors.setup.coupling.row_count() > 50_000 { 8 } else { 40 })),
};

/// Wolfe's two constants.
const SUFFICIENT_FALL: f64 = 1e-4;
const STILL_STEEP: f64 = 0.9;

/// Past this many trials on one line, what is left to find is rounding.
const MOST_TRIALS: u32 = 20;

/// On one quadratic, Δλ₁·Δs₂ = Δλ₂·Δs₁. Pairs whose squared difference passes this share lie on different pieces.
const LOPSIDED: f64 = 1e-6;
/// A pair that would keep less than this share of its curvature is left as it is.
const NOTHING_NEW: f64 = 1e-6;

#[derive(Clone)]
struct Pair {
    /// Δλ
    moved: Vec<f64>,
    /// Δs
    turned: Vec<f64>,
    /// Δλ·Δs
    curvature: f64,
    weight: f64,
}

#[derive(Clone, Default)]
struct Lbfgs {
    memory: usize,
    /// The inverse curvature assumed in directions that the pairs do not cover.
    scale: f64,
    pairs: VecDeque<Pair>,
    line: Line,
    base_slope: Vec<f64>,
    step: f64,
    trials: u32,
    falling: Probe,
    rising: Option<Probe>,
}

impl Rule for Lbfgs {
    fn propose(&mut self, seen: &Observation<'_>, next: &mut [f64]) -> f64 {
        if seen.step_number > 1 {
            if let Some(step) = self.retry(self.line.probe(seen, self.step)) {
                self.step = step;
                self.trials += 1;
                return self.line.try_step(step, next);
            }
            self.learn(seen, next);
        }
        self.aim(seen);
        self.line.start_at(seen);
        assign(&mut self.base_slope, seen.slope);
        self.step = 1.0;
        self.trials = 1;
        self.falling = self.line.start;
        self.rising = None;
        self.line.try_step(1.0, next)
    }

    fn needs_dual_value(&self) -> bool {
        true
    }

    fn has_kept(&self) -> Option<bool> {
        Some(self.trials <= 1)
    }
}

impl Lbfgs {
    /// Another step to try on the same line, or `None` if this point will do.
    fn retry(&mut self, probe: Probe) -> Option<f64> {
        let start = self.line.start;
        if self.trials >= MOST_TRIALS {
            // The last trial may be anywhere, so the search goes back to the best that it has seen.
            let can_stay = self.trials > MOST_TRIALS || self.line.has_fallen(probe, SUFFICIENT_FALL);
            return if can_stay { None } else { Some(self.falling.step) };
        }
        if !self.line.has_fallen(probe, SUFFICIENT_FALL) || probe.rate > -STILL_STEEP * start.rate {
            self.rising = Some(probe);
        } else if probe.rate < STILL_STEEP * start.rate {
            self.falling = probe;
        } else {
            return None;
        }
        Some(match self.rising {
            Some(rising) => between(self.falling, rising),
            // An overshoot costs one trial to undo, so a flat stretch is crossed in bold leaps.
            None => probe.step * (start.rate / (start.rate - probe.rate).min(-0.0)).min(30.0),
        })
    }

    fn learn(&mut self, seen: &Observation<'_>, scratch: &mut [f64]) {
        let oldest = if self.pairs.len() >= self.memory { self.pairs.pop_front() } else { None };
        let mut pair = match oldest {
            Some(reused) => reused,
            None => Pair { moved: scratch.to_vec(), turned: scratch.to_vec(), curvature: 0.0, weight: 0.0 },
        };
        set_along(&mut pair.moved, seen.multipliers, -1.0, &self.line.base);
        set_along(&mut pair.turned, seen.slope, -1.0, &self.base_slope);
        if seen.inequalities.is_some() {
            // A multiplier that rests at 0 is no part of the curvature.
            for index in (0..scratch.len()).filter(|&index| pair.moved[index] == 0.0) {
                pair.turned[index] = 0.0;
            }
        }
        pair.curvature = dot(&pair.moved, &pair.turned);
        scratch.copy_from_slice(&pair.turned);
        if let Some(metric) = seen.metric {
            metric.apply(scratch);
        }
        let scale = pair.curvature / dot(&pair.turned, scratch);
        if pair.curvature > 0.0 && scale.is_normal() && self.trials < MOST_TRIALS {
            self.scale = scale;
            self.conjugate(&mut pair);
            self.pairs.push_back(pair);
        } else {
            self.pairs.clear();
        }
    }

    /// Takes out of a new pair what the older ones already know, wherever the two agree that the dual is one quadratic.
    /// B then keeps all their secant equations, which otherwise takes an exact line search.
    fn conjugate(&self, pair: &mut Pair) {
        for old in self.pairs.iter().rev() {
            let forward = dot(&pair.moved, &old.turned);
            let back = dot(&pair.turned, &old.moved);
            let left = pair.curvature - forward * back / old.curvature;
            if (forward - back).powi(2) > LOPSIDED * old.curvature * pair.curvature
                || left < NOTHING_NEW * pair.curvature
            {
                continue;
            }
            add_scaled(&mut pair.moved, -forward / old.curvature, &old.moved);
            add_scaled(&mut pair.turned, -back / old.curvature, &old.turned);
            pair.curvature = left;
        }
    }

    /// The two-loop recursion, for −B⁻¹s.
    fn aim(&mut self, seen: &Observation<'_>) {
        let direction = &mut self.line.direction;
        assign(direction, seen.slope);
        for pair in self.pairs.iter_mut().rev() {
            pair.weight = dot(&pair.moved, direction) / pair.curvature;
            add_scaled(direction, -pair.weight, &pair.turned);
        }
        if let Some(metric) = seen.metric {
            metric.apply(direction);
        }
        scale(direction, self.scale);
        for pair in &self.pairs {
            let correction = pair.weight - dot(&pair.turned, direction) / pair.curvature;
            add_scaled(direction, correction, &pair.moved);
        }
        scale(direction, -1.0);
    }
}
