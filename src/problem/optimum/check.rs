//! Checks of what a central solver claims. Any λ gives g(λ) ≤ p*, and any feasible y gives f(y) ≥ p*.

use std::sync::Arc;

use super::{Candidate, Optimum};
use crate::base::vector::{dot, largest_magnitude};
use crate::problem::coupling::{Coupling, SparseRow};
use crate::problem::primal::Primal;
use crate::problem::response::dual::Dual;

/// A row that is violated by less than this share of its terms is met.
pub const MET: f64 = 1e-9;

pub struct Examiner<'a> {
    primal: &'a Primal,
    dual: Dual,
}

impl<'a> Examiner<'a> {
    pub fn new(primal: &'a Arc<Primal>, near: &[f64]) -> Self {
        Self { primal, dual: Dual::new(primal, near) }
    }

    pub fn examine(&mut self, Candidate { point, multipliers }: Candidate) -> Optimum {
        let primal = self.primal;
        let slope = primal.slope(&point);
        // The Lagrangian cancels, to first order, what is left of the residual.
        let value = primal.value(&point) - dot(&multipliers, &slope);
        let magnitude: f64 = primal.parts().map(|(agent, span)| agent.magnitude(&point[span])).sum();
        let violation = largest_violation(primal, &point, &slope);
        let unmet = if violation > MET { violation * magnitude } else { 0.0 };
        let doubt = (value - self.dual.at(&multipliers)).abs() + unmet;
        let doubt = if doubt.is_nan() { f64::INFINITY } else { doubt };
        Optimum { value, point, multipliers, doubt, magnitude, violation }
    }
}

fn largest_violation(primal: &Primal, point: &[f64], slope: &[f64]) -> f64 {
    // A row whose terms all vanish is measured against the other variables, or else against the boxes.
    let extent = largest_magnitude(primal.lower().into_iter().chain(primal.upper()));
    let floor = 1e-4 * largest_magnitude(point.iter().copied()) + 1e-6 * extent.min(1.0) + f64::MIN_POSITIVE;
    let Coupling::General { rows } = &primal.coupling else {
        return largest_magnitude(slope.iter().zip(point).map(|(slope, value)| slope / (value.abs() + floor)));
    };
    let size = |row: &SparseRow| {
        let terms = row.entries.iter().map(|entry| entry.value.abs() * (point[entry.column].abs() + floor));
        terms.sum::<f64>().max(f64::MIN_POSITIVE)
    };
    largest_magnitude(rows.iter().zip(slope).map(|(row, slope)| slope / size(row)))
}

/// Whether the rows, added up with these weights, give one that no point of the boxes meets.
pub fn proves_infeasible(primal: &Primal, rows: &[SparseRow], weights: &[f64]) -> bool {
    let (lower, upper) = (primal.lower(), primal.upper());
    let mut surplus = 0.0;
    let mut size = 0.0;
    for (row, weight) in rows.iter().zip(weights) {
        surplus -= weight * row.rhs;
        size += (weight * row.rhs).abs();
    }
    for (index, coefficient) in primal.clean_prices(weights, 1e-9).into_iter().enumerate() {
        if coefficient != 0.0 {
            let least = coefficient * if coefficient > 0.0 { lower[index] } else { upper[index] };
            surplus += least;
            size += least.abs();
        }
    }
    surplus > 1e-12 * size
}
