//! A generator's cost, from its row of `gencost`.

use ndarray::array;

use crate::base::sparse::term;
use crate::base::vector::largest_magnitude;
use crate::formula::atoms::Atom;
use crate::formula::expression::Expression;
use crate::model::agent::Agent;

/// A broken line that is further from convex than this share of its largest cost was not merely rounded.
const ROUNDING: f64 = 5e-3;

pub struct Cost {
    pub agent: Agent,
    /// The most by which the cost lies above one of the points that were given.
    pub raised_by: f64,
}

fn polynomial(square: f64, slope: f64, constant: f64) -> Agent {
    Agent::quadratic(array![[2.0 * square]], array![slope], constant, 0.0)
}

/// The row has its model, two costs of starting and stopping, a count, and then the numbers.
pub fn of(record: &[f64]) -> Result<Cost, &'static str> {
    let (model, count) = (record[0], record[3]);
    let needed = if model == 1.0 { 2.0 * count } else { count };
    let numbers = record
        .get(4..(needed as usize).saturating_add(4))
        .filter(|numbers| count.fract() == 0.0 && count >= 0.0 && numbers.iter().all(|number| number.is_finite()));
    let numbers = numbers.ok_or("this cost does not have the finite numbers that its count promises")?;
    if model == 2.0 {
        let coefficient = |power: usize| numbers.iter().rev().nth(power).copied().unwrap_or(0.0);
        return match (3..numbers.len()).all(|power| coefficient(power) == 0.0) {
            true if coefficient(2) >= 0.0 => {
                Ok(Cost { agent: polynomial(coefficient(2), coefficient(1), coefficient(0)), raised_by: 0.0 })
            }
            true => Err("this cost is not convex"),
            false => Err("this cost is of a degree above 2"),
        };
    }
    let points = numbers.as_chunks::<2>().0;
    if model != 1.0 || points.len() < 2 || points.windows(2).any(|pair| pair[1][0] - pair[0][0] < 1e-12) {
        return Err("expected model 2, a polynomial, or model 1 with two or more points in rising order");
    }
    broken_line(points)
}

/// As in MATPOWER, the cost is the largest of the lines through neighbouring points.
fn broken_line(points: &[[f64; 2]]) -> Result<Cost, &'static str> {
    let line = |pair: &[[f64; 2]]| {
        let slope = (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0]);
        (slope, pair[0][1] - slope * pair[0][0])
    };
    let agent = if points.len() == 2 {
        let (slope, constant) = line(points);
        polynomial(0.0, slope, constant)
    } else {
        let lines =
            points.windows(2).map(line).map(|(slope, constant)| Expression::linear(vec![term(0, slope)], constant));
        match Expression::call(Atom::Max, lines.collect()) {
            flat if flat.is_affine() => polynomial(0.0, 0.0, flat.constant),
            largest => polynomial(0.0, 0.0, 0.0).with_terms(largest),
        }
    };
    let size = largest_magnitude(points.iter().map(|[_, cost]| *cost));
    let excess = largest_magnitude(points.iter().map(|[power, cost]| agent.value(&[*power]) - cost));
    if excess > ROUNDING * size {
        return Err("this cost is not convex");
    }
    Ok(Cost { agent, raised_by: if excess > 1e-9 * size { excess } else { 0.0 } })
}
