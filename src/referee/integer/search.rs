//! Depth-first branch and price for a solution in whole numbers. It is limited by work and not by time, so it repeats.

use std::sync::Arc;

use super::master::{Goal, Master, Node};
use crate::base::progress::Watcher;
use crate::base::sparse::magnitude;
use crate::formula::interval::Interval;
use crate::model::agent::{Agent, narrow};
use crate::model::primal::Primal;
use crate::model::rows::coupling::SparseRow;

/// About the multiply-adds that it may take.
const MOST_WORK: u64 = 3_000_000_000;

/// The widened rows leave a whole number off by less than this.
const NEARLY_WHOLE: f64 = 1e-4;

#[derive(Debug, Clone, Default)]
pub struct Best {
    pub solution: Option<Solution>,
    /// Whether the search was complete, so that there is no better solution.
    pub is_proved: bool,
}

#[derive(Debug, Clone)]
pub struct Solution {
    pub point: Vec<f64>,
    pub cost: f64,
}

/// A node that is yet to be solved, with what its parent found.
struct Branch {
    ranges: Vec<Interval>,
    centre: Vec<f64>,
    bound: f64,
}

pub fn run(mut master: Master, watcher: &dyn Watcher) -> Best {
    let primal = Arc::clone(&master.primal);
    let (integers, rows): (Vec<usize>, _) = (primal.integers().collect(), primal.coupling.to_rows());
    let mut best = Best { solution: None, is_proved: true };
    let mut goal = Goal { cutoff: f64::INFINITY, work: master.work() + MOST_WORK, is_exact: false };
    let mut waiting =
        vec![Branch { ranges: master.ranges.clone(), centre: master.centre.clone(), bound: master.bound }];
    while let Some(Branch { ranges, centre, bound }) = waiting.pop() {
        let Some(ranges) = tightened(ranges, &rows, &integers).filter(|_| bound < goal.cutoff) else { continue };
        master.restrict(ranges, &centre);
        let mut fractional = None;
        for (is_exact, tolerance) in [(false, NEARLY_WHOLE), (true, 1e-7)] {
            match master.solve(Goal { is_exact, ..goal }, watcher) {
                Ok(Node::Solved) => {}
                Ok(Node::CutOff | Node::Infeasible) => break,
                Err(_) => return Best { is_proved: false, ..best },
            }
            let mut point = master.mixture();
            fractional = nearest_below_whole(&point, &integers, tolerance).map(|index| (index, point[index]));
            if fractional.is_some() {
                break;
            }
            if is_exact {
                for &index in &integers {
                    point[index] = point[index].round() + 0.0;
                }
                let (cost, is_feasible) = (primal.value(&point), meets_every_row(&primal, &rows, &point));
                best.is_proved &= is_feasible;
                if is_feasible && best.solution.as_ref().is_none_or(|known| cost < known.cost) {
                    goal.cutoff = cost - least_gain(&primal, cost);
                    best.solution = Some(Solution { point, cost });
                }
            }
        }
        let Some((index, value)) = fractional else { continue };
        for range in [
            Interval { high: value.floor(), ..master.ranges[index] },
            Interval { low: value.ceil(), ..master.ranges[index] },
        ] {
            let mut ranges = master.ranges.clone();
            ranges[index] = range;
            waiting.push(Branch { ranges, centre: master.centre.clone(), bound: master.bound });
        }
    }
    best
}

/// The variable with the largest fraction. Rounding that one up disturbs the others least.
fn nearest_below_whole(point: &[f64], integers: &[usize], tolerance: f64) -> Option<usize> {
    let fraction = |index: usize| point[index] - point[index].floor();
    integers
        .iter()
        .copied()
        .filter(|&index| (tolerance..1.0 - tolerance).contains(&fraction(index)))
        .max_by(|&a, &b| fraction(a).total_cmp(&fraction(b)))
}

/// With what the rows imply for the integers. `None` if one is left with no value.
fn tightened(mut ranges: Vec<Interval>, rows: &[SparseRow], integers: &[usize]) -> Option<Vec<Interval>> {
    let mut implied = ranges.clone();
    narrow(&mut implied, rows);
    for &index in integers {
        ranges[index] =
            Interval { low: (implied[index].low - 1e-6).ceil() + 0.0, high: (implied[index].high + 1e-6).floor() };
    }
    ranges.iter().all(|range| range.low <= range.high).then_some(ranges)
}

fn meets_every_row(primal: &Primal, rows: &[SparseRow], point: &[f64]) -> bool {
    let is_met = |row: &SparseRow, point: &[f64]| {
        (row.dot(point) - row.target(row.dot(point), 0.0)).abs() <= 1e-7 * (1.0 + magnitude(&row.entries, point))
    };
    rows.iter().all(|row| is_met(row, point))
        && primal.parts().all(|(agent, span)| agent.rows().iter().all(|row| is_met(row, &point[span.clone()])))
}

/// By how much a better solution is better, at least. It is nearly 1 where every cost is a whole number.
fn least_gain(primal: &Primal, cost: f64) -> f64 {
    let is_whole = |agent: &Agent| {
        agent.linear.iter().enumerate().all(|(index, slope)| {
            *slope == 0.0 || slope.fract() == 0.0 && agent.integers().binary_search(&index).is_ok()
        })
    };
    let rounding = 1e-7 * cost.abs();
    if primal.agents.iter().all(is_whole) { (1.0 - 1e-6 - rounding).max(rounding) } else { rounding }
}
