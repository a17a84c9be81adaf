//! Columns that are so nearly dependent that their sums of squares no longer hold the fit.

use ndarray::{Array2, ArrayView1, s};

use super::{BLOCK_ROWS, Regression};
use crate::base::cholesky::independence;
use crate::base::qr::{Condensed, Triangle};
use crate::base::vector::largest_magnitude;

/// Agents cannot solve for columns that are less independent than this.
const SOLVABLE: f64 = 1e-9;

impl Regression {
    pub(super) fn triangle(&self) -> Triangle {
        let width = self.features.len() + 2;
        let (mut rows, count) = (Condensed::new(width), BLOCK_ROWS.max(2 * width));
        for first in (0..self.train_rows).step_by(count) {
            rows.add(&self.block(first..self.train_rows.min(first + count)));
        }
        // Taking a large mean off a column leaves its rounding behind.
        let loss = largest_magnitude(self.features.iter().map(|own| own.moments.mean / own.moments.deviation));
        rows.factor(f64::EPSILON * (8.0 * loss + 8.0 * width as f64 + (self.train_rows as f64).sqrt()))
    }

    /// Goes over to orthonormal mixtures of the columns if that is needed and possible, and says whether it has.
    pub(super) fn change_basis(&mut self, squares: &[Array2<f64>]) -> bool {
        let size = self.features.len() + 1;
        let gram = squares.iter().fold(Array2::zeros((size, size)), |sum, own| sum + own.slice(s![..size, ..size]));
        if independence(&gram) < SOLVABLE {
            self.basis = self.triangle().inverse().map(|inverse| inverse * (self.train_rows as f64).sqrt());
        }
        self.basis.is_some()
    }

    /// The standardised coefficients for which these variables stand.
    pub(super) fn coefficients(&self, weights: &[f64]) -> Vec<f64> {
        self.basis.as_ref().map_or_else(|| weights.to_vec(), |basis| basis.dot(&ArrayView1::from(weights)).to_vec())
    }
}
