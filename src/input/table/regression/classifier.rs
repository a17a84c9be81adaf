//! The logistic model: agents minimise their mean log-loss, and a model is judged by the rows that it gets right.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array1, Array2};

use super::Regression;
use crate::base::vector::dot;
use crate::model::agent::{Agent, Nonlinear};
use crate::model::logistic::LogLoss;

/// Rows that a plane separates would send the weights off without end.
const WIDEST: f64 = 64.0;

impl Regression {
    fn signed_rows(&self, rows: Range<usize>) -> Vec<f64> {
        let mut signed = Vec::with_capacity(rows.len() * (self.features.len() + 1));
        for row in rows {
            let sign = 2.0 * self.data.target.values[row] - 1.0;
            signed.extend(
                self.features
                    .iter()
                    .flat_map(|feature| self.standardised(feature, row..row + 1))
                    .map(|value| sign * value),
            );
            signed.push(sign);
        }
        signed
    }

    pub(super) fn classifier(&self, rows: Range<usize>, weight: f64, ridge: f64) -> Agent {
        let size = self.features.len() + 1;
        let loss = LogLoss { weight: weight / rows.len() as f64, rows: self.signed_rows(rows) };
        let ridge = Agent::quadratic(2.0 * ridge * Array2::eye(size), Array1::zeros(size), 0.0, WIDEST);
        Agent { nonlinear: Some(Arc::new(Nonlinear::Logistic(loss))), ..ridge }
    }

    pub(super) fn accuracy(&self, weights: &[f64], rows: Range<usize>) -> f64 {
        let count = rows.len() as f64;
        self.signed_rows(rows).chunks_exact(weights.len()).filter(|row| dot(row, weights) > 0.0).count() as f64 / count
    }
}
