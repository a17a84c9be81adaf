//! The bundle's programme, solved afresh by Clarabel. It is exact, and suits few rows.

use super::{Cuts, Part, lowest};
use crate::base::budget::Budget;
use crate::base::conic::{Finding, Programme};
use crate::base::sparse::term;

/// What Clarabel is asked for.
const TOLERANCE: f64 = 1e-11;
/// An interior point stops a hair short of 0, so a price below this share of its unit is 0.
const NO_PRICE: f64 = 1e-9;

impl Cuts {
    /// The λ that maximises the model less Σ (λᵣ − centreᵣ)²/2tᵣ. `gain` is about what that will promise.
    pub(super) fn maximise_exactly(&mut self, centre: &[f64], steps: &[f64], gain: f64) -> Option<Vec<f64>> {
        let mut programme = Programme::default();
        let units: Vec<f64> = steps.iter().map(|step| (step * gain).sqrt()).collect();
        // The unknowns are the change of λ and each part's gain, in units that bring them near 1.
        for (index, row) in self.rows.iter().enumerate() {
            let is_ranged = !row.is_equality() && row.lower.is_finite() && row.upper.is_finite();
            programme.variable(if is_ranged { 0.0 } else { -row.demand() * units[index] / gain });
            programme.curvature(index, index, 1.0);
        }
        for (index, row) in self.rows.iter().enumerate().filter(|(_, row)| !row.is_equality()) {
            let here = centre[index];
            let unit = units[index];
            let paid = (row.lower.is_finite() && row.upper.is_finite()).then(|| programme.variable(-1.0));
            for (end, side) in [(row.lower, 1.0), (row.upper, -1.0)] {
                match paid {
                    Some(paid) => programme.at_most_far(
                        &[term(paid, 1.0), term(index, -end * unit / gain)],
                        (end - row.target(0.0, here)) * here / gain,
                    ),
                    None if end.is_infinite() => programme.at_most_far(&[term(index, side)], -side * here / unit),
                    None => None,
                };
            }
        }
        let mut places = Vec::new();
        for Part { cuts, .. } in &self.parts {
            let rise = programme.variable(-1.0);
            let lowest = lowest(cuts, centre);
            for cut in cuts {
                let loads = cut.loads.iter().map(|load| term(load.column, load.value * units[load.column] / gain));
                places.push(
                    programme.at_most_far(
                        &Vec::from_iter(loads.chain([term(rise, 1.0)])),
                        (cut.at(centre) - lowest) / gain,
                    )?,
                );
            }
        }
        let Finding::Solved(solution) = programme.solve(TOLERANCE, &Budget::unlimited()) else { return None };
        for (cut, place) in self.parts.iter_mut().flat_map(|part| &mut part.cuts).zip(places) {
            cut.weight = (solution.duals[place.row] / place.divisor).max(0.0);
        }
        let mut multipliers = Vec::with_capacity(self.rows.len());
        for (index, row) in self.rows.iter().enumerate() {
            let multiplier = centre[index] + units[index] * solution.point[index];
            let has_no_price = !row.is_equality() && multiplier.abs() < NO_PRICE * units[index];
            multipliers.push(if has_no_price { 0.0 } else { row.allowed(multiplier) });
        }
        Some(multipliers)
    }
}
