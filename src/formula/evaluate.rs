//! A formula's value and derivatives at a point, by the chain rule.

use ndarray::{Array2, ArrayView1};
use smallvec::SmallVec;

use super::expression::{Expression, Term};
use super::interval::times;
use crate::base::sparse::{Entry, magnitude, product, term, tidy};

type Numbers = SmallVec<[f64; 4]>;

/// A function of one number, at one number.
#[derive(Debug, Clone, Copy, Default)]
pub struct Local {
    pub value: f64,
    pub slope: f64,
    pub curvature: f64,
}

/// 0 in place of a sum that is only the rounding of its terms, so that √(3x − 1) is defined at x = 1/3.
#[inline]
fn without_noise(sum: f64, size: f64) -> f64 {
    if sum.abs() <= f64::EPSILON * size && size.is_finite() { 0.0 } else { sum }
}

impl Term {
    #[inline]
    pub fn arguments_at(&self, point: &[f64]) -> Numbers {
        self.arguments.iter().map(|argument| argument.value(point)).collect()
    }

    #[inline]
    pub fn value(&self, point: &[f64]) -> f64 {
        self.weight * self.atom.function().value(&self.arguments_at(point))
    }
}

impl Expression {
    /// NaN where it is not defined.
    pub fn value(&self, point: &[f64]) -> f64 {
        let sum =
            self.terms.iter().fold(self.constant + product(&self.slopes, point), |sum, term| sum + term.value(point));
        without_noise(sum, self.constant.abs())
    }

    /// The total size of what [`Expression::value`] adds up.
    pub fn magnitude(&self, point: &[f64]) -> f64 {
        self.terms
            .iter()
            .fold(self.constant.abs() + magnitude(&self.slopes, point), |sum, term| sum + term.value(point).abs())
    }

    /// Calls `add` with the parts of weight × its gradient. On a kink that is a subgradient.
    pub fn add_gradient(&self, point: &[f64], weight: f64, add: &mut impl FnMut(usize, f64)) {
        for entry in &self.slopes {
            add(entry.column, weight * entry.value);
        }
        for term in &self.terms {
            let function = term.atom.function();
            let at = term.arguments_at(point);
            let value = function.value(&at);
            for (index, argument) in term.arguments.iter().enumerate() {
                let outer = weight * term.weight * function.slope(&at, value, index);
                if outer != 0.0 {
                    argument.add_gradient(point, outer, add);
                }
            }
        }
    }

    pub fn gradient(&self, point: &[f64]) -> Vec<Entry> {
        let mut gradient = Vec::new();
        self.add_gradient(point, 1.0, &mut |column, value| gradient.push(term(column, value)));
        tidy(&mut gradient);
        gradient
    }

    pub fn add_hessian(&self, point: &[f64], weight: f64, hessian: &mut Array2<f64>) {
        for term in &self.terms {
            let function = term.atom.function();
            let at = term.arguments_at(point);
            let weight = weight * term.weight;
            let value = function.value(&at);
            for (index, argument) in term.arguments.iter().enumerate().filter(|(_, argument)| !argument.is_affine()) {
                let outer = weight * function.slope(&at, value, index);
                if outer != 0.0 {
                    argument.add_hessian(point, outer, hessian);
                }
            }
            if term.atom.is_polyhedral() {
                continue;
            }
            let gradients: Vec<Vec<Entry>> = term.arguments.iter().map(|argument| argument.gradient(point)).collect();
            let mut mixed = vec![0.0; point.len()];
            for (first, rows) in gradients.iter().enumerate().filter(|(_, rows)| !rows.is_empty()) {
                mixed.fill(0.0);
                for (second, columns) in gradients.iter().enumerate() {
                    let curvature = weight * function.second_derivative(&at, value, [first, second]);
                    for entry in columns {
                        mixed[entry.column] += curvature * entry.value;
                    }
                }
                for row in rows {
                    hessian.row_mut(row.column).scaled_add(row.value, &ArrayView1::from(&mixed));
                }
            }
        }
    }

    /// For a formula in one variable, whichever that is.
    pub fn along(&self, x: f64) -> Local {
        let slope = self.slopes.first().map_or(0.0, |entry| entry.value);
        let mut sum = Local { value: self.constant + slope * x, slope, curvature: 0.0 };
        for term in &self.terms {
            let inner: SmallVec<[Local; 4]> = term.arguments.iter().map(|argument| argument.along(x)).collect();
            let function = term.atom.function();
            let at: Numbers = inner.iter().map(|argument| argument.value).collect();
            let value = function.value(&at);
            sum.value += term.weight * value;
            for (first, argument) in inner.iter().enumerate() {
                if argument.slope == 0.0 && argument.curvature == 0.0 {
                    continue;
                }
                let outer = term.weight * function.slope(&at, value, first);
                sum.slope += times(outer, argument.slope);
                sum.curvature += times(outer, argument.curvature);
                if term.atom.is_polyhedral() {
                    continue;
                }
                for (second, other) in inner.iter().enumerate() {
                    let curvature = term.weight * function.second_derivative(&at, value, [first, second]);
                    sum.curvature += times(curvature, argument.slope * other.slope);
                }
            }
        }
        Local { value: without_noise(sum.value, self.constant.abs()), ..sum }
    }
}
