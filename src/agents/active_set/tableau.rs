//! The simplex tableau: of n variables and m loads of rows, it gives m basic ones in terms of the n others.

use crate::base::four::vectorised;
use crate::base::sparse::Entry;
use crate::base::vector::{add_scaled, dot, largest_magnitude};

#[derive(Debug, Clone)]
pub struct Tableau {
    /// The quantity of each row, and of each column. Variables come first, and then the loads.
    pub basic: Vec<usize>,
    pub nonbasic: Vec<usize>,
    /// By rows.
    entries: Vec<f64>,
    /// The pivots since it was built.
    pub wear: usize,
}

impl Tableau {
    /// With the loads basic.
    pub fn new(rows: &[Vec<Entry>], size: usize) -> Self {
        let mut entries = vec![0.0; rows.len() * size];
        for (index, row) in rows.iter().enumerate() {
            for entry in row {
                entries[index * size + entry.column] = entry.value;
            }
        }
        Self { basic: (size..size + rows.len()).collect(), nonbasic: (0..size).collect(), entries, wear: 0 }
    }

    #[inline]
    pub fn row(&self, index: usize) -> &[f64] {
        &self.entries[index * self.nonbasic.len()..][..self.nonbasic.len()]
    }

    /// Exchanges a row's quantity with a column's.
    pub fn pivot(&mut self, row: usize, column: usize) {
        let inverse = 1.0 / self.row(row)[column];
        let mut pivot_row: Vec<f64> = self.row(row).iter().map(|entry| -entry * inverse).collect();
        pivot_row[column] = inverse;
        let entries = &mut self.entries;
        vectorised(
            #[inline(always)]
            || {
                for (index, other) in entries.chunks_exact_mut(pivot_row.len()).enumerate() {
                    let factor = std::mem::take(&mut other[column]);
                    if index == row {
                        other.copy_from_slice(&pivot_row);
                    } else if factor != 0.0 {
                        for (entry, pivot_entry) in other.iter_mut().zip(&pivot_row) {
                            // What has cancelled to rounding is 0, so that it is never taken for a pivot.
                            let sum = *entry + factor * pivot_entry;
                            *entry = if sum.abs() > 1e-13 * entry.abs() { sum } else { 0.0 };
                        }
                    }
                }
            },
        );
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        self.wear += 1;
    }

    /// Builds it afresh from the rows, with the same quantities basic as far as those are independent.
    pub fn rebuild(&mut self, rows: &[Vec<Entry>]) {
        let size = self.nonbasic.len();
        let mut was_basic = vec![false; size + rows.len()];
        for &quantity in &self.basic {
            was_basic[quantity] = true;
        }
        *self = Self::new(rows, size);
        for row in (0..rows.len()).filter(|row| !was_basic[size + row]) {
            let candidates = (0..size).filter(|&column| was_basic[self.nonbasic[column]]);
            let best = candidates.max_by(|&a, &b| self.row(row)[a].abs().total_cmp(&self.row(row)[b].abs()));
            if let Some(column) = best.filter(|&column| self.row(row)[column].abs() > 1e-11) {
                self.pivot(row, column);
            }
        }
        self.wear = 0;
    }

    /// Writes the change of every quantity, for these changes of the nonbasic ones.
    #[inline]
    pub fn expand(&self, nonbasic: &[f64], all: &mut [f64]) {
        for (&quantity, &change) in self.nonbasic.iter().zip(nonbasic) {
            all[quantity] = change;
        }
        for (&quantity, row) in self.basic.iter().zip(self.entries.chunks_exact(nonbasic.len())) {
            all[quantity] = dot(row, nonbasic);
        }
    }

    /// Writes the slope along each column, of a function with these slopes by every quantity.
    #[inline]
    pub fn reduce(&self, all: &[f64], reduced: &mut [f64]) {
        for (slope, &quantity) in reduced.iter_mut().zip(&self.nonbasic) {
            *slope = all[quantity];
        }
        for (&quantity, row) in self.basic.iter().zip(self.entries.chunks_exact(reduced.len())) {
            if all[quantity] != 0.0 {
                add_scaled(reduced, all[quantity], row);
            }
        }
    }

    /// The same with no cancellation, which is what the rounding of those slopes goes by.
    pub fn reduce_sizes(&self, all: &[f64], reduced: &mut [f64]) {
        let largest = largest_magnitude(self.basic.iter().map(|&quantity| all[quantity]));
        for (size, &quantity) in reduced.iter_mut().zip(&self.nonbasic) {
            *size = all[quantity] + 0.1 * largest;
        }
        for (&quantity, row) in self
            .basic
            .iter()
            .zip(self.entries.chunks_exact(reduced.len()))
            .filter(|(quantity, _)| all[**quantity] != 0.0)
        {
            for (size, entry) in reduced.iter_mut().zip(row) {
                *size += all[quantity] * entry.abs();
            }
        }
    }

    /// Writes the squared length of each column's edge.
    pub fn edge_lengths(&self, lengths: &mut [f64]) {
        lengths.fill(1.0);
        for row in self.entries.chunks_exact(lengths.len()) {
            for (length, entry) in lengths.iter_mut().zip(row) {
                *length += entry * entry;
            }
        }
    }
}
