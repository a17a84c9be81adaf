//! A linear cost with whole numbers: a knapsack, or else branch and bound with a limit on its nodes.

use std::sync::Arc;

use ndarray::ArrayView1;

use super::knapsack::Knapsack;
use super::solver::{Solved, Solver};
use crate::agents::active_set::NoMinimum;
use crate::base::budget::{Budget, Unfinished};
use crate::base::vector::dot;
use crate::model::agent::Agent;
use crate::model::linear::LinearProgramme;

/// One solve may take this many nodes, divided by the entries of the agent's rows.
const NODES_TIMES_ENTRIES: u64 = 3_000_000;
const MOST_PATIENCE: u64 = 16;

#[derive(Debug, Clone)]
pub struct IntegerSolver {
    knapsack: Option<Knapsack>,
    programme: Arc<LinearProgramme>,
    /// The last answer, which the next has to beat.
    known: Option<Vec<f64>>,
    /// The costs that it answers.
    last_costs: Vec<f64>,
    /// The multiple of its usual nodes that a search may take.
    patience: u64,
    /// By how much the last answer may be dearer than the best. It is 0 unless the search reached its limit.
    inexactness: f64,
    /// About the multiply-adds of the last solve.
    pub work: usize,
}

pub fn for_agent(agent: &Agent, _near: &[f64]) -> Option<Box<dyn Solver>> {
    if agent.integers().is_empty() { None } else { Some(Box::new(IntegerSolver::new(agent))) }
}

impl IntegerSolver {
    /// It also serves an agent that has no integers.
    pub fn new(agent: &Agent) -> Self {
        Self {
            knapsack: Knapsack::of(agent),
            programme: Arc::new(LinearProgramme::of_agent(agent)),
            known: None,
            last_costs: Vec::new(),
            patience: 1,
            inexactness: 0.0,
            work: 0,
        }
    }

    /// Writes the cheapest point that it finds in the agent's set, and returns a bound on costs·y there.
    pub fn minimise(&mut self, costs: &[f64], answer: &mut [f64], budget: &Budget) -> Result<f64, NoMinimum> {
        // The same prices come again when a run has settled, and a longer search then makes its bound tighter.
        if self.inexactness > 0.0 && self.last_costs == costs && self.patience < MOST_PATIENCE {
            self.patience *= 4;
            self.last_costs = Vec::new();
        }
        self.minimise_within(self.patience * self.usual_nodes(), costs, answer, budget)
    }

    pub fn usual_nodes(&self) -> u64 {
        (NODES_TIMES_ENTRIES / (self.programme.entry_count() as u64 + 100)).max(100)
    }

    pub fn minimise_within(
        &mut self,
        most_nodes: u64,
        costs: &[f64],
        answer: &mut [f64],
        budget: &Budget,
    ) -> Result<f64, NoMinimum> {
        self.work = 100 * costs.len();
        if self.last_costs == costs
            && let Some(known) = &self.known
        {
            answer.copy_from_slice(known);
            return Ok(dot(costs, answer) - self.inexactness);
        }
        self.inexactness = 0.0;
        self.last_costs = Vec::new();
        match self.knapsack.as_mut().map(|knapsack| knapsack.minimise(costs, answer, budget)) {
            None | Some(Err(NoMinimum::Unfinished(Unfinished::WorkLimit))) => {}
            Some(solved) => return solved.map(|()| dot(costs, answer)),
        }
        let priced = LinearProgramme { costs: costs.into(), ..LinearProgramme::clone(&self.programme) };
        let searched = priced.search(self.known.as_deref(), most_nodes, budget);
        self.work += 100 * (searched.nodes as usize + 10) * (priced.entry_count() + 100);
        if !searched.is_complete
            && let Some(ending) = budget.ending()
        {
            return Err(NoMinimum::Unfinished(Unfinished::Ended(ending)));
        }
        let point = match searched.point {
            Some(point) if searched.bound.is_finite() => point,
            _ if searched.bound == f64::INFINITY => return Err(NoMinimum::Infeasible),
            _ => return Err(NoMinimum::Unfinished(Unfinished::WorkLimit)),
        };
        answer.copy_from_slice(self.known.insert(point));
        self.last_costs = priced.costs;
        if !searched.is_complete {
            self.inexactness = (dot(costs, answer) - searched.bound).max(0.0);
        }
        Ok(dot(costs, answer) - self.inexactness)
    }
}

impl Solver for IntegerSolver {
    fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64], budget: &Budget) -> Solved {
        let costs: Vec<f64> = agent.linear.iter().zip(prices).map(|(cost, price)| cost - price).collect();
        match self.minimise(&costs, answer, budget) {
            Ok(_) => Ok(agent.linear.dot(&ArrayView1::from(&*answer)) + agent.constant),
            Err(NoMinimum::Unfinished(cause)) => Err(cause),
            Err(NoMinimum::Infeasible | NoMinimum::Unbounded) => Err(Unfinished::WorkLimit),
        }
    }

    fn inexactness(&self) -> f64 {
        self.inexactness
    }
}
