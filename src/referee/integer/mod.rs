//! With integers: the LP bound, the Lagrangian bound d*, and the best solution that a bounded search finds.

mod master;
pub mod open_bounds;
mod search;

use std::sync::Arc;

use super::optimum::check::Checker;
use super::optimum::solution::{Candidate, Optimum};
use crate::agents::dual_kind;
use crate::base::budget::Budget;
use crate::base::error::{Result, bad_input};
use crate::model::primal::Primal;
use crate::model::rows::dual_kind::DualKind;
use crate::referee::optimum;
use master::{Master, Node};

#[derive(Debug)]
pub struct Integers {
    pub lp_bound: f64,
    primal: Arc<Primal>,
    /// Where the search begins.
    optimum: Optimum,
}

/// Refuses what is not linear, and closes the open bounds that would make g infinite, as far as the rows allow.
pub fn prepare(mut primal: Primal) -> Result<Primal> {
    let Some(first) = primal.integers().next() else { return Ok(primal) };
    if let Some(curved) =
        primal.agents.iter().position(|agent| !agent.has_linear_cost() || !agent.convex_rows().is_empty())
    {
        return Err(bad_input!(
            "{} is an integer variable, so every cost and own row must be linear, and one of {} is not",
            primal.describe_variable(first),
            primal.describe_agent(curved)
        ));
    }
    if dual_kind::of(&primal) == DualKind::Unbounded {
        let ranges = primal.implied_ranges();
        primal = open_bounds::closed_by(&primal, &ranges);
        let is_priced = primal.priced_variables();
        let open =
            (0..ranges.len()).find(|&index| is_priced[index] && (ranges[index].high - ranges[index].low).is_infinite());
        if let Some(open) = open.filter(|_| dual_kind::of(&primal) == DualKind::Unbounded) {
            return Err(bad_input!(
                "nothing bounds {}, so the Lagrangian bound is infinite for most prices; give it a bound",
                primal.describe_variable(open)
            ));
        }
    }
    Ok(primal)
}

/// The optimum has d* for its value, and for its point a mixture of the agents' answers that meets the rows.
pub fn find(primal: &Arc<Primal>, budget: &Budget) -> Result<(Optimum, Integers)> {
    let relaxed =
        Arc::new(Primal { names: Arc::clone(&primal.names), ..primal.with_agents(|agent, _| agent.relaxed()) });
    let relaxation = optimum::find(&relaxed, None, DualKind::Nonsmooth, budget)?;
    let relaxation = as_a_bound(relaxation);
    let lp_bound = relaxation.value;
    // On boxes, whole numbers add nothing to the bound.
    let optimum = if primal.agents.iter().all(|agent| agent.rows().is_empty()) {
        relaxation
    } else {
        let mut master = Master::new(primal, &relaxation.multipliers, budget);
        let Node::Solved(point) = master.solve()? else {
            return Err(bad_input!(
                "the problem is infeasible: no mixture of the agents' answers in whole numbers meets every row"
            ));
        };
        let found = Candidate { point, multipliers: master.centre };
        as_a_bound(Checker::new(primal, DualKind::Nonsmooth, budget.clone()).examine(found))
    };
    Ok((optimum.clone(), Integers { lp_bound, primal: Arc::clone(primal), optimum }))
}

/// A value that is in doubt is quoted as a bound only from its safe side.
fn as_a_bound(optimum: Optimum) -> Optimum {
    let is_in_doubt = !optimum.is_trusted() && optimum.doubt.is_finite();
    if is_in_doubt { Optimum { value: optimum.value - optimum.doubt, ..optimum } } else { optimum }
}

impl Integers {
    /// It takes a few seconds at most.
    pub fn search(&self, budget: &Budget) -> Best {
        search::run(&self.primal, &self.optimum, budget)
    }
}

pub use search::Best;
