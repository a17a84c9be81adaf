//! Checks of what a central solver claims. Any λ gives g(λ) ≤ p*, and any feasible y gives f(y) ≥ p*.

use std::sync::Arc;

use super::solution::{Candidate, Optimum};
use crate::agents::dual::Dual;
use crate::agents::own_set;
use crate::base::budget::Budget;
use crate::base::sparse::magnitude;
use crate::base::tolerance::{MOST_SCALE, REFEREE_MEETS, SCALE_AT_ZERO};
use crate::base::vector::{dot, largest_magnitude};
use crate::model::agent::Agent;
use crate::model::primal::Primal;
use crate::model::rows::coupling::{Coupling, SparseRow};
use crate::model::rows::dual_kind::DualKind;

/// How often a direction is projected on each row before it is checked.
const PROJECTIONS: usize = 300;

pub struct Checker<'a> {
    primal: &'a Arc<Primal>,
    dual_kind: DualKind,
    /// Made at the first point, from which the agents start warm.
    dual: Option<Dual>,
    budget: Budget,
}

impl<'a> Checker<'a> {
    pub fn new(primal: &'a Arc<Primal>, dual_kind: DualKind, budget: Budget) -> Self {
        Self { primal, dual_kind, dual: None, budget }
    }

    /// Open bounds are closed round the point. A point that is best in that box is, by convexity, best of all.
    fn dual_value(&mut self, point: &[f64], multipliers: &[f64]) -> f64 {
        let dual = match self.dual_kind {
            DualKind::Unbounded => self.dual.insert(Dual::closed_round(self.primal, point)),
            kind => self.dual.get_or_insert_with(|| Dual::new(self.primal, kind, point)),
        };
        dual.budget = self.budget.clone();
        dual.at(multipliers)
    }

    pub fn examine(&mut self, Candidate { point, multipliers }: Candidate) -> Optimum {
        let primal = self.primal;
        // What each row is violated by.
        let slope = primal.slope(&point, &vec![0.0; multipliers.len()]);
        // The Lagrangian cancels, to first order, what is left of the residual.
        let value = primal.value(&point) - dot(&multipliers, &slope);
        let magnitude: f64 = primal.parts().map(|(agent, span)| agent.magnitude(&point[span])).sum();
        let floor = least_size(primal, &point);
        let of_own = primal
            .parts()
            .filter(|(agent, _)| agent.constraints.is_some())
            .map(|(agent, span)| agent.violation_beside(&point[span], floor));
        let violation = of_own.fold(largest_violation(primal, &point, &slope, floor), f64::max);
        let varying = (magnitude - primal.constant().abs()).max(0.0);
        let unmet = if violation > REFEREE_MEETS { violation * varying } else { 0.0 };
        let doubt = (value - self.dual_value(&point, &multipliers)).abs() + unmet;
        let doubt = if doubt.is_nan() { f64::INFINITY } else { doubt };
        let variation = variation(primal, &point).max(varying);
        let floor = if variation > 0.0 { (SCALE_AT_ZERO * variation).min(1.0) } else { 1.0 };
        let ceiling = if variation > 0.0 { MOST_SCALE * variation } else { f64::INFINITY };
        Optimum { value, point, multipliers, doubt, magnitude, varying, violation, floor, ceiling }
    }
}

/// How much the costs change when each variable moves by about its own size, which says how large they are even where
/// they vanish.
fn variation(primal: &Primal, point: &[f64]) -> f64 {
    let of_agent = |(agent, span): (&Agent, std::ops::Range<usize>)| {
        let point = &point[span];
        let moved = |(index, &value): (usize, &f64)| {
            let (up, down, reach) = (agent.upper[index] - value, value - agent.lower[index], 1.0 + value.abs());
            if up >= down { value + reach.min(0.5 * up) } else { value - reach.min(0.5 * down) }
        };
        let change = agent.value(&point.iter().enumerate().map(moved).collect::<Vec<_>>()) - agent.value(point);
        if change.is_finite() { change.abs() } else { 0.0 }
    };
    primal.parts().map(of_agent).sum()
}

/// A row whose terms all vanish is measured against the other variables, or else against the boxes.
fn least_size(primal: &Primal, point: &[f64]) -> f64 {
    let extent = largest_magnitude(primal.lower().into_iter().chain(primal.upper()));
    1e-4 * largest_magnitude(point.iter().copied()) + 1e-6 * extent.min(1.0) + f64::MIN_POSITIVE
}

fn largest_violation(primal: &Primal, point: &[f64], slope: &[f64], floor: f64) -> f64 {
    let Coupling::General { rows } = &primal.coupling else {
        return largest_magnitude(slope.iter().zip(point).map(|(slope, value)| slope / (value.abs() + floor)));
    };
    let size = |row: &SparseRow| {
        let terms = row.entries.iter().map(|entry| entry.value.abs() * (point[entry.column].abs() + floor));
        terms.sum::<f64>().max(f64::MIN_POSITIVE)
    };
    largest_magnitude(rows.iter().zip(slope).map(|(row, slope)| slope / size(row)))
}

/// Whether the rows, added up with these weights, give one that no point of the agents' sets meets.
pub fn proves_infeasible(primal: &Primal, rows: &[SparseRow], weights: &[f64]) -> bool {
    let (lower, upper) = (primal.lower(), primal.upper());
    let mut surplus = 0.0;
    let mut size = 0.0;
    for (row, weight) in rows.iter().zip(weights).filter(|(_, weight)| **weight != 0.0) {
        let most = weight * row.target(0.0, -weight);
        surplus -= most;
        size += most.abs();
    }
    let coefficients = primal.clean_prices(weights, 1e-9);
    for (agent, span) in primal.parts() {
        if agent.constraints.is_some() {
            let downwards: Vec<f64> = coefficients[span].iter().map(|own| -own).collect();
            let Some(most) = own_set::support(agent, &downwards) else { return false };
            // A solver has found this, and no closer.
            surplus -= most + 1e-8 * most.abs();
            continue;
        }
        for index in span.filter(|&index| coefficients[index] != 0.0) {
            let least = coefficients[index] * if coefficients[index] > 0.0 { lower[index] } else { upper[index] };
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
    let mut direction: Vec<f64> = (0..from.len()).map(kept).collect();
    let allows = |row: &SparseRow, direction: &[f64]| {
        let (change, terms) = (row.dot(direction), magnitude(&row.entries, direction));
        change.abs() <= 1e-13 * terms || if change > 0.0 { row.upper } else { row.lower }.is_infinite()
    };
    // A solver's direction misses the rows by a little. Projections take that out, unless the rows truly close in.
    let own_rows = primal.parts().flat_map(|(agent, span)| agent.rows().iter().map(move |row| (row, span.start)));
    let all_rows: Vec<(&SparseRow, usize)> = rows.iter().map(|row| (row, 0)).chain(own_rows).collect();
    for &(row, start) in (0..PROJECTIONS).flat_map(|_| &all_rows) {
        let part = &mut direction[start..];
        if !allows(row, part) {
            let moving: Vec<_> = row.entries.iter().filter(|entry| part[entry.column] != 0.0).collect();
            let step = row.dot(part) / moving.iter().map(|entry| entry.value * entry.value).sum::<f64>();
            for entry in moving {
                let moved = part[entry.column] - step * entry.value;
                part[entry.column] = if moved / part[entry.column] > 1e-9 { moved } else { 0.0 };
            }
        }
    }
    let size = 1.0 + largest_magnitude(from.iter().copied());
    let [near, far, further] = [1e2, 1e4, 1e6].map(|distance| {
        let mut point = from.to_vec();
        crate::base::vector::add_scaled(&mut point, distance * size, &direction);
        primal.value(&point)
    });
    let keeps_falling = far < near && far - further >= 0.5 * (near - far);
    let leader = direction.iter().position(|change| change.abs() >= 0.999);
    let stays_in_its_set = |(agent, span): (&Agent, std::ops::Range<usize>)| {
        let (from, direction) = (&from[span.clone()], &direction[span]);
        let out: Vec<f64> = from.iter().zip(direction).map(|(own, change)| own + 1e6 * size * change).collect();
        agent.rows().iter().all(|row| allows(row, direction))
            && agent
                .convex_rows()
                .iter()
                .all(|row| row.value(&out) <= row.value(from).max(0.0) + 1e-6 * row.magnitude(&out))
    };
    leader.filter(|_| {
        keeps_falling && rows.iter().all(|row| allows(row, &direction)) && primal.parts().all(stays_in_its_set)
    })
}
