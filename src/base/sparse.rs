//! Sparse vectors.

use super::vector::largest_magnitude;

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Entry {
    pub column: usize,
    pub value: f64,
}

pub fn term(column: usize, value: f64) -> Entry {
    Entry { column, value }
}

/// Sorts the entries by column, adds up those of one column, and drops the zeros.
pub fn tidy(entries: &mut Vec<Entry>) {
    entries.sort_by_key(|entry| entry.column);
    entries.dedup_by(|later, earlier| {
        let is_same = later.column == earlier.column;
        if is_same {
            earlier.value += later.value;
        }
        is_same
    });
    entries.retain(|entry| entry.value != 0.0);
}

pub fn nonzeros(values: &[f64]) -> Vec<Entry> {
    values.iter().enumerate().filter(|(_, value)| **value != 0.0).map(|(column, &value)| term(column, value)).collect()
}

#[inline]
pub fn product(entries: &[Entry], point: &[f64]) -> f64 {
    entries.iter().fold(0.0, |sum, entry| sum + entry.value * point[entry.column])
}

/// The total size of the terms of [`product`], which is what its rounding goes by.
#[inline]
pub fn magnitude(entries: &[Entry], point: &[f64]) -> f64 {
    entries.iter().fold(0.0, |sum, entry| sum + (entry.value * point[entry.column]).abs())
}

/// entries·x + constant
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Affine {
    pub entries: Vec<Entry>,
    pub constant: f64,
}

impl Affine {
    pub fn number(constant: f64) -> Self {
        Self { entries: Vec::new(), constant }
    }

    pub fn column(column: usize) -> Self {
        Self { entries: vec![term(column, 1.0)], constant: 0.0 }
    }

    pub fn times(&self, factor: f64) -> Self {
        Self::default().plus(factor, self)
    }

    /// self + factor·other
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.entries.extend(other.entries.iter().map(|entry| term(entry.column, factor * entry.value)));
        self.constant += factor * other.constant;
        self
    }

    pub fn shifted(mut self, constant: f64) -> Self {
        self.constant += constant;
        self
    }

    /// What to divide it by, so that its largest entry is 1.
    pub fn unit(&self) -> f64 {
        let largest = self.largest_entry();
        if largest > 0.0 { largest } else { 1.0 }
    }

    pub fn largest_entry(&self) -> f64 {
        largest_magnitude(self.entries.iter().map(|entry| entry.value))
    }
}
