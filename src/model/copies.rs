//! Variables of which several agents have a copy.

use super::rows::coupling::SparseRow;
use crate::base::sparse::term;

/// The row that makes two copies agree. Each copy comes with its place in y and its agent's name.
pub fn agreement(variable: &str, (first, owner): (usize, &str), (second, other): (usize, &str)) -> (SparseRow, String) {
    (SparseRow::equal(vec![term(first, 1.0), term(second, -1.0)], 0.0), format!("{variable}: {owner} = {other}"))
}
