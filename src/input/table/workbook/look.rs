//! What decides how a sheet looks, apart from its values. Rows and columns count from 0.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub row: u32,
    pub column: u32,
}

#[derive(Debug, Clone, Copy)]
pub struct Merge {
    pub first: Place,
    pub last: Place,
}

#[derive(Debug, Default)]
pub struct Look {
    /// In order.
    pub hidden_rows: Vec<RangeInclusive<u32>>,
    pub hidden_columns: Vec<RangeInclusive<u32>>,
    pub merges: Vec<Merge>,
    /// Formulas whose value was never worked out.
    pub unsaved: BTreeSet<Place>,
}

impl Look {
    pub fn hides_row(&self, row: u32) -> bool {
        let next = self.hidden_rows.partition_point(|rows| *rows.end() < row);
        self.hidden_rows.get(next).is_some_and(|rows| rows.contains(&row))
    }

    pub fn unsaved_in(&self, row: u32) -> impl Iterator<Item = usize> {
        self.unsaved
            .range(Place { row, column: 0 }..=Place { row, column: u32::MAX })
            .map(|place| place.column as usize)
    }
}
