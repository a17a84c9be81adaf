//! MATPOWER cases, as a DC optimal power flow in which each generator is an agent.

mod case;
mod cost;
mod fields;
pub mod grid;
mod statements;

use std::collections::HashMap;

use ndarray::array;

use super::options::DcModel;
use crate::base::error::{Result, require};
use crate::base::number::{exact, short};
use crate::formula::interval::Interval;
use crate::model::agent::Agent;
use case::{Case, Record};
use grid::{Bus, Generator, Grid, Line};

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
    let is_number = |value: f64| !value.is_nan();
    require!(base.is_normal() && base > 0.0, "baseMVA must be a positive number");
    let (mut buses, mut places) = (Vec::new(), HashMap::new());
    for record in case.matrix("bus", 5)? {
        case.check(record, &[0, 1, 2, 4], f64::is_finite)?;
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
    for record in case.matrix("branch", 11)?.iter().filter(|record| record.numbers[10] != 0.0) {
        case.check(record, if model == DcModel::Pglib { &[2, 3, 10] } else { &[3, 8, 9, 10] }, f64::is_finite)?;
        case.check(record, &[5, 11, 12], is_number)?;
        let (Some(from), Some(to)) = (bus(record, 0)?, bus(record, 1)?) else { continue };
        let [resistance, reactance, rating, tap, shift] = [2, 3, 5, 8, 9].map(|column| record.numbers[column]);
        let (susceptance, shift) = match model {
            DcModel::Matpower => (1.0 / (reactance * if tap == 0.0 { 1.0 } else { tap }), base * shift.to_radians()),
            DcModel::Pglib => (reactance / (resistance * resistance + reactance * reactance), 0.0),
        };
        if !(1e-12..=1e12).contains(&susceptance.abs()) {
            return Err(case.error(record, "this line's reactance is 0, or too far from 1, for a DC flow"));
        }
        let rating = if rating > 0.0 { rating } else { f64::INFINITY };
        let by_angle = angle_limits(&record.numbers).map(|degrees| susceptance * (base * degrees.to_radians() - shift));
        let limits = Interval { low: by_angle.low.max(-rating), high: by_angle.high.min(rating) };
        if limits.low > limits.high {
            return Err(case.error(record, "no flow is within both this line's rating and its limits on the angle"));
        }
        lines.push(Line { from, to, susceptance, shift, limits });
    }
    let (units, costs) = (case.matrix("gen", 10)?, case.matrix("gencost", 4)?);
    require!(costs.len() >= units.len(), "`gencost` has {} rows for {} generators", costs.len(), units.len());
    let (mut generators, mut raised_by) = (Vec::new(), 0.0f64);
    for (index, (unit, cost)) in units.iter().zip(costs).enumerate() {
        case.check(unit, &[7], is_number)?;
        if unit.numbers[7] <= 0.0 {
            continue;
        }
        case.check(unit, &[8, 9], is_number)?;
        let Some(bus) = bus(unit, 0)? else { continue };
        let (upper, lower) = (unit.numbers[8], unit.numbers[9]);
        if lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY {
            return Err(case.error(unit, "this generator's Pmin is above its Pmax"));
        }
        let cost = cost::of(&cost.numbers).map_err(|cause| case.error(cost, cause))?;
        raised_by = raised_by.max(cost.raised_by);
        generators.push(Generator {
            number: index + 1,
            bus,
            agent: Agent { lower: array![lower], upper: array![upper], ..cost.agent },
        });
    }
    require!(!generators.is_empty(), "no generator is in service");
    let (grid, mut notes) = (Grid::new(buses, lines)?, case.notes);
    if raised_by > 0.0 {
        notes.push(format!("a broken-line cost is not quite convex, so it is the largest of its segments' lines, as in MATPOWER; that raises a point by up to {}", short(raised_by, 2)));
    }
    if let Some(bus) = grid.spare_reference() {
        notes.push(format!(
            "left the angle of bus {} free, since its island has another reference bus; MATPOWER would hold both",
            bus.name
        ));
    }
    Ok(PowerCase { title: case.name, grid, generators, notes })
}

/// In degrees. Two zeros set no limit, and nor does a whole turn.
fn angle_limits(branch: &[f64]) -> Interval {
    let [low, high] = match branch.get(11..13) {
        Some(&[low, high]) if low != 0.0 || high != 0.0 => [low, high],
        _ => [-360.0, 360.0],
    };
    Interval {
        low: if low > -360.0 { low } else { f64::NEG_INFINITY },
        high: if high < 360.0 { high } else { f64::INFINITY },
    }
}
