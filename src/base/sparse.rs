//! Sparse vectors.

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Entry {
    pub column: usize,
    pub value: f64,
}

pub fn term(column: usize, value: f64) -> Entry {
    Entry { column, value }
}
