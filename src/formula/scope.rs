//! What the names in a formula stand for: data, indices and variables.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Write;

use super::expression::Expression;
use super::syntax::constant_named;
use crate::base::text::{quoted, unknown};

/// A number, a list, or a list of lists, with its last index running fastest.
#[derive(Debug, Clone, PartialEq)]
pub struct Array {
    pub lengths: Vec<usize>,
    pub values: Vec<f64>,
}

pub type Data = BTreeMap<String, Array>;

/// Each variable's place by its name, such as `x[2,3]`, or `None` if several have that name.
#[derive(Debug, Default)]
pub struct Variables(HashMap<String, Option<usize>>);

#[derive(Clone)]
pub struct Scope<'a> {
    pub data: &'a Data,
    pub variables: &'a Variables,
    /// The innermost last.
    pub indices: Vec<(String, i64)>,
}

/// x[2,3]
pub fn indexed(name: &str, indices: &[i64]) -> String {
    let Some((first, others)) = indices.split_first() else { return name.into() };
    let mut spelled = String::with_capacity(name.len() + 8 * indices.len());
    // Writing to a string cannot fail.
    let _ = write!(spelled, "{name}[{first}");
    for index in others {
        let _ = write!(spelled, ",{index}");
    }
    spelled + "]"
}

/// The x of x[2,3].
pub fn family(name: &str) -> &str {
    name.split('[').next().unwrap_or(name)
}

/// The 2 and 3 of x[2,3], if it is of this family.
fn indices_in(name: &str, family: &str) -> Option<Vec<i64>> {
    let list = name.strip_prefix(family)?.strip_prefix('[')?.strip_suffix(']')?;
    list.split(',').map(|index| index.parse().ok()).collect()
}

/// Whether a variable is listed, by its own name or by its family's.
pub fn is_among(name: &str, listed: &[String]) -> bool {
    listed.iter().any(|entry| entry == name || entry == family(name))
}

impl Variables {
    pub fn new(names: &[String]) -> Self {
        let mut variables = Self::default();
        for (index, name) in names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            variables.0.entry(name.clone()).and_modify(|place| *place = None).or_insert(Some(index));
        }
        variables
    }

    /// Later variables of these families are copies, for which the first stands.
    pub fn with_copies(names: &[String], shared: &[String]) -> Self {
        let mut variables = Self::new(names);
        for (index, name) in names.iter().enumerate().rev().filter(|(_, name)| is_among(name, shared)) {
            variables.0.insert(name.clone(), Some(index));
        }
        variables
    }

    /// Why there is no such variable, if there are others of its family.
    fn out_of_range(&self, name: &str, indices: &[i64]) -> Option<String> {
        let known: Vec<Vec<i64>> = self.0.keys().filter_map(|full| indices_in(full, name)).collect();
        let mut ranges = Vec::new();
        for place in 0..known.first()?.len() {
            let values = known.iter().filter_map(|indices| indices.get(place));
            let least = values.clone().min()?;
            let most = values.max()?;
            ranges.push(if least == most { least.to_string() } else { format!("{least}..{most}") });
        }
        Some(format!("there is no {} here, only {name}[{}]", quoted(&indexed(name, indices)), ranges.join(",")))
    }
}

impl Array {
    fn at(&self, name: &str, indices: &[i64]) -> Result<f64, String> {
        if self.holds(indices) {
            let mut place = 0;
            for (&index, length) in indices.iter().zip(&self.lengths) {
                place = place * length + index as usize - 1;
            }
            return Ok(self.values[place]);
        }
        let ranges: Vec<String> = self.lengths.iter().map(|length| format!("1..{length}")).collect();
        let asked = quoted(&indexed(name, indices));
        Err(if ranges.is_empty() {
            format!("there is no {asked}: {name} is one number")
        } else {
            format!("there is no {asked}, only {name}[{}]", ranges.join(","))
        })
    }

    fn holds(&self, indices: &[i64]) -> bool {
        indices.len() == self.lengths.len()
            && indices.iter().zip(&self.lengths).all(|(&index, &length)| (1..=length as i64).contains(&index))
    }
}

impl<'a> Scope<'a> {
    pub fn new(data: &'a Data, variables: &'a Variables) -> Self {
        Self { data, variables, indices: Vec::new() }
    }

    pub fn index(&self, name: &str) -> Option<i64> {
        self.indices.iter().rfind(|(index_name, _)| index_name == name).map(|(_, value)| *value)
    }

    pub fn look_up(&self, name: &str, indices: &[i64]) -> Result<Expression, String> {
        if let (Some(index), []) = (self.index(name), indices) {
            return Ok(Expression::number(index as f64));
        } else if let Some(array) = self.data.get(name) {
            return array.at(name, indices).map(Expression::number);
        }
        let full = indexed(name, indices);
        match (self.variables.0.get(&full), constant_named(&full)) {
            (Some(Some(place)), _) => Ok(Expression::variable(*place)),
            (Some(None), _) => {
                Err(format!("several agents have a variable {}; give each a name of its own", quoted(&full)))
            }
            (None, Some(constant)) => Ok(Expression::number(constant)),
            (None, None) => Err(self.variables.out_of_range(name, indices).unwrap_or_else(|| {
                let others = self.data.keys().chain(self.indices.iter().map(|(name, _)| name)).map(String::as_str);
                let known: BTreeSet<&str> = self.variables.0.keys().map(|name| family(name)).chain(others).collect();
                unknown(if self.data.is_empty() { "variable" } else { "name" }, &full, &Vec::from_iter(known))
            })),
        }
    }
}
