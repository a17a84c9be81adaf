//! For a large agent, a pivot is a trip through memory. Many changes at once are guessed, and then factored in blocks.

use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Side};
use ndarray::Array2;

use super::{BoxSolver, Parts};
use crate::base::vector::{add_scaled, dot};

/// About as many pivots as cost what a factorisation does.
const MANY_CHANGES: usize = 64;
const MOST_SWEEPS: usize = 40;
/// The guess ends after this many sweeps in a row have left the active set as it was.
const QUIET_SWEEPS: usize = 2;

impl BoxSolver {
    /// Builds the tableau from the inverse of the free block, and returns the wear. `None` if that block is singular.
    pub(super) fn factor(&mut self, hessian: &Array2<f64>) -> Option<f64> {
        let (size, parts) = (self.size, Parts::of::<0>(&mut self.store, self.size));
        let free: Vec<usize> = self.free.iter().map(|&index| index as usize).collect();
        let held: Vec<usize> = (0..size).filter(|&index| parts.held[index] != 0.0).collect();
        let block = |rows: &[usize], columns: &[usize]| {
            Mat::from_fn(rows.len(), columns.len(), |row, column| hessian[[columns[column], rows[row]]])
        };
        let factor = block(&free, &free).llt(Side::Lower).ok()?;
        let inverse = factor.inverse();
        let response = block(&held, &free) * &inverse;
        let remainder = block(&held, &held) - &response * block(&free, &held);
        let mut place = |rows: &[usize], columns: &[usize], sign: f64, entries: faer::MatRef<'_, f64>| {
            for (column, &to_column) in columns.iter().enumerate() {
                for (row, &to_row) in rows.iter().enumerate() {
                    parts.tableau[to_column * size + to_row] = sign * entries[(row, column)];
                }
            }
        };
        place(&free, &free, 1.0, inverse.as_ref());
        place(&held, &free, 1.0, response.as_ref());
        place(&free, &held, -1.0, response.transpose());
        place(&held, &held, 1.0, remainder.as_ref());
        Some(free.iter().enumerate().map(|(own, &index)| parts.diagonal[index] / factor.L()[(own, own)].powi(2)).sum())
    }

    /// If many outputs are out of range, moves to the active set that coordinate descent finds. Pivots mend what is left.
    pub(super) fn leap(&mut self, hessian: &Array2<f64>) {
        let (size, mut parts) = (self.size, Parts::of::<0>(&mut self.store, self.size));
        let is_out =
            |&index: &usize| parts.output[index] < parts.floor[index] || parts.output[index] > parts.ceiling[index];
        let Some(entries) = hessian.as_slice_memory_order() else { return };
        if (0..size).filter(is_out).count() < MANY_CHANGES {
            return;
        }
        let mut point = vec![0.0; size];
        parts.answer(&mut point);
        parts.descend(entries, &mut point);
        parts.hold_as(&point);
        self.list_free::<0>();
        self.rebuild(hessian);
        Parts::of::<0>(&mut self.store, size).evaluate::<0>(&self.free);
    }
}

impl Parts<'_> {
    fn descend(&self, hessian: &[f64], point: &mut [f64]) {
        for (index, value) in point.iter_mut().enumerate() {
            *value = value.max(self.lower[index]).min(self.upper[index]);
        }
        let rows = || hessian.chunks_exact(self.net.len());
        let mut gradient: Vec<f64> = rows().zip(&*self.net).map(|(row, net)| dot(row, point) - net).collect();
        let mut quiet = 0;
        for _ in 0..MOST_SWEEPS {
            quiet += 1;
            for (index, row) in rows().enumerate() {
                let (lower, upper, old) = (self.lower[index], self.upper[index], point[index]);
                let new = (old - gradient[index] / self.diagonal[index]).max(lower).min(upper);
                if new != old {
                    point[index] = new;
                    add_scaled(&mut gradient, new - old, row);
                    if [old, new].iter().any(|&value| value == lower || value == upper) {
                        quiet = 0;
                    }
                }
            }
            if quiet == QUIET_SWEEPS {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::seeded::Seeded;
    use crate::input::random::RandomConsensus;

    #[test]
    fn a_large_agent_meets_the_kkt_conditions_after_any_change_of_price() {
        for conditioning in [10.0, 1e6] {
            let primal =
                RandomConsensus { agents: 1, variables: super::super::LARGE + 9, seed: 2, conditioning, bound: 0.6 }
                    .generate();
            let (agent, mut random) = (&primal.agents[0], Seeded::new(5, 0));
            let (hessian, mut answer) = (&agent.hessian, agent.upper.to_vec());
            let mut solver = BoxSolver::new(agent, hessian, &answer);
            for reach in [0.0, 0.01, 3.0, 0.0] {
                let prices: Vec<f64> = answer.iter().map(|_| conditioning * random.between(-reach, reach)).collect();
                let value = solver.solve(hessian, &prices, &mut answer);
                assert!((value / agent.value(&answer) - 1.0).abs() < 1e-9);
                for ((gradient, price), own) in agent.gradient(&answer).iter().zip(&prices).zip(&answer) {
                    let outward = (price - gradient) * own.signum() / conditioning;
                    assert!(own.abs() <= 0.6 && outward > -1e-10 && (own.abs() == 0.6 || outward < 1e-10));
                }
            }
        }
    }
}
