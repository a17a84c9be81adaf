//! Small agents of one size, four abreast, so that each instruction works for four of them.
//!
//! Each lane does what [`BoxSolver`] does, in the same order, and so gives the same bits. An agent whose active set has
//! changed is copied out to one, and back.

use std::ops::{Add, Mul, Sub};

use rayon::prelude::*;

use super::{BoxSolver, Parts, with_size};
use crate::problem::agent::Agent;

const ABREAST: usize = 4;
/// `linear`, `offset`, `held`, `pinned`, `floor` and `ceiling`: the vectors that every solve reads.
const HOT: usize = 6;
/// `lower`, `upper` and `diagonal`, which only a change of the active set reads.
const COLD: usize = 3;
/// Fewer numbers than this do not repay a hand-over between threads.
const WORTH_A_THREAD: usize = 200_000;

/// One number of each of four agents.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(32))]
struct Four([f64; ABREAST]);

macro_rules! lane_by_lane {
    ($operation:ident, $name:ident) => {
        impl $operation for Four {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                let (Self(own), Self(other)) = (self, other);
                Self([own[0].$name(other[0]), own[1].$name(other[1]), own[2].$name(other[2]), own[3].$name(other[3])])
            }
        }
    };
}
lane_by_lane!(Add, add);
lane_by_lane!(Sub, sub);
lane_by_lane!(Mul, mul);

#[derive(Debug, Clone)]
pub struct Bank {
    size: usize,
    /// For each four agents: the hot vectors, the tableau, and the constant.
    hot: Vec<Four>,
    /// For each agent: the cold vectors, the wear, and its limit.
    cold: Vec<f64>,
}

/// Consecutive agents with their parts of the bank and of the round's vectors.
struct Share<'a> {
    size: usize,
    agents: &'a [Agent],
    hot: &'a mut [Four],
    cold: &'a mut [f64],
    prices: &'a [f64],
    answers: &'a mut [f64],
    values: &'a mut [f64],
}

const fn hot_length(size: usize) -> usize {
    (HOT + size) * size + 1
}

const fn cold_length(size: usize) -> usize {
    COLD * size + 2
}

impl Bank {
    /// For strictly convex agents. `None` unless they are all quadratic, and of one small size.
    pub fn new(agents: &[Agent], near: &[f64]) -> Option<Self> {
        let size = agents.first()?.size();
        if with_size!(size, N => N == 0) || !agents.iter().all(|agent| agent.is_quadratic() && agent.size() == size) {
            return None;
        }
        let mut hot = Vec::new();
        hot.par_extend(
            rayon::iter::repeat_n(Four::default(), agents.len().div_ceil(ABREAST) * hot_length(size))
                .with_min_len(WORTH_A_THREAD),
        );
        let mut cold = vec![0.0; agents.len() * cold_length(size)];
        let groups = hot.par_chunks_mut(hot_length(size)).zip(cold.par_chunks_mut(ABREAST * cold_length(size)));
        groups.enumerate().with_min_len(64).for_each(|(group, (hot, cold))| {
            for (lane, cold) in cold.chunks_exact_mut(cold_length(size)).enumerate() {
                let index = ABREAST * group + lane;
                if let Some(hessian) = agents[index].hessian() {
                    BoxSolver::new(&agents[index], hessian, &near[index * size..][..size]).put::<0>(hot, lane, cold);
                }
            }
        });
        Some(Self { size, hot, cold })
    }

    #[inline]
    pub fn respond(&mut self, agents: &[Agent], prices: &[f64], answers: &mut [f64], values: &mut [f64]) {
        Share { size: self.size, agents, hot: &mut self.hot, cold: &mut self.cold, prices, answers, values }.solve();
    }
}

impl Share<'_> {
    fn solve(self) {
        if ABREAST * self.hot.len() < 2 * WORTH_A_THREAD {
            return pulp::Arch::new().dispatch(self);
        }
        let Self { size, agents, hot, cold, prices, answers, values } = self;
        let groups = agents.len() / ABREAST / 2;
        let cut = ABREAST * groups;
        let (agents, values) = (agents.split_at(cut), values.split_at_mut(cut));
        let (hot, cold) = (hot.split_at_mut(groups * hot_length(size)), cold.split_at_mut(cut * cold_length(size)));
        let (prices, answers) = (prices.split_at(cut * size), answers.split_at_mut(cut * size));
        let share =
            |agents, hot, cold, prices, answers, values| Share { size, agents, hot, cold, prices, answers, values };
        let first = share(agents.0, hot.0, cold.0, prices.0, answers.0, values.0);
        let second = share(agents.1, hot.1, cold.1, prices.1, answers.1, values.1);
        rayon::join(|| first.solve(), || second.solve());
    }

    #[inline(always)]
    fn solve_sized<const N: usize>(&mut self) {
        let whole_groups = self.agents.len() / ABREAST;
        let mut spare = None;
        for group in 0..whole_groups {
            let first = ABREAST * group;
            let misfits = solve_four::<N>(
                &self.hot[group * hot_length(N)..][..hot_length(N)],
                &self.prices[first * N..][..ABREAST * N],
                &mut self.answers[first * N..][..ABREAST * N],
                &mut self.values[first..][..ABREAST],
            );
            if misfits != [0; ABREAST] {
                for lane in (0..ABREAST).filter(|&lane| misfits[lane] != 0) {
                    self.solve_alone::<N>(first + lane, &mut spare);
                }
            }
        }
        let first = ABREAST * whole_groups;
        if first < self.agents.len() {
            self.solve_last::<N>(first, &mut spare);
        }
    }

    /// The last group has empty lanes.
    #[inline(always)]
    fn solve_last<const N: usize>(&mut self, first: usize, spare: &mut Option<BoxSolver>) {
        let count = self.agents.len() - first;
        let (mut prices, mut answers, mut values) = ([[0.0; N]; ABREAST], [[0.0; N]; ABREAST], [0.0; ABREAST]);
        prices.as_flattened_mut()[..count * N].copy_from_slice(&self.prices[first * N..]);
        let hot = &self.hot[first / ABREAST * hot_length(N)..][..hot_length(N)];
        let misfits = solve_four::<N>(hot, prices.as_flattened(), answers.as_flattened_mut(), &mut values);
        self.answers[first * N..].copy_from_slice(&answers.as_flattened()[..count * N]);
        self.values[first..].copy_from_slice(&values[..count]);
        for lane in (0..count).filter(|&lane| misfits[lane] != 0) {
            self.solve_alone::<N>(first + lane, spare);
        }
    }

    #[inline(never)]
    fn solve_alone<const N: usize>(&mut self, index: usize, spare: &mut Option<BoxSolver>) {
        let Some(hessian) = self.agents[index].hessian() else { return };
        let hot = &mut self.hot[index / ABREAST * hot_length(N)..][..hot_length(N)];
        let cold = &mut self.cold[index * cold_length(N)..][..cold_length(N)];
        let solver = spare.get_or_insert_with(|| BoxSolver::blank(N));
        solver.take::<N>(hot, index % ABREAST, cold);
        let span = index * N..(index + 1) * N;
        self.values[index] = solver.solve_sized::<N>(hessian, &self.prices[span.clone()], &mut self.answers[span]);
        solver.put::<N>(hot, index % ABREAST, cold);
    }
}

impl pulp::WithSimd for Share<'_> {
    type Output = ();

    /// Compiled once for each level of processor; the best is chosen at run time.
    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, _simd: S) {
        with_size!(self.size, N => if N > 0 { self.solve_sized::<N>() });
    }
}

/// Answers as if no active set had changed. A lane of the result is not 0 if that agent's has.
#[inline(always)]
fn solve_four<const N: usize>(hot: &[Four], prices: &[f64], answers: &mut [f64], values: &mut [f64]) -> [u64; ABREAST] {
    let vector = |place: usize| &hot[place * N..][..N];
    let (linear, offset, held, pinned) = (vector(0), vector(1), vector(2), vector(3));
    let (floor, ceiling) = (vector(4), vector(5));
    let (mut net, mut output) = ([Four::default(); N], [Four::default(); N]);
    output.copy_from_slice(offset);
    for column in 0..N {
        let price = Four([prices[column], prices[N + column], prices[2 * N + column], prices[3 * N + column]]);
        net[column] = price - linear[column];
        let (weight, entries) = (net[column] - held[column] * net[column], vector(HOT + column));
        for row in 0..N {
            output[row] = output[row] + weight * entries[row];
        }
    }
    let mut misfits = [0; ABREAST];
    // The four running sums and the tail are those of `dot`.
    let (mut sums, mut tail) = ([Four::default(); 4], Four::default());
    for row in 0..N {
        let output = output[row] - held[row] * net[row];
        let gradient = held[row] * output;
        let answer = (output - gradient) + pinned[row];
        for lane in 0..ABREAST {
            let fits = (output.0[lane] >= floor[row].0[lane]) & (output.0[lane] <= ceiling[row].0[lane]);
            misfits[lane] |= if fits { 0 } else { u64::MAX };
            answers[lane * N + row] = answer.0[lane];
        }
        let term = answer * (Four([0.5; ABREAST]) * (gradient + net[row]) + linear[row]);
        if row / 4 * 4 + 4 <= N {
            sums[row % 4] = sums[row % 4] + term;
        } else {
            tail = tail + term;
        }
    }
    values.copy_from_slice(&((sums[0] + sums[2]) + (sums[1] + sums[3]) + tail + hot[hot_length(N) - 1]).0);
    misfits
}

impl BoxSolver {
    #[inline(always)]
    fn take<const N: usize>(&mut self, hot: &[Four], lane: usize, cold: &[f64]) {
        let (own_hot, own_cold) = Parts::stored::<N>(&mut self.store, self.size);
        for (own, four) in own_hot.iter_mut().zip(hot) {
            *own = four.0[lane % ABREAST];
        }
        self.constant = hot[own_hot.len()].0[lane];
        own_cold.copy_from_slice(&cold[..own_cold.len()]);
        self.wear = cold[own_cold.len()];
        self.wear_limit = cold[own_cold.len() + 1];
        self.list_free::<N>();
    }

    #[inline(always)]
    fn put<const N: usize>(&mut self, hot: &mut [Four], lane: usize, cold: &mut [f64]) {
        let (own_hot, own_cold) = Parts::stored::<N>(&mut self.store, self.size);
        for (own, four) in own_hot.iter().zip(&mut *hot) {
            four.0[lane % ABREAST] = *own;
        }
        hot[own_hot.len()].0[lane] = self.constant;
        cold[..own_cold.len()].copy_from_slice(own_cold);
        cold[own_cold.len()] = self.wear;
        cold[own_cold.len() + 1] = self.wear_limit;
    }
}

impl Parts<'_> {
    /// The hot vectors with the tableau, and the cold ones.
    #[inline(always)]
    fn stored<const N: usize>(store: &mut [f64], size: usize) -> (&mut [f64], &mut [f64]) {
        let size = if N > 0 { N } else { size };
        let (cold, hot) = store[..(super::VECTORS + size) * size].split_at_mut((super::VECTORS - HOT) * size);
        (hot, &mut cold[..COLD * size])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::seeded::Seeded;
    use crate::problem::random::RandomConsensus;

    #[test]
    fn every_lane_gives_the_bits_of_a_lone_solver() {
        for (agents, variables) in [(9, 1), (3, 2), (7, 5), (8, 10), (5, 16), (2_601, 10)] {
            let agents =
                RandomConsensus { agents, variables, seed: 3, conditioning: 1e3, bound: 0.7 }.generate().agents;
            let near = vec![0.7; agents.len() * variables];
            let mut bank = Bank::new(&agents, &near).unwrap();
            let lone = |agent: &Agent| BoxSolver::new(agent, agent.hessian().unwrap(), &near[..variables]);
            let mut solvers: Vec<BoxSolver> = agents.iter().map(lone).collect();
            let (mut random, mut prices) = (Seeded::new(1, 0), vec![0.0; near.len()]);
            let (mut answers, mut values, mut own) = (near.clone(), vec![0.0; agents.len()], vec![0.0; variables]);
            for round in 0..20 {
                let reach = [300.0, 3.0, 0.01][round % 3];
                prices.iter_mut().for_each(|price| *price += random.between(-reach, reach));
                bank.respond(&agents, &prices, &mut answers, &mut values);
                for (index, (agent, solver)) in agents.iter().zip(&mut solvers).enumerate() {
                    let span = index * variables..(index + 1) * variables;
                    assert_eq!(solver.solve(agent.hessian().unwrap(), &prices[span.clone()], &mut own), values[index]);
                    assert_eq!(own, answers[span]);
                }
            }
        }
    }
}
