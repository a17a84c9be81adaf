//! What one run saves against another. They are compared at the same gap, since a run that has sent little may also
//! have got nowhere.

use super::curve::Point;
use super::finished;
use super::recipe::Loaded;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::number::round_to_digits;
use crate::run::plan::Plan;
use crate::run::record::Settings;
use crate::server::bad_link::{LINK_SEED, LOSS};
use crate::server::method::Method;
use crate::server::start::{SEED, Start};

/// A saving counts as typical once it is the mean over this many seeds.
pub const SEEDS: u64 = 20;

/// The bits that each of two runs had sent when it first reached a gap.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SameGap {
    pub gap: f64,
    pub bits: [u64; 2],
}

impl SameGap {
    /// At the least gap of two digits that both curves have reached, or at the tolerance.
    pub fn of(curves: [&[Point]; 2], tolerance: f64) -> Option<Self> {
        let kept = curves.map(|curve| curve.iter().filter(|point| !point.is_trial));
        let least = kept.clone().map(|points| points.map(|point| point.value).fold(f64::INFINITY, f64::min));
        let reached = least[0].max(least[1]);
        let gap = if reached <= tolerance { tolerance } else { rounded_up(reached) };
        let [first, second] = kept.map(|mut points| points.find(|point| point.value <= gap));
        gap.is_finite().then_some(Self { gap, bits: [first?.bits, second?.bits] })
    }
}

fn rounded_up(gap: f64) -> f64 {
    let nearest = round_to_digits(gap, 2);
    if nearest >= gap { nearest } else { round_to_digits(nearest + 10f64.powf(gap.log10().floor() - 1.0), 2) }
}

/// Whether its start or its link is drawn from a seed.
pub fn is_random(plan: &Plan) -> bool {
    seeded(plan, 1) != seeded(plan, 2)
}

fn seeded(plan: &Plan, seed: u64) -> Plan {
    plan.map(|method: &Method| {
        let mut method = method.clone();
        if method.start == Start::Sphere {
            method = method.with(&SEED, seed as f64);
        }
        if method.values.of(&LOSS) > 0.0 {
            method = method.with(&LINK_SEED, seed as f64);
        }
        method
    })
}

/// The bits to converge, as the mean over the seeds. `None` if it does not converge on one of them.
pub fn mean_bits(loaded: &Loaded, plan: &Plan, settings: Settings, budget: &Budget) -> Result<Option<f64>> {
    let seeds = if is_random(plan) { SEEDS } else { 1 };
    let mut total = 0.0;
    for seed in 1..=seeds {
        let outcome = finished::outcome(loaded, &seeded(plan, seed), settings, budget)?;
        if !outcome.converged() {
            return Ok(None);
        }
        total += outcome.record.bits as f64;
    }
    Ok(Some(total / seeds as f64))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curve(points: &[(u64, f64)]) -> Vec<Point> {
        points
            .iter()
            .map(|&(bits, value)| Point { seconds: Default::default(), iteration: 0, bits, value, is_trial: false })
            .collect()
    }

    #[test]
    fn runs_are_compared_at_the_gap_of_the_one_that_is_behind() {
        let walker = curve(&[(0, 90.0), (5, 50.0), (10, 10.2)]);
        let other = curve(&[(0, 80.0), (900, 10.9), (1_800, 2.0)]);
        assert_eq!(SameGap::of([&walker, &other], 1e-5), Some(SameGap { gap: 11.0, bits: [10, 900] }));
        assert_eq!(SameGap::of([&walker, &other], 60.0), Some(SameGap { gap: 60.0, bits: [5, 900] }));
    }
}
