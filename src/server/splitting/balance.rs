//! Chooses ρ, and each variable's factor on it.

use std::ops::{Range, RangeInclusive};

use crate::base::vector::{norm, squared_distance};
use crate::messages::coding::{nearest_quarters, quarter_power};
use crate::messages::exchange::NO_CURVATURE;
use crate::model::rows::coupling::{Coupling, SparseRow};

const PASSES: usize = 10;
const PERIOD: u64 = 25;
/// A change of ρ costs the agents a new factorisation, and Anderson his memory.
const WORTH_A_CHANGE: f64 = 3.0;
/// With linear costs the prices can settle long before the answers, and their change alone would send ρ to 0.
/// So the ratio of the changes counts only within these multiples of the ratio of the sizes.
const CHANGE_OVER_SIZE: RangeInclusive<f64> = 1e-4..=1e4;
/// Within this range, ρ times a number of the problem neither overflows nor vanishes.
const USABLE_RHO: Range<f64> = 1e-60..1e60;

/// The factors on ρ, in quarter powers of 2, under which the rows and the columns of A are alike in size (Ruiz, 2001).
pub fn equilibrating(coupling: &Coupling, variables: usize) -> Vec<i16> {
    let Coupling::General { rows } = coupling else { return Vec::new() };
    let (mut of_rows, mut of_columns) = (vec![1.0f64; rows.len()], vec![1.0f64; variables]);
    for _ in 0..PASSES {
        let mut largest = vec![0.0f64; variables];
        for (row, scale) in rows.iter().zip(&mut of_rows) {
            let mut largest_in_row = 0.0f64;
            for entry in &row.entries {
                let size = (entry.value * *scale * of_columns[entry.column]).abs();
                largest_in_row = largest_in_row.max(size);
                largest[entry.column] = largest[entry.column].max(size);
            }
            *scale /= if largest_in_row > 0.0 { largest_in_row.sqrt() } else { 1.0 };
        }
        for (scale, size) in of_columns.iter_mut().zip(largest).filter(|(_, size)| *size > 0.0) {
            *scale /= size.sqrt();
        }
    }
    let quarters: Vec<i32> = of_columns.iter().map(|scale| nearest_quarters(scale.powi(-2))).collect();
    let mean = quarters.iter().map(|&exponent| i64::from(exponent)).sum::<i64>() / variables as i64;
    quarters.into_iter().map(|exponent| (exponent - mean as i32) as i16).collect()
}

/// The geometric mean of the curvatures, each in its variable's weight. The weights then move halfway to them.
pub fn rho(curvatures: &[i16], weights: &mut [i16]) -> f64 {
    let mut known = Vec::new();
    for (index, &curvature) in curvatures.iter().enumerate() {
        if curvature != NO_CURVATURE {
            known.push(f64::from(curvature) - f64::from(weights.get(index).copied().unwrap_or(0)));
        }
    }
    let mean = (known.iter().sum::<f64>() / known.len().max(1) as f64).round();
    for (weight, &curvature) in weights.iter_mut().zip(curvatures).filter(|(_, curvature)| **curvature != NO_CURVATURE)
    {
        *weight += (0.5 * (f64::from(curvature) - mean - f64::from(*weight))).round() as i16;
    }
    quarter_power(mean as i32)
}

/// A slack weighs as much as the variables of its row do together.
pub fn slack_weight(row: &SparseRow, weights: &[f64]) -> f64 {
    let give: f64 = row.entries.iter().map(|entry| entry.value * entry.value / weights[entry.column]).sum();
    if give > 0.0 { 1.0 / give } else { 1.0 }
}

/// Watches the prices against the answers, in size and in change, which is the curvature that ρ should match.
#[derive(Debug, Clone, Default)]
pub struct Rescaler {
    answers: Vec<f64>,
    prices: Vec<f64>,
}

impl Rescaler {
    /// ρ may change only at these rounds, which thin out so that it settles.
    pub fn is_due(round: u64) -> bool {
        round.is_multiple_of(PERIOD * (1 + round / (10 * PERIOD)).next_power_of_two())
    }

    /// The change of ρ in quarter powers of 2. Both vectors are in the weights' norm.
    pub fn review(&mut self, answers: Vec<f64>, prices: Vec<f64>, rho: f64) -> i8 {
        let by_size = norm(&prices) / norm(&answers);
        let by_change = if self.answers.is_empty() {
            by_size
        } else {
            (squared_distance(&prices, &self.prices) / squared_distance(&answers, &self.answers)).sqrt()
        };
        *self = Self { answers, prices };
        let ratio = (by_change / by_size).clamp(*CHANGE_OVER_SIZE.start(), *CHANGE_OVER_SIZE.end());
        let wanted = by_size * ratio.sqrt() / rho;
        if !wanted.is_normal() || wanted.max(1.0 / wanted) < WORTH_A_CHANGE || !USABLE_RHO.contains(&(wanted * rho)) {
            return 0;
        }
        // Halfway, on a log scale.
        (nearest_quarters(wanted) / 2).clamp(-24, 24) as i8
    }
}
