//! Searching along a line, one paid trial at a time. The loss is −g, which is convex.

use crate::base::vector::{assign, dot, set_along};
use crate::model::rows::coupling::Coupling;
use crate::server::rule::Observation;

/// What a trial found: the loss and its derivative, `step` along the line.
#[derive(Debug, Clone, Copy, Default)]
pub struct Probe {
    pub step: f64,
    pub loss: f64,
    pub rate: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Line {
    pub base: Vec<f64>,
    pub direction: Vec<f64>,
    pub start: Probe,
}

impl Line {
    /// Moves the base to the point just seen. Set `direction` first.
    pub fn start_at(&mut self, seen: &Observation<'_>) {
        assign(&mut self.base, seen.multipliers);
        for (index, row) in seen.inequalities.map_or(&[][..], Coupling::general_rows).iter().enumerate() {
            if !row.is_equality() && self.base[index] == 0.0 && self.direction[index] * seen.slope[index] >= 0.0 {
                self.direction[index] = 0.0;
            }
        }
        self.start = self.probe(seen, 0.0);
    }

    pub fn probe(&self, seen: &Observation<'_>, step: f64) -> Probe {
        let mut rate = dot(seen.slope, &self.direction);
        if seen.inequalities.is_some() && step > 0.0 {
            // A multiplier that stopped at 0 has bent the line, so the slope is taken along the chord.
            rate = 0.0;
            for (index, base) in self.base.iter().enumerate() {
                rate += seen.slope[index] * (seen.multipliers[index] - base) / step;
            }
        }
        Probe { step, loss: seen.loss(), rate }
    }

    /// Armijo's condition. By convexity a steep enough slope proves it too, which holds up when g is rounded.
    pub fn has_fallen(&self, probe: Probe, share: f64) -> bool {
        let promised = share * self.start.rate;
        probe.loss < self.start.loss + probe.step * promised || probe.rate <= promised
    }

    pub fn try_step(&self, step: f64, next: &mut [f64]) -> f64 {
        set_along(next, &self.base, step, &self.direction);
        step
    }
}

/// The likely minimum between a falling and a rising probe.
///
/// The dual is straight on its flanks and curved between them. So the model is the two tangents, joined by the
/// widest parabola that fits: exact for a quadratic, and one trial from a far overshoot back to the valley.
pub fn between(falling: Probe, rising: Probe) -> f64 {
    let width = rising.step - falling.step;
    let turn = rising.rate - falling.rate;
    let crossing = (rising.rate * width - (rising.loss - falling.loss)) / turn;
    let crossing = if crossing > 0.0 && crossing < width { crossing } else { 0.5 * width };
    let reach = crossing.min(width - crossing);
    let minimum = crossing - reach + 2.0 * reach * (-falling.rate / turn);
    falling.step + if minimum > 0.0 && minimum < width { minimum } else { 0.5 * width }
}
