//! Products with single rows of a Hessian.

use std::borrow::Cow;

use crate::base::four::vectorised;
use crate::base::hessian::Hessian;
use crate::base::vector::{add_scaled, dot};

pub fn row(hessian: &Hessian, index: usize) -> Cow<'_, [f64]> {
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
    let row = row(hessian, index);
    vectorised(
        #[inline(always)]
        || dot(&row, point),
    )
}

pub fn add_row(sum: &mut [f64], factor: f64, hessian: &Hessian, index: usize) {
    let row = row(hessian, index);
    vectorised(
        #[inline(always)]
        || add_scaled(sum, factor, &row),
    );
}
