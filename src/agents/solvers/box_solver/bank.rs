//! Small agents of one size, four abreast, so that each instruction works for four of them.
//!
//! Each lane does what [`BoxSolver`] does, in the same order, and so gives the same bits. An agent whose active set has
//! changed is copied out to one, and back.

use rayon::prelude::*;

use super::{BoxSolver, Parts};
use crate::base::four::Four;
use crate::base::vector::with_size;
use crate::model::agent::Agent;

const ABREAST: usize = 4;
/// With fewer agents, copying out those that change costs more than the lanes save.
const FEWEST: usize = 16;
/// `linear`, `offset`, `held`, `pinned`, `floor` and `ceiling`: the vectors that every solve reads.
const HOT: usize = 6;
/// `lower`, `upper` and `diagonal`, which only a change of the active set reads.
const COLD: usize = 3;
/// Fewer numbers than this do not repay a hand-over between threads.
const WORTH_A_THREAD: usize = 200_000;

#[derive(Debug, Clone)]
pub struct Bank {
    size: usize,
    /// For each four agents: the hot vectors, the tableau by rows, and the constant.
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

/// Four agents, of which those with a misfit have another active set than before.
struct Changed {
    group: usize,
    misfits: [u64; ABREAST],
}

const fn hot_length(size: usize) -> usize {
    (HOT + size) * size + 1
}

const fn cold_length(size: usize) -> usize {
    COLD * size + 2
}

impl Bank {
    /// For strictly convex agents. `None` unless they are many, all quadratic, and of one small size.
    pub fn new(agents: &[Agent], near: &[f64]) -> Option<Self> {
        let size = agents.first()?.size();
        if agents.len() < FEWEST
            || with_size!(size, N => N == 0)
            || !agents.iter().all(|agent| agent.is_quadratic_on_a_box() && agent.size() == size)
        {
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
                BoxSolver::new(&agents[index], &agents[index].hessian, &near[index * size..][..size])
                    .put::<0>(hot, lane, cold);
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
        let agents = agents.split_at(cut);
        let values = values.split_at_mut(cut);
        let hot = hot.split_at_mut(groups * hot_length(size));
        let cold = cold.split_at_mut(cut * cold_length(size));
        let prices = prices.split_at(cut * size);
        let answers = answers.split_at_mut(cut * size);
        let share =
            |agents, hot, cold, prices, answers, values| Share { size, agents, hot, cold, prices, answers, values };
        let first = share(agents.0, hot.0, cold.0, prices.0, answers.0, values.0);
        let second = share(agents.1, hot.1, cold.1, prices.1, answers.1, values.1);
        rayon::join(|| first.solve(), || second.solve());
    }

    #[inline(always)]
    fn solve_sized<const N: usize>(&mut self) {
        let mut spare = None;

        let mut first = 0;
        while let Some(Changed { group, misfits }) = self.solve_until_a_change::<N>(first) {
            let count = ABREAST.min(self.agents.len() - ABREAST * group);
            for lane in (0..count).filter(|&lane| misfits[lane] != 0) {
                self.solve_alone::<N>(ABREAST * group + lane, &mut spare);
            }
            first = group + 1;
        }
    }

    #[inline(always)]
    fn solve_until_a_change<const N: usize>(&mut self, first: usize) -> Option<Changed> {
        let mut hot = self.hot.get(first * hot_length(N)..)?.chunks_exact(hot_length(N));
        let mut prices = self.prices.get(first * ABREAST * N..)?.chunks_exact(ABREAST * N);
        let mut answers = self.answers[first * ABREAST * N..].chunks_exact_mut(ABREAST * N);
        let mut values = self.values[first * ABREAST..].chunks_exact_mut(ABREAST);
        let short_prices = prices.remainder();
        let mut group = first;
        while let (Some(prices), Some(answers), Some(values)) = (prices.next(), answers.next(), values.next()) {
            let misfits = solve_four::<N>(hot.next()?, prices, answers, values);
            if misfits.into_iter().fold(0, |any, misfit| any | misfit) != 0 {
                return Some(Changed { group, misfits });
            }
            group += 1;
        }
        let misfits = solve_fewer::<N>(hot.next()?, short_prices, answers.into_remainder(), values.into_remainder());
        Some(Changed { group, misfits })
    }

    #[inline(always)]
    fn solve_alone<const N: usize>(&mut self, index: usize, spare: &mut Option<BoxSolver>) {
        let hessian = &self.agents[index].hessian;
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
        with_size!(self.size, N => if N != 0 { self.solve_sized::<N>() });
    }
}

/// For the last group, which may have empty lanes.
#[inline(always)]
fn solve_fewer<const N: usize>(
    hot: &[Four],
    prices: &[f64],
    answers: &mut [f64],
    values: &mut [f64],
) -> [u64; ABREAST] {
    let (mut all_prices, mut all_answers, mut all_values) = ([[0.0; N]; ABREAST], [[0.0; N]; ABREAST], [0.0; ABREAST]);
    all_prices.as_flattened_mut()[..prices.len()].copy_from_slice(prices);
    let misfits = solve_four::<N>(hot, all_prices.as_flattened(), all_answers.as_flattened_mut(), &mut all_values);
    answers.copy_from_slice(&all_answers.as_flattened()[..answers.len()]);
    values.copy_from_slice(&all_values[..values.len()]);
    misfits
}

/// Answers as if no active set had changed. A lane of the result is not 0 if that agent's has.
#[inline(always)]
fn solve_four<const N: usize>(hot: &[Four], prices: &[f64], answers: &mut [f64], values: &mut [f64]) -> [u64; ABREAST] {
    let vector = |place: usize| &hot[place * N..][..N];
    let linear = vector(0);
    let offset = vector(1);
    let held = vector(2);
    let pinned = vector(3);
    let floor = vector(4);
    let ceiling = vector(5);
    let (mut net, mut weights) = ([Four::default(); N], [Four::default(); N]);
    for column in 0..N {
        let price = Four([prices[column], prices[N + column], prices[2 * N + column], prices[3 * N + column]]);
        net[column] = price - linear[column];
        weights[column] = net[column] - held[column] * net[column];
    }
    let mut misfits = [0; ABREAST];
    // The four running sums and the tail are those of `dot`.
    let (mut sums, mut tail) = ([Four::default(); 4], Four::default());
    for row in 0..N {
        let mut output = offset[row];
        for (&weight, &entry) in weights.iter().zip(vector(HOT + row)) {
            output = output + weight * entry;
        }
        let output = output - held[row] * net[row];
        let gradient = held[row] * output;
        let answer = (output - gradient) + pinned[row];
        for lane in 0..ABREAST {
            let fits = (output.0[lane] >= floor[row].0[lane]) & (output.0[lane] <= ceiling[row].0[lane]);
            misfits[lane] |= if fits { 0 } else { u64::MAX };
            answers[lane * N + row] = answer.0[lane];
        }
        let term = answer * (Four::all(0.5) * (gradient + net[row]) + linear[row]);
        if row < N - N % 4 {
            sums[row % 4] = sums[row % 4] + term;
        } else {
            tail = tail + term;
        }
    }
    values.copy_from_slice(&((sums[0] + sums[2]) + (sums[1] + sums[3]) + tail + hot[hot_length(N) - 1]).0);
    misfits
}

/// Calls `copy` with each hot number's place in a lone solver, whose tableau is by columns, and its place in the bank.
#[inline(always)]
fn pair_up<const N: usize>(size: usize, mut copy: impl FnMut(usize, usize)) {
    let size = if N > 0 { N } else { size };
    for place in 0..HOT * size {
        copy(place, place);
    }
    for row in 0..size {
        for column in 0..size {
            copy((HOT + column) * size + row, (HOT + row) * size + column);
        }
    }
}

impl BoxSolver {
    #[inline(always)]
    fn take<const N: usize>(&mut self, hot: &[Four], lane: usize, cold: &[f64]) {
        let (hot_alone, own_cold) = Parts::stored::<N>(&mut self.store, self.size);
        pair_up::<N>(self.size, |alone, four| hot_alone[alone] = hot[four].0[lane % ABREAST]);
        self.constant = hot[hot_alone.len()].0[lane];
        own_cold.copy_from_slice(&cold[..own_cold.len()]);
        self.wear = cold[own_cold.len()];
        self.wear_limit = cold[own_cold.len() + 1];
        self.list_free::<N>();
    }

    #[inline(always)]
    fn put<const N: usize>(&mut self, hot: &mut [Four], lane: usize, cold: &mut [f64]) {
        let (hot_alone, own_cold) = Parts::stored::<N>(&mut self.store, self.size);
        pair_up::<N>(self.size, |alone, four| hot[four].0[lane % ABREAST] = hot_alone[alone]);
        hot[hot_alone.len()].0[lane] = self.constant;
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
    use crate::input::random::RandomConsensus;

    #[test]
    fn every_lane_gives_the_bits_of_a_lone_solver() {
        for (agents, variables) in [(17, 1), (18, 2), (19, 5), (20, 10), (21, 16), (2_601, 10)] {
            let agents =
                RandomConsensus { agents, variables, seed: 3, conditioning: 1e3, bound: 0.7 }.generate().agents;
            let near = vec![0.7; agents.len() * variables];
            let mut bank = Bank::new(&agents, &near).unwrap();
            let lone = |agent: &Agent| BoxSolver::new(agent, &agent.hessian, &near[..variables]);
            let mut solvers: Vec<BoxSolver> = agents.iter().map(lone).collect();
            let (mut random, mut prices) = (Seeded::new(1, 0), vec![0.0; near.len()]);
            let (mut answers, mut values, mut answer_alone) =
                (near.clone(), vec![0.0; agents.len()], vec![0.0; variables]);
            for round in 0..20 {
                let reach = [300.0, 3.0, 0.01][round % 3];
                for price in prices.iter_mut() {
                    *price += random.between(-reach, reach);
                }
                bank.respond(&agents, &prices, &mut answers, &mut values);
                for (index, (agent, solver)) in agents.iter().zip(&mut solvers).enumerate() {
                    let span = index * variables..(index + 1) * variables;
                    assert_eq!(solver.solve(&agent.hessian, &prices[span.clone()], &mut answer_alone), values[index]);
                    assert_eq!(answer_alone, answers[span]);
                }
            }
        }
    }
}
