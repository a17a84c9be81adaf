//! A linear programme with whole numbers, solved by `microlp`. What that returns is checked here.

use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, Problem, SolveOptions, SolveOutcome, Variable};

use super::agent::Agent;
use super::primal::Primal;
use super::rows::coupling::SparseRow;
use crate::base::budget::Budget;
use crate::base::tolerance::{EXACT_ROW, SEARCH_MEETS};
use crate::base::vector::{dot, largest_magnitude, usual_magnitude};
use crate::formula::interval::Interval;

/// The solver looks at the budget after this many nodes, or after this long in one large programme.
const NODES_BETWEEN_LOOKS: u64 = 50;
const TIME_BETWEEN_LOOKS: Duration = Duration::from_secs(1);

/// Minimise costs·y over the ranges and the rows.
#[derive(Debug, Clone, Default)]
pub struct LinearProgramme {
    pub costs: Vec<f64>,
    pub ranges: Vec<Interval>,
    pub rows: Vec<SparseRow>,
    /// In order.
    pub integers: Vec<usize>,
}

/// What a search with a limit on its nodes has found.
#[derive(Debug, Clone)]
pub struct Searched {
    /// The best point, which meets every row.
    pub point: Option<Vec<f64>>,
    /// No point costs less. It is +∞ if there is none at all.
    pub bound: f64,
    pub is_complete: bool,
    pub nodes: u64,
}

impl LinearProgramme {
    pub fn of_agent(agent: &Agent) -> Self {
        Self {
            costs: agent.linear.to_vec(),
            ranges: Interval::of_box(&agent.lower.to_vec(), &agent.upper.to_vec()),
            rows: agent.rows().into(),
            integers: agent.integers().into(),
        }
    }

    /// The whole problem, less its constant.
    pub fn of(primal: &Primal) -> Self {
        let mut whole = Self { rows: primal.coupling.to_rows(), ..Self::default() };
        for (agent, span) in primal.parts() {
            let part = Self::of_agent(agent);
            whole.costs.extend(part.costs);
            whole.ranges.extend(part.ranges);
            whole.integers.extend(part.integers.iter().map(|index| span.start + index));
            for mut row in part.rows {
                row.entries.iter_mut().for_each(|entry| entry.column += span.start);
                whole.rows.push(row);
            }
        }
        whole
    }

    pub fn entry_count(&self) -> usize {
        self.rows.iter().map(|row| row.entries.len()).sum()
    }

    /// The first row that the point misses by more than rounding.
    pub fn missed_row(&self, point: &[f64]) -> Option<usize> {
        self.rows.iter().position(|row| !row.is_met(point, &self.integers, SEARCH_MEETS))
    }

    /// Branch and bound. `known` is a point to beat.
    pub fn search(&self, known: Option<&[f64]>, most_nodes: u64, budget: &Budget) -> Searched {
        let mut searched = Reduced::of(self).search(self, known, most_nodes, budget);
        // A whole number that is off by a hair can carry a large coefficient, so the rest is solved again for the rounded one.
        if let Some(point) = searched.point.take_if(|point| self.missed_row(point).is_some()) {
            let mut fixed = self.clone();
            for &index in &self.integers {
                fixed.ranges[index] = Interval::point(point[index]);
            }
            let again = Reduced::of(&fixed).search(&fixed, None, 1, budget);
            searched.point = again.point.filter(|point| self.missed_row(point).is_none());
            let allowed = searched.bound + 1e-9 * searched.bound.abs();
            searched.is_complete &= searched.point.as_ref().is_some_and(|point| dot(&self.costs, point) <= allowed);
        }
        let cost = |point: &[f64]| dot(&self.costs, point);
        if let Some(known) = known.filter(|known| searched.point.as_ref().is_none_or(|found| cost(known) < cost(found)))
        {
            searched.point = Some(known.into());
            searched.bound = searched.bound.min(cost(known));
        }
        searched
    }
}

/// The programme as `microlp` gets it: without its fixed variables, and with costs of a size that suits its tolerances.
struct Reduced {
    problem: Problem,
    variables: Vec<Option<Variable>>,
    fixed_cost: f64,
    cost_unit: f64,
    is_infeasible: bool,
}

/// The largest one that is at most this size, so that dividing by it rounds nothing. It is 1 for a size of 0.
fn power_of_two(size: f64) -> f64 {
    if size.is_normal() { 2f64.powi(size.log2().floor() as i32) } else { 1.0 }
}

impl Reduced {
    fn of(whole: &LinearProgramme) -> Self {
        // Beside one huge penalty, the other costs must still be larger than the solver's tolerances.
        let largest = largest_magnitude(whole.costs.iter().copied());
        let cost_unit = power_of_two((largest / 4096.0).min(usual_magnitude(whole.costs.iter().copied())));
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let mut fixed_cost = 0.0;
        let mut variables = Vec::new();
        for (index, (&Interval { low, high }, cost)) in whole.ranges.iter().zip(&whole.costs).enumerate() {
            variables.push(if low == high {
                fixed_cost += cost * low;
                None
            } else if whole.integers.binary_search(&index).is_ok() {
                Some(problem.add_integer_var(cost / cost_unit, (low, high)))
            } else {
                Some(problem.add_var(cost / cost_unit, (low, high)))
            });
        }
        let mut is_infeasible = false;
        for row in &whole.rows {
            // The solver's tolerances are absolute, so a row in small units is enlarged.
            let unit = power_of_two(largest_magnitude(row.entries.iter().map(|entry| entry.value))).min(1.0);
            let mut free = Vec::new();
            let mut load = 0.0;
            let mut size = 0.0;
            for entry in &row.entries {
                let fixed = entry.value * whole.ranges[entry.column].low;
                match variables[entry.column] {
                    Some(variable) => free.push((variable, entry.value / unit)),
                    None => (load, size) = (load + fixed, size + fixed.abs()),
                }
            }
            if free.is_empty() {
                is_infeasible |= (load - row.target(load, 0.0)).abs() > 1e-9 * unit + EXACT_ROW * size;
            } else if row.is_equality() {
                problem.add_constraint(&free[..], ComparisonOp::Eq, (row.upper - load) / unit);
            } else {
                for (end, relation) in [(row.lower, ComparisonOp::Ge), (row.upper, ComparisonOp::Le)] {
                    if end.is_finite() {
                        problem.add_constraint(&free[..], relation, (end - load) / unit);
                    }
                }
            }
        }
        Self { problem, variables, fixed_cost, cost_unit, is_infeasible }
    }

    fn search(&self, whole: &LinearProgramme, known: Option<&[f64]>, most_nodes: u64, budget: &Budget) -> Searched {
        let mut options = SolveOptions::default();
        options.node_limit = Some(NODES_BETWEEN_LOOKS.min(most_nodes));
        options.time_limit = Some(TIME_BETWEEN_LOOKS);
        options.int_tol = 1e-8;
        options.warm_start = known.map(|known| {
            self.variables.iter().zip(known).filter_map(|(variable, value)| Some(((*variable)?, *value))).collect()
        });
        let mut outcome =
            if self.is_infeasible { Err(microlp::Error::Infeasible) } else { self.problem.solve_with(options) };
        let goes_on = |outcome: &SolveOutcome| {
            !outcome.is_optimal() && outcome.stats().nodes_solved < most_nodes && !budget.has_ended()
        };
        while outcome.as_ref().is_ok_and(goes_on) {
            outcome = outcome.and_then(SolveOutcome::resume);
        }
        let outcome = match outcome {
            Ok(outcome) => outcome,
            Err(error) => {
                let is_complete = error == microlp::Error::Infeasible;
                return Searched {
                    point: None,
                    bound: if is_complete { f64::INFINITY } else { f64::NEG_INFINITY },
                    is_complete,
                    nodes: 0,
                };
            }
        };
        let point = outcome.solution().map(|solution| {
            let value = |(variable, range): (&Option<Variable>, &Interval)| {
                variable.map_or(range.low, |variable| solution.var_value(variable).max(range.low).min(range.high)) + 0.0
            };
            let mut point: Vec<f64> = self.variables.iter().zip(&whole.ranges).map(value).collect();
            for &index in &whole.integers {
                point[index] = point[index].round() + 0.0;
            }
            point
        });
        let proved = outcome.solution().filter(|_| outcome.is_optimal()).map(microlp::Solution::objective);
        let bound = proved.or(outcome.stats().best_bound).unwrap_or(f64::NEG_INFINITY);
        Searched {
            point,
            bound: self.fixed_cost + self.cost_unit * bound,
            is_complete: outcome.is_optimal(),
            nodes: outcome.stats().nodes_solved,
        }
    }
}
