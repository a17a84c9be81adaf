//! Clarabel's tolerances are partly absolute, so it is given a problem in units that bring its numbers near 1.
//! No one choice suits every problem, so there are several to try.

use super::solution::Optimum;
use crate::base::vector::largest_magnitude;
use crate::model::primal::Primal;
use crate::model::rows::coupling::SparseRow;

const BALANCING_PASSES: usize = 30;

pub struct Units {
    pub variables: Vec<f64>,
    /// `None` takes the largest number that the cost then has.
    pub objective: Option<f64>,
}

/// Where the size of a variable is guessed from, before anything is known of the optimum.
#[derive(Debug, Clone, Copy)]
pub enum Guess {
    /// Its box, or less where the costs and the demands keep it far inside a wide one.
    Reach,
    /// The rows that it stands in.
    Rows,
    /// Nothing: the user's own units.
    AsStated,
}

fn extents(primal: &Primal) -> Vec<f64> {
    primal.lower().iter().zip(primal.upper()).map(|(lower, upper)| lower.abs().max(upper.abs())).collect()
}

fn usable(unit: f64) -> f64 {
    if unit.is_normal() { unit } else { 1.0 }
}

impl Units {
    pub fn guessed(guess: Guess, primal: &Primal, rows: &[SparseRow], centre: &[f64]) -> Self {
        let sizes = match guess {
            Guess::Reach => vec![reach(primal, rows); centre.len()],
            Guess::Rows => balanced(rows, centre.len()),
            Guess::AsStated => return Self { variables: vec![1.0; centre.len()], objective: Some(1.0) },
        };
        let unit = |(size, extent): (f64, f64)| usable(if size > 0.0 { size.min(extent) } else { extent });
        let variables: Vec<f64> = sizes.into_iter().zip(extents(primal)).map(unit).collect();
        Self { variables, objective: None }
    }

    /// Each variable's unit is about its size at this point.
    pub fn sized(point: &[f64], primal: &Primal) -> Self {
        let least = 1e-3 * largest_magnitude(point.iter().copied());
        let unit = |(value, extent): (&f64, f64)| usable(value.abs().max(least).min(extent));
        Self { variables: point.iter().zip(extents(primal)).map(unit).collect(), objective: None }
    }

    /// Each variable's unit is the distance over which the Lagrangian changes by what is still in doubt.
    pub fn round(known: &Optimum, primal: &Primal, zoom_out: f64) -> Self {
        let objective = usable(zoom_out * known.doubt.min(known.magnitude.max(1.0) * 1e6).max(1e-13 * known.magnitude));
        let prices = primal.prices(&known.multipliers);
        let typical = usable(largest_magnitude(known.point.iter().copied()));
        let mut variables = extents(primal);
        for (agent, span) in primal.parts() {
            let point = &known.point[span.clone()];
            let (gradient, hessian) = (agent.gradient(point), agent.hessian_at(point));
            for (own, index) in span.enumerate() {
                let by_slope = objective / (gradient[own] - prices[index]).abs();
                let by_curvature = (objective / hessian[[own, own]]).sqrt();
                // A flat direction has no distance of its own.
                let flat = point[own].abs().max(1e-3 * typical);
                let most = variables[index].min(if by_curvature.is_finite() { by_curvature } else { flat });
                // A kink or an own row may bear the slope, which then says little.
                let least = if agent.is_quadratic_on_a_box() { 1e-7 } else { 1e-3 };
                variables[index] = usable(by_slope.max(least * most).min(most));
            }
        }
        Self { variables, objective: Some(objective) }
    }
}

/// The largest value that a row demands or that an agent would pick by itself.
fn reach(primal: &Primal, rows: &[SparseRow]) -> f64 {
    let demand = |row: &SparseRow| row.demand() / largest_magnitude(row.entries.iter().map(|entry| entry.value));
    let demands = rows.iter().filter(|row| !row.entries.is_empty()).map(demand);
    let wishes = primal.agents.iter().flat_map(|agent| {
        let own = &agent.linear / &agent.hessian.diag();
        (0..agent.size()).map(move |index| (-own[index]).clamp(agent.lower[index], agent.upper[index]))
    });
    largest_magnitude(demands.chain(wishes).filter(|size| size.is_finite()))
}

/// The sizes at which the terms of each row, its right side included, are alike in the geometric mean.
fn balanced(rows: &[SparseRow], variable_count: usize) -> Vec<f64> {
    let mut logs = vec![0.0; variable_count];
    for _ in 0..BALANCING_PASSES {
        let (mut sums, mut counts) = (vec![0.0; variable_count], vec![0.0f64; variable_count]);
        for row in rows {
            let terms = row.entries.iter().map(|entry| entry.value.abs().ln() + logs[entry.column]);
            let level = if row.demand() != 0.0 {
                row.demand().abs().ln()
            } else {
                terms.sum::<f64>() / row.entries.len() as f64
            };
            for entry in &row.entries {
                sums[entry.column] += level - entry.value.abs().ln();
                counts[entry.column] += 1.0;
            }
        }
        logs = sums.iter().zip(&counts).map(|(sum, count)| sum / count.max(1.0)).collect();
    }
    logs.into_iter().map(f64::exp).collect()
}
