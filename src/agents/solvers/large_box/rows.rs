//! Products with single rows of a Hessian.

use std::borrow::Cow;

use ndarray::Array2;

use crate::base::four::vectorised;
use crate::base::vector::{add_scaled, dot};

pub fn row(hessian: &Array2<f64>, index: usize) -> Cow<'_, [f64]> {
    let size = hessian.nrows();
    // It is symmetric, so its order in memory does not matter.
    let stored = hessian.as_slice_memory_order().map(|entries| Cow::from(&entries[index * size..][..size]));
    stored.unwrap_or_else(|| hessian.row(index).to_vec().into())
}

pub fn row_times(hessian: &Array2<f64>, index: usize, point: &[f64]) -> f64 {
    let row = row(hessian, index);
    vectorised(
        #[inline(always)]
        || dot(&row, point),
    )
}

pub fn add_row(sum: &mut [f64], factor: f64, hessian: &Array2<f64>, index: usize) {
    let row = row(hessian, index);
    vectorised(
        #[inline(always)]
        || add_scaled(sum, factor, &row),
    );
}
