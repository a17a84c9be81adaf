//! The metric (AAᵀ)⁻¹, which the server can apply alone.

use super::coupling::{Coupling, SparseRow};
use super::gram::Gram;
use crate::base::error::Result;
use crate::base::vector::{add_scaled, scale};

#[derive(Debug, Clone)]
pub enum Metric {
    /// AAᵀ is tridiagonal (−1, 2, −1) for each variable.
    Chain {
        variables: usize,
    },
    Factored(Gram),
    /// AAᵀ's diagonal alone, since a step that mixes the rows cannot be cut off at a multiplier's sign.
    Diagonal(Vec<f64>),
}

impl Metric {
    pub fn new(coupling: &Coupling, variable_count: usize) -> Result<Self> {
        match coupling {
            Coupling::Chain { variables, .. } => Ok(Self::Chain { variables: *variables }),
            Coupling::General { rows } if coupling.has_inequalities() => {
                let lengths = rows.iter().map(SparseRow::squared_length);
                Ok(Self::Diagonal(lengths.map(|length| if length > 0.0 { length } else { 1.0 }).collect()))
            }
            Coupling::General { rows } => Gram::new(rows, &vec![1.0; variable_count], |_| 0.0).map(Self::Factored),
        }
    }

    /// vector ← (AAᵀ)⁻¹ vector
    pub fn apply(&self, vector: &mut [f64]) {
        match self {
            Self::Chain { variables } => solve_chain(vector, *variables),
            Self::Factored(factor) => factor.solve(vector),
            Self::Diagonal(lengths) => {
                for (entry, length) in vector.iter_mut().zip(lengths) {
                    *entry /= length;
                }
            }
        }
    }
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
        assert_inverts(&Coupling::general(rows), &[1.0, -2.0, 0.5]);
    }
}
