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

#[cfg(test)]
mod tests {
    use ndarray::{Array1, array};

    use super::*;
    use crate::model::agent::Agent;
    use crate::model::rows::coupling::{Coupling, SparseRow};

    /// Three items that cost 3, 4 and 6 and have the sizes 2, 3 and 5. Those that are chosen must add up to `total`.
    fn choice_of_items(total: f64) -> Primal {
        let mut agent = Agent { linear: array![3.0, 4.0, 6.0], ..Agent::on_box(Array1::zeros(3), Array1::ones(3)) };
        agent.make_integer(vec![0, 1, 2]);
        Primal::new(vec![agent], Coupling::general(vec![SparseRow::from_dense(&[2.0, 3.0, 5.0], total)]))
    }

    #[test]
    fn a_fractional_mixture_becomes_the_best_whole_solution() {
        let found = near(&choice_of_items(5.0), &[0.5; 3], 6.0, &Budget::unlimited());
        assert_eq!(found, Some(Solution { point: vec![0.0, 0.0, 1.0], cost: 6.0 }));
    }

    #[test]
    fn there_is_no_solution_where_only_fractions_meet_the_rows() {
        assert_eq!(near(&choice_of_items(4.0), &[0.0, 0.0, 0.8], 4.8, &Budget::unlimited()), None);
    }

    #[test]
    fn whole_costs_can_only_improve_by_one() {
        let mut whole = LinearProgramme::of(&choice_of_items(5.0));
        assert!(least_gain(&whole, &[1.0, 1.0, 0.0]) > 0.99);
        whole.costs[0] = 3.5;
        assert!(least_gain(&whole, &[1.0, 1.0, 0.0]) < 0.01);
    }
}
