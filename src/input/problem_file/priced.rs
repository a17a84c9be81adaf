//! The rows that carry a price: those of `[constraints]`, and those that make `shared` variables agree.

use std::collections::HashMap;

use super::generator::{self, Context, Indices};
use super::node::Node;
use super::rows::{self, Constraint};
use crate::base::error::Result;
use crate::formula::parser::{Parser, parse};
use crate::formula::scope::{Variables, is_among};
use crate::formula::syntax::{Generated, Mistake};
use crate::model::agent::Agent;
use crate::model::copies;
use crate::model::names::{Family, Names};
use crate::model::rows::coupling::SparseRow;

pub fn add_typed(
    table: Node<'_>,
    context: &Context,
    shared: &[String],
    rows: &mut Vec<SparseRow>,
    names: &mut Names,
) -> Result<()> {
    let variables = Variables::with_copies(&names.variables, shared);
    let mut scope = context.scope(&variables, &Indices::new());
    names.row_constants.resize(rows.len(), 0.0);
    for (key, node) in table.entries()? {
        let (start, mut first) = (rows.len(), None);
        node.formula(|text| {
            let Generated { body, loops } = parse(text, |parser| parser.generated(Parser::comparison))?;
            context.spend(&mut scope, &loops, &Vec::from_iter(&body.sides))?;
            let count = context.check(&mut scope, &loops, &[])?;
            context.reserve_names(count, key.len())?;
            scope.for_each(&loops, &mut |scope| {
                let Constraint { row, constant } = rows::priced(&body, scope)?;
                first.get_or_insert(if let [(_, only)] = scope.indices[..] { only } else { 1 });
                names.rows.push(generator::name(key, scope)?);
                names.row_constants.push(constant);
                rows.push(row);
                Ok::<(), Mistake>(())
            })
        })?;
        if let Some(first) = first.filter(|_| rows.len() > start + 1) {
            names.families.push(Family { name: key.into(), rows: start..rows.len(), first });
        }
    }
    Ok(())
}

/// Each copy agrees with the one before it.
pub fn add_agreements(shared: &[String], agents: &[Agent], rows: &mut Vec<SparseRow>, names: &mut Names) {
    let owners = agents.iter().enumerate().flat_map(|(index, agent)| std::iter::repeat_n(index, agent.size()));
    let mut latest = HashMap::new();
    for (place, (name, owner)) in
        names.variables.iter().zip(owners).enumerate().filter(|(_, (name, _))| is_among(name, shared))
    {
        if let Some((earlier, other)) = latest.insert(name, (place, owner)) {
            let (row, name) = copies::agreement(name, (earlier, &names.agent(other)), (place, &names.agent(owner)));
            rows.push(row);
            names.rows.push(name);
        }
    }
}
