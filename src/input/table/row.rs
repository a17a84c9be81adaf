//! One row of cells, from text or from a sheet.

use std::collections::BTreeMap;

use super::cell::{Cell, trimmed};
use crate::base::number::{counted, exact};
use crate::base::text::quoted;
use crate::input::options::Delimiter;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Text(Delimiter),
    Sheet,
}

#[derive(Debug, Clone, Default)]
pub struct Row {
    /// From 1, as an editor or a spreadsheet shows it.
    pub number: u64,
    text: String,
    cells: Vec<Slot>,
    /// The columns with a formula whose value was never worked out.
    pub unsaved: Vec<usize>,
}

#[derive(Debug, Clone, Copy)]
struct Slot {
    start: usize,
    end: usize,
    /// A workbook's number, which needs no reading.
    typed: Option<f64>,
}

impl Row {
    pub fn clear(&mut self, number: u64) {
        self.number = number;
        self.text.clear();
        self.cells.clear();
        self.unsaved.clear();
    }

    /// Empties the cells that hold one of these words.
    pub fn blank(&mut self, words: &[&str]) {
        for index in 0..self.len() {
            if words.iter().any(|word| word.eq_ignore_ascii_case(self.text(index))) {
                self.cells[index] = Slot { start: 0, end: 0, typed: None };
            }
        }
    }

    #[inline]
    pub fn push_text(&mut self, text: &str) {
        self.cells.push(Slot { start: self.text.len(), end: self.text.len() + text.len(), typed: None });
        self.text.push_str(text);
    }

    pub fn push_number(&mut self, value: f64) {
        self.push_text(&exact(value));
        if let Some(slot) = self.cells.last_mut() {
            slot.typed = value.is_finite().then_some(value);
        }
    }

    pub fn extend_last(&mut self, separator: char, text: &str) {
        self.text.push(separator);
        self.text.push_str(text);
        if let Some(slot) = self.cells.last_mut() {
            slot.end = self.text.len();
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Empty past the row's end.
    #[inline]
    pub fn text(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", |slot| trimmed(&self.text[slot.start..slot.end]))
    }

    #[inline]
    pub fn cell(&self, index: usize) -> Cell {
        match self.cells.get(index).and_then(|slot| slot.typed) {
            Some(value) => Cell::Number { value, proves: None },
            None => Cell::read(self.text(index)),
        }
    }

    /// The places of the cells that are not empty.
    pub fn filled(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.len()).filter(|&index| !self.text(index).is_empty())
    }

    pub fn is_blank(&self) -> bool {
        self.filled().next().is_none()
    }

    pub fn opening(&self) -> &str {
        self.filled().next().map_or("", |index| self.text(index))
    }
}

/// Rows that are no part of the data, such as a title or a footnote.
#[derive(Default)]
pub struct Skipped {
    count: usize,
    first: Option<String>,
}

/// What a workbook hides.
#[derive(Default)]
pub struct Unseen {
    pub rows: Skipped,
    pub columns: Vec<std::ops::RangeInclusive<u32>>,
}

impl Skipped {
    pub fn add(&mut self, row: &Row) {
        self.count += 1;
        self.first.get_or_insert_with(|| format!("row {}, {}", row.number, quoted(row.opening())));
    }

    pub fn note(&self, what: &str) -> Option<String> {
        self.first.as_ref().map(|first| format!("{what} {}, from {first}", counted(self.count, "row")))
    }
}

pub fn usual_width(rows: &[Row]) -> usize {
    let mut counts = BTreeMap::new();
    for row in rows.iter() {
        *counts.entry(row.len()).or_insert(0) += 1;
    }
    counts.into_iter().max_by_key(|(_, count)| *count).map_or(0, |(width, _)| width)
}
