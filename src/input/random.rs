//! Seeded quadratic consensus problems. A test pins their numbers: a seed means the same problem in every release.

use ndarray::{Array1, Array2};
use rayon::prelude::*;

use crate::base::seeded::Seeded;
use crate::base::vector::{add_scaled, dot};
use crate::model::agent::Agent;
use crate::model::primal::Primal;

const REFLECTIONS: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RandomConsensus {
    pub agents: usize,
    pub variables: usize,
    pub seed: u64,
    /// The eigenvalues of each agent's Q are log-uniform between 1 and this.
    pub conditioning: f64,
    pub bound: f64,
}

impl RandomConsensus {
    /// Agent i minimises (y − cᵢ)ᵀQᵢ(y − cᵢ), less its constant. The cᵢ scatter by ±1 round a common point in ±0.6.
    pub fn generate(&self) -> Primal {
        let mut shared = Seeded::new(self.seed, 0);
        let common: Vec<f64> = (0..self.variables).map(|_| shared.between(-0.6, 0.6)).collect();
        Primal::consensus((0..self.agents).into_par_iter().map(|index| self.agent(index, &common)).collect())
    }

    fn agent(&self, index: usize, common: &[f64]) -> Agent {
        let size = self.variables;
        let mut random = Seeded::new(self.seed, index as u64 + 1);
        let mut hessian = vec![0.0; size * size];
        for diagonal in hessian.iter_mut().step_by(size + 1) {
            *diagonal = 2.0 * libm::pow(self.conditioning, random.between(0.0, 1.0));
        }
        for _ in 0..REFLECTIONS {
            reflect(&mut hessian, &random.direction(size));
        }
        let centre: Vec<f64> = common.iter().map(|common| common + random.between(-1.0, 1.0)).collect();
        let linear: Array1<f64> = hessian.chunks_exact(size).map(|row| -dot(row, &centre)).collect();
        let hessian = Array2::from_shape_fn((size, size), |(row, column)| hessian[row * size + column]);
        Agent::quadratic(hessian, linear, 0.0, self.bound)
    }
}

/// H ← (I − 2uuᵀ) H (I − 2uuᵀ), which keeps the eigenvalues and, to the last bit, the symmetry.
fn reflect(matrix: &mut [f64], axis: &[f64]) {
    let mut image: Vec<f64> = matrix.chunks_exact(axis.len()).map(|row| dot(row, axis)).collect();
    let along = dot(&image, axis);
    add_scaled(&mut image, -along, axis);
    for (row, entries) in matrix.chunks_exact_mut(axis.len()).enumerate() {
        for (column, entry) in entries.iter_mut().enumerate() {
            *entry -= 2.0 * (axis[row] * image[column] + image[row] * axis[column]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_means_the_same_problem_for_ever() {
        let primal = RandomConsensus { agents: 3, variables: 5, seed: 7, conditioning: 10.0, bound: 2.0 }.generate();
        let numbers = primal
            .agents
            .iter()
            .flat_map(|agent| agent.hessian.dense().into_owned().into_iter().chain(agent.linear.clone()));
        let bytes: Vec<u8> = numbers.flat_map(|number| number.to_le_bytes()).collect();
        assert_eq!(xxhash_rust::xxh3::xxh3_64(&bytes), 10_161_196_809_979_825_887);
    }
}
