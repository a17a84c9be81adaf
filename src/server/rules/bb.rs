//! The stabilised Barzilai–Borwein step (Burdakov, Dai and Huang, 2019).
//!
//! ‖Δλ‖²/(Δλ·Δs) is 1 over the curvature along the last step. On a flat part of the dual that is infinite, so no step
//! may move λ further than Δ.

use super::adgd::LastStep;
use crate::base::domain::Domain;
use crate::base::number::round_to_digits;
use crate::base::vector::norm;
use crate::messages::setup::Setup;
use crate::server::parameter::{Parameter, Usual, Value, Values};
use crate::server::priors::Priors;
use crate::server::rule::{Build, GAMMA, Group, Needs, Observation, PRECONDITION, Rule, RuleInfo, SHARED};

pub const BB: RuleInfo = RuleInfo {
    name: "bb",
    gist: "A step fitted to the last one",
    formula: "γⱼ = min(‖Δλ‖²/(Δλ·Δs), radius/‖s‖, 1000·‖Δλ‖/‖s‖)",
    summary: "Fits the step to the last one's curvature. Fast and cheap, but the gap goes up and down.",
    source: "Burdakov, Dai and Huang, 2019",
    group: Group::RealWork,
    is_schedule: false,
    needs: Needs::Slope,
    parameters: &[GAMMA, RADIUS],
    shared: SHARED,
    stable_below: None,
    needs_every_message: None,
    build: Build::Ascent(|values, _| {
        Box::new(Bb { first: values.of(&GAMMA), radius: values.of(&RADIUS), last: LastStep::default() })
    }),
};

/// At the optimum Δs is rounding noise, and looks like a flat part. This keeps the run from leaping a whole Δ away.
const MOST_GROWTH: f64 = 1000.0;

const RADIUS: Parameter = Parameter {
    name: "radius",
    meaning: "Δ, the furthest that one step may move λ",
    range: Domain::Scale,
    default_text: "‖s̄‖·max(1/L, |α*|)/4",
    default: Usual::Derived(default_radius),
};

fn default_radius(priors: &Priors, values: &Values) -> Value {
    let Setup { coupling, corner, .. } = &*priors.setup;
    let slope = coupling.ray_slope(corner);
    let mut prices = vec![0.0; corner.len()];
    coupling.prices(&slope, &mut prices);
    let length = norm(if values.is_on(&PRECONDITION) { &prices } else { &slope });
    Value::Real(round_to_digits(if length > 0.0 { length } else { 1.0 } * priors.reach() / 4.0, 4))
}

#[derive(Clone)]
struct Bb {
    first: f64,
    radius: f64,
    last: LastStep,
}

impl Rule for Bb {
    fn propose(&mut self, seen: &Observation<'_>, next: &mut [f64]) -> f64 {
        let fitted = if seen.step_number == 1 {
            self.first
        } else {
            let moved = self.last.length;
            (moved * moved / self.last.curvature(seen).max(0.0)).min(MOST_GROWTH * moved / seen.slope_norm)
        };
        let step = fitted.min(self.radius / seen.slope_norm);
        self.last.remember(seen, step);
        seen.descend(step, next)
    }
}
