//! The Cholesky factor of a Hessian's block of free variables, to which a variable can be added, or from which it
//! can be taken, in n² steps (Gill, Golub, Murray and Saunders, 1974).

use crate::base::cholesky::Cholesky;
use crate::base::four::vectorised;
use crate::base::hessian::Hessian;
use crate::base::vector::{add_scaled, dot};

#[derive(Debug, Clone, Default)]
pub struct Factor {
    /// In the order of the factor's rows.
    pub variables: Vec<usize>,
    /// Each from the diagonal down.
    columns: Vec<Vec<f64>>,
}

impl Factor {
    pub fn new(hessian: &Hessian, variables: Vec<usize>) -> Self {
        let entry = |row: usize, column: usize| hessian[[variables[column], variables[row]]];
        if let Some(cholesky) = Cholesky::new(variables.len(), entry) {
            return Self { columns: cholesky.columns(), variables };
        }
        let mut factor = Self::default();
        for variable in variables {
            factor.insert(hessian, variable);
        }
        factor
    }

    pub fn insert(&mut self, hessian: &Hessian, variable: usize) {
        let mut row: Vec<f64> = self.variables.iter().map(|&other| hessian[[variable, other]]).collect();
        self.substitute_forwards(&mut row);
        for (column, &entry) in self.columns.iter_mut().zip(&row) {
            column.push(entry);
        }
        // The Hessian is positive definite, so a smaller pivot is only rounding.
        let curvature = hessian[[variable, variable]];
        self.columns.push(vec![(curvature - dot(&row, &row)).max(f64::EPSILON * curvature).sqrt()]);
        self.variables.push(variable);
    }

    /// Givens rotations fold its column into the later ones.
    pub fn remove(&mut self, variable: usize) {
        let Some(place) = self.variables.iter().position(|&kept| kept == variable) else { return };
        self.variables.remove(place);
        let mut removed = self.columns.remove(place);
        let (earlier, later) = self.columns.split_at_mut(place);
        for (index, column) in earlier.iter_mut().enumerate() {
            column.remove(place - index);
        }
        for (index, column) in later.iter_mut().enumerate() {
            let rest = &mut removed[index + 1..];
            let length = libm::hypot(column[0], rest[0]);
            let (cosine, sine) = (column[0] / length, rest[0] / length);
            for (kept, folded) in column.iter_mut().zip(rest) {
                (*kept, *folded) = (cosine * *kept + sine * *folded, cosine * *folded - sine * *kept);
            }
        }
    }

    /// vector ← (LLᵀ)⁻¹ vector
    pub fn solve(&self, vector: &mut [f64]) {
        self.substitute_forwards(vector);
        vectorised(
            #[inline(always)]
            || {
                for (index, column) in self.columns.iter().enumerate().rev() {
                    vector[index] = (vector[index] - dot(&column[1..], &vector[index + 1..])) / column[0];
                }
            },
        );
    }

    /// vector ← L⁻¹ vector
    fn substitute_forwards(&self, vector: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                for (index, column) in self.columns.iter().enumerate() {
                    let value = vector[index] / column[0];
                    vector[index] = value;
                    add_scaled(&mut vector[index + 1..], -value, &column[1..]);
                }
            },
        );
    }
}
