//! Dense Cholesky factorisations, by faer.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::{factor, inverse, solve};
use faer::{Mat, MatMut, Par};
use ndarray::{Array2, ArrayView1};

use super::vector::dot;

/// Below this share of its own curvature left over, a variable is a combination of the others but for rounding.
pub const SINGULAR: f64 = 1e-12;

/// L, on and below the diagonal. faer's own `Llt` would copy the matrix before it factors it.
#[derive(Debug, Clone)]
pub struct Cholesky(Mat<f64>);

impl Cholesky {
    /// `None` if the symmetric matrix with these entries is not positive definite.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let mut lower = Mat::from_fn(size, size, |row, column| if row >= column { entry(row, column) } else { 0.0 });
        let mut scratch = MemBuffer::new(factor::cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
        let scratch = MemStack::new(&mut scratch);
        factor::cholesky_in_place(lower.as_mut(), Default::default(), Par::Seq, scratch, Default::default()).ok()?;
        Some(Self(lower))
    }

    pub fn of(matrix: &Array2<f64>) -> Option<Self> {
        Self::new(matrix.nrows(), |row, column| matrix[[column, row]])
    }

    pub fn size(&self) -> usize {
        self.0.nrows()
    }

    pub fn solve(&self, vector: &mut [f64]) {
        let size = vector.len();
        let vector = MatMut::from_column_major_slice_mut(vector, size, 1);
        solve::solve_in_place(self.0.as_ref(), vector, Par::Seq, MemStack::new(&mut []));
    }

    /// Those of L, each from the diagonal down.
    pub fn columns(&self) -> Vec<Vec<f64>> {
        (0..self.size()).map(|index| self.0.col_as_slice(index)[index..].to_vec()).collect()
    }

    pub fn inverse(&self) -> Array2<f64> {
        let size = self.size();
        let mut lower = Mat::zeros(size, size);
        let mut scratch = MemBuffer::new(inverse::inverse_scratch::<f64>(size, Par::Seq));
        inverse::inverse(lower.as_mut(), self.0.as_ref(), Par::Seq, MemStack::new(&mut scratch));
        Array2::from_shape_fn((size, size), |(row, column)| lower[(row.max(column), row.min(column))])
    }
}

/// The smallest share of a variable's curvature that earlier variables do not explain: 1 for a diagonal
/// matrix, 0 for a singular or indefinite one. It does not depend on the variables' units.
pub fn independence(matrix: &Array2<f64>) -> f64 {
    let Some(Cholesky(factor)) = Cholesky::of(matrix) else { return 0.0 };
    (0..matrix.nrows()).map(|index| factor[(index, index)].powi(2) / matrix[[index, index]]).fold(1.0, f64::min)
}

/// Allows for the rounding of a singular matrix whose entries were written with `noise` as their relative error.
pub fn is_positive_semidefinite(matrix: &Array2<f64>, noise: f64) -> bool {
    let largest = matrix.diag().fold(f64::MIN_POSITIVE, |largest, entry| largest.max(*entry));
    let shift = |index: usize| allowance(matrix[[index, index]], largest, noise);
    Cholesky::new(matrix.nrows(), |row, column| matrix[[row, column]] + if row == column { shift(row) } else { 0.0 })
        .is_some()
}

/// What is added to this entry of a diagonal, beside its largest, so that a singular matrix factors despite its noise.
pub fn allowance(entry: f64, largest: f64, noise: f64) -> f64 {
    const LEAST_SHARE: f64 = 1e-6;
    noise * (entry + LEAST_SHARE * largest) + f64::MIN_POSITIVE
}

pub fn is_positive_definite(matrix: &Array2<f64>) -> bool {
    if matrix.len() == 1 {
        return matrix[[0, 0]] > 0.0;
    }
    independence(matrix) > SINGULAR
}

/// A symmetric matrix as a sum of squares, by elimination on the largest pivot that is left.
pub struct Squares {
    /// xᵀMx is Σ (root·x)² and a remainder that has no positive pivot.
    pub roots: Vec<Vec<f64>>,
    /// If the remainder is more than `noise` of the diagonal: a direction in which xᵀMx is negative.
    pub downhill: Option<Vec<f64>>,
}

/// The share of a variable's curvature that the squares so far have left in `rest`.
fn share_left(matrix: &Array2<f64>, rest: &Array2<f64>, index: usize) -> f64 {
    if matrix[[index, index]] > 0.0 { rest[[index, index]] / matrix[[index, index]] } else { 0.0 }
}

impl Squares {
    pub fn of(matrix: &Array2<f64>, noise: f64) -> Self {
        let size = matrix.nrows();
        let mut rest = matrix.clone();
        let mut roots = Vec::<Vec<f64>>::new();
        let mut pivots = Vec::new();
        loop {
            let largest =
                (0..size).max_by(|&a, &b| share_left(matrix, &rest, a).total_cmp(&share_left(matrix, &rest, b)));
            let Some(pivot) = largest.filter(|&pivot| share_left(matrix, &rest, pivot) > noise) else { break };
            let root = (&rest.row(pivot) / rest[[pivot, pivot]].sqrt()).to_vec();
            for (mut row, weight) in rest.rows_mut().into_iter().zip(&root).filter(|(_, weight)| **weight != 0.0) {
                row.scaled_add(-weight, &ArrayView1::from(&root));
            }
            roots.push(root);
            pivots.push(pivot);
        }
        let negative = rest.indexed_iter().filter(|&((row, column), entry)| {
            let allowed = 4.0 * noise * (matrix[[row, row]] * matrix[[column, column]]).abs().sqrt();
            if row == column { *entry < -allowed } else { entry.abs() > allowed }
        });
        let worst = negative.max_by(|(_, a), (_, b)| a.abs().total_cmp(&b.abs()));
        let downhill = worst.map(|((row, column), entry)| {
            let mut direction = vec![0.0; size];
            direction[column] = -entry.signum();
            direction[row] = 1.0;
            // Each earlier pivot moves so that its square vanishes.
            for (root, &pivot) in roots.iter().zip(&pivots).rev() {
                direction[pivot] = -dot(root, &direction) / root[pivot];
            }
            direction
        });
        Self { roots, downhill }
    }
}
