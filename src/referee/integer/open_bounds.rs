//! Closes open bounds in a problem with integers, so that every agent has an answer at every price.

use crate::agents::dual_kind;
use crate::base::budget::Budget;
use crate::base::number::short;
use crate::base::sparse::magnitude;
use crate::base::tolerance::SOLVERS_MEET;
use crate::base::vector::dot;
use crate::formula::interval::Interval;
use crate::model::agent::{Agent, narrow};
use crate::model::linear::LinearProgramme;
use crate::model::primal::Primal;
use crate::model::rows::coupling::SparseRow;
use crate::model::rows::dual_kind::DualKind;

/// Any solution will do, so the search for one is short.
const MOST_NODES: u64 = 500;

/// With each open bound at the same end of its range, rounded outwards.
pub fn closed_by(primal: &Primal, ranges: &[Interval]) -> Primal {
    let whole: Vec<Interval> =
        ranges.iter().map(|range| Interval { low: range.low.floor(), high: range.high.ceil() }).collect();
    primal.closed_by(&whole)
}

/// Where the rows alone leave a bound open, the cost may close it: the optimum costs no more than any solution does.
/// Returns the closed problem, with a note that says so.
pub fn closed_by_the_cost(primal: &Primal, budget: &Budget) -> Option<(Primal, String)> {
    if primal.integers().next().is_none() || !primal.agents.iter().all(Agent::has_linear_cost) {
        return None;
    }
    if dual_kind::of(primal) != DualKind::Unbounded {
        return None;
    }
    let mut ranges = primal.implied_ranges();
    if dual_kind::of(&closed_by(primal, &ranges)) != DualKind::Unbounded {
        return None;
    }
    let mut whole = LinearProgramme::of(primal);
    let solution = whole.search(None, MOST_NODES, budget).point?;
    let mut cost = SparseRow::from_dense(&whole.costs, 0.0);
    cost.lower = f64::NEG_INFINITY;
    cost.upper = dot(&whole.costs, &solution) + SOLVERS_MEET * magnitude(&cost.entries, &solution);
    whole.rows.push(cost);
    narrow(&mut ranges, &whole.rows);
    let closed = closed_by(primal, &ranges);
    if dual_kind::of(&closed) == DualKind::Unbounded {
        return None;
    }
    let note = format!(
        "closed the open bounds with those that the rows and a first solution imply, all within {}, which keeps the optimum",
        short(
            ranges
                .iter()
                .flat_map(|range| [range.low, range.high])
                .filter(|end| end.is_finite())
                .fold(0.0, |most, end| end.abs().ceil().max(most)),
            6
        )
    );
    Some((closed, note))
}
