//! An agent's `variables`, and their `lower` and `upper`.

use std::collections::{BTreeSet, HashSet};

use ndarray::Array1;

use super::generator::{self, Context, Indices, with_indices};
use super::node::Node;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::number::exact;
use crate::base::text::{quoted, unknown};
use crate::formula::parser::{Parser, check_name, parse};
use crate::formula::scope::{Variables, family, indexed, is_among};
use crate::formula::syntax::{Form, Generated, Mistake};
use crate::model::agent::Agent;

pub struct Variable {
    /// Empty if it has none.
    pub name: String,
    /// Which entry of `variables` has made it, and with which indices.
    entry: usize,
    indices: Indices,
}

/// For an agent that is given by numbers.
pub fn unnamed(size: usize, indices: &Indices) -> Vec<Variable> {
    (0..size).map(|entry| Variable { name: String::new(), entry, indices: indices.clone() }).collect()
}

pub fn read(list: Node<'_>, context: &Context, indices: &Indices) -> Result<Vec<Variable>> {
    let (mut variables, mut names, none) = (Vec::new(), HashSet::new(), Variables::default());
    for (entry, node) in list.one_or_many().into_iter().enumerate() {
        let text = node.text()?;
        check_name(text.split(['[', ' ']).next().filter(|_| text.contains('[')).unwrap_or(&text))
            .map_err(|cause| node.error(cause))?;
        let made = node.formula(|text| {
            let Generated { body, loops } = parse(text, |parser| parser.generated(Parser::named))?;
            let Form::Name(family, places) = &body.form else {
                return Err(Mistake::at(0, "expected a variable's name"));
            };
            if context.data.contains_key(family) {
                return Err(Mistake::at(0, format!("{} names data, so it cannot name a variable too", quoted(family))));
            }
            let mut scope = context.scope(&none, indices);
            let count = context.spend(&mut scope, &loops, &[&body])?;
            let taken = if loops.iter().any(|own| own.condition.is_some()) {
                generator::count(&mut scope, &loops)?
            } else {
                count as usize
            };
            limits::check_variables(variables.len() + taken).map_err(|error| Mistake::whole(error.to_string()))?;
            context.reserve_names(count, family.len())?;
            let mut made = Vec::with_capacity(taken);
            scope.for_each::<Mistake>(&loops, &mut |scope| {
                let name = indexed(family, &scope.whole_numbers(places)?);
                made.push(Variable { name, entry, indices: scope.indices.clone() });
                Ok(())
            })?;
            Ok(made)
        })?;
        if let Some(twice) = made.iter().find(|variable| !names.insert(variable.name.clone())) {
            return Err(node.error(format!("{} is named twice", quoted(&twice.name))));
        }
        variables.extend(made);
    }
    Ok(variables)
}

/// A side that is not given takes the file's `bound`, and without one is open.
pub fn read_box(agent: Node<'_>, variables: &[Variable], context: &Context) -> Result<[Array1<f64>; 2]> {
    let entries = agent.get("variables").map_or(variables.len(), |list| list.one_or_many().len());
    let side = |key, sign: f64| match agent.get(key) {
        Some(node) => read_side(node, variables, entries, context),
        None => Ok(vec![sign * context.bound.unwrap_or(f64::INFINITY); variables.len()]),
    };
    let (lower, upper) = (side("lower", -1.0)?, side("upper", 1.0)?);
    check_ends(agent, &lower, &upper, "the bounds of variable")?;
    Ok([lower.into(), upper.into()])
}

fn read_side(node: Node<'_>, variables: &[Variable], entries: usize, context: &Context) -> Result<Vec<f64>> {
    let (items, none) = (node.one_or_many(), Variables::default());
    if node.is_list() && items.len() != entries && items.len() != variables.len() {
        return node.bounds(entries, if entries == variables.len() { "variable" } else { "entry of `variables`" });
    }
    let bound = |(place, variable): (usize, &Variable)| {
        let item = items[if !node.is_list() {
            0
        } else if items.len() == entries {
            variable.entry
        } else {
            place
        }];
        if !item.is_text() {
            return item.bound();
        }
        item.formula(|text| match text.trim() {
            "inf" | "-inf" => Ok(if text.contains('-') { f64::NEG_INFINITY } else { f64::INFINITY }),
            _ => context
                .number(&mut context.scope(&none, &variable.indices), &parse(text, Parser::sum)?)
                .map_err(|mistake| with_indices(mistake, &variable.indices)),
        })
    };
    variables.iter().enumerate().map(bound).collect()
}

pub fn check_ends(table: Node<'_>, lower: &[f64], upper: &[f64], what: &str) -> Result<()> {
    let is_empty = |&index: &usize| {
        lower[index] > upper[index] || lower[index] == f64::INFINITY || upper[index] == f64::NEG_INFINITY
    };
    let Some(index) = (0..lower.len()).find(is_empty) else { return Ok(()) };
    let (low, high) = (exact(lower[index]), exact(upper[index]));
    let cause = format!("{what} {} are crossed: no number lies from {low} to {high}", index + 1);
    Err(table.get("lower").or(table.get("upper")).unwrap_or(table).error(cause))
}

/// A list of names of these variables, where `x` stands for every `x[…]`.
pub fn read_listed(list: Node<'_>, names: &[String]) -> Result<Vec<String>> {
    let read = |node: Node<'_>| {
        let listed = [node.text()?.replace(' ', "")];
        if names.iter().any(|name| is_among(name, &listed)) {
            return Ok(listed[0].clone());
        }
        let known: BTreeSet<&str> = names.iter().map(|name| family(name)).collect();
        Err(node.error_with_caret(unknown("variable", &listed[0], &Vec::from_iter(known))))
    };
    list.one_or_many().into_iter().map(read).collect()
}

pub fn make_integer(table: Node<'_>, names: &[String], agent: &mut Agent) -> Result<()> {
    let listed = |key| table.optional(key, |list| read_listed(list, names)).map(Option::unwrap_or_default);
    let (integer, binary) = (listed("integer")?, listed("binary")?);
    for index in (0..names.len()).filter(|&index| is_among(&names[index], &binary)) {
        (agent.lower[index], agent.upper[index]) = (agent.lower[index].max(0.0), agent.upper[index].min(1.0));
    }
    match agent.make_integer(
        (0..names.len())
            .filter(|&index| is_among(&names[index], &integer) || is_among(&names[index], &binary))
            .collect(),
    ) {
        Some(crossed) => {
            Err(table.error(format!("no whole number lies within the bounds of {}", quoted(&names[crossed]))))
        }
        None => Ok(()),
    }
}
