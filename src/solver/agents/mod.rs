//! The agents, as the server meets them: λ goes out; answers, objective values and flags come back.

use std::ops::Range;
use std::sync::Arc;

use crate::base::vector::{dot, sum_pairs};
use crate::problem::Problem;
use crate::problem::primal::Primal;
use crate::problem::response::LocalSolver;

/// A share of the agents with less work than this, in multiply-adds, does not repay a hand-over between threads.
const WORTH_A_THREAD: usize = 400_000;

#[derive(Debug, Clone)]
pub struct Agents {
    problem: Arc<Problem>,
    solvers: Vec<LocalSolver>,
    prices: Vec<f64>,
    answers: Vec<f64>,
    values: Vec<f64>,
    work_per_agent: usize,
}

impl Agents {
    pub fn new(problem: Arc<Problem>) -> Self {
        let primal = &problem.primal;
        let work: usize = primal.agents.iter().map(|agent| agent.size() * (agent.size() + 10) + 50).sum();
        Self {
            solvers: primal.parts().map(|(agent, span)| LocalSolver::new(agent, &problem.corner[span])).collect(),
            prices: vec![0.0; primal.variable_count()],
            answers: problem.corner.clone(),
            values: vec![0.0; primal.agents.len()],
            work_per_agent: work / primal.agents.len(),
            problem,
        }
    }

    /// g(λ) = Σ fᵢ(yᵢ) − λ·s. Leaves s in `slope`.
    #[inline]
    pub fn dual_value_at(&mut self, multipliers: &[f64], slope: &mut [f64]) -> f64 {
        self.respond_to(multipliers);
        self.problem.primal.coupling.slope(&self.answers, slope);
        sum_pairs(&self.values, &self.values, |value, _| value) - dot(multipliers, slope)
    }

    /// Every agent solves its own problem at its price (Aᵀλ)ᵢ.
    pub fn respond_to(&mut self, multipliers: &[f64]) {
        let primal = &self.problem.primal;
        primal.coupling.prices(multipliers, &mut self.prices);
        let everyone = Share {
            primal,
            agents: 0..self.solvers.len(),
            solvers: &mut self.solvers,
            prices: &self.prices,
            answers: &mut self.answers,
            values: &mut self.values,
        };
        everyone.solve(self.work_per_agent);
    }

    /// (Aᵀλ)ᵢ for all agents, end to end.
    pub fn prices(&self) -> &[f64] {
        &self.prices
    }

    /// yᵢ(λ) for all agents, end to end.
    pub fn answers(&self) -> &[f64] {
        &self.answers
    }

    /// fᵢ(yᵢ(λ)) for each agent.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Each agent's bit: whether it has left its corner.
    pub fn flags(&self) -> impl Iterator<Item = bool> {
        let spans = self.problem.primal.offsets.windows(2).map(|ends| ends[0]..ends[1]);
        spans.map(|span| self.answers[span.clone()] != self.problem.corner[span])
    }

    pub fn all_at_corner(&self) -> bool {
        self.answers == self.problem.corner
    }
}

/// Consecutive agents with their parts of the round's vectors. Each writes only its own, so threads change nothing.
struct Share<'a> {
    primal: &'a Primal,
    agents: Range<usize>,
    solvers: &'a mut [LocalSolver],
    prices: &'a [f64],
    answers: &'a mut [f64],
    values: &'a mut [f64],
}

impl Share<'_> {
    fn solve(self, work_per_agent: usize) {
        let half = self.agents.len() / 2;
        if half * work_per_agent < WORTH_A_THREAD {
            return pulp::Arch::new().dispatch(self);
        }
        let Self { primal, agents, solvers, prices, answers, values } = self;
        let middle = agents.start + half;
        let cut = primal.offsets[middle] - primal.offsets[agents.start];
        let (solvers, values) = (solvers.split_at_mut(half), values.split_at_mut(half));
        let (prices, answers) = (prices.split_at(cut), answers.split_at_mut(cut));
        let share =
            |agents, solvers, prices, answers, values| Share { primal, agents, solvers, prices, answers, values };
        let first = share(agents.start..middle, solvers.0, prices.0, answers.0, values.0);
        let second = share(middle..agents.end, solvers.1, prices.1, answers.1, values.1);
        rayon::join(|| first.solve(work_per_agent), || second.solve(work_per_agent));
    }
}

impl pulp::WithSimd for Share<'_> {
    type Output = ();

    /// Compiled once for each level of processor; the best is chosen at run time.
    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _simd: S) {
        let mut start = 0;
        for ((agent, solver), value) in self.primal.agents[self.agents].iter().zip(self.solvers).zip(self.values) {
            let span = start..start + agent.size();
            start = span.end;
            *value = solver.solve(agent, &self.prices[span.clone()], &mut self.answers[span]);
        }
    }
}
