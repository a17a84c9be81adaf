//! Checks of what a central solver claims. Any λ gives g(λ) ≤ p*, and any feasible y gives f(y) ≥ p*.

use std::sync::Arc;

use super::solution::{Candidate, Optimum};
use crate::agents::dual::Dual;
use crate::base::vector::{dot, largest_magnitude};
use crate::model::primal::Primal;
use crate::model::rows::coupling::{Coupling, SparseRow};
use crate::model::rows::dual_kind::DualKind;

/// A row that is violated by less than this share of its terms is met.
pub const MET: f64 = 1e-9;

pub struct Checker<'a> {
    primal: &'a Primal,
    /// `None` where g is −∞ for most λ.
    dual: Option<Dual>,
}

impl<'a> Checker<'a> {
    pub fn new(primal: &'a Arc<Primal>, dual_kind: DualKind, near: &[f64]) -> Self {
        Self { primal, dual: (dual_kind != DualKind::Unbounded).then(|| Dual::new(primal, dual_kind, near)) }
    }

    /// Open bounds are closed round the point. A point that is best in that box is, by convexity, best of all.
    fn dual_value(&mut self, point: &[f64], multipliers: &[f64]) -> f64 {
        match &mut self.dual {
            Some(dual) => dual.at(multipliers),
            None => Dual::closed_round(self.primal, point).at(multipliers),
        }
    }

    pub fn examine(&mut self, Candidate { point, multipliers }: Candidate) -> Optimum {
        let primal = self.primal;
        // What each row is violated by.
        let slope = primal.slope(&point, &vec![0.0; multipliers.len()]);
        // The Lagrangian cancels, to first order, what is left of the residual.
        let value = primal.value(&point) - dot(&multipliers, &slope);
        let magnitude: f64 = primal.parts().map(|(agent, span)| agent.magnitude(&point[span])).sum();
        let violation = largest_violation(primal, &point, &slope);
        let unmet = if violation > MET { violation * magnitude } else { 0.0 };
        let doubt = (value - self.dual_value(&point, &multipliers)).abs() + unmet;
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
    for (row, weight) in rows.iter().zip(weights).filter(|(_, weight)| **weight != 0.0) {
        let most = weight * row.target(0.0, -weight);
        surplus -= most;
        size += most.abs();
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

/// If every bound and row allows any step along this direction and the cost keeps falling, the variable that moves most.
pub fn proves_unbounded(primal: &Primal, rows: &[SparseRow], from: &[f64], direction: &[f64]) -> Option<usize> {
    let (lower, upper) = (primal.lower(), primal.upper());
    let length = largest_magnitude(direction.iter().copied());
    let is_open = |index: usize| if direction[index] > 0.0 { upper[index] } else { lower[index] }.is_infinite();
    let kept = |index: usize| {
        if is_open(index) && direction[index].abs() > 1e-7 * length { direction[index] / length } else { 0.0 }
    };
    let direction: Vec<f64> = (0..from.len()).map(kept).collect();
    let allows = |row: &SparseRow| {
        let terms: f64 = row.entries.iter().map(|entry| (entry.value * direction[entry.column]).abs()).sum();
        let change = row.dot(&direction);
        change.abs() <= 1e-6 * terms || if change > 0.0 { row.upper } else { row.lower }.is_infinite()
    };
    let size = 1.0 + largest_magnitude(from.iter().copied());
    let [near, far, further] = [1e2, 1e4, 1e6].map(|distance| {
        let mut point = from.to_vec();
        crate::base::vector::add_scaled(&mut point, distance * size, &direction);
        primal.value(&point)
    });
    let keeps_falling = far < near && far - further >= 0.5 * (near - far);
    let leader = direction.iter().position(|change| change.abs() == 1.0);
    leader.filter(|_| keeps_falling && rows.iter().all(allows))
}
