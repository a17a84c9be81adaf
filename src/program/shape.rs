//! Finds from a few trial prices how long a program's default step should be, in whatever units it works.
//!
//! The prices t·d go along the first excess d. A rough line search brackets where g bends, and the tangents at the two
//! ends meet near that place. If the answers move with the prices there, g is smooth, and the step is 1/L for the
//! curvature L that is measured. Otherwise g has ridges, and the step is to gain about a tenth of the costs.

use std::sync::Arc;

use super::digits;
use super::protocol::{Answer, Answers, Header};
use crate::base::vector::{dot, norm, squared_distance};

const FIRST_GAIN: f64 = 0.1;
/// The step by the costs is kept if it is within this factor of where g bends. A constant cost can put it anywhere.
const PLAUSIBLE: f64 = 100.0;
/// Where the first answers cost nothing, the search starts here, and has further to go.
const BLIND_START: f64 = 1e-3;
const BLIND_GROWTHS: [f64; 10] = [1e3; 10];
const GROWTHS: [f64; 4] = [1e1, 1e2, 1e3, 1e3];
const SUBDIVISIONS: usize = 3;
/// The curvature is measured over this share of the prices.
const NUDGE: f64 = 1e-3;
const POWER_ITERATIONS: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shape {
    /// What stands in for 1/L.
    pub step: f64,
    pub is_smooth: bool,
    /// The significant digits of its numbers, if it is seen to round them.
    pub printed_digits: Option<usize>,
}

impl Shape {
    pub const UNKNOWN: Self = Self::with_ridges(1.0);

    const fn with_ridges(step: f64) -> Self {
        Self { step, is_smooth: false, printed_digits: None }
    }
}

/// The answers to some prices.
#[derive(Clone)]
struct Trial {
    /// t, for prices on the line.
    distance: f64,
    prices: Vec<f64>,
    /// Each row's usage less its limit, which is the gradient of g.
    excess: Vec<f64>,
    /// The derivative of g by t.
    rise: f64,
    cost: f64,
    answers: Arc<Answers>,
}

struct Line<'a, Ask> {
    header: &'a Header,
    direction: Vec<f64>,
    ask: Ask,
}

/// `first` are the answers to prices of 0, and `ask` gives others until the program fails.
pub fn find(header: &Header, first: Arc<Answers>, ask: impl Fn(&[f64]) -> Option<Arc<Answers>>) -> Shape {
    let mut direction = excess(header, &first);
    confine(header, &mut direction);
    let line = Line { header, direction, ask };
    let origin = line.trial(0.0, vec![0.0; header.row_count()], first);
    if !origin.rise.is_normal() {
        return Shape::UNKNOWN;
    }
    let costs: f64 = origin.answers.each.iter().map(|answer| answer.cost.abs()).sum();
    let sizes = [costs, origin.answers.feasible.unwrap_or(0.0).abs()];
    let by_costs = sizes.map(|size| FIRST_GAIN * size / origin.rise).into_iter().find(|step| step.is_normal());
    line.search(origin, by_costs).unwrap_or(Shape::with_ridges(by_costs.unwrap_or(1.0)))
}

fn excess(header: &Header, answers: &Answers) -> Vec<f64> {
    let mut excess: Vec<f64> = header.equal.iter().chain(&header.at_most).map(|limit| -limit).collect();
    for (row, amount) in answers.each.iter().flat_map(Answer::usage) {
        excess[row] += amount;
    }
    excess
}

/// The price of an `at_most` row is never negative.
fn confine(header: &Header, prices: &mut [f64]) {
    for price in &mut prices[header.equal.len()..] {
        *price = price.max(0.0);
    }
}

/// How fast the excess changes between the two, for each unit of price.
fn curvature_between(one: &Trial, other: &Trial) -> f64 {
    let moved = squared_distance(&one.prices, &other.prices);
    if moved > 0.0 { (squared_distance(&one.excess, &other.excess) / moved).sqrt() } else { 0.0 }
}

/// Where the tangents at two trials meet, or the top of g if it is a parabola between them.
fn bend_between(low: &Trial, high: &Trial) -> f64 {
    let (width, drop) = (high.distance - low.distance, low.rise - high.rise);
    let meeting = (high.cost - low.cost) / drop;
    let middle = low.distance + 0.5 * width;
    if (meeting - middle).abs() <= 0.01 * width && high.rise < 0.0 {
        low.distance + width * low.rise / drop
    } else if meeting > low.distance && meeting < high.distance {
        meeting
    } else {
        middle
    }
}

impl<Ask: Fn(&[f64]) -> Option<Arc<Answers>>> Line<'_, Ask> {
    fn trial(&self, distance: f64, prices: Vec<f64>, answers: Arc<Answers>) -> Trial {
        let excess = excess(self.header, &answers);
        let cost = answers.each.iter().map(|answer| answer.cost).sum();
        Trial { distance, prices, rise: dot(&excess, &self.direction), excess, cost, answers }
    }

    fn at(&self, distance: f64) -> Option<Trial> {
        let prices: Vec<f64> = self.direction.iter().map(|excess| distance * excess + 0.0).collect();
        let answers = (self.ask)(&prices)?;
        Some(self.trial(distance, prices, answers))
    }

    /// The two neighbouring trials between which g bends most. `None` if it never does.
    fn bracket(&self, origin: &Trial, by_costs: Option<f64>) -> Option<[Trial; 2]> {
        let mut trials = vec![origin.clone(), self.at(by_costs.unwrap_or(BLIND_START))?];
        for growth in if by_costs.is_some() { &GROWTHS[..] } else { &BLIND_GROWTHS[..] } {
            let [before, last] = trials.last_chunk()?;
            let has_settled = last.rise < origin.rise && last.rise == before.rise;
            if last.rise < 0.5 * origin.rise || last.rise > 1.001 * origin.rise || has_settled {
                break;
            }
            trials.push(self.at(last.distance * growth)?);
        }
        let drop = |pair: &[Trial]| pair[0].rise - pair[1].rise;
        let steepest = trials.windows(2).max_by(|one, other| drop(one).total_cmp(&drop(other)))?;
        (drop(steepest) > 0.0).then(|| [steepest[0].clone(), steepest[1].clone()])
    }

    fn search(&self, origin: Trial, by_costs: Option<f64>) -> Option<Shape> {
        let [mut low, mut high] = self.bracket(&origin, by_costs)?;
        let mut bend = bend_between(&low, &high);
        for subdivision in 1..=SUBDIVISIONS {
            // A trial stands a little beside the bend, which may be a kink.
            let middle = self.at(bend + 0.0137 * (bend - low.distance).min(high.distance - bend))?;
            let is_flat = middle.rise == low.rise || middle.rise == high.rise;
            let is_near = middle.rise.abs() <= 0.3 * origin.rise || high.rise >= 0.0;
            let is_last = is_flat || subdivision == SUBDIVISIONS;
            let has_fractions =
                middle.answers.each.iter().flat_map(Answer::usage).any(|(_, amount)| amount.fract() != 0.0);
            if has_fractions
                && !is_flat
                && (is_near || is_last)
                && let Some(shape) = self.smooth_shape(&low, &middle, &high)
            {
                return Some(shape);
            }
            if is_last {
                break;
            }
            if middle.rise > 0.0 && high.rise < 0.0 {
                low = middle;
            } else {
                high = middle;
            }
            bend = bend_between(&low, &high);
        }
        let plausible = by_costs.filter(|step| (1.0 / PLAUSIBLE..=PLAUSIBLE).contains(&(step / bend)));
        Some(Shape::with_ridges(plausible.unwrap_or(0.25 * bend)))
    }

    /// `None` unless the answers move with the prices at `middle`. L is then found by the power method.
    fn smooth_shape(&self, low: &Trial, middle: &Trial, high: &Trial) -> Option<Shape> {
        let mut nudged = self.at(middle.distance * (1.0 + NUDGE))?;
        let across = curvature_between(low, middle).max(curvature_between(middle, high));
        let mut curvature = curvature_between(middle, &nudged);
        let is_a_jump = middle.rise - nudged.rise > 0.1 * (low.rise - high.rise);
        if nudged.rise >= middle.rise || is_a_jump {
            return None;
        }
        let numbers = middle.answers.each.iter().chain(&nudged.answers.each).flat_map(Answer::numbers);
        let printed_digits = digits::rounded_to(numbers);
        let length = NUDGE * norm(&middle.prices);
        for _ in 0..POWER_ITERATIONS.min(2 * (middle.prices.len() - 1)) {
            let change: Vec<f64> =
                middle.excess.iter().zip(&nudged.excess).map(|(before, after)| before - after).collect();
            let factor = length / norm(&change);
            if !factor.is_finite() {
                break;
            }
            let mut prices: Vec<f64> =
                middle.prices.iter().zip(&change).map(|(price, change)| price + factor * change).collect();
            confine(self.header, &mut prices);
            let answers = (self.ask)(&prices)?;
            nudged = self.trial(middle.distance, prices, answers);
            curvature = curvature.max(curvature_between(middle, &nudged));
        }
        let step = 1.0 / curvature.max(across);
        step.is_normal().then_some(Shape { step, is_smooth: true, printed_digits })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// One agent that must make `limit`, and answers a price with its cost and its output.
    fn shape_of(limit: f64, answer: impl Fn(f64) -> [f64; 2]) -> Shape {
        let header = Header::read(json!({"format": 1, "equal": limit}).as_object().unwrap().clone()).unwrap();
        let ask = |prices: &[f64]| {
            let [cost, usage] = answer(prices[0]);
            let reply = json!({"answers": [{"cost": cost, "usage": usage}]});
            Some(Arc::new(header.answers(reply.as_object().unwrap(), header.agents.len(), 0, None).unwrap()))
        };
        find(&header, ask(&[0.0]).unwrap(), ask)
    }

    #[test]
    fn a_smooth_program_gets_one_over_l_in_any_units() {
        for rate in [1e-6, 1e-2, 1.0, 1e3, 1e9] {
            for (limit, constant) in [(6.1e-4, 0.0), (6.1, 0.0), (6.1e5, 0.0), (6.1, 1e9 * rate)] {
                let shape = shape_of(limit, |price| {
                    let output = (-price / (2.0 * rate)).clamp(0.0, 3.0 * limit);
                    [constant + rate * output * output, output]
                });
                assert!(shape.is_smooth && (shape.step / (2.0 * rate) - 1.0).abs() < 0.01, "{rate} {limit} {shape:?}");
            }
        }
    }

    #[test]
    fn a_program_with_one_kink_gets_a_step_that_nearly_reaches_it() {
        for cost in [1e-9, 3.0, 1e13] {
            let shape = shape_of(1.0, |price| if cost + price < 0.0 { [2.0 * cost, 2.0] } else { [0.0; 2] });
            assert!(!shape.is_smooth && (0.1..1.0).contains(&(shape.step / cost)), "{cost} {shape:?}");
        }
    }
}
