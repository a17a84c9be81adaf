//! What everyone may know of a problem: its rows, sizes, bounds and names. It holds no cost.

use std::ops::Range;
use std::sync::Arc;

use super::agent::Agent;
use super::names::Names;
use super::primal::Primal;
use super::rows::coupling::{Coupling, SparseRow};
use super::sense::Sense;
use crate::base::error::{Result, require};
use crate::base::limits;
use crate::base::number::{counted, exact};
use crate::base::text::quoted;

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
    /// Whether each agent's part of y is its usage of every row and then its own values, as with a program.
    pub holds_usages: bool,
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
            holds_usages: false,
            binaries: primal.integers().next().map(|_| agents().map(Agent::binary_count).collect()),
            statement_bits: Some(32 * agents().map(Agent::number_count).sum::<usize>() as u64),
            work: primal.work(),
            run_bytes: agents().map(|agent| limits::vectors_bytes(agent.size()) + agent.cost_bytes()).sum(),
        }
    }

    /// For agents whose costs are not in this process. Each variable lies within ± `bound`.
    pub fn without_costs(coupling: Coupling, offsets: Vec<usize>, names: Names, bound: f64) -> Self {
        let variables = offsets.last().copied().unwrap_or(0);
        Self {
            coupling,
            offsets,
            lower: vec![-bound; variables],
            upper: vec![bound; variables],
            names: Arc::new(names),
            sense: Sense::Minimize,
            holds_usages: false,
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

    /// The place in y of what a result gives as an agent's answer. For a program that is its values, if it has any.
    pub fn shown_span(&self, agent: usize) -> Range<usize> {
        let whole = self.span(agent);
        let sent = self.sent_count(agent);
        if sent < whole.len() { whole.start + sent..whole.end } else { whole }
    }

    /// How many numbers an agent sends as its answer.
    pub fn sent_count(&self, agent: usize) -> usize {
        if self.holds_usages { self.coupling.row_count() } else { self.span(agent).len() }
    }

    /// The agent that the variable at this place in y belongs to.
    pub fn owner(&self, index: usize) -> usize {
        self.offsets.partition_point(|start| *start <= index) - 1
    }

    /// The name of the variable at this place in y.
    pub fn variable_name(&self, index: usize) -> String {
        if !self.holds_usages {
            return self.names.variable(&self.coupling, index);
        }
        let place = index - self.offsets[self.owner(index)];
        match place.checked_sub(self.coupling.row_count()) {
            Some(value) => format!("value {}", value + 1),
            None => self.names.row(place),
        }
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

    /// What turns a row's multiplier into its price, and back. A price is never negative on a row with one side. On any
    /// other it is the rate at which the objective rises with the right side. A program's are the ones that it gets.
    pub fn price_sign(&self, row: usize) -> f64 {
        match self.coupling.general_rows().get(row) {
            _ if self.holds_usages => -1.0,
            Some(row) if row.lower.is_infinite() => -1.0,
            Some(row) if row.upper.is_infinite() => 1.0,
            _ => self.sense.apply(1.0),
        }
    }

    /// A row's multiplier as every screen and text shows it.
    pub fn price(&self, row: usize, multiplier: f64) -> f64 {
        self.price_sign(row) * multiplier + 0.0
    }

    /// The rows' prices from their multipliers, or the other way round.
    pub fn row_prices(&self, multipliers: &[f64]) -> Vec<f64> {
        multipliers.iter().enumerate().map(|(row, &multiplier)| self.price(row, multiplier)).collect()
    }

    pub fn check_prices(&self, prices: &[f64]) -> Result<()> {
        let count = self.coupling.row_count();
        require!(
            prices.len() == count,
            "expected {}, one for each priced row, not {}",
            counted(count, "price"),
            prices.len()
        );
        for (index, (row, &multiplier)) in self.coupling.general_rows().iter().zip(&self.row_prices(prices)).enumerate()
        {
            require!(
                row.allowed(multiplier) == multiplier,
                "{} has only one side, so its price cannot be {}",
                quoted(&self.names.row(index)),
                exact(prices[index])
            );
        }
        Ok(())
    }

    /// The a of |y| ≤ a, if that is every agent's box.
    pub fn common_bound(&self) -> Option<f64> {
        let bound = *self.upper.first()?;
        let is_common = self.upper.iter().all(|&upper| upper == bound) && self.lower.iter().all(|&low| low == -bound);
        (bound.is_finite() && is_common).then_some(bound)
    }
}
