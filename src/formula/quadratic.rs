//! The quadratic part of a formula, multiplied out.

use ndarray::Array1;

use super::expression::{Expression, Term};
use crate::base::cholesky::Squares;
use crate::base::hessian::{Hessian, SPARSE_ONE_IN};
use crate::base::sparse::{Entry, nonzeros};
use crate::base::vector::{add_scaled, largest_magnitude};

/// ½xᵀHx + linear·x + constant
#[derive(Debug, Clone)]
pub struct Quadratic {
    pub hessian: Hessian,
    pub linear: Array1<f64>,
    pub constant: f64,
}

impl Quadratic {
    /// The part of degree 2 and less, in so many variables, and the terms that are left.
    pub fn split(expression: &Expression, size: usize) -> (Self, Vec<Term>) {
        let mut quadratic =
            Self { hessian: Hessian::zero(size), linear: Array1::zeros(size), constant: expression.constant };
        quadratic.add_slopes(1.0, &expression.slopes);
        let mut rest = Vec::new();
        for term in &expression.terms {
            let Some([first, second]) = term.as_quadratic() else {
                rest.push(term.clone());
                continue;
            };
            for row in &first.slopes {
                for column in &second.slopes {
                    let entry = term.weight * (row.value * column.value);
                    quadratic.hessian.add(row.column, column.column, entry);
                    quadratic.hessian.add(column.column, row.column, entry);
                }
            }
            quadratic.add_slopes(term.weight * second.constant, &first.slopes);
            quadratic.add_slopes(term.weight * first.constant, &second.slopes);
            quadratic.constant += term.weight * first.constant * second.constant;
        }
        quadratic.hessian = quadratic.hessian.finished();
        (quadratic, rest)
    }

    /// How many products of two variables [`Self::split`] would add up. It is `None` if a term would be left over.
    pub fn product_count(expression: &Expression) -> Option<usize> {
        let mut count = 0;
        for term in &expression.terms {
            let [first, second] = term.as_quadratic()?;
            count += first.slopes.len() * second.slopes.len();
        }
        Some(count)
    }

    /// Whether it is no quadratic, or has as many products as a dense Hessian of this size.
    pub fn looks_dense(expression: &Expression, size: usize) -> bool {
        Self::product_count(expression).is_none_or(|products| SPARSE_ONE_IN * products > size * size)
    }

    fn add_slopes(&mut self, factor: f64, slopes: &[Entry]) {
        for entry in slopes {
            self.linear[entry.column] += factor * entry.value;
        }
    }

    /// As Σ ±(linear)² plus what is left of the linear part, if it is convex or concave.
    pub fn as_squares(&self) -> Option<Expression> {
        let (sign, squares) = [1.0, -1.0]
            .into_iter()
            .map(|sign| (sign, Squares::of(&(0.5 * sign * &*self.hessian.dense()), 1e-12)))
            .find(|(_, squares)| squares.downhill.is_none())?;
        let (mut linear, mut constant) = (self.linear.to_vec(), self.constant);
        let mut parts = Vec::new();
        for (index, root) in squares.roots.iter().enumerate() {
            // Completes the square in the variable that no later square has.
            let is_only_here = |&variable: &usize| {
                squares.roots[index + 1..].iter().all(|later| later[variable].abs() <= 1e-9 * root[variable].abs())
            };
            let variable =
                (0..root.len()).filter(is_only_here).max_by(|&a, &b| root[a].abs().total_cmp(&root[b].abs()))?;
            let shift = linear[variable] / (2.0 * sign * root[variable]);
            add_scaled(&mut linear, -2.0 * sign * shift, root);
            constant -= sign * shift * shift;
            parts.push(Expression::product([Expression::linear(nonzeros(root), shift).raised(2.0)]).times(sign));
        }
        let size = largest_magnitude(self.linear.iter().copied());
        let slopes = nonzeros(&linear).into_iter().filter(|entry| entry.value.abs() > 1e-13 * size).collect();
        parts.push(Expression::linear(
            slopes,
            if constant.abs() > 1e-13 * self.constant.abs() { constant } else { 0.0 },
        ));
        Some(Expression::sum(parts))
    }
}
