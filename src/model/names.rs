//! What people call the agents, the variables and the rows. Whatever has no name goes by its number.

use std::ops::Range;

use super::rows::coupling::Coupling;
use crate::base::number::grouped;

/// Each list is empty, or has an entry for each of its kind. An entry may be blank.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Names {
    pub agents: Vec<String>,
    /// In consensus, those of one agent.
    pub variables: Vec<String>,
    pub rows: Vec<String>,
    /// The constant in each row as it was stated, which A has moved into its ends.
    pub row_constants: Vec<f64>,
    /// Each agent's own rows, the linear ones first.
    pub own_rows: Vec<Vec<String>>,
    pub families: Vec<Family>,
}

/// Priced rows that one generator has made, such as `hour {t}`.
#[derive(Debug, Clone, PartialEq)]
pub struct Family {
    pub name: String,
    pub rows: Range<usize>,
    /// The index of its first row.
    pub first: i64,
}

pub fn given(names: &[String], index: usize) -> Option<&str> {
    names.get(index).map(String::as_str).filter(|name| !name.is_empty())
}

impl Names {
    pub fn agent(&self, index: usize) -> String {
        given(&self.agents, index).map_or_else(|| grouped(index as u64 + 1), str::to_owned)
    }

    /// The name of the variable at this place in y.
    pub fn variable(&self, coupling: &Coupling, index: usize) -> String {
        let place = match coupling {
            Coupling::Chain { variables, .. } => index % variables,
            Coupling::General { .. } => index,
        };
        given(&self.variables, place).map_or_else(|| format!("y{}", place + 1), str::to_owned)
    }

    pub fn row(&self, index: usize) -> String {
        given(&self.rows, index).map_or_else(|| format!("row {}", index + 1), str::to_owned)
    }
}
