//! A programme as its file states it, in one piece.

use std::collections::{BTreeMap, HashMap};

use crate::base::error::{Error, Result, bad_input, require};
use crate::base::limits::{SMALLEST, check_magnitude};
use crate::base::sparse::term;
use crate::base::text::quoted;
use crate::model::rows::coupling::SparseRow;
use crate::model::sense::Sense;

/// By custom, a bound of this size is no bound.
const ENDLESS: f64 = 1e20;

pub const ORDERED_SETS: &str = "special ordered sets (SOS), which are not convex";
pub const LEFT_OUT_CUTS: &str = "left out the user's cuts, which only speed up a search in whole numbers";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Free,
    Equal,
    AtMost,
    AtLeast,
}

pub struct Row<'a> {
    /// Empty if it has none.
    pub name: &'a str,
    pub kind: Kind,
    pub entries: BTreeMap<usize, f64>,
    /// The objective's is its constant, negated.
    pub rhs: f64,
    pub range: Option<f64>,
}

pub struct Column<'a> {
    pub name: &'a str,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    pub is_integer: bool,
}

#[derive(Default)]
pub struct Model<'a> {
    pub title: String,
    pub sense: Option<Sense>,
    /// The objective's place among the rows.
    pub objective: Option<usize>,
    pub rows: Vec<Row<'a>>,
    pub columns: Vec<Column<'a>>,
    /// By row and column, with the row the greater.
    pub hessian: BTreeMap<[usize; 2], f64>,
    pub notes: Vec<String>,
    pub row_places: HashMap<&'a str, usize>,
    pub column_places: HashMap<&'a str, usize>,
}

/// Infinite from 1e20 on.
pub fn opened(value: f64) -> f64 {
    if value.abs() >= ENDLESS { value * f64::INFINITY } else { value }
}

pub fn check_coefficient(value: f64) -> Result<f64> {
    require!(
        check_magnitude(value)? == 0.0 || value.abs() >= SMALLEST,
        "expected 0, or a number at least 1e-30 in size"
    );
    Ok(value)
}

pub fn refuse(what: &str) -> Error {
    bad_input!(
        "it has {what}; fgor reads only linear rows and bounds from this format, so state it in a problem file if it is convex"
    )
}

impl<'a> Model<'a> {
    pub fn note_once(&mut self, note: String) {
        if self.notes.len() < 10 && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Where rows share a name, the name finds the first.
    pub fn push_row(&mut self, kind: Kind, name: &'a str) -> &mut Row<'a> {
        let place = self.rows.len();
        if !name.is_empty() {
            self.row_places.entry(name).or_insert(place);
        }
        self.rows.push(Row { name, kind, entries: BTreeMap::new(), rhs: 0.0, range: None });
        &mut self.rows[place]
    }

    /// The place of the column of this name, which is added if it is new.
    pub fn meet_column(&mut self, name: &'a str) -> usize {
        *self.column_places.entry(name).or_insert_with(|| {
            self.columns.push(Column { name, lower: None, upper: None, is_integer: false });
            self.columns.len() - 1
        })
    }

    /// The places of the rows that bind.
    pub fn constraints(&self) -> impl Iterator<Item = usize> {
        (0..self.rows.len()).filter(|&row| self.rows[row].kind != Kind::Free)
    }
}

impl Column<'_> {
    /// A negative upper bound, with no lower one given, opens the lower.
    pub fn bounds(&self) -> Result<[f64; 2]> {
        let upper = self.upper.unwrap_or(f64::INFINITY);
        let lower = self.lower.unwrap_or(if upper < 0.0 { f64::NEG_INFINITY } else { 0.0 });
        require!(
            lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY,
            "the bounds of column {} are crossed",
            quoted(self.name)
        );
        Ok([lower, upper])
    }
}

impl Row<'_> {
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.entries.iter().filter(|(_, value)| **value != 0.0).map(|(column, _)| *column)
    }

    /// With each column at the place that is given for it.
    pub fn placed(&self, place: impl Fn(usize) -> usize) -> Result<SparseRow> {
        let [lower, upper] = match (self.kind, self.range) {
            (Kind::AtMost, range) => [range.map_or(f64::NEG_INFINITY, |range| self.rhs - range.abs()), self.rhs],
            (Kind::AtLeast, range) => [self.rhs, range.map_or(f64::INFINITY, |range| self.rhs + range.abs())],
            (_, range) => [self.rhs + range.unwrap_or(0.0).min(0.0), self.rhs + range.unwrap_or(0.0).max(0.0)],
        };
        require!(
            lower < f64::INFINITY && upper > f64::NEG_INFINITY,
            "row {} has an infinite right side that nothing can meet",
            quoted(self.name)
        );
        Ok(SparseRow {
            entries: self.columns().map(|column| term(place(column), self.entries[&column])).collect(),
            lower,
            upper,
        })
    }
}
