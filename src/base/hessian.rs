//! The matrix H of a quadratic ½yᵀHy, which takes memory and time only for what it holds.

use std::borrow::Cow;
use std::ops::Index;

use ndarray::{Array1, Array2, ArrayView1, ArrayViewMut1, Axis};

use super::cholesky;
use super::vector::dot;

/// From this many variables on, a diagonal is kept as a vector. A smaller one is as quick in the dense solvers.
const LONG_DIAGONAL: usize = 256;

/// A symmetric matrix. It travels between hosts as a dense one.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "network", serde(from = "Array2<f64>", into = "Array2<f64>"))]
pub enum Hessian {
    /// A linear cost has this form too, with zeros.
    Diagonal(Array1<f64>),
    Dense(Array2<f64>),
}

impl Hessian {
    pub fn zero(size: usize) -> Self {
        Self::Diagonal(Array1::zeros(size))
    }

    pub fn size(&self) -> usize {
        self.diag().len()
    }

    pub fn diag(&self) -> ArrayView1<'_, f64> {
        match self {
            Self::Diagonal(diagonal) => diagonal.view(),
            Self::Dense(matrix) => matrix.diag(),
        }
    }

    pub fn diag_mut(&mut self) -> ArrayViewMut1<'_, f64> {
        match self {
            Self::Diagonal(diagonal) => diagonal.view_mut(),
            Self::Dense(matrix) => matrix.diag_mut(),
        }
    }

    /// Adds to one entry, and becomes dense if it must. The caller adds to the mirrored entry too.
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        match self {
            Self::Dense(matrix) => matrix[[row, column]] += value,
            Self::Diagonal(diagonal) if row == column && diagonal.len() >= LONG_DIAGONAL => diagonal[row] += value,
            Self::Diagonal(diagonal) => {
                let mut matrix = Array2::from_diag(diagonal);
                matrix[[row, column]] += value;
                *self = Self::Dense(matrix);
            }
        }
    }

    /// The whole matrix. For a diagonal, this takes memory for every entry.
    pub fn dense(&self) -> Cow<'_, Array2<f64>> {
        match self {
            Self::Diagonal(diagonal) => Cow::Owned(Array2::from_diag(diagonal)),
            Self::Dense(matrix) => Cow::Borrowed(matrix),
        }
    }

    /// The row, the column and the value of each entry that is not 0, row by row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let (size, is_dense) = (self.size(), matches!(self, Self::Dense(_)));
        (0..size)
            .flat_map(move |row| {
                let columns = if is_dense { 0..size } else { row..row + 1 };
                columns.map(move |column| (row, column, self[[row, column]]))
            })
            .filter(|(_, _, value)| *value != 0.0)
    }

    pub fn is_diagonal(&self) -> bool {
        self.entries().all(|(row, column, _)| row == column)
    }

    /// Whether no other variable shares a term with this one.
    pub fn stands_alone(&self, variable: usize) -> bool {
        match self {
            Self::Diagonal(_) => true,
            Self::Dense(matrix) => {
                matrix.row(variable).iter().enumerate().all(|(other, entry)| other == variable || *entry == 0.0)
            }
        }
    }

    /// The part that these variables have among themselves.
    pub fn among(&self, variables: &[usize]) -> Self {
        match self {
            Self::Diagonal(diagonal) => Self::Diagonal(diagonal.select(Axis(0), variables)),
            Self::Dense(matrix) => Self::Dense(matrix.select(Axis(0), variables).select(Axis(1), variables)),
        }
    }

    /// Hy
    pub fn dot(&self, point: ArrayView1<'_, f64>) -> Array1<f64> {
        match self {
            Self::Diagonal(diagonal) => diagonal * &point,
            Self::Dense(matrix) => matrix.dot(&point),
        }
    }

    /// yᵀHy
    pub fn quadratic_form(&self, point: &[f64]) -> f64 {
        match self {
            Self::Diagonal(diagonal) => diagonal.iter().zip(point).map(|(entry, value)| entry * value * value).sum(),
            Self::Dense(matrix) => quadratic_form(matrix, point),
        }
    }

    pub fn is_positive_definite(&self) -> bool {
        match self {
            Self::Diagonal(diagonal) => diagonal.iter().all(|entry| *entry > 0.0),
            Self::Dense(matrix) => cholesky::is_positive_definite(matrix),
        }
    }

    /// `noise` is the relative error with which the entries were written.
    pub fn is_positive_semidefinite(&self, noise: f64) -> bool {
        match self {
            Self::Diagonal(diagonal) => diagonal.iter().all(|entry| *entry >= 0.0),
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
            Self::Diagonal(diagonal) if row == column => &diagonal[row],
            Self::Diagonal(_) => &0.0,
        }
    }
}

impl From<Array2<f64>> for Hessian {
    fn from(matrix: Array2<f64>) -> Self {
        let is_long_or_zero = matrix.nrows() >= LONG_DIAGONAL || matrix.iter().all(|entry| *entry == 0.0);
        let is_square = matrix.is_square();
        let dense = Self::Dense(matrix);
        if is_square && is_long_or_zero && dense.is_diagonal() {
            Self::Diagonal(dense.diag().to_owned())
        } else {
            dense
        }
    }
}

impl From<Hessian> for Array2<f64> {
    fn from(hessian: Hessian) -> Self {
        hessian.dense().into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_diagonal_stays_a_vector_until_two_variables_share_a_term() {
        let mut hessian = Hessian::zero(LONG_DIAGONAL);
        hessian.add(3, 3, 2.0);
        assert!(matches!(hessian, Hessian::Diagonal(_)));
        assert_eq!(hessian.quadratic_form(&[3.0; LONG_DIAGONAL]), 18.0);
        assert!(hessian.is_positive_semidefinite(0.0) && !hessian.is_positive_definite());

        hessian.add(3, 5, 1.0);
        hessian.add(5, 3, 1.0);
        assert_eq!(Vec::from_iter(hessian.entries()), [(3, 3, 2.0), (3, 5, 1.0), (5, 3, 1.0)]);
        assert_eq!(hessian.quadratic_form(&[3.0; LONG_DIAGONAL]), 36.0);
        assert!(!hessian.is_positive_semidefinite(1e-9));
    }
}
