//! The metric (AAᵀ)⁻¹, which the server can apply alone.

use super::cholesky::Cholesky;
use super::coupling::{Coupling, SparseRow};
use crate::base::error::{Error, Result};
use crate::base::vector::{add_scaled, scale};

/// Each row's share of its own length that is added to the diagonal, so that redundant rows still factor.
/// s has no component along a redundancy, so the large inverse there is never felt.
const REGULARISATION: f64 = 1e-10;

#[derive(Debug, Clone)]
pub enum Metric {
    /// AAᵀ is tridiagonal (−1, 2, −1) for each variable.
    Chain {
        variables: usize,
    },
    Factored(Cholesky),
}

impl Metric {
    pub fn new(coupling: &Coupling, variable_count: usize) -> Result<Self> {
        match coupling {
            Coupling::Chain { variables, .. } => Ok(Self::Chain { variables: *variables }),
            Coupling::General { rows } => {
                let gram = regularised_gram(rows, variable_count);
                let factor = Cholesky::new(rows.len(), |row, column| gram[column][row]);
                factor.map(Self::Factored).ok_or_else(|| Error::Failure("AAᵀ could not be factored".into()))
            }
        }
    }

    /// vector ← (AAᵀ)⁻¹ vector
    pub fn apply(&self, vector: &mut [f64]) {
        match self {
            Self::Chain { variables } => solve_chain(vector, *variables),
            Self::Factored(factor) => factor.solve(vector),
        }
    }
}

fn regularised_gram(rows: &[SparseRow], variable_count: usize) -> Vec<Vec<f64>> {
    let mut dense = vec![0.0; variable_count];
    let gram_row = |(index, row): (usize, &SparseRow)| {
        row.add_to(&mut dense, 1.0);
        let mut products: Vec<f64> = rows.iter().map(|other| other.dot(&dense)).collect();
        row.add_to(&mut dense, -1.0);
        products[index] = if products[index] > 0.0 { products[index] * (1.0 + REGULARISATION) } else { 1.0 };
        products
    };
    rows.iter().enumerate().map(gram_row).collect()
}

/// Thomas' algorithm on all variables at once. Link i's pivot is (i + 2)/(i + 1).
fn solve_chain(vector: &mut [f64], variables: usize) {
    let links = vector.len() / variables;
    let inverse_pivot = |link: usize| (link + 1) as f64 / (link + 2) as f64;
    for link in 1..links {
        let (before, here) = vector[(link - 1) * variables..].split_at_mut(variables);
        add_scaled(here, inverse_pivot(link - 1), before);
    }
    for link in (0..links).rev() {
        let (here, after) = vector[link * variables..].split_at_mut(variables);
        add_scaled(here, 1.0, after);
        scale(here, inverse_pivot(link));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_inverts(coupling: &Coupling, point: &[f64]) {
        let mut product = vec![0.0; coupling.row_count()];
        coupling.apply(point, &mut product);
        let (mut solved, mut prices, mut again) = (product.clone(), point.to_vec(), product.clone());
        Metric::new(coupling, point.len()).unwrap().apply(&mut solved);
        coupling.prices(&solved, &mut prices);
        coupling.apply(&prices, &mut again);
        assert!(product.iter().zip(&again).all(|(a, b)| (a - b).abs() < 1e-8), "{product:?} {again:?}");
    }

    #[test]
    fn inverts_the_chain() {
        assert_inverts(&Coupling::Chain { agents: 4, variables: 2 }, &[1.0, -2.0, 0.5, 3.0, 7.0, 0.0, -1.0, 4.0]);
    }

    #[test]
    fn allows_redundant_and_empty_rows() {
        let rows = [[1.0, 2.0, 0.0], [2.0, 4.0, 0.0], [0.0, 0.0, 0.0], [0.0, 1.0, -1.0]];
        let rows = rows.iter().map(|row| SparseRow::from_dense(row, 0.0)).collect();
        assert_inverts(&Coupling::General { rows }, &[1.0, -2.0, 0.5]);
    }
}
