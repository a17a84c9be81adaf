//! A·diag(weights)·Aᵀ + diag(added), factored. It stays sparse where that pays.

use clarabel::algebra::CscMatrix;

use super::coupling::SparseRow;
use crate::base::cholesky::Cholesky;
use crate::base::error::{Error, Result};
use crate::base::factor::{Factor, SparseFactor};
use crate::base::limits;
use crate::base::sparse::Entry;

/// Each row's share of its own length that is added to the diagonal, so that redundant rows still factor.
/// s has no component along a redundancy, so the large inverse there is never felt.
const REGULARISATION: f64 = 1e-10;
const FEW_ROWS: usize = 100;

#[derive(Debug, Clone)]
pub struct Gram {
    factor: Factor,
    /// What the regularisation has added to each row.
    shifts: Vec<f64>,
}

impl Gram {
    /// `added` gives what each row has on its diagonal beside its own product.
    pub fn new(rows: &[SparseRow], weights: &[f64], added: impl Fn(usize) -> f64) -> Result<Self> {
        let shift = |row: &SparseRow| {
            REGULARISATION
                * row.entries.iter().map(|entry| entry.value * weights[entry.column] * entry.value).sum::<f64>()
        };
        let factor = factor(&upper_triangle(rows, weights, added)?);
        let factor = factor.ok_or_else(|| Error::Failure("AAᵀ could not be factored".into()))?;
        Ok(Self { factor, shifts: rows.iter().map(shift).collect() })
    }

    pub fn solve(&self, vector: &mut [f64]) {
        self.factor.solve(vector);
    }

    /// A second solve takes out what the regularisation has put in.
    pub fn solve_exactly(&self, vector: &mut [f64]) {
        let mut first = vector.to_vec();
        self.factor.solve(&mut first);
        for ((entry, first), shift) in vector.iter_mut().zip(first).zip(&self.shifts) {
            *entry += shift * first;
        }
        self.factor.solve(vector);
    }
}

fn factor(upper: &CscMatrix<f64>) -> Option<Factor> {
    let size = upper.n;
    if size <= FEW_ROWS || 8 * upper.nzval.len() > size * size {
        let entry = |row: usize, column: usize| upper.get_entry((row.min(column), row.max(column))).unwrap_or(0.0);
        Cholesky::new(size, entry).map(Factor::Dense)
    } else {
        SparseFactor::new(upper).map(Factor::Sparse)
    }
}

fn upper_triangle(rows: &[SparseRow], weights: &[f64], added: impl Fn(usize) -> f64) -> Result<CscMatrix<f64>> {
    // A's transpose, which grows a row at a time and so holds only the rows so far.
    let mut columns: Vec<Vec<Entry>> = vec![Vec::new(); weights.len()];
    let mut starts = vec![0];
    let mut places = Vec::new();
    let mut values = Vec::new();
    let mut products: Vec<Option<f64>> = vec![None; rows.len()];
    for (index, row) in rows.iter().enumerate() {
        let first = places.len();
        places.push(index);
        products[index] = Some(0.0);
        for entry in &row.entries {
            columns[entry.column].push(Entry { column: index, value: entry.value });
            for other in &columns[entry.column] {
                let product = products[other.column].get_or_insert_with(|| {
                    places.push(other.column);
                    0.0
                });
                *product += other.value * weights[entry.column] * entry.value;
            }
        }
        let diagonal = products[index].unwrap_or(0.0) * (1.0 + REGULARISATION) + added(index);
        products[index] = Some(if diagonal > 0.0 { diagonal } else { 1.0 });
        places[first..].sort_unstable();
        values.extend(places[first..].iter().map(|&place| products[place].take().unwrap_or(0.0)));
        starts.push(places.len());
        limits::check_memory(64.0 * places.len() as f64, "AAᵀ")?;
    }
    Ok(CscMatrix::new(rows.len(), rows.len(), starts, places, values))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_sparse_coupling_is_solved_sparsely() {
        let entry = |column: usize, value: f64| Entry { column: column % 5_001, value };
        let row = |index: usize| {
            SparseRow::equal(vec![entry(index, 3.0), entry(index + 1, -1.0), entry(index + 40, 0.5)], 0.0)
        };
        let rows: Vec<SparseRow> = (0..5_000).map(row).collect();
        let gram = Gram::new(&rows, &[1.0; 5_001], |_| 0.0).unwrap();
        assert!(matches!(gram.factor, Factor::Sparse(_)));
        let wanted: Vec<f64> = (0..5_000).map(|index| f64::from(index % 7) - 3.0).collect();
        let (mut solved, mut prices) = (wanted.clone(), vec![0.0; 5_001]);
        gram.solve(&mut solved);
        for (row, multiplier) in rows.iter().zip(solved) {
            row.add_to(&mut prices, multiplier);
        }
        assert!(rows.iter().zip(wanted).all(|(row, wanted)| (row.dot(&prices) - wanted).abs() < 1e-8));
    }
}
