//! The matrix H of a quadratic ½yᵀHy, which takes memory and time only for what it holds.
//!
//! It starts as a diagonal of zeros, and becomes sparse and then dense as entries are added.

use std::borrow::Cow;
use std::ops::Index;

use ndarray::{Array1, Array2, ArrayView1, ArrayViewMut1, Axis};

use super::cholesky::{self, Cholesky, SINGULAR};
use super::factor::Factor;
use super::limits::{self, DENSE_VARIABLES, FACTOR_ENTRIES};
use super::symmetric::SparseSymmetric;
use super::vector::{dot, largest_magnitude};

/// With fewer variables than this, any matrix but 0 is dense, since the dense solvers are then as quick.
pub const LONG: usize = 256;

/// A matrix is dense once more than one entry in so many is filled.
pub const SPARSE_ONE_IN: usize = 8;

/// A symmetric matrix.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub enum Hessian {
    /// A linear cost has this form too, with zeros.
    Diagonal(Array1<f64>),
    Sparse(Box<SparseSymmetric>),
    Dense(Array2<f64>),
}

impl Hessian {
    pub fn zero(size: usize) -> Self {
        Self::Diagonal(Array1::zeros(size))
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Diagonal(diagonal) => diagonal.len(),
            Self::Sparse(matrix) => matrix.size(),
            Self::Dense(matrix) => matrix.nrows(),
        }
    }

    #[inline]
    pub fn has_zero_diagonal(&self) -> bool {
        match self {
            Self::Dense(matrix) => (0..matrix.nrows()).all(|variable| matrix[[variable, variable]] == 0.0),
            _ => self.diag().iter().all(|entry| *entry == 0.0),
        }
    }

    pub fn is_dense(&self) -> bool {
        matches!(self, Self::Dense(_))
    }

    /// How many numbers it keeps.
    pub fn entry_count(&self) -> usize {
        match self {
            Self::Diagonal(diagonal) => diagonal.len(),
            Self::Sparse(matrix) => matrix.entry_count(),
            Self::Dense(matrix) => matrix.len(),
        }
    }

    /// The memory that it and its solver take, beside their vectors.
    pub fn bytes(&self) -> f64 {
        match self {
            Self::Diagonal(_) => 0.0,
            Self::Sparse(matrix) => limits::sparse_bytes(matrix.entry_count()),
            Self::Dense(matrix) => limits::dense_bytes(matrix.nrows()),
        }
    }

    pub fn diag(&self) -> ArrayView1<'_, f64> {
        match self {
            Self::Diagonal(diagonal) => diagonal.view(),
            Self::Sparse(matrix) => matrix.diagonal.view(),
            Self::Dense(matrix) => matrix.diag(),
        }
    }

    pub fn diag_mut(&mut self) -> ArrayViewMut1<'_, f64> {
        match self {
            Self::Diagonal(diagonal) => diagonal.view_mut(),
            Self::Sparse(matrix) => matrix.diagonal.view_mut(),
            Self::Dense(matrix) => matrix.diag_mut(),
        }
    }

    /// Adds to one entry. The caller adds to the mirrored entry too, and calls [`Self::finished`] after the last.
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        match self {
            Self::Dense(matrix) => matrix[[row, column]] += value,
            Self::Diagonal(diagonal) if diagonal.len() < LONG => {
                *self = Self::Dense(Array2::from_diag(diagonal));
                self.add(row, column, value);
            }
            Self::Diagonal(diagonal) if row == column => diagonal[row] += value,
            Self::Diagonal(diagonal) => {
                *self = Self::Sparse(Box::new(SparseSymmetric::from_diagonal(std::mem::take(diagonal))));
                self.add(row, column, value);
            }
            Self::Sparse(matrix) => {
                matrix.add(row, column, value);
                let size = matrix.size();
                if size <= DENSE_VARIABLES && SPARSE_ONE_IN * matrix.entry_count() > size * size {
                    *self = Self::Dense(matrix.to_dense());
                }
            }
        }
    }

    /// The same matrix, dense if its factor would fill in.
    ///
    /// A sparse factor is made afresh when a bound is reached, where a dense one is updated in n² steps.
    pub fn finished(self) -> Self {
        match &self {
            Self::Sparse(matrix)
                if matrix.size() <= DENSE_VARIABLES && matrix.fill().multiply_adds > matrix.size().pow(2) =>
            {
                Self::Dense(matrix.to_dense())
            }
            _ => self,
        }
    }

    /// Whether it is too large to be dense, and its sparse factor would be past the limit too.
    pub fn fills_in(&self) -> bool {
        matches!(self, Self::Sparse(matrix) if matrix.size() > DENSE_VARIABLES && matrix.fill().entries > FACTOR_ENTRIES)
    }

    /// The whole matrix, which takes memory for every entry.
    pub fn dense(&self) -> Cow<'_, Array2<f64>> {
        match self {
            Self::Diagonal(diagonal) => Cow::Owned(Array2::from_diag(diagonal)),
            Self::Sparse(matrix) => Cow::Owned(matrix.to_dense()),
            Self::Dense(matrix) => Cow::Borrowed(matrix),
        }
    }

    /// The row, the column and the value of each entry that is not 0, row by row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let kept: Box<dyn Iterator<Item = (usize, usize, f64)>> = match self {
            Self::Diagonal(diagonal) => Box::new(diagonal.indexed_iter().map(|(row, &value)| (row, row, value))),
            Self::Sparse(matrix) => Box::new(
                (0..matrix.size()).flat_map(|row| matrix.row(row).map(move |entry| (row, entry.column, entry.value))),
            ),
            Self::Dense(matrix) => Box::new(matrix.indexed_iter().map(|((row, column), &value)| (row, column, value))),
        };
        kept.filter(|(_, _, value)| *value != 0.0)
    }

    /// self ← self + other
    pub fn add_all(&mut self, other: &Self) {
        if let (Self::Dense(matrix), Self::Dense(added)) = (&mut *self, other) {
            *matrix += added;
            return;
        }
        for (row, column, value) in other.entries() {
            self.add(row, column, value);
        }
    }

    pub fn is_diagonal(&self) -> bool {
        (0..self.size()).all(|variable| self.stands_alone(variable))
    }

    /// Whether no other variable shares a term with this one.
    pub fn stands_alone(&self, variable: usize) -> bool {
        match self {
            Self::Diagonal(_) => true,
            Self::Sparse(matrix) => matrix.off_diagonal(variable).iter().all(|entry| entry.value == 0.0),
            Self::Dense(matrix) => {
                matrix.row(variable).iter().enumerate().all(|(other, entry)| other == variable || *entry == 0.0)
            }
        }
    }

    /// The part that these variables have among themselves. They must be in order.
    pub fn among(&self, variables: &[usize]) -> Self {
        match self {
            Self::Diagonal(diagonal) => Self::Diagonal(diagonal.select(Axis(0), variables)),
            Self::Sparse(matrix) => Self::Sparse(Box::new(matrix.among(variables))),
            Self::Dense(matrix) => Self::Dense(matrix.select(Axis(0), variables).select(Axis(1), variables)),
        }
    }

    /// Hy
    pub fn dot(&self, point: ArrayView1<'_, f64>) -> Array1<f64> {
        match self {
            Self::Diagonal(diagonal) => diagonal * &point,
            Self::Sparse(matrix) => {
                let point = point.to_vec();
                Array1::from_shape_fn(point.len(), |row| matrix.row_times(row, &point))
            }
            Self::Dense(matrix) => matrix.dot(&point),
        }
    }

    /// yᵀHy
    #[inline]
    pub fn quadratic_form(&self, point: &[f64]) -> f64 {
        match self {
            Self::Diagonal(diagonal) => diagonal.iter().zip(point).map(|(entry, value)| entry * value * value).sum(),
            Self::Sparse(matrix) => (0..point.len()).map(|row| point[row] * matrix.row_times(row, point)).sum(),
            Self::Dense(matrix) => quadratic_form(matrix, point),
        }
    }

    /// The factor of H + diag(shift). It is `None` unless that is positive definite.
    pub fn factor(&self, shift: impl Fn(usize) -> f64) -> Option<Factor> {
        match self {
            Self::Diagonal(diagonal) => {
                SparseSymmetric::from_diagonal(diagonal.clone()).factor(shift).map(Factor::Sparse)
            }
            Self::Sparse(matrix) => matrix.factor(shift).map(Factor::Sparse),
            Self::Dense(matrix) => {
                let entry = |row, column| matrix[[column, row]] + if row == column { shift(row) } else { 0.0 };
                Cholesky::new(matrix.nrows(), entry).map(Factor::Dense)
            }
        }
    }

    /// It is `None` unless H is positive definite. A sparse matrix has a dense inverse, so its trace is only estimated.
    pub fn trace_of_inverse(&self) -> Option<f64> {
        match self {
            Self::Diagonal(diagonal) => Some(diagonal.recip().sum()),
            Self::Sparse(matrix) => Some(matrix.factor(|_| 0.0)?.estimated_trace_of_inverse()),
            Self::Dense(matrix) => Some(Cholesky::of(matrix)?.inverse().diag().sum()),
        }
    }

    pub fn is_positive_definite(&self) -> bool {
        match self {
            Self::Diagonal(diagonal) => diagonal.iter().all(|entry| *entry > 0.0),
            Self::Sparse(matrix) => {
                let Some(factor) = matrix.factor(|_| 0.0) else { return false };
                // Along a chain, each pivot passes its rounding on to the next.
                let singular = SINGULAR.max(4.0 * f64::EPSILON * matrix.size() as f64);
                factor.pivots().all(|(variable, pivot)| pivot > singular * matrix.diagonal[variable])
            }
            Self::Dense(matrix) => cholesky::is_positive_definite(matrix),
        }
    }

    /// `noise` is the relative error with which the entries were written.
    pub fn is_positive_semidefinite(&self, noise: f64) -> bool {
        match self {
            Self::Diagonal(diagonal) => diagonal.iter().all(|entry| *entry >= 0.0),
            Self::Sparse(matrix) => {
                let largest = largest_magnitude(matrix.diagonal.iter().copied());
                matrix.factor(|variable| cholesky::allowance(matrix.diagonal[variable], largest, noise)).is_some()
            }
            Self::Dense(matrix) => cholesky::is_positive_semidefinite(matrix, noise),
        }
    }
}

/// yᵀMy
pub fn quadratic_form(matrix: &Array2<f64>, point: &[f64]) -> f64 {
    match matrix.as_slice_memory_order() {
        Some(entries) => entries.chunks_exact(point.len()).zip(point).map(|(row, value)| value * dot(row, point)).sum(),
        None => matrix.dot(&ArrayView1::from(point)).dot(&ArrayView1::from(point)),
    }
}

impl Index<[usize; 2]> for Hessian {
    type Output = f64;

    #[inline]
    fn index(&self, [row, column]: [usize; 2]) -> &f64 {
        match self {
            Self::Dense(matrix) => &matrix[[row, column]],
            Self::Sparse(matrix) => matrix.get(row, column),
            Self::Diagonal(diagonal) if row == column => &diagonal[row],
            Self::Diagonal(_) => &0.0,
        }
    }
}

impl From<Array2<f64>> for Hessian {
    fn from(matrix: Array2<f64>) -> Self {
        let size = matrix.nrows();
        let most_entries = if size < LONG { 0 } else { size * size / SPARSE_ONE_IN };
        if matrix.iter().filter(|entry| **entry != 0.0).nth(most_entries).is_some() {
            return Self::Dense(matrix);
        }
        let mut hessian = Self::zero(size);
        hessian.add_all(&Self::Dense(matrix));
        hessian.finished()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::seeded::Seeded;

    /// Adds weight·(yᵢ − yⱼ)²/2.
    fn tie(hessian: &mut Hessian, [one, other]: [usize; 2], weight: f64) {
        hessian.add(one, one, weight);
        hessian.add(other, other, weight);
        hessian.add(one, other, -weight);
        hessian.add(other, one, -weight);
    }

    fn chain(size: usize) -> Hessian {
        let mut random = Seeded::new(1, 0);
        let mut hessian = Hessian::zero(size);
        for variable in 1..size {
            tie(&mut hessian, [variable - 1, variable], random.between(0.1, 3.0));
        }
        hessian.finished()
    }

    fn random_graph(size: usize, ties: usize) -> Hessian {
        let mut random = Seeded::new(1, 0);
        let mut hessian = Hessian::zero(size);
        for _ in 0..ties {
            let pair = [0, 1].map(|_| random.between(0.0, size as f64) as usize);
            tie(&mut hessian, pair, 1.0);
        }
        hessian
    }

    #[test]
    fn it_takes_the_cheapest_form_that_holds_it() {
        let mut hessian = Hessian::zero(LONG);
        hessian.add(3, 3, 2.0);
        assert!(matches!(hessian, Hessian::Diagonal(_)));
        tie(&mut hessian, [3, 5], 1.0);
        assert!(matches!(hessian, Hessian::Sparse(_)));
        assert_eq!(Vec::from_iter(hessian.entries()), [(3, 3, 3.0), (3, 5, -1.0), (5, 3, -1.0), (5, 5, 1.0)]);
        assert_eq!(Hessian::from(hessian.dense().into_owned()), hessian);

        assert!(chain(LONG - 1).is_dense());
        assert!(random_graph(LONG, 40 * LONG).is_dense());
        let tangled = random_graph(1_000, 5_000);
        assert!(!tangled.is_dense() && tangled.finished().is_dense());
    }

    #[test]
    fn a_large_matrix_is_known_to_fill_in_before_it_is_factored() {
        assert!(!chain(20_000).fills_in());
        assert!(random_graph(10_000, 100_000).fills_in());
    }

    #[test]
    fn a_sparse_matrix_multiplies_and_solves_as_its_dense_copy_does() {
        let sparse = chain(300);
        let dense = Hessian::Dense(sparse.dense().into_owned());
        let point = Seeded::new(2, 0).direction(300);
        assert!((sparse.quadratic_form(&point) - dense.quadratic_form(&point)).abs() < 1e-13);
        assert_eq!(sparse.among(&[4, 5, 9]).dense(), dense.among(&[4, 5, 9]).dense());

        let mut solved = point.clone();
        sparse.factor(|_| 0.5).unwrap().solve(&mut solved);
        let product = dense.dot(ArrayView1::from(&solved)) + 0.5 * &ArrayView1::from(&solved);
        assert!(product.iter().zip(&point).all(|(found, wanted)| (found - wanted).abs() < 1e-13));
    }

    #[test]
    fn the_trace_of_a_sparse_inverse_is_estimated_to_a_few_percent() {
        let mut sparse = chain(300);
        sparse.diag_mut().mapv_inplace(|entry| entry + 0.5);
        let exact = Hessian::Dense(sparse.dense().into_owned()).trace_of_inverse().unwrap();
        assert!((sparse.trace_of_inverse().unwrap() / exact - 1.0).abs() < 0.1);
    }

    #[test]
    fn a_long_chain_is_singular_until_one_end_is_held() {
        let mut hessian = chain(50_000);
        assert!(hessian.is_positive_semidefinite(1e-9) && !hessian.is_positive_definite());
        hessian.add(0, 0, 1.0);
        assert!(hessian.is_positive_definite());
        hessian.add(7, 7, -1.0);
        assert!(!hessian.is_positive_semidefinite(1e-9));
    }
}
