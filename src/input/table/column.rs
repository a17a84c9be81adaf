//! One column's cells, gathered before it is known what kind of column it is.

use std::collections::HashMap;

use super::cell::Cell;
use super::dates::Dates;
use super::numbers::Groups;
use super::row::Row;
use crate::base::error::Result;
use crate::base::limits;
use crate::input::options::{DateOrder, Decimal};

/// Text with more values than this is a label, not a category.
pub const MOST_CATEGORIES: usize = 12;
pub const NO_CATEGORY: u8 = u8::MAX;

#[derive(Debug, Clone, Default)]
pub struct Gathered {
    /// NaN for a word or a missing cell.
    pub values: Vec<f64>,
    /// For each value such as `1,234`, the decimal mark that would make it a thousandth. It ends at the last of them.
    doubts: Vec<Option<Decimal>>,
    pub categories: Categories,
    /// Only for the column that --by names.
    pub labels: Option<Labels>,
    pub numbers: Sightings,
    pub dates: Sightings,
    pub words: Sightings,
    /// Words such as `NA` that the user does not take for missing. They still are in a column of numbers.
    pub spared: usize,
    /// The first row with a formula whose value was never worked out.
    pub unsaved: Option<u64>,
    pub decimal: Evidence<Decimal>,
    pub days: Dates,
    pub clocks: Sightings,
    /// The first `1,234` and `1.234`.
    pub doubtful_comma: Sightings,
    pub doubtful_point: Sightings,
}

#[derive(Debug, Clone, Default)]
pub struct Sightings {
    pub count: usize,
    pub first: Option<Sighting>,
}

#[derive(Debug, Clone)]
pub struct Sighting {
    pub row: u64,
    pub text: String,
}

/// The first cell that proves each of two conventions.
#[derive(Debug, Clone)]
pub struct Evidence<T>(pub Vec<Proof<T>>);

#[derive(Debug, Clone)]
pub struct Proof<T> {
    pub of: T,
    pub cell: Sighting,
}

#[derive(Debug, Clone, Default)]
pub struct Categories {
    pub names: Vec<String>,
    /// Each row's place in `names`. Dropped once there are too many.
    pub codes: Vec<u8>,
    pub too_many: bool,
}

/// Like categories, in any number.
#[derive(Debug, Clone, Default)]
pub struct Labels {
    places: HashMap<String, usize>,
    groups: Groups,
}

impl Labels {
    fn add(&mut self, text: Option<&str>) {
        let Groups { names, column } = &mut self.groups;
        let place = text.map(|text| {
            *self.places.entry(text.to_lowercase()).or_insert_with(|| {
                names.push(text.to_owned());
                names.len() - 1
            })
        });
        column.values.push(place.map_or(f64::NAN, |place| place as f64));
    }

    pub fn into_groups(self) -> Groups {
        self.groups
    }
}

impl<T> Default for Evidence<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: PartialEq> Evidence<T> {
    #[inline]
    fn add(&mut self, proves: Option<T>, cell: impl FnOnce() -> Sighting) {
        if let Some(of) = proves.filter(|proves| self.0.iter().all(|known| known.of != *proves)) {
            self.0.push(Proof { of, cell: cell() });
        }
    }
}

impl Sightings {
    #[inline]
    fn add(&mut self, cell: impl FnOnce() -> Sighting) {
        self.count += 1;
        self.first.get_or_insert_with(cell);
    }
}

impl Categories {
    #[inline]
    fn add(&mut self, text: Option<&str>) {
        let Some(text) = text else { return self.codes.push(NO_CATEGORY) };
        let code = self.names.iter().position(|name| name.eq_ignore_ascii_case(text)).unwrap_or_else(|| {
            self.names.push(text.to_owned());
            self.names.len() - 1
        });
        self.codes.push(code as u8);
        if self.names.len() > MOST_CATEGORIES {
            *self = Self { too_many: true, ..Self::default() };
        }
    }
}

impl Gathered {
    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn filled(&self) -> usize {
        let values = self.numbers.count + self.dates.count;
        values + self.words.count + if self.words.count > values { self.spared } else { 0 }
    }

    #[inline]
    pub fn push(&mut self, row: &Row, index: usize, spares_words: bool) -> Result<()> {
        let cell = row.cell(index);
        let sighting = || Sighting { row: row.number, text: row.text(index).to_owned() };
        let is_spared = spares_words && cell == Cell::Missing && !row.text(index).is_empty();
        self.spared += usize::from(is_spared);
        if row.unsaved.contains(&index) {
            self.unsaved.get_or_insert(row.number);
        }
        if let Some(labels) = &mut self.labels {
            labels.add((cell != Cell::Missing || is_spared).then(|| row.text(index)));
        }
        if !self.categories.too_many {
            self.categories.add((cell != Cell::Missing || is_spared).then(|| row.text(index)));
        }
        let value = match cell {
            Cell::Missing => f64::NAN,
            Cell::Word => {
                self.words.add(sighting);
                f64::NAN
            }
            Cell::Number { value, proves } => {
                self.numbers.add(sighting);
                self.decimal.add(proves, sighting);
                limits::check_magnitude(value)
                    .map_err(|error| error.at(format!("row {}, column {}", row.number, index + 1)))?
            }
            Cell::Either { whole, mark } => {
                self.numbers.add(sighting);
                if mark == Decimal::Comma { &mut self.doubtful_comma } else { &mut self.doubtful_point }.add(sighting);
                self.doubts.resize(self.values.len(), None);
                self.doubts.push(Some(mark));
                whole
            }
            Cell::Date(day) => {
                self.dates.add(sighting);
                self.days.add(self.values.len(), day, sighting);
                f64::NAN
            }
            Cell::Clock(days) => {
                self.dates.add(sighting);
                self.clocks.add(sighting);
                days
            }
        };
        self.values.push(value);
        Ok(())
    }

    /// The values under these conventions. Dividing a whole number by 1000 rounds as reading its digits would.
    pub fn settle(&mut self, decimal: Decimal, order: DateOrder, century: i16) -> Vec<f64> {
        let mut values = std::mem::take(&mut self.values);
        for (value, doubt) in values.iter_mut().zip(std::mem::take(&mut self.doubts)) {
            if doubt == Some(decimal) {
                *value /= 1000.0;
            }
        }
        self.days.write(order, century, &mut values);
        values
    }
}
