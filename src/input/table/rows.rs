//! Rows on their way from a file into columns.

use super::cell::{Cell, trimmed};
use super::column::Gathered;
use super::layout::Layout;
use super::{Table, dataset};
use crate::base::error::{Result, require};
use crate::base::number::{counted, exact};
use crate::base::text::quoted;
use crate::input::options::{Delimiter, TableOptions};
use crate::problem::limits;

/// The rows that are held back until the header has been found.
const SAMPLE_ROWS: usize = 120;
const TOTALS: [&str; 3] = ["total", "totals", "grand total"];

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
    }

    #[inline]
    pub fn push_text(&mut self, text: &str) {
        self.cells.push(Slot { start: self.text.len(), end: self.text.len() + text.len(), typed: None });
        self.text.push_str(text);
    }

    pub fn push_number(&mut self, value: f64) {
        self.push_text(&exact(value));
        self.cells.last_mut().into_iter().for_each(|slot| slot.typed = value.is_finite().then_some(value));
    }

    pub fn extend_last(&mut self, separator: char, text: &str) {
        self.text.push(separator);
        self.text.push_str(text);
        self.cells.last_mut().into_iter().for_each(|slot| slot.end = self.text.len());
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

impl Skipped {
    pub fn add(&mut self, row: &Row) {
        self.count += 1;
        self.first.get_or_insert_with(|| format!("row {}, {}", row.number, quoted(row.opening())));
    }

    pub fn note(&self, what: &str) -> Option<String> {
        self.first.as_ref().map(|first| format!("{what} {}, from {first}", counted(self.count, "row")))
    }
}

pub struct Collector<'a> {
    form: Form,
    options: &'a TableOptions,
    sample: Vec<Row>,
    body: Option<Body>,
}

pub struct Body {
    pub layout: Layout,
    pub columns: Vec<Gathered>,
    pub asides: Skipped,
    /// Rows of a sheet with cells to the right of the table.
    pub overhanging: Skipped,
}

impl<'a> Collector<'a> {
    pub fn new(form: Form, options: &'a TableOptions) -> Self {
        Self { form, options, sample: Vec::new(), body: None }
    }

    pub fn take(&mut self, row: &Row) -> Result<()> {
        if row.is_blank() {
            return Ok(());
        }
        if let Some(body) = &mut self.body {
            return body.take(row, self.form);
        }
        limits::check_counts(0, row.filled().next_back().unwrap_or(0))?;
        self.sample.push(row.clone());
        if self.sample.len() >= SAMPLE_ROWS && self.options.header.is_none_or(|header| row.number > header) {
            self.body = Some(self.lay_out()?);
        }
        Ok(())
    }

    /// Refuses early a table that will be `growth` times what has been read so far.
    pub fn check_memory(&self, growth: f64) -> Result<()> {
        let cells = self.body.iter().flat_map(|body| &body.columns).map(Gathered::len).sum::<usize>();
        limits::check_memory(10.0 * cells as f64 * growth.max(1.0), "this table")
    }

    /// Whether this is more than a cover sheet.
    pub fn holds_a_table(&self) -> bool {
        let is_data = |row: &&Row| row.filled().filter(|&index| row.cell(index).is_value()).count() >= 2;
        self.body.is_some() || self.sample.iter().filter(is_data).count() >= 3
    }

    pub fn finish(mut self) -> Result<Table> {
        let body = self.body.take().map_or_else(|| self.lay_out(), Ok)?;
        dataset::assemble(body, self.form, self.options)
    }

    fn lay_out(&mut self) -> Result<Body> {
        let layout = Layout::find(&self.sample, self.form, self.options.header)?;
        let (columns, first_row) = (vec![Gathered::default(); layout.names.len()], layout.first_row);
        let mut body = Body { layout, columns, asides: Skipped::default(), overhanging: Skipped::default() };
        self.sample.drain(..).filter(|row| row.number >= first_row).try_for_each(|row| body.take(&row, self.form))?;
        Ok(body)
    }
}

impl Body {
    fn take(&mut self, row: &Row, form: Form) -> Result<()> {
        if self.is_aside(row) {
            self.asides.add(row);
            return Ok(());
        }
        let (width, least) = (self.columns.len(), self.layout.least_cells);
        let overhangs = row.len() > width && row.filled().next_back().is_some_and(|last| last >= width);
        if form == Form::Sheet && overhangs {
            self.overhanging.add(row);
        } else if form != Form::Sheet {
            let advice = if overhangs {
                "quote a cell that holds the delimiter"
            } else {
                "a cell is missing or the file is cut short"
            };
            let (number, cells) = (row.number, row.len());
            require!(
                !overhangs && cells >= least,
                "row {number} has {}, and the table has {width} columns; {advice}, or set --delimiter",
                counted(cells, "cell")
            );
        }
        for (index, column) in self.columns.iter_mut().enumerate() {
            column.push(row, index)?;
        }
        Ok(())
    }

    /// A comment, a footnote, a row of totals or the header again.
    fn is_aside(&self, row: &Row) -> bool {
        let opening = row.opening();
        if opening.starts_with(|character: char| character.is_ascii_digit() || character == '-') {
            return false;
        }
        let has_values = || row.filled().any(|index| row.cell(index).is_value());
        let is_footnote = row.filled().count() * 2 <= self.layout.least_cells || row.len() < self.layout.least_cells;
        let opens_with_numbers =
            self.columns.first().is_some_and(|first| first.numbers.count > 0 && first.words.count == 0);
        let cannot_be_data = || opens_with_numbers && row.cell(0) == Cell::Word;
        opening.starts_with("# ")
            || opening == "#"
            || TOTALS.iter().any(|total| opening.trim_end_matches(':').eq_ignore_ascii_case(total))
            || is_footnote && Cell::read(opening) == Cell::Word && (!has_values() || cannot_be_data())
            || self.layout.has_header
                && (0..self.columns.len()).all(|index| row.text(index) == self.layout.names[index])
    }
}
