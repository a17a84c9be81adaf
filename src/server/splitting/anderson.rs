//! Anderson's mixing of the last few steps (Fu, Zhang and Boyd, 2020).

use std::collections::VecDeque;

use crate::base::cholesky::Cholesky;
use crate::base::vector::{add_scaled, dot};

/// Keeps the weights finite where the changes are nearly dependent.
const RIDGE: f64 = 1e-12;
/// On a linear cost v can drift with no change of the residual, and a mix would leap without end.
const DAMPING: f64 = 1e-10;

#[derive(Debug, Clone)]
struct Change {
    of_residual: Vec<f64>,
    of_landing: Vec<f64>,
    /// With this and each earlier change that was remembered when it came, the latest first.
    products: Vec<f64>,
    landing_size: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Anderson {
    memory: usize,
    /// The latest first.
    changes: VecDeque<Change>,
    last_residual: Vec<f64>,
    last_landing: Vec<f64>,
}

impl Anderson {
    pub fn new(memory: usize) -> Self {
        Self { memory, ..Self::default() }
    }

    pub fn forget(&mut self) {
        *self = Self::new(self.memory);
    }

    /// Moves `landing`, the plain step's end, to the mix of the landings whose residuals cancel best.
    /// Returns whether it has moved. `roots` are the square roots of the weights, which the residual has had.
    pub fn mix(&mut self, residual: &[f64], landing: &mut [f64], roots: &[f64]) -> bool {
        self.remember(residual, landing, roots);
        let lengths: Vec<f64> = self.changes.iter().map(|change| change.products[0].sqrt()).collect();

        if lengths.is_empty() {
            return false;
        }
        let factor = Cholesky::new(lengths.len(), |row, column| self.normal_entry(&lengths, row, column));
        let Some(factor) = factor else { return false };
        let mut weights: Vec<f64> = self
            .changes
            .iter()
            .zip(&lengths)
            .map(|(change, length)| dot(&change.of_residual, residual) / length)
            .collect();
        factor.solve(&mut weights);
        if !weights.iter().all(|weight| weight.is_finite()) {
            return false;
        }
        for ((change, weight), length) in self.changes.iter().zip(weights).zip(lengths) {
            add_scaled(landing, -weight / length, &change.of_landing);
        }
        true
    }

    /// An entry of the normal equations for the weights, with each change scaled to the length 1.
    fn normal_entry(&self, lengths: &[f64], row: usize, column: usize) -> f64 {
        let (later, earlier) = (row.min(column), row.max(column));
        let change = &self.changes[later];
        let added = if row == column { RIDGE + DAMPING * change.landing_size / change.products[0] } else { 0.0 };
        change.products[earlier - later] / (lengths[row] * lengths[column]) + added
    }

    fn remember(&mut self, residual: &[f64], landing: &[f64], roots: &[f64]) {
        let mut of_residual = std::mem::replace(&mut self.last_residual, residual.to_vec());
        let mut of_landing = std::mem::replace(&mut self.last_landing, landing.to_vec());
        for (last, now) in of_residual.iter_mut().zip(residual) {
            *last = now - *last;
        }
        for (last, now) in of_landing.iter_mut().zip(landing) {
            *last = now - *last;
        }
        let squared_length = dot(&of_residual, &of_residual);
        if squared_length.is_normal() {
            self.changes.truncate(self.memory - 1);
            let products = [squared_length]
                .into_iter()
                .chain(self.changes.iter().map(|change| dot(&change.of_residual, &of_residual)))
                .collect();
            let landing_size =
                crate::base::vector::sum_pairs(&of_landing, roots, |change, root| (change * root).powi(2));
            self.changes.push_front(Change { of_residual, of_landing, products, landing_size });
        }
    }
}
