//! Backtracking (Armijo, 1966). A trial point is kept if g has risen by a share c of what its slope promised.
//! The next trial is then twice as long. Otherwise the step shrinks, and is tried again from the last kept point.
//!
//! The server learns g only by sending λ, so every trial point is an iteration.

use super::line_search::Line;
use crate::base::domain::Domain;
use crate::base::vector::{assign, scale};
use crate::server::parameter::{Parameter, Usual, Value};
use crate::server::rule::{Build, GAMMA, Group, Needs, Observation, Rule, RuleInfo, SHARED};

pub const ARMIJO: RuleInfo = RuleInfo {
    name: "armijo",
    gist: "Shorten the step until it helps",
    formula: "keep γ if g rose by c·γ·‖s‖², then try 2γ; else shrink·γ",
    summary: "Needs no L and never keeps a worse point, but pays for every trial.",
    source: "Armijo, 1966",
    group: Group::Textbook,
    is_schedule: false,
    needs: Needs::DualValue,
    parameters: &[GAMMA, SHRINK, SUFFICIENT],
    shared: SHARED,
    stable_below: None,
    needs_every_message: Some("its line search compares g at the points that it asked for"),
    build: Build::Ascent(|values, _| {
        let step = values.of(&GAMMA);
        let shrink = values.of(&SHRINK);
        let sufficient = values.of(&SUFFICIENT);
        Box::new(Armijo { step, shrink, sufficient, line: Line::default(), has_kept: true })
    }),
};

const SHRINK: Parameter = Parameter {
    name: "shrink",
    meaning: "what a failed trial's step is multiplied by",
    range: Domain::Fraction,
    default_text: "0.3",
    default: Usual::Fixed(Value::Real(0.3)),
};

const SUFFICIENT: Parameter = Parameter {
    name: "c",
    meaning: "the share of the promised rise that a trial must deliver",
    range: Domain::Fraction,
    default_text: "0.1",
    default: Usual::Fixed(Value::Real(0.1)),
};

#[derive(Clone)]
struct Armijo {
    step: f64,
    shrink: f64,
    sufficient: f64,
    line: Line,
    has_kept: bool,
}

impl Rule for Armijo {
    fn propose(&mut self, seen: &Observation<'_>, next: &mut [f64]) -> f64 {
        let is_first = seen.step_number == 1;
        self.has_kept = is_first || self.line.has_fallen(self.line.probe(seen, self.step), self.sufficient);
        if self.has_kept {
            self.step *= if is_first { 1.0 } else { 2.0 };
            assign(&mut self.line.direction, seen.direction);
            scale(&mut self.line.direction, -1.0);
            self.line.start_at(seen);
        } else {
            self.step *= self.shrink;
        }
        self.line.try_step(self.step, next)
    }

    fn needs_dual_value(&self) -> bool {
        true
    }

    fn has_kept(&self) -> Option<bool> {
        Some(self.has_kept)
    }
}
