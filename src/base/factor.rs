//! The factors of a symmetric matrix, dense by faer or sparse by Clarabel's QDLDL.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

use super::cholesky::Cholesky;
use super::seeded::Seeded;
use super::vector::dot;

#[derive(Debug, Clone)]
pub enum Factor {
    Dense(Cholesky),
    Sparse(SparseFactor),
}

impl Factor {
    pub fn size(&self) -> usize {
        match self {
            Self::Dense(factor) => factor.size(),
            Self::Sparse(factor) => factor.order.len(),
        }
    }

    /// About the multiply-adds of one solve.
    pub fn work(&self) -> usize {
        match self {
            Self::Dense(factor) => factor.size().pow(2),
            Self::Sparse(factor) => factor.order.len() + 2 * factor.lower.nzval.len(),
        }
    }

    /// vector ← M⁻¹ vector
    pub fn solve(&self, vector: &mut [f64]) {
        match self {
            Self::Dense(factor) => factor.solve(vector),
            Self::Sparse(factor) => factor.solve(vector),
        }
    }
}

/// M = PᵀLDLᵀP, where the order P keeps L sparse.
#[derive(Debug, Clone)]
pub struct SparseFactor {
    order: Vec<usize>,
    lower: CscMatrix<f64>,
    inverse_diagonal: Vec<f64>,
}

impl SparseFactor {
    /// `upper` is M's upper triangle, with all of its diagonal. It gives `None` if a pivot is 0.
    pub fn new(upper: &CscMatrix<f64>) -> Option<Self> {
        let settings = QDLDLSettings { regularize_enable: false, ..QDLDLSettings::default() };
        let factor = QDLDLFactorisation::new(upper, Some(settings)).ok()?;
        Some(Self { order: factor.perm, lower: factor.L, inverse_diagonal: factor.Dinv })
    }

    /// Each variable with its entry of D. M is positive definite just when all of those are positive.
    pub fn pivots(&self) -> impl Iterator<Item = (usize, f64)> {
        self.order.iter().zip(&self.inverse_diagonal).map(|(&variable, inverse)| (variable, 1.0 / inverse))
    }

    /// vector ← M⁻¹ vector. The crate's own solve needs the factor to itself, and runs share it.
    pub fn solve(&self, vector: &mut [f64]) {
        let mut work: Vec<f64> = self.order.iter().map(|&index| vector[index]).collect();
        for column in 0..work.len() {
            let known = work[column];
            for (row, entry) in self.below_diagonal(column) {
                work[row] -= entry * known;
            }
        }
        for column in (0..work.len()).rev() {
            let later: f64 = self.below_diagonal(column).map(|(row, entry)| entry * work[row]).sum();
            work[column] = work[column] * self.inverse_diagonal[column] - later;
            vector[self.order[column]] = work[column];
        }
    }

    /// The mean of zᵀM⁻¹z over some vectors z of random signs (Hutchinson, 1989).
    pub fn estimated_trace_of_inverse(&self) -> f64 {
        const PROBES: usize = 16;
        let mut random = Seeded::new(0, 0);
        let mut sum = 0.0;
        for _ in 0..PROBES {
            let signs: Vec<f64> = self.order.iter().map(|_| random.between(-1.0, 1.0).signum()).collect();
            let mut solved = signs.clone();
            self.solve(&mut solved);
            sum += dot(&signs, &solved);
        }
        sum / PROBES as f64
    }

    /// The row and the value of each entry in this column of L.
    fn below_diagonal(&self, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let places = self.lower.colptr[column]..self.lower.colptr[column + 1];
        places.map(|place| (self.lower.rowval[place], self.lower.nzval[place]))
    }
}

/// What a sparse factor would cost. That is known from the pattern alone, before anything is allocated for it.
pub struct Fill {
    pub entries: usize,
    pub multiply_adds: usize,
}

impl Fill {
    /// By the approximate minimum degree order (Amestoy, Davis and Duff, 1996), which the factor takes too.
    pub fn of(upper: &CscMatrix<f64>) -> Self {
        match amd::order(upper.n, &upper.colptr, &upper.rowval, &amd::Control::default()) {
            Ok((_, _, info)) => Self { entries: info.lnz, multiply_adds: info.n_mult_subs_ldl },
            Err(_) => Self { entries: usize::MAX, multiply_adds: usize::MAX },
        }
    }
}
