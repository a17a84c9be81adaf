//! Makes an agent of each set of variables that the Hessian ties together.

use ndarray::Array2;

use super::Programme;
use super::sections::{Column, Kind, Model, Row};
use crate::base::cholesky::is_positive_semidefinite;
use crate::base::error::{Result, require};
use crate::base::limits;
use crate::base::sparse::Entry;
use crate::base::text::quoted;
use crate::model::agent::Agent;
use crate::model::names::Names;
use crate::model::primal::Primal;
use crate::model::rows::coupling::{Coupling, SparseRow};
use crate::model::sense::Sense;

/// A singular Hessian that is written to six or seven digits can come out a little indefinite.
const WRITTEN_NOISE: f64 = 1e-6;

/// Each block's columns, in the order of their first.
fn blocks_of(model: &Model<'_>) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); model.columns.len()];
    for (&[row, column], _) in model.hessian.iter().filter(|(_, value)| **value != 0.0) {
        neighbours[row].push(column);
        neighbours[column].push(row);
    }
    let mut is_seen = vec![false; neighbours.len()];
    let mut blocks = Vec::new();
    for first in 0..neighbours.len() {
        let (mut block, mut waiting) = (Vec::new(), vec![first]);
        while let Some(column) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[column], true) {
                block.push(column);
                waiting.extend(&neighbours[column]);
            }
        }
        block.sort_unstable();
        blocks.extend((!block.is_empty()).then_some(block));
    }
    blocks
}

/// A negative upper bound, with no lower one given, opens the lower.
fn bounds(column: &Column<'_>) -> Result<[f64; 2]> {
    let lower = column.lower.unwrap_or(if column.upper < 0.0 { f64::NEG_INFINITY } else { 0.0 });
    let has_room = lower <= column.upper && lower < f64::INFINITY && column.upper > f64::NEG_INFINITY;
    require!(has_room, "the bounds of column {} are crossed", quoted(column.name));
    Ok([lower, column.upper])
}

fn ends(row: &Row<'_>) -> Result<[f64; 2]> {
    let [lower, upper] = match (row.kind, row.range) {
        (Kind::AtMost, range) => [range.map_or(f64::NEG_INFINITY, |range| row.rhs - range.abs()), row.rhs],
        (Kind::AtLeast, range) => [row.rhs, range.map_or(f64::INFINITY, |range| row.rhs + range.abs())],
        (_, range) => [row.rhs + range.unwrap_or(0.0).min(0.0), row.rhs + range.unwrap_or(0.0).max(0.0)],
    };
    require!(
        lower < f64::INFINITY && upper > f64::NEG_INFINITY,
        "row {} has an infinite right side that nothing can meet",
        quoted(row.name)
    );
    Ok([lower, upper])
}

fn agent(model: &Model<'_>, block: &[usize], objective: Option<&Row<'_>>) -> Result<Agent> {
    let sign = model.sense.unwrap_or_default().apply(1.0);
    let mut hessian = Array2::zeros((block.len(), block.len()));
    for (own, &row) in block.iter().enumerate() {
        for ([_, column], value) in model.hessian.range([row, 0]..=[row, row]) {
            if let Ok(other) = block.binary_search(column) {
                hessian[[own, other]] = sign * value + 0.0;
                hessian[[other, own]] = sign * value + 0.0;
            }
        }
    }
    let first = quoted(model.columns[block[0]].name);
    require!(is_positive_semidefinite(&hessian, WRITTEN_NOISE), "the objective is not convex in the block of {first}");
    let bounds: Vec<[f64; 2]> = block.iter().map(|&column| bounds(&model.columns[column])).collect::<Result<_>>()?;
    let cost = |column: &usize| objective.and_then(|row| row.entries.get(column)).map_or(0.0, |cost| sign * cost);
    Ok(Agent {
        hessian,
        nonlinear: None,
        constraints: None,
        linear: block.iter().map(cost).collect(),
        // The objective's right side is its constant, negated.
        constant: if block[0] == 0 {
            -sign * limits::check_magnitude(objective.map_or(0.0, |row| row.rhs))?
        } else {
            0.0
        },
        lower: bounds.iter().map(|[lower, _]| *lower).collect(),
        upper: bounds.iter().map(|[_, upper]| *upper).collect(),
    })
}

pub fn split(model: Model<'_>) -> Result<Programme> {
    let blocks = blocks_of(&model);
    require!(!blocks.is_empty(), "it has no COLUMNS");
    limits::check_counts(blocks.len(), blocks.iter().map(Vec::len).max().unwrap_or(0))?;
    limits::check_memory(blocks.iter().map(|block| limits::agent_bytes(block.len())).sum(), "this problem")?;
    let objective = model.rows.iter().find(|row| Some(row.name) == model.objective);
    require!(objective.is_some() || model.objective.is_none(), "ROWS has no row of the name that OBJNAME gives");
    let agents = blocks.iter().map(|block| agent(&model, block, objective)).collect::<Result<_>>()?;
    let mut names = Names::default();
    let mut places = vec![0; model.columns.len()];
    for block in &blocks {
        let first = model.columns[block[0]].name;
        names.agents.push(if block.len() == 1 {
            first.into()
        } else {
            format!("{first} and {} more", block.len() - 1)
        });
        for &column in block {
            places[column] = names.variables.len();
            names.variables.push(model.columns[column].name.into());
        }
    }
    let mut rows = Vec::new();
    for row in model.rows.iter().filter(|row| row.kind != Kind::Free) {
        let [lower, upper] = ends(row)?;
        let entries = row
            .entries
            .iter()
            .filter(|(_, value)| **value != 0.0)
            .map(|(&column, &value)| Entry { column: places[column], value });
        rows.push(SparseRow { entries: entries.collect(), lower, upper });
        names.rows.push(row.name.into());
    }
    require!(
        rows.iter().any(|row| !row.entries.is_empty()),
        "no row ties its variables together, so there is nothing to put a price on"
    );
    let mut notes = model.notes;
    if let Some(column) = model.columns.iter().find(|column| column.lower.is_none() && column.upper < 0.0) {
        notes.push(format!("took {} to have no lower bound, since its upper bound is negative", quoted(column.name)));
    }
    if model.sense == Some(Sense::Maximize) {
        notes.push("the file maximises, so its objective is negated here, and its maximum is −p*".into());
    }
    Ok(Programme { title: model.title, primal: Primal::new(agents, Coupling::General { rows }).named(names), notes })
}
