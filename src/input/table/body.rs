//! The rows below the header, gathered into columns.

use super::cell::Cell;
use super::column::Gathered;
use super::layout::Layout;
use super::row::{Form, Row, Skipped};
use crate::base::error::{Result, require};
use crate::base::number::counted;

const TOTALS: [&str; 3] = ["total", "totals", "grand total"];

pub struct Body {
    pub layout: Layout,
    pub columns: Vec<Gathered>,
    pub asides: Skipped,
    /// Rows of a sheet with cells to the right of the table.
    pub overhanging: Skipped,
}

impl Body {
    pub fn take(&mut self, row: &Row, form: Form) -> Result<()> {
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
