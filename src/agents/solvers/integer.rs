//! A linear cost with whole numbers: a knapsack, or else depth-first branch and bound on the warm active set.

use ndarray::ArrayView1;

use super::knapsack::Knapsack;
use super::solver::Solver;
use crate::agents::active_set::{ActiveSet, NoMinimum};
use crate::base::progress::{Interrupt, Unfinished};
use crate::base::vector::{dot, sum_pairs};
use crate::model::agent::Agent;

/// About the multiply-adds of one solve.
const MOST_WORK: u64 = 4_000_000_000;

/// A value this close to a whole number is one.
const WHOLE: f64 = 1e-9;

#[derive(Debug, Clone)]
pub enum IntegerSolver {
    Knapsack(Knapsack),
    Branching(Box<Branching>),
}

#[derive(Debug, Clone)]
pub struct Branching {
    relaxation: ActiveSet,
    integers: Vec<usize>,
    /// The last answer, which the next has to beat.
    known: Option<Vec<f64>>,
    work_per_step: u64,
    work: u64,
}

pub fn for_agent(agent: &Agent, _near: &[f64]) -> Option<Box<dyn Solver>> {
    if agent.integers().is_empty() { None } else { Some(Box::new(IntegerSolver::new(agent))) }
}

impl IntegerSolver {
    /// It also serves an agent that has no integers.
    pub fn new(agent: &Agent) -> Self {
        let branching = || Branching {
            relaxation: ActiveSet::new(
                [&agent.lower.to_vec(), &agent.upper.to_vec()],
                agent.rows(),
                &agent.starting_point(),
            ),
            integers: agent.integers().into(),
            known: None,
            work_per_step: (4 * agent.size() * (agent.rows().len() + 4) + 500) as u64,
            work: 0,
        };
        Knapsack::of(agent).map_or_else(|| Self::Branching(Box::new(branching())), Self::Knapsack)
    }

    /// Writes the point of the agent's set at which costs·y is least.
    pub fn minimise(
        &mut self,
        costs: &[f64],
        answer: &mut [f64],
        interrupt: &Interrupt,
    ) -> std::result::Result<(), NoMinimum> {
        match self {
            Self::Knapsack(knapsack) => knapsack.minimise(costs, answer, interrupt),
            Self::Branching(branching) => branching.minimise(costs, answer, interrupt),
        }
    }

    /// About the multiply-adds of all its solves so far.
    pub fn work(&self) -> u64 {
        match self {
            Self::Knapsack(knapsack) => 100 * knapsack.work,
            Self::Branching(branching) => branching.work,
        }
    }
}

impl Branching {
    fn minimise(
        &mut self,
        costs: &[f64],
        answer: &mut [f64],
        interrupt: &Interrupt,
    ) -> std::result::Result<(), NoMinimum> {
        self.relaxation.minimise(costs, interrupt)?;
        let to_beat =
            |point: &[f64]| dot(costs, point) - 1e-13 * sum_pairs(costs, point, |cost, value| (cost * value).abs());
        let (mut cutoff, limit) = (self.known.as_deref().map_or(f64::INFINITY, to_beat), self.work + MOST_WORK);
        let mut waiting = vec![self.relaxation.clone()];
        while let Some(mut node) = waiting.pop() {
            let before = node.steps;
            let solved = node.minimise(costs, interrupt);
            self.work += (node.steps - before + 2) * self.work_per_step;
            let is_too_deep = waiting.len() as u64 * self.work_per_step > MOST_WORK / 20;
            if let Some(cause) = interrupt
                .ending()
                .map(Unfinished::Ended)
                .or((self.work > limit || is_too_deep).then_some(Unfinished::WorkLimit))
            {
                return Err(NoMinimum::Unfinished(cause));
            }
            if solved == Err(NoMinimum::Infeasible) {
                continue;
            }
            solved?;
            node.point(answer);
            if dot(costs, answer) >= cutoff {
                continue;
            }
            let distance = |index: usize| (answer[index] - answer[index].round()).abs();
            match self
                .integers
                .iter()
                .copied()
                .max_by(|&a, &b| distance(a).total_cmp(&distance(b)))
                .filter(|&index| distance(index) > WHOLE)
            {
                Some(index) => {
                    let mut above = node.clone();
                    node.narrow(index, f64::NEG_INFINITY, answer[index].floor());
                    above.narrow(index, answer[index].ceil(), f64::INFINITY);
                    waiting.extend(if answer[index].round() > answer[index] { [node, above] } else { [above, node] });
                }
                None => {
                    for &index in &self.integers {
                        answer[index] = answer[index].round() + 0.0;
                    }
                    cutoff = to_beat(answer);
                    self.known = Some(answer.to_vec());
                }
            }
        }
        answer.copy_from_slice(self.known.as_ref().ok_or(NoMinimum::Infeasible)?);
        Ok(())
    }
}

impl Solver for IntegerSolver {
    fn solve(
        &mut self,
        agent: &Agent,
        prices: &[f64],
        answer: &mut [f64],
        interrupt: &Interrupt,
    ) -> std::result::Result<f64, Unfinished> {
        let costs: Vec<f64> = agent.linear.iter().zip(prices).map(|(cost, price)| cost - price).collect();
        match self.minimise(&costs, answer, interrupt) {
            Ok(()) => Ok(agent.linear.dot(&ArrayView1::from(&*answer)) + agent.constant),
            Err(NoMinimum::Unfinished(cause)) => Err(cause),
            Err(NoMinimum::Infeasible | NoMinimum::Unbounded) => Err(Unfinished::WorkLimit),
        }
    }
}
