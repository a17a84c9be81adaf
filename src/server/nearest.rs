//! The exact projection of a point on the priced rows, with their inequalities.
//!
//! Hildreth's method (1957) moves one multiplier at a time, and soon shows which rows hold. One solve with those rows as
//! equalities then gives the projection to the last digits.

use crate::base::sparse::magnitude;
use crate::base::tolerance::EXACT_ROW;
use crate::base::vector::mean_of_parts;
use crate::model::rows::coupling::{Coupling, SparseRow};
use crate::model::rows::gram::Gram;

const SWEEPS_BETWEEN_SOLVES: usize = 20;
const MOST_SOLVES: usize = 200;

/// Returns z = point + Aᵀμ. `multipliers` holds a guess of μ, and then μ itself.
pub fn nearest(coupling: &Coupling, point: &[f64], multipliers: &mut [f64]) -> Vec<f64> {
    let rows = match coupling {
        Coupling::General { rows } => rows,
        Coupling::Chain { agents, variables } => {
            let mean = mean_of_parts(point, *variables).repeat(*agents);
            for link in 0..multipliers.len() {
                let before = link.checked_sub(*variables).map_or(0.0, |earlier| multipliers[earlier]);
                multipliers[link] = before + mean[link] - point[link];
            }
            return mean;
        }
    };
    let mut projected = moved(rows, point, multipliers);
    for _ in 0..MOST_SOLVES {
        for _ in 0..SWEEPS_BETWEEN_SOLVES {
            sweep(rows, &mut projected, multipliers);
        }
        if let Some(exact) = on_the_rows_that_hold(rows, point, multipliers) {
            multipliers.copy_from_slice(&exact);
            break;
        }
    }
    moved(rows, point, multipliers)
}

fn moved(rows: &[SparseRow], point: &[f64], multipliers: &[f64]) -> Vec<f64> {
    let mut moved = point.to_vec();
    for (row, multiplier) in rows.iter().zip(multipliers) {
        row.add_to(&mut moved, *multiplier);
    }
    moved
}

fn sweep(rows: &[SparseRow], projected: &mut [f64], multipliers: &mut [f64]) {
    for (row, multiplier) in rows.iter().zip(multipliers) {
        let squared = row.squared_length();
        if squared > 0.0 {
            let unheld = row.dot(projected) - *multiplier * squared;
            let best = (unheld.clamp(row.lower, row.upper) - unheld) / squared;
            row.add_to(projected, best - *multiplier);
            *multiplier = best;
        }
    }
}

/// `None` unless the rows that have a multiplier in `guess` are the right ones.
fn on_the_rows_that_hold(rows: &[SparseRow], point: &[f64], guess: &[f64]) -> Option<Vec<f64>> {
    let held: Vec<usize> = (0..rows.len()).filter(|&row| guess[row] != 0.0 || rows[row].is_equality()).collect();
    let mut multipliers = guess.to_vec();
    if !held.is_empty() {
        let held_rows: Vec<SparseRow> = held.iter().map(|&row| rows[row].clone()).collect();
        let gram = Gram::new(&held_rows, &vec![1.0; point.len()], |_| 0.0).ok()?;
        let near = moved(rows, point, guess);
        let mut change: Vec<f64> =
            held.iter().map(|&row| rows[row].target(0.0, guess[row]) - rows[row].dot(&near)).collect();
        gram.solve_exactly(&mut change);
        for (&row, change) in held.iter().zip(change) {
            multipliers[row] += change;
        }
    }
    let projected = moved(rows, point, &multipliers);
    for (index, row) in rows.iter().enumerate() {
        let keeps_its_side = row.is_equality() || multipliers[index] * guess[index] >= 0.0;
        let terms = magnitude(&row.entries, point) + magnitude(&row.entries, &projected);
        let is_met = row.miss(&projected) <= 100.0 * EXACT_ROW * terms;
        if !keeps_its_side || !is_met {
            return None;
        }
    }
    Some(multipliers)
}
