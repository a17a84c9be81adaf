//! One solve by Clarabel: the costs' quadratic model round a point, within the boxes and the rows.

use super::solution::Candidate;
use super::units::Units;
use crate::base::conic::{Finding, Placed, Programme};
use crate::base::error::Result;
use crate::base::sparse::{Entry, term};
use crate::base::vector::largest_magnitude;
use crate::model::agent::{Agent, Kink};
use crate::model::primal::Primal;
use crate::model::rows::coupling::SparseRow;

/// Keeps the model of a cost that is flat at the centre, as y⁴ is at 0, from running to the end of a wide box.
const DAMPING: f64 = 1e-6;

pub enum Step {
    To(Candidate),
    /// Weights of the rows that are said to show that no point meets them.
    Infeasible(Vec<f64>),
    /// A direction in which the cost is said to fall without end.
    Unbounded(Vec<f64>),
    Lost,
}

/// The unknowns are the changes from `centre`, so each solve can add digits to the one before.
pub fn from(centre: &Candidate, primal: &Primal, rows: &[SparseRow], units: &Units) -> Result<Step> {
    let mut programme = Programme::default();
    // An equality's multiplier can be taken out of the cost, and only its change be solved for.
    let known: Vec<f64> =
        rows.iter().zip(&centre.multipliers).map(|(row, &own)| if row.is_equality() { own } else { 0.0 }).collect();
    let prices = primal.prices(&known);
    for (agent, span) in primal.parts() {
        for (gradient, index) in agent.gradient(&centre.point[span.clone()]).iter().zip(span) {
            programme.variable((gradient - prices[index]) * units.variables[index] / units.objective);
        }
    }
    let ends: Vec<Vec<Placed>> = rows.iter().map(|row| add_row(&mut programme, row, &centre.point, units)).collect();
    let weight = |row: usize, duals: &[f64]| ends[row].iter().map(|end| duals[end.row] / end.divisor).sum::<f64>();
    for (agent, span) in primal.parts() {
        add_agent(&mut programme, agent, span.start, &centre.point[span], units);
    }
    Ok(match programme.solve(1e-12, &Default::default()) {
        Finding::Solved(solution) => {
            let (lower, upper) = (primal.lower(), primal.upper());
            let moved = |index: usize| centre.point[index] + solution.point[index] * units.variables[index];
            let price = |row: usize| rows[row].allowed(known[row] - weight(row, &solution.duals) * units.objective);
            Step::To(Candidate {
                point: (0..lower.len()).map(|index| moved(index).clamp(lower[index], upper[index])).collect(),
                multipliers: (0..rows.len()).map(price).collect(),
            })
        }
        Finding::Infeasible(duals) => Step::Infeasible((0..rows.len()).map(|row| weight(row, &duals)).collect()),
        Finding::Unbounded(direction) => {
            Step::Unbounded(direction.iter().zip(&units.variables).map(|(change, unit)| change * unit).collect())
        }
        Finding::Nothing => Step::Lost,
    })
}

/// Returns where each of the row's ends was put.
fn add_row(programme: &mut Programme, row: &SparseRow, centre: &[f64], units: &Units) -> Vec<Placed> {
    let scaled = |entry: &Entry| entry.value * units.variables[entry.column];
    let largest = largest_magnitude(row.entries.iter().map(scaled));
    let unit = if largest > 0.0 { largest } else { 1.0 };
    let over = |unit: f64| -> Vec<Entry> {
        row.entries.iter().map(|entry| term(entry.column, scaled(entry) / unit)).collect()
    };
    let load = row.dot(centre);
    if row.is_equality() {
        programme.equal(&over(unit), (row.upper - load) / unit);
        return vec![programme.last_row(unit)];
    }
    let end = |(end, unit): (f64, f64)| {
        let placed = programme.at_most_far(&over(unit), (end - load) / unit)?;
        Some(Placed { divisor: placed.divisor * unit, ..placed })
    };
    [(row.upper, unit), (row.lower, -unit)].into_iter().filter_map(end).collect()
}

fn add_agent(programme: &mut Programme, agent: &Agent, first: usize, centre: &[f64], units: &Units) {
    let own = &units.variables[first..first + agent.size()];
    for (index, unit) in own.iter().enumerate() {
        if agent.lower[index] == agent.upper[index] {
            programme.equal(&[term(first + index, 1.0)], (agent.upper[index] - centre[index]) / unit);
            continue;
        }
        for (sign, bound) in [(1.0, agent.upper[index]), (-1.0, agent.lower[index])] {
            programme.at_most_far(&[term(first + index, sign)], sign * (bound - centre[index]) / unit);
        }
    }
    let damping = if agent.hessian().is_some() { 0.0 } else { DAMPING };
    for ((row, column), value) in agent.hessian_at(centre).indexed_iter().filter(|((row, column), _)| row <= column) {
        let scaled = value * own[row] * own[column] / units.objective;
        programme.curvature(first + row, first + column, if row == column { scaled.max(damping) } else { scaled });
    }
    for Kink { normal: kink, offset } in &agent.kinks {
        let height = programme.variable(1.0);
        let here = (kink.iter().zip(centre).map(|(kink, value)| kink * value).sum::<f64>() + offset) / units.objective;
        for sign in [1.0, -1.0] {
            let slope = |index: usize| term(first + index, sign * kink[index] * own[index] / units.objective);
            let entries: Vec<Entry> = (0..agent.size()).map(slope).chain([term(height, -1.0)]).collect();
            programme.at_most_far(&entries, here.abs() - sign * here);
        }
    }
}
