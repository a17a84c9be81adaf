//! The log-loss of a linear classifier.

use ndarray::{Array1, Array2};

use crate::base::vector::{add_scaled, dot};

/// weight · Σ log(1 + exp(−row·y))
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct LogLoss {
    /// The rows end to end, each negated if its target is the first of the two values.
    pub rows: Vec<f64>,
    pub weight: f64,
}

/// The chance that the model gives to the wrong value.
fn doubt(margin: f64) -> f64 {
    1.0 / (1.0 + libm::exp(margin))
}

impl LogLoss {
    fn margins<'a>(&'a self, point: &'a [f64]) -> impl Iterator<Item = (&'a [f64], f64)> {
        self.rows.chunks_exact(point.len()).map(|row| (row, dot(row, point)))
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        let loss = |(_, margin): (&[f64], f64)| libm::log1p(libm::exp(-margin.abs())) + (-margin).max(0.0);
        self.weight * self.margins(point).map(loss).sum::<f64>()
    }

    pub fn gradient(&self, point: &[f64]) -> Array1<f64> {
        let mut gradient = vec![0.0; point.len()];
        for (row, margin) in self.margins(point) {
            add_scaled(&mut gradient, -self.weight * doubt(margin), row);
        }
        gradient.into()
    }

    pub fn hessian(&self, point: &[f64]) -> Array2<f64> {
        let size = point.len();
        let mut lower = vec![0.0; size * size];
        for (row, margin) in self.margins(point) {
            let smaller = doubt(margin.abs());
            let curvature = self.weight * smaller * (1.0 - smaller);
            for (index, sums) in lower.chunks_exact_mut(size).enumerate() {
                add_scaled(&mut sums[..=index], curvature * row[index], row);
            }
        }
        Array2::from_shape_fn((size, size), |(row, column)| lower[row.max(column) * size + row.min(column)])
    }
}
