//! Any coupling and any objective, by Clarabel.

use super::Optimum;
use crate::base::error::{Result, bad_input};
use crate::base::vector::{dot, largest_magnitude};
use crate::problem::agent::{Agent, Shape};
use crate::problem::conic::{Programme, term};
use crate::problem::coupling::{Entry, SparseRow};
use crate::problem::primal::Primal;

/// Clarabel's tolerances are partly absolute, so variables, rows and the objective are each brought near 1.
struct Units {
    variables: Vec<f64>,
    objective: f64,
}

impl Units {
    /// A variable's unit is its box, or less where the objective and the coupling keep it far inside a wide one.
    fn new(primal: &Primal, rows: &[SparseRow]) -> Self {
        let demand = largest_magnitude(
            rows.iter()
                .filter(|row| !row.entries.is_empty())
                .map(|row| row.rhs / largest_magnitude(row.entries.iter().map(|entry| entry.value))),
        );
        let (mut variables, mut objective) = (Vec::new(), 0.0f64);
        let wishes = primal.agents.iter().flat_map(|agent| {
            let own = &agent.linear / &agent.curvatures();
            (0..agent.size()).map(move |index| (-own[index]).clamp(agent.lower[index], agent.upper[index]))
        });
        let reach = largest_magnitude(wishes).max(demand);
        for agent in &primal.agents {
            for (index, curvature) in agent.curvatures().into_iter().enumerate() {
                let extent = agent.lower[index].abs().max(agent.upper[index].abs());
                let unit = if reach > 0.0 && agent.hessian().is_some() { extent.min(reach) } else { extent };
                let unit = if unit > 0.0 { unit } else { 1.0 };
                objective = objective.max(curvature * unit * unit).max(agent.linear[index].abs() * unit);
                variables.push(unit);
            }
        }
        Self { variables, objective }
    }
}

pub fn solve(primal: &Primal) -> Result<Optimum> {
    let mut rows = primal.coupling.to_rows();
    let units = Units::new(primal, &rows);
    let mut programme = Programme::default();
    for (cost, unit) in primal.agents.iter().flat_map(|agent| &agent.linear).zip(&units.variables) {
        programme.variable(cost * unit / units.objective);
    }
    let row_units: Vec<f64> = rows.iter_mut().map(|row| normalise(row, &units.variables)).collect();
    rows.iter().for_each(|row| programme.equal(row));
    for (agent, span) in primal.parts() {
        add_agent(&mut programme, agent, span.start, &units);
    }
    let solution = programme
        .solve()?
        .ok_or_else(|| bad_input!("the problem is infeasible: no point within the agents' bounds meets Ay = b"))?;

    let point: Vec<f64> = solution.point.iter().zip(&units.variables).map(|(value, unit)| value * unit).collect();
    let multipliers: Vec<f64> =
        solution.duals.iter().zip(&row_units).map(|(dual, unit)| -dual * units.objective / unit).collect();
    // The Lagrangian cancels, to first order, what is left of the residual.
    let value = primal.value(&point) - dot(&multipliers, &primal.slope(&point));
    Ok(Optimum { value, point, multipliers })
}

fn normalise(row: &mut SparseRow, variable_units: &[f64]) -> f64 {
    row.entries.iter_mut().for_each(|entry| entry.value *= variable_units[entry.column]);
    let largest = largest_magnitude(row.entries.iter().map(|entry| entry.value));
    let unit = if largest > 0.0 { largest } else { 1.0 };
    row.entries.iter_mut().for_each(|entry| entry.value /= unit);
    row.rhs /= unit;
    unit
}

fn add_agent(programme: &mut Programme, agent: &Agent, first: usize, units: &Units) {
    let own = &units.variables[first..first + agent.size()];
    for (index, unit) in own.iter().enumerate() {
        // Dividing by a far bound keeps the row's slack near 1.
        for (sign, bound) in [(1.0, agent.upper[index] / unit), (-1.0, agent.lower[index] / unit)] {
            let size = bound.abs().max(1.0);
            programme.at_most(&[term(first + index, sign / size)], sign * bound / size);
        }
    }
    for ((row, column), value) in agent.hessian().into_iter().flat_map(|hessian| hessian.indexed_iter()) {
        if row <= column {
            programme.curvature(first + row, first + column, value * own[row] * own[column] / units.objective);
        }
    }
    match &agent.shape {
        Shape::Quadratic { .. } => {}
        Shape::Kinked { kink, .. } => {
            let height = programme.variable(1.0);
            for sign in [1.0, -1.0] {
                let slope = |index: usize| term(first + index, sign * kink[index] * own[index] / units.objective);
                let entries: Vec<Entry> = (0..agent.size()).map(slope).chain([term(height, -1.0)]).collect();
                programme.at_most(&entries, 0.0);
            }
        }
        Shape::Quartic { weights } => {
            for (index, weight) in weights.iter().enumerate() {
                let square = programme.variable(0.0);
                programme.curvature(square, square, 2.0 * weight * own[index].powi(4) / units.objective);
                programme.square_at_most(first + index, square);
            }
        }
    }
}
