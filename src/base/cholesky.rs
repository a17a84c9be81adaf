//! Dense Cholesky factorisations, by faer.

use faer::linalg::solvers::{DenseSolveCore, Llt, Solve};
use faer::{Mat, MatMut, Side};
use ndarray::Array2;

/// Below this share of its own curvature left over, a variable is a combination of the others but for rounding.
const SINGULAR: f64 = 1e-12;

#[derive(Debug, Clone)]
pub struct Cholesky(Llt<f64>);

impl Cholesky {
    /// `None` if the symmetric matrix with these entries is not positive definite.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        Mat::from_fn(size, size, entry).llt(Side::Lower).ok().map(Self)
    }

    pub fn of(matrix: &Array2<f64>) -> Option<Self> {
        Self::new(matrix.nrows(), |row, column| matrix[[column, row]])
    }

    pub fn solve(&self, vector: &mut [f64]) {
        let size = vector.len();
        self.0.solve_in_place(MatMut::from_column_major_slice_mut(vector, size, 1));
    }

    pub fn inverse(&self) -> Array2<f64> {
        let inverse = self.0.inverse();
        Array2::from_shape_fn((inverse.nrows(), inverse.ncols()), |(row, column)| inverse[(column, row)])
    }
}

/// The smallest share of a variable's curvature that earlier variables do not explain: 1 for a diagonal
/// matrix, 0 for a singular or indefinite one. It does not depend on the variables' units.
pub fn independence(matrix: &Array2<f64>) -> f64 {
    let Some(Cholesky(factor)) = Cholesky::of(matrix) else { return 0.0 };
    (0..matrix.nrows()).map(|index| factor.L()[(index, index)].powi(2) / matrix[[index, index]]).fold(1.0, f64::min)
}

/// Allows for the rounding of a singular matrix whose entries were written with `noise` as their relative error.
pub fn is_positive_semidefinite(matrix: &Array2<f64>, noise: f64) -> bool {
    let largest = matrix.diag().fold(f64::MIN_POSITIVE, |largest, entry| largest.max(*entry));
    let shift = |index: usize| noise * (matrix[[index, index]] + 1e-6 * largest) + f64::MIN_POSITIVE;
    Cholesky::new(matrix.nrows(), |row, column| matrix[[row, column]] + if row == column { shift(row) } else { 0.0 })
        .is_some()
}

pub fn is_positive_definite(matrix: &Array2<f64>) -> bool {
    if matrix.len() == 1 {
        return matrix[[0, 0]] > 0.0;
    }
    independence(matrix) > SINGULAR
}
