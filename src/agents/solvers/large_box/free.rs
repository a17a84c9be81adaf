//! The variables that no bound holds, with the factor of their block of the Hessian.

use super::factor::Factor;
use crate::base::factor::SparseFactor;
use crate::base::hessian::Hessian;

#[derive(Debug, Clone)]
pub enum Free {
    /// Its factor is updated when a variable comes or goes.
    Dense(Factor),
    /// Its factor is made afresh. There is none if rounding has made the block singular.
    Sparse { variables: Vec<usize>, factor: Option<SparseFactor> },
}

impl Free {
    /// `held` has the bound that holds each variable, if one does.
    pub fn new(hessian: &Hessian, held: &[Option<f64>]) -> Self {
        let variables: Vec<usize> = (0..held.len()).filter(|&index| held[index].is_none()).collect();
        match hessian {
            Hessian::Sparse(_) if variables.is_empty() => Self::Sparse { variables, factor: None },
            Hessian::Sparse(matrix) => Self::Sparse { factor: matrix.among(&variables).factor(|_| 0.0), variables },
            _ => Self::Dense(Factor::new(hessian, variables)),
        }
    }

    /// In the order of the vector that [`Self::solve`] takes.
    pub fn variables(&self) -> &[usize] {
        match self {
            Self::Dense(factor) => &factor.variables,
            Self::Sparse { variables, .. } => variables,
        }
    }

    /// Multiplies by the inverse of the block. With no factor, it writes NaN.
    pub fn solve(&self, vector: &mut [f64]) {
        match self {
            Self::Dense(factor) => factor.solve(vector),
            Self::Sparse { factor: Some(factor), .. } => factor.solve(vector),
            Self::Sparse { factor: None, .. } => vector.fill(f64::NAN),
        }
    }
}
