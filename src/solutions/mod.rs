//! Solutions in whole numbers, made from a mixture of the agents' answers. Nothing here needs the referee.

mod greedy;
mod neighbourhoods;

use crate::base::budget::Budget;
use crate::base::tolerance::TRUSTED;
use crate::base::vector::dot;
use crate::model::linear::LinearProgramme;
use crate::model::primal::Primal;

/// A solution within this share of the bound is not polished.
const GOOD_ENOUGH: f64 = 0.015;

/// A point in whole numbers that meets every row.
#[derive(Debug, Clone, PartialEq)]
pub struct Solution {
    pub point: Vec<f64>,
    pub cost: f64,
}

/// The search is limited by work and not by time, so it repeats. It ends early at a solution that meets the bound.
pub fn near(primal: &Primal, mixture: &[f64], bound: f64, budget: &Budget) -> Option<Solution> {
    let whole = LinearProgramme::of(primal);
    let solution = |point: Vec<f64>| Solution { cost: primal.value(&point), point };
    let is_best = |point: &[f64]| primal.value(point) - least_gain(&whole, point) < bound;
    let first = greedy::solution(&whole, mixture);
    let found = neighbourhoods::improve(&whole, mixture, first, is_best, budget)?;
    let allowed = GOOD_ENOUGH * (bound - primal.constant()).abs();
    let is_good = |point: &[f64]| primal.value(point) - bound <= allowed || is_best(point);
    Some(solution(neighbourhoods::polish(&whole, found, is_good, budget)))
}

/// By how much a solution that is better than this point is better, at least. It is nearly 1 where every cost is a
/// whole number.
pub fn least_gain(whole: &LinearProgramme, point: &[f64]) -> f64 {
    let is_whole = |(index, slope): (usize, &f64)| {
        *slope == 0.0 || slope.fract() == 0.0 && whole.integers.binary_search(&index).is_ok()
    };
    // One large cost that every solution pays must not hide the small ones.
    let least_cost = whole.costs.iter().map(|cost| cost.abs()).filter(|cost| *cost > 0.0).fold(f64::INFINITY, f64::min);
    let rounding = (TRUSTED * dot(&whole.costs, point).abs()).min(1e-3 * least_cost);
    if whole.costs.iter().enumerate().all(is_whole) { (1.0 - 1e-4 - rounding).max(rounding.min(0.5)) } else { rounding }
}
