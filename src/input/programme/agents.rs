//! Makes an agent of each block, and prices the rows that are left.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Programme;
use super::decomposition::Block;
use super::model::{Kind, Model};
use crate::base::error::{Result, bad_input, require};
use crate::base::limits;
use crate::base::text::quoted;
use crate::model::agent::{Agent, Constraints};
use crate::model::copies;
use crate::model::names::Names;
use crate::model::primal::Primal;
use crate::model::rows::coupling::{Coupling, SparseRow};

/// A singular Hessian that is written to six or seven digits can come out a little indefinite.
const WRITTEN_NOISE: f64 = 1e-6;

/// `is_first` says whether a column is in no earlier block, and so has its cost here.
fn agent(model: &Model<'_>, Block { rows, columns, .. }: &Block, is_first: impl Fn(usize) -> bool) -> Result<Agent> {
    let (sense, objective) = (model.sense.unwrap_or_default(), model.objective.map(|row| &model.rows[row]));
    let place = |column: usize| columns.partition_point(|own| *own < column);
    let bounds: Vec<[f64; 2]> = columns.iter().map(|&column| model.columns[column].bounds()).collect::<Result<_>>()?;
    let mut agent = Agent::on_box(
        bounds.iter().map(|[lower, _]| *lower).collect(),
        bounds.iter().map(|[_, upper]| *upper).collect(),
    );
    for (own, &column) in columns.iter().enumerate().filter(|(_, column)| is_first(**column)) {
        for (&[_, other], value) in
            model.hessian.range([column, 0]..=[column, column]).filter(|(_, value)| **value != 0.0)
        {
            agent.hessian.add(own, place(other), sense.apply(*value));
            if other != column {
                agent.hessian.add(place(other), own, sense.apply(*value));
            }
        }
        agent.linear[own] = objective.and_then(|row| row.entries.get(&column)).map_or(0.0, |cost| sense.apply(*cost));
        if column == 0 {
            agent.constant = -sense.apply(limits::check_magnitude(objective.map_or(0.0, |row| row.rhs))?);
        }
    }
    let first = quoted(model.columns[columns[0]].name);
    agent.hessian = agent.hessian.finished();
    require!(
        !agent.hessian.fills_in(),
        "the block of {first} is too large: {}",
        limits::too_dense(columns.len(), "its Hessian has no sparse factor")
    );
    require!(
        agent.hessian.is_positive_semidefinite(WRITTEN_NOISE),
        "the objective is not convex in the block of {first}"
    );
    let rows: Vec<SparseRow> = rows.iter().map(|&row| model.rows[row].placed(place)).collect::<Result<_>>()?;

    agent.constraints = (!rows.is_empty()).then(|| Arc::new(Constraints { rows, ..Constraints::default() }));
    if let Some(crossed) =
        agent.make_integer((0..columns.len()).filter(|&own| model.columns[columns[own]].is_integer).collect())
    {
        return Err(bad_input!(
            "no whole number lies within the bounds of column {}",
            quoted(model.columns[columns[crossed]].name)
        ));
    }

    Ok(agent)
}

pub fn assemble(model: Model<'_>, blocks: &[Block]) -> Result<Programme> {
    limits::check_agents(blocks.len())?;
    let mut bytes = 0.0;
    for block in blocks {
        limits::check_variables(block.columns.len())?;
        bytes += limits::vectors_bytes(block.columns.len());
    }
    limits::check_memory(bytes, "this problem")?;
    let (mut agents, mut names, mut agreements) = (Vec::new(), Names::default(), Vec::new());
    // For each column, the place in y and the agent of each of its copies.
    let mut copies: Vec<SmallVec<[(usize, usize); 1]>> = vec![SmallVec::new(); model.columns.len()];
    let mut is_priced: Vec<bool> = model.rows.iter().map(|row| row.kind != Kind::Free).collect();
    for (index, block) in blocks.iter().enumerate() {
        let agent = agent(&model, block, |column| copies[column].is_empty())?;
        bytes += agent.cost_bytes() + agent.rows_bytes();
        limits::check_memory(bytes, "this problem")?;
        agents.push(agent);
        names.agents.push(match (&block.rows[..], &block.columns[..]) {
            ([], [only]) => model.columns[*only].name.into(),
            ([], all) => format!("{} and {} more", model.columns[all[0]].name, all.len() - 1),
            ([only], _) => format!("block {}", model.rows[*only].name),
            _ => format!("block {}", block.number.unwrap_or(index + 1)),
        });
        names.own_rows.push(block.rows.iter().map(|&row| model.rows[row].name.into()).collect());
        for &row in &block.rows {
            is_priced[row] = false;
        }
        for &column in &block.columns {
            let (name, place) = (model.columns[column].name, names.variables.len());
            if let Some(&(earlier, other)) = copies[column].last() {
                agreements.push(copies::agreement(
                    name,
                    (earlier, &names.agents[other]),
                    (place, &names.agents[index]),
                ));
            }
            copies[column].push((place, index));
            names.variables.push(name.into());
        }
    }
    let mut rows = Vec::new();
    for (row, _) in model.rows.iter().zip(is_priced).filter(|(_, is_priced)| *is_priced) {
        rows.push(row.placed(|column| copies[column][0].0)?);
        names.rows.push(row.name.into());
    }
    for (row, name) in agreements {
        rows.push(row);
        names.rows.push(name);
    }
    require!(
        rows.iter().any(|row| !row.entries.is_empty()),
        "no row ties its variables together, so there is nothing to put a price on"
    );
    let mut notes = model.notes;
    if let Some(column) =
        model.columns.iter().find(|column| column.lower.is_none() && column.upper.is_some_and(|upper| upper < 0.0))
    {
        notes.push(format!("took {} to have no lower bound, since its upper bound is negative", quoted(column.name)));
    }
    let primal =
        Primal { sense: model.sense.unwrap_or_default(), ..Primal::new(agents, Coupling::general(rows)).named(names) };
    Ok(Programme { title: model.title, primal, notes })
}
