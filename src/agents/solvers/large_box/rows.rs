//! Products with single rows of a Hessian, which take time only for the entries that it keeps.

use std::borrow::Cow;

use crate::base::four::vectorised;
use crate::base::hessian::Hessian;
use crate::base::vector::{add_scaled, dot, sum_pairs};

fn dense_row(hessian: &Hessian, index: usize) -> Cow<'_, [f64]> {
    let size = hessian.size();
    // It is symmetric, so its order in memory does not matter.
    if let Hessian::Dense(matrix) = hessian
        && let Some(entries) = matrix.as_slice_memory_order()
    {
        return Cow::from(&entries[index * size..][..size]);
    }
    (0..size).map(|column| hessian[[index, column]]).collect()
}

pub fn row_times(hessian: &Hessian, index: usize, point: &[f64]) -> f64 {
    if let Hessian::Sparse(matrix) = hessian {
        return matrix.row_times(index, point);
    }
    let row = dense_row(hessian, index);
    vectorised(
        #[inline(always)]
        || dot(&row, point),
    )
}

/// The total size of the terms of [`row_times`], which is what its rounding goes by.
pub fn row_magnitude(hessian: &Hessian, index: usize, point: &[f64]) -> f64 {
    if let Hessian::Sparse(matrix) = hessian {
        return matrix.row_magnitude(index, point);
    }
    sum_pairs(&dense_row(hessian, index), point, |entry, value| (entry * value).abs())
}

pub fn add_row(sum: &mut [f64], factor: f64, hessian: &Hessian, index: usize) {
    if let Hessian::Sparse(matrix) = hessian {
        for entry in matrix.row(index) {
            sum[entry.column] += factor * entry.value;
        }
        return;
    }
    let row = dense_row(hessian, index);
    vectorised(
        #[inline(always)]
        || add_scaled(sum, factor, &row),
    );
}
