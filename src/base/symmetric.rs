//! A sparse symmetric matrix, kept as its diagonal and the other entries of each row.

use clarabel::algebra::CscMatrix;
use ndarray::{Array1, Array2, Axis};

use super::factor::{Fill, SparseFactor};
use super::sparse::{Entry, magnitude, product, term};

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct SparseSymmetric {
    pub diagonal: Array1<f64>,
    /// Each row's entries are in the order of their columns.
    off_diagonal: Vec<Vec<Entry>>,
    off_diagonal_count: usize,
}

impl SparseSymmetric {
    pub fn from_diagonal(diagonal: Array1<f64>) -> Self {
        Self { off_diagonal: vec![Vec::new(); diagonal.len()], off_diagonal_count: 0, diagonal }
    }

    pub fn size(&self) -> usize {
        self.diagonal.len()
    }

    pub fn entry_count(&self) -> usize {
        self.size() + self.off_diagonal_count
    }

    pub fn off_diagonal(&self, row: usize) -> &[Entry] {
        &self.off_diagonal[row]
    }

    /// A row's entries with the one on the diagonal, in the order of their columns.
    pub fn row(&self, row: usize) -> impl Iterator<Item = Entry> {
        let entries = &self.off_diagonal[row];
        let (left, right) = entries.split_at(entries.partition_point(|entry| entry.column < row));
        left.iter().copied().chain([term(row, self.diagonal[row])]).chain(right.iter().copied())
    }

    pub fn get(&self, row: usize, column: usize) -> &f64 {
        if row == column {
            return &self.diagonal[row];
        }
        let entries = &self.off_diagonal[row];
        match entries.binary_search_by_key(&column, |entry| entry.column) {
            Ok(place) => &entries[place].value,
            Err(_) => &0.0,
        }
    }

    /// The caller adds to the mirrored entry too.
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        if row == column {
            self.diagonal[row] += value;
            return;
        }
        let entries = &mut self.off_diagonal[row];
        match entries.binary_search_by_key(&column, |entry| entry.column) {
            Ok(place) => entries[place].value += value,
            Err(place) => {
                entries.insert(place, term(column, value));
                self.off_diagonal_count += 1;
            }
        }
    }

    /// One entry of My.
    pub fn row_times(&self, row: usize, point: &[f64]) -> f64 {
        self.diagonal[row] * point[row] + product(&self.off_diagonal[row], point)
    }

    /// The total size of the terms of [`Self::row_times`], which is what its rounding goes by.
    pub fn row_magnitude(&self, row: usize, point: &[f64]) -> f64 {
        (self.diagonal[row] * point[row]).abs() + magnitude(&self.off_diagonal[row], point)
    }

    /// The part that these variables have among themselves. They must be in order.
    pub fn among(&self, variables: &[usize]) -> Self {
        let mut places = vec![None; self.size()];
        for (place, &variable) in variables.iter().enumerate() {
            places[variable] = Some(place);
        }
        let mut part = Self::from_diagonal(self.diagonal.select(Axis(0), variables));
        for (row, &variable) in variables.iter().enumerate() {
            for entry in &self.off_diagonal[variable] {
                if let Some(column) = places[entry.column] {
                    part.add(row, column, entry.value);
                }
            }
        }
        part
    }

    pub fn to_dense(&self) -> Array2<f64> {
        let mut matrix = Array2::from_diag(&self.diagonal);
        for (row, entries) in self.off_diagonal.iter().enumerate() {
            for entry in entries {
                matrix[[row, entry.column]] = entry.value;
            }
        }
        matrix
    }

    pub fn fill(&self) -> Fill {
        Fill::of(&self.upper_triangle(|_| 0.0))
    }

    /// The factor of M + diag(shift), whose pivots may have either sign. It is `None` if one is 0.
    pub fn indefinite_factor(&self, shift: impl Fn(usize) -> f64) -> Option<SparseFactor> {
        SparseFactor::new(&self.upper_triangle(shift))
    }

    /// The factor of M + diag(shift). It is `None` unless that is positive definite.
    pub fn factor(&self, shift: impl Fn(usize) -> f64) -> Option<SparseFactor> {
        let factor = self.indefinite_factor(shift)?;
        let is_positive_definite = factor.pivots().all(|(_, pivot)| pivot > 0.0);
        is_positive_definite.then_some(factor)
    }

    fn upper_triangle(&self, shift: impl Fn(usize) -> f64) -> CscMatrix<f64> {
        let mut starts = vec![0];
        let mut rows = Vec::new();
        let mut values = Vec::new();
        // By symmetry, a column above the diagonal is its row left of it.
        for (column, entries) in self.off_diagonal.iter().enumerate() {
            for entry in entries.iter().take_while(|entry| entry.column < column) {
                rows.push(entry.column);
                values.push(entry.value);
            }
            rows.push(column);
            values.push(self.diagonal[column] + shift(column));
            starts.push(rows.len());
        }
        CscMatrix::new(self.size(), self.size(), starts, rows, values)
    }
}
