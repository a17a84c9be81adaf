//! The factors of a symmetric matrix, dense by faer or sparse by Clarabel's QDLDL.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

use super::cholesky::Cholesky;

#[derive(Debug, Clone)]
pub enum Factor {
    Dense(Cholesky),
    Sparse(SparseFactor),
}

impl Factor {
    /// vector ← M⁻¹ vector
    pub fn solve(&self, vector: &mut [f64]) {
        match self {
            Self::Dense(factor) => factor.solve(vector),
            Self::Sparse(factor) => factor.solve(vector),
        }
    }
}

/// M = PᵀLDLᵀP, where the order P keeps L sparse.
#[derive(Debug, Clone)]
pub struct SparseFactor {
    order: Vec<usize>,
    lower: CscMatrix<f64>,
    inverse_diagonal: Vec<f64>,
}

impl SparseFactor {
    /// `upper` is M's upper triangle, with all of its diagonal. It gives `None` if a pivot is 0.
    pub fn new(upper: &CscMatrix<f64>) -> Option<Self> {
        let settings = QDLDLSettings { regularize_enable: false, ..QDLDLSettings::default() };
        let factor = QDLDLFactorisation::new(upper, Some(settings)).ok()?;
        Some(Self { order: factor.perm, lower: factor.L, inverse_diagonal: factor.Dinv })
    }

    /// vector ← M⁻¹ vector. The crate's own solve needs the factor to itself, and runs share it.
    pub fn solve(&self, vector: &mut [f64]) {
        let mut work: Vec<f64> = self.order.iter().map(|&index| vector[index]).collect();
        for column in 0..work.len() {
            let known = work[column];
            for (row, entry) in self.below_diagonal(column) {
                work[row] -= entry * known;
            }
        }
        for column in (0..work.len()).rev() {
            let later: f64 = self.below_diagonal(column).map(|(row, entry)| entry * work[row]).sum();
            work[column] = work[column] * self.inverse_diagonal[column] - later;
            vector[self.order[column]] = work[column];
        }
    }

    /// The row and the value of each entry in this column of L.
    fn below_diagonal(&self, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let places = self.lower.colptr[column]..self.lower.colptr[column + 1];
        places.map(|place| (self.lower.rowval[place], self.lower.nzval[place]))
    }
}
