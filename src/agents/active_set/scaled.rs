//! Rows in units that bring their entries near 1. The units are powers of 2, so no bit of a bound is lost.

use crate::base::sparse::{Entry, term};
use crate::model::rows::coupling::SparseRow;

const PASSES: usize = 3;

#[derive(Debug)]
pub struct Scaled {
    pub rows: Vec<Vec<Entry>>,
    /// Of each variable, and then of each row's load.
    pub units: Vec<f64>,
}

/// The power of 2 nearest to the geometric mean of the least and the most.
fn middle([least, most]: [f64; 2]) -> f64 {
    // An entry that is all but 0 must not drag its whole line with it.
    let mean = (least.max(1e-8 * most) * most).sqrt();
    if mean.is_normal() { f64::from_bits((mean * std::f64::consts::SQRT_2).to_bits() & (0x7ff << 52)) } else { 1.0 }
}

fn widened([least, most]: [f64; 2], size: f64) -> [f64; 2] {
    [least.min(size), most.max(size)]
}

impl Scaled {
    pub fn new(rows: &[SparseRow], size: usize) -> Self {
        const EMPTY: [f64; 2] = [f64::INFINITY, 0.0];
        let mut units = vec![1.0; size + rows.len()];
        for pass in 1..=PASSES {
            let mut columns = vec![EMPTY; size];
            for (index, row) in rows.iter().enumerate() {
                let row_unit = middle(
                    row.entries.iter().map(|entry| (entry.value * units[entry.column]).abs()).fold(EMPTY, widened),
                );
                units[size + index] = row_unit;
                for entry in &row.entries {
                    columns[entry.column] = widened(columns[entry.column], (entry.value / row_unit).abs());
                }
            }
            for (unit, column) in units.iter_mut().zip(columns).filter(|_| pass < PASSES) {
                *unit = 1.0 / middle(column);
            }
        }
        let scaled = |(index, row): (usize, &SparseRow)| {
            row.entries
                .iter()
                .map(|entry| term(entry.column, entry.value * units[entry.column] / units[size + index]))
                .collect()
        };
        Self { rows: rows.iter().enumerate().map(scaled).collect(), units }
    }
}
