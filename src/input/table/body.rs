//! The rows below the header, gathered into columns.

use super::candidate::{find, name_columns};
use super::cell::Cell;
use super::column::{Gathered, Labels};
use super::layout::Layout;
use super::row::{Form, Row, Skipped};
use crate::base::error::{Result, require};
use crate::base::number::counted;
use crate::input::options::{Handling, TableOptions};

const TOTALS: [&str; 3] = ["total", "totals", "grand total"];

pub struct Body {
    pub layout: Layout,
    pub columns: Vec<Gathered>,
    form: Form,
    skips_totals: bool,
    spares_words: bool,
    remarks: Skipped,
    totals: Skipped,
    headers: Skipped,
    /// Rows of a sheet with cells to the right of the table.
    overhanging: Skipped,
}

/// A row that is no data.
enum Aside {
    Remark,
    Total,
    Header,
}

impl Body {
    pub fn new(layout: Layout, form: Form, options: &TableOptions) -> Self {
        let mut columns = vec![Gathered::default(); layout.names.len()];
        // A name that is not found is reported with the others, once the table is read.
        let by =
            options.by.as_ref().and_then(|name| find(&name_columns(layout.names.clone(), columns.clone()), name).ok());
        if let Some(index) = by {
            columns[index].labels = Some(Labels::default());
        }
        Self {
            columns,
            layout,
            form,
            skips_totals: options.totals != Some(Handling::Keep),
            spares_words: options.missing.is_some(),
            remarks: Skipped::default(),
            totals: Skipped::default(),
            headers: Skipped::default(),
            overhanging: Skipped::default(),
        }
    }

    pub fn take(&mut self, row: &Row) -> Result<()> {
        match self.aside(row) {
            Some(Aside::Remark) => self.remarks.add(row),
            Some(Aside::Total) => self.totals.add(row),
            Some(Aside::Header) => self.headers.add(row),
            None => {
                self.check_width(row)?;
                for (index, column) in self.columns.iter_mut().enumerate() {
                    column.push(row, index, self.spares_words)?;
                }
            }
        }
        Ok(())
    }

    pub fn notes(&self) -> Vec<String> {
        let skipped = [
            self.remarks.note("skipped a remark in"),
            self.totals.note("skipped a total in").map(|note| note + "; --totals keep takes it as data"),
            self.headers.note("skipped the header again in"),
            self.overhanging.note("skipped cells to the right of the table in"),
        ];
        self.layout.notes.iter().cloned().chain(skipped.into_iter().flatten()).collect()
    }

    fn check_width(&mut self, row: &Row) -> Result<()> {
        let width = self.columns.len();
        let overhangs = row.len() > width && row.filled().next_back().is_some_and(|last| last >= width);
        if self.form == Form::Sheet {
            if overhangs {
                self.overhanging.add(row);
            }
            return Ok(());
        }
        let advice = if overhangs {
            "quote a cell that holds the delimiter"
        } else {
            "a cell is missing or the file is cut short"
        };
        require!(
            !overhangs && row.len() >= self.layout.least_cells,
            "row {} has {}, and the table has {width} columns; {advice}, or set --delimiter",
            row.number,
            counted(row.len(), "cell")
        );
        Ok(())
    }

    fn aside(&self, row: &Row) -> Option<Aside> {
        let opening = row.opening();
        if opening.starts_with(|character: char| character.is_ascii_digit() || character == '-') {
            return None;
        }
        if self.layout.has_header && (0..self.columns.len()).all(|index| row.text(index) == self.layout.names[index]) {
            return Some(Aside::Header);
        }
        if TOTALS.iter().any(|total| opening.trim_end_matches(':').eq_ignore_ascii_case(total)) {
            return self.skips_totals.then_some(Aside::Total);
        }
        self.is_remark(row).then_some(Aside::Remark)
    }

    /// A row is a remark only where it could not be a row of data, with or without empty cells.
    fn is_remark(&self, row: &Row) -> bool {
        let opening = row.opening();
        let is_short = self.form != Form::Sheet && row.len() < self.layout.least_cells;
        let is_sparse = row.filled().count() * 2 <= self.layout.least_cells;
        let is_comment = opening.starts_with("# ") || opening == "#";
        if !(is_comment || is_short || is_sparse) || Cell::read(opening) != Cell::Word {
            return false;
        }
        let is_misplaced = |index: usize| row.cell(index) == Cell::Word && self.layout.valued.contains(&index);
        if row.filled().any(|index| row.cell(index).is_value()) {
            return is_misplaced(0) || is_comment && is_short;
        }
        let is_known = |index: usize| {
            let known = self.columns.get(index).map_or(&[][..], |column| &column.categories.names);
            known.iter().any(|name| name.eq_ignore_ascii_case(row.text(index)))
        };
        is_short || row.filled().any(is_misplaced) || row.filled().count() == 1 && !row.filled().any(is_known)
    }
}
