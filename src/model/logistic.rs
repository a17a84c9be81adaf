//! The log-loss of a linear classifier.

use ndarray::{Array1, Array2};

use crate::base::four::vectorised;
use crate::base::vector::{add_scaled, dot};

/// weight · Σ log(1 + exp(−row·y))
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct LogLoss {
    /// The rows end to end, each negated if its target is the first of the two values.
    pub rows: Vec<f64>,
    pub weight: f64,
}

/// Rows that are summed at once, which stay in the processor's cache.
const BATCH: usize = 64;

/// lower += Σ weight · row·rowᵀ, on and below the diagonal. Four sums at a time stay in a register.
#[inline(always)]
fn add_lower_products(lower: &mut [f64], rows: &[f64], weights: &[f64]) {
    let size = rows.len() / weights.len();
    for (index, sums) in lower.chunks_exact_mut(size).enumerate() {
        let terms = || rows.chunks_exact(size).zip(weights).map(|(row, weight)| (row, weight * row[index]));
        let (blocks, tail) = sums.as_chunks_mut::<4>();
        for (place, block) in blocks.iter_mut().enumerate().take(index / 4 + 1) {
            let mut sum = *block;
            for (row, factor) in terms() {
                add_scaled(&mut sum, factor, &row[4 * place..][..4]);
            }
            *block = sum;
        }
        let first = size - tail.len();
        if index >= first {
            for (row, factor) in terms() {
                add_scaled(tail, factor, &row[first..]);
            }
        }
    }
}

/// The same sum for rows that are mostly 0, as indicator columns are.
fn add_sparse_products(lower: &mut [f64], rows: &[f64], weights: &[f64]) {
    let size = rows.len() / weights.len();
    let mut filled = Vec::with_capacity(size);
    for (row, weight) in rows.chunks_exact(size).zip(weights) {
        filled.clear();
        filled.extend((0..size).filter(|&index| row[index] != 0.0));
        for (place, &index) in filled.iter().enumerate() {
            for &other in &filled[..=place] {
                lower[index * size + other] += weight * row[index] * row[other];
            }
        }
    }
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
        let curvature = |(_, margin): (&[f64], f64)| {
            let smaller = doubt(margin.abs());
            self.weight * smaller * (1.0 - smaller)
        };
        let curvatures: Vec<f64> = self.margins(point).map(curvature).collect();
        let mut lower = vec![0.0; size * size];
        let sample = &self.rows[..self.rows.len().min(BATCH * size)];
        let is_sparse = 4 * sample.iter().filter(|entry| **entry != 0.0).count() < sample.len();
        vectorised(
            #[inline(always)]
            || {
                if is_sparse {
                    return add_sparse_products(&mut lower, &self.rows, &curvatures);
                }
                for (rows, curvatures) in self.rows.chunks(BATCH * size).zip(curvatures.chunks(BATCH)) {
                    add_lower_products(&mut lower, rows, curvatures);
                }
            },
        );
        Array2::from_shape_fn((size, size), |(row, column)| lower[row.max(column) * size + row.min(column)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::seeded::Seeded;

    #[test]
    fn the_hessian_is_the_slope_of_the_gradient() {
        let mut random = Seeded::new(1, 0);
        for (size, spacing) in [(1, 1), (4, 1), (7, 1), (12, 1), (12, 5)] {
            let rows = (0..(BATCH + 9) * size)
                .map(|place| if place % spacing == 0 { random.between(-1.0, 1.0) } else { 0.0 })
                .collect();
            let (loss, point) = (LogLoss { rows, weight: 0.1 }, random.direction(size));
            for (index, column) in loss.hessian(&point).columns().into_iter().enumerate() {
                let gradient_at = |shift: f64| {
                    let mut point = point.clone();
                    point[index] += shift;
                    loss.gradient(&point)
                };
                let slope = (gradient_at(1e-5) - gradient_at(-1e-5)) / 2e-5;
                assert!((slope - column).iter().all(|error| error.abs() < 1e-8));
            }
        }
    }
}
