//! One solve by Clarabel: the costs' quadratic model round a point, within the boxes and the rows.

use super::Candidate;
use super::units::Units;
use crate::base::error::Result;
use crate::base::vector::largest_magnitude;
use crate::problem::agent::{Agent, Shape};
use crate::problem::conic::{Finding, Programme, term};
use crate::problem::coupling::{Entry, SparseRow};
use crate::problem::primal::Primal;

/// Keeps the model of a cost that is flat at the centre, as y⁴ is at 0, from running to the end of a wide box.
const DAMPING: f64 = 1e-6;

pub enum Step {
    To(Candidate),
    /// Weights of the rows that are said to show that no point meets them.
    Infeasible(Vec<f64>),
    Lost,
}

/// The unknowns are the changes from `centre`, so each solve can add digits to the one before.
pub fn from(centre: &Candidate, primal: &Primal, rows: &[SparseRow], units: &Units) -> Result<Step> {
    let mut programme = Programme::default();
    let prices = primal.prices(&centre.multipliers);
    for (agent, span) in primal.parts() {
        for (gradient, index) in agent.gradient(&centre.point[span.clone()]).iter().zip(span) {
            programme.variable((gradient - prices[index]) * units.variables[index] / units.objective);
        }
    }
    let row_units: Vec<f64> = rows.iter().map(|row| add_row(&mut programme, row, &centre.point, units)).collect();
    for (agent, span) in primal.parts() {
        add_agent(&mut programme, agent, span.start, &centre.point[span], units);
    }
    Ok(match programme.solve()? {
        Finding::Solved(solution) => {
            let (lower, upper) = (primal.lower(), primal.upper());
            let moved = |index: usize| centre.point[index] + solution.point[index] * units.variables[index];
            let price = |row: usize| centre.multipliers[row] - solution.duals[row] * units.objective / row_units[row];
            Step::To(Candidate {
                point: (0..lower.len()).map(|index| moved(index).clamp(lower[index], upper[index])).collect(),
                multipliers: (0..rows.len()).map(price).collect(),
            })
        }
        Finding::Infeasible(duals) => {
            Step::Infeasible(duals.iter().zip(&row_units).map(|(dual, unit)| dual / unit).collect())
        }
        Finding::Nothing => Step::Lost,
    })
}

/// Returns what the row was divided by.
fn add_row(programme: &mut Programme, row: &SparseRow, centre: &[f64], units: &Units) -> f64 {
    let scaled = |entry: &Entry| entry.value * units.variables[entry.column];
    let largest = largest_magnitude(row.entries.iter().map(scaled));
    let unit = if largest > 0.0 { largest } else { 1.0 };
    let entries: Vec<Entry> = row.entries.iter().map(|entry| term(entry.column, scaled(entry) / unit)).collect();
    programme.equal(&entries, (row.rhs - row.dot(centre)) / unit);
    unit
}

fn add_agent(programme: &mut Programme, agent: &Agent, first: usize, centre: &[f64], units: &Units) {
    let own = &units.variables[first..first + agent.size()];
    for (index, unit) in own.iter().enumerate() {
        for (sign, bound) in [(1.0, agent.upper[index]), (-1.0, agent.lower[index])] {
            programme.at_most_far(&[term(first + index, sign)], sign * (bound - centre[index]) / unit);
        }
    }
    let damping = if agent.hessian().is_some() { 0.0 } else { DAMPING };
    for ((row, column), value) in agent.hessian_at(centre).indexed_iter().filter(|((row, column), _)| row <= column) {
        let scaled = value * own[row] * own[column] / units.objective;
        programme.curvature(first + row, first + column, if row == column { scaled.max(damping) } else { scaled });
    }
    if let Shape::Kinked { kink, .. } = &agent.shape {
        let height = programme.variable(1.0);
        let here = kink.iter().zip(centre).map(|(kink, value)| kink * value).sum::<f64>() / units.objective;
        for sign in [1.0, -1.0] {
            let slope = |index: usize| term(first + index, sign * kink[index] * own[index] / units.objective);
            let entries: Vec<Entry> = (0..agent.size()).map(slope).chain([term(height, -1.0)]).collect();
            programme.at_most_far(&entries, here.abs() - sign * here);
        }
    }
}
