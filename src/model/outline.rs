//! What everyone may know of a problem: its rows, sizes, bounds and names. It holds no cost.

use std::ops::Range;
use std::sync::Arc;

use super::agent::Agent;
use super::names::Names;
use super::primal::Primal;
use super::rows::coupling::{Coupling, SparseRow};
use super::sense::Sense;
use crate::base::limits;

/// The multiply-adds that an answer from outside this process counts as.
const WORK_ELSEWHERE: usize = 1_000_000;

#[derive(Debug, Clone)]
pub struct Outline {
    pub coupling: Coupling,
    /// Where each agent's variables start in y, and then N.
    pub offsets: Vec<usize>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub names: Arc<Names>,
    pub sense: Sense,
    /// How many variables of each agent are 0 or 1. `None` if no variable is an integer.
    pub binaries: Option<Vec<usize>>,
    /// What it would cost to send every agent's cost to the server, at 32 bits a number, and so need no rounds at all.
    pub statement_bits: Option<u64>,
    /// About the multiply-adds that one answer of every agent takes.
    pub work: usize,
    /// About the memory that one run takes.
    pub run_bytes: f64,
}

impl Outline {
    pub fn of(primal: &Primal) -> Self {
        let agents = || primal.agents.iter();
        Self {
            coupling: primal.coupling.clone(),
            offsets: primal.offsets.clone(),
            lower: primal.lower(),
            upper: primal.upper(),
            names: Arc::clone(&primal.names),
            sense: primal.sense,
            binaries: primal.integers().next().map(|_| agents().map(Agent::binary_count).collect()),
            statement_bits: Some(32 * agents().map(Agent::number_count).sum::<usize>() as u64),
            work: primal.work(),
            run_bytes: agents().map(|agent| limits::agent_bytes(agent.size())).sum(),
        }
    }

    /// For agents whose costs are not in this process. Each variable lies within ± `bound`.
    #[cfg_attr(not(feature = "network"), allow(dead_code))]
    pub fn without_costs(coupling: Coupling, offsets: Vec<usize>, names: Names, bound: f64) -> Self {
        let variables = offsets.last().copied().unwrap_or(0);
        Self {
            coupling,
            offsets,
            lower: vec![-bound; variables],
            upper: vec![bound; variables],
            names: Arc::new(names),
            sense: Sense::Minimize,
            binaries: None,
            statement_bits: None,
            work: WORK_ELSEWHERE,
            run_bytes: 400.0 * variables as f64,
        }
    }

    /// m
    pub fn agent_count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// N
    pub fn variable_count(&self) -> usize {
        self.lower.len()
    }

    pub fn has_integers(&self) -> bool {
        self.binaries.is_some()
    }

    /// The place of an agent's variables in y.
    pub fn span(&self, agent: usize) -> Range<usize> {
        self.offsets[agent]..self.offsets[agent + 1]
    }

    /// Each agent's part of y.
    pub fn parts<'a>(&'a self, point: &'a [f64]) -> impl Iterator<Item = &'a [f64]> {
        (0..self.agent_count()).map(|agent| &point[self.span(agent)])
    }

    /// The agent that the variable at this place in y belongs to.
    pub fn owner(&self, index: usize) -> usize {
        self.offsets.partition_point(|start| *start <= index) - 1
    }

    /// The name of the variable at this place in y.
    pub fn variable_name(&self, index: usize) -> String {
        self.names.variable(&self.coupling, index)
    }

    /// Aᵀλ
    pub fn prices(&self, multipliers: &[f64]) -> Vec<f64> {
        let mut prices = vec![0.0; self.variable_count()];
        self.coupling.prices(multipliers, &mut prices);
        prices
    }

    /// A row's ends as they were stated, and its load at this point in the same terms.
    pub fn stated_row(&self, index: usize, point: &[f64]) -> (SparseRow, f64) {
        let row = &self.coupling.general_rows()[index];
        let constant = self.names.row_constants.get(index).copied().unwrap_or(0.0);
        let ends = SparseRow { entries: Vec::new(), lower: row.lower + constant, upper: row.upper + constant };
        (ends, row.dot(point) + constant)
    }

    /// A row's multiplier as people quote it: what one more unit of an equality's right side adds to their objective.
    /// A limit that binds has a positive price, at either end.
    pub fn price(&self, row: &SparseRow, multiplier: f64) -> f64 {
        if row.is_equality() { self.sense.apply(multiplier) } else { multiplier.abs() }
    }

    /// The a of |y| ≤ a, if that is every agent's box.
    pub fn common_bound(&self) -> Option<f64> {
        let bound = *self.upper.first()?;
        let is_common = self.upper.iter().all(|&upper| upper == bound) && self.lower.iter().all(|&low| low == -bound);
        (bound.is_finite() && is_common).then_some(bound)
    }
}
