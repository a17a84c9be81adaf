//! Polyak's step (1969), the only built-in rule that is told p*. It goes to where g's tangent would reach p*.

use crate::server::rule::{Build, Group, Needs, Observation, Rule, RuleInfo, SHARED};

pub const POLYAK: RuleInfo = RuleInfo {
    name: "polyak",
    gist: "A step that is told the optimum",
    formula: "γⱼ = (p* − g)/‖s‖²",
    summary: "Uses p*, which no real server knows. A yardstick, not a method to deploy.",
    source: "Polyak, 1969",
    group: Group::Textbook,
    is_schedule: false,
    needs: Needs::Optimum,
    parameters: &[],
    shared: SHARED,
    stable_below: None,
    needs_every_message: None,
    build: Build::Yardstick(|optimum| Box::new(Polyak { optimum })),
};

#[derive(Clone)]
struct Polyak {
    optimum: f64,
}

impl Rule for Polyak {
    fn propose(&mut self, seen: &Observation<'_>, next: &mut [f64]) -> f64 {
        let gap = self.optimum + seen.loss();
        // A gap that is only rounding, over a slope that is only rounding, would be a giant step.
        let is_real = gap > 16.0 * f64::EPSILON * self.optimum.abs();
        seen.descend(if is_real { gap / (seen.slope_norm * seen.slope_norm) } else { 0.0 }, next)
    }

    fn needs_dual_value(&self) -> bool {
        true
    }
}
