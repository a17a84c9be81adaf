//! MATPOWER cases, as a DC optimal power flow in which each generator is an agent.

mod case;
pub mod grid;

use std::collections::HashMap;

use case::{Case, Record};
use grid::{Bus, Generator, Grid, Line};
use ndarray::array;

use super::options::DcModel;
use crate::base::error::{Result, require};
use crate::base::number::exact;
use crate::base::sparse::term;
use crate::formula::atoms::Atom;
use crate::formula::expression::Expression;
use crate::model::agent::Agent;

const ISOLATED: f64 = 4.0;
const REFERENCE: f64 = 3.0;

pub struct PowerCase {
    pub title: String,
    pub grid: Grid,
    pub generators: Vec<Generator>,
    pub notes: Vec<String>,
}

pub fn read(text: &str, model: DcModel) -> Result<PowerCase> {
    let case = Case::read(text)?;
    let base = case.matrix("baseMVA", 1)?[0].numbers[0];
    let finite =
        |record: &Record, columns: &[usize]| match columns.iter().find(|&&column| record.numbers[column].is_infinite())
        {
            Some(column) => Err(case.error(record, format!("expected a finite number in column {}", column + 1))),
            None => Ok(()),
        };
    require!(base.is_normal() && base > 0.0, "baseMVA must be a positive number");
    let (mut buses, mut places) = (Vec::new(), HashMap::new());
    for record in case.matrix("bus", 5)? {
        finite(record, &[2, 4])?;
        let (name, kind) = (exact(record.numbers[0]), record.numbers[1]);
        if places.insert(name.clone(), (kind != ISOLATED).then_some(buses.len())).is_some() {
            return Err(case.error(record, format!("bus {name} is given twice")));
        }
        if kind != ISOLATED {
            buses.push(Bus { name, demand: record.numbers[2] + record.numbers[4], is_reference: kind == REFERENCE });
        }
    }
    let bus = |record: &Record, column: usize| {
        let name = exact(record.numbers[column]);
        places.get(&name).copied().ok_or_else(|| case.error(record, format!("there is no bus {name}")))
    };
    let mut lines = Vec::new();
    for record in case.matrix("branch", 11)?.iter().filter(|record| record.numbers[10] > 0.0) {
        finite(record, &[2, 3, 8, 9])?;
        let (Some(from), Some(to)) = (bus(record, 0)?, bus(record, 1)?) else { continue };
        let [resistance, reactance, rating, tap, shift] = [2, 3, 5, 8, 9].map(|column| record.numbers[column]);
        let (susceptance, shift) = match model {
            DcModel::Matpower => (1.0 / (reactance * if tap == 0.0 { 1.0 } else { tap }), base * shift.to_radians()),
            DcModel::Pglib => (reactance / (resistance * resistance + reactance * reactance), 0.0),
        };
        if !(1e-12..=1e12).contains(&susceptance.abs()) {
            return Err(case.error(record, "this line's reactance is 0, or too far from 1, for a DC flow"));
        }
        lines.push(Line {
            from,
            to,
            susceptance,
            shift,
            rating: Some(rating).filter(|rating| *rating > 0.0 && rating.is_finite()),
        });
    }
    let (units, costs) = (case.matrix("gen", 10)?, case.matrix("gencost", 4)?);
    require!(costs.len() >= units.len(), "`gencost` has {} rows for {} generators", costs.len(), units.len());
    let mut generators = Vec::new();
    for (index, (unit, cost)) in units.iter().zip(costs).enumerate().filter(|(_, (unit, _))| unit.numbers[7] > 0.0) {
        let Some(bus) = bus(unit, 0)? else { continue };
        let (upper, lower) = (unit.numbers[8], unit.numbers[9]);
        if lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY {
            return Err(case.error(unit, "this generator's Pmin is above its Pmax"));
        }
        let agent = cost_of(&cost.numbers).map_err(|cause| case.error(cost, cause))?;
        generators.push(Generator {
            number: index + 1,
            bus,
            agent: Agent { lower: array![lower], upper: array![upper], ..agent },
        });
    }
    require!(!generators.is_empty(), "no generator is in service");
    let notes = case.has("dcline").then(|| "left out the DC lines, as MATPOWER does unless told otherwise".into());
    Ok(PowerCase {
        title: case.name.clone(),
        grid: Grid::new(buses, lines)?,
        generators,
        notes: notes.into_iter().collect(),
    })
}

/// A row of `gencost`: its model, two costs of starting and stopping, a count, and then the numbers.
fn cost_of(record: &[f64]) -> std::result::Result<Agent, &'static str> {
    let (model, count) = (record[0], record[3]);
    let needed = if model == 1.0 { 2.0 * count } else { count };
    let numbers = record
        .get(4..(needed as usize).saturating_add(4))
        .filter(|numbers| count.fract() == 0.0 && count >= 0.0 && numbers.iter().all(|number| number.is_finite()));
    let numbers = numbers.ok_or("this cost does not have the finite numbers that its count promises")?;
    let polynomial =
        |square: f64, slope: f64, constant: f64| Agent::quadratic(array![[2.0 * square]], array![slope], constant, 0.0);
    if model == 2.0 {
        let coefficient = |power: usize| numbers.iter().rev().nth(power).copied().unwrap_or(0.0);
        return match (3..numbers.len()).all(|power| coefficient(power) == 0.0) {
            true if coefficient(2) >= 0.0 => Ok(polynomial(coefficient(2), coefficient(1), coefficient(0))),
            true => Err("this cost is not convex"),
            false => Err("this cost is of a degree above 2"),
        };
    }
    let points = numbers.as_chunks::<2>().0;
    if model != 1.0 || points.len() < 2 || points.windows(2).any(|pair| pair[1][0] - pair[0][0] < 1e-12) {
        return Err("expected model 2, a polynomial, or model 1 with two or more points in rising order");
    }
    // A convex broken line is a straight one, plus half of each rise in slope times |P − its place|.
    let slopes: Vec<f64> =
        points.windows(2).map(|pair| (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0])).collect();
    let mut agent = polynomial(0.0, 0.5 * (slopes[0] + slopes[slopes.len() - 1]), 0.0);
    let mut kinks = Vec::new();
    for (pair, [place, _]) in slopes.windows(2).zip(&points[1..]) {
        let half = 0.5 * (pair[1] - pair[0]);
        if half < -1e-5 * pair[0].abs() {
            return Err("this cost is not convex");
        }
        kinks
            .extend((half > 0.0).then(|| {
                Expression::call(Atom::Abs, vec![Expression::linear(vec![term(0, 1.0)], -place)]).times(half)
            }));
    }
    agent = agent.with_terms(Expression::sum(kinks));
    agent.constant = points[0][1] - agent.value(&[points[0][0]]);
    Ok(agent)
}
