//! Takes rows one at a time through the stages: the layout, the columns, and at the end the dataset.

use super::body::Body;
use super::column::Gathered;
use super::dataset::{self, Table};
use super::layout::Layout;
use super::row::{Form, Row, Unseen};
use crate::base::error::Result;
use crate::base::limits;
use crate::input::options::TableOptions;

/// The rows that are held back until the header has been found.
const SAMPLE_ROWS: usize = 120;

pub struct Collector<'a> {
    form: Form,
    options: &'a TableOptions,
    sample: Vec<Row>,
    body: Option<Body>,
    /// The user's own words for "missing".
    missing: Vec<&'a str>,
    pub unseen: Unseen,
}

impl<'a> Collector<'a> {
    pub fn new(form: Form, options: &'a TableOptions) -> Self {
        let missing = options
            .missing
            .iter()
            .flat_map(|words| words.split(','))
            .map(str::trim)
            .filter(|word| !word.is_empty())
            .collect();
        Self { form, options, sample: Vec::new(), body: None, missing, unseen: Unseen::default() }
    }

    pub fn take(&mut self, row: &Row) -> Result<()> {
        if self.missing.is_empty() {
            return self.place(row);
        }
        let mut row = row.clone();
        row.blank(&self.missing);
        self.place(&row)
    }

    fn place(&mut self, row: &Row) -> Result<()> {
        if row.is_blank() {
            return Ok(());
        }
        if let Some(body) = &mut self.body {
            return body.take(row);
        }
        limits::check_dense_variables(row.filled().next_back().unwrap_or(0))?;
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
        dataset::assemble(body, &self.unseen, self.form, self.options)
    }

    fn lay_out(&mut self) -> Result<Body> {
        let layout = Layout::find(&self.sample, self.form, self.options.header).map_err(|error| {
            let unsaved = self.sample.iter().find(|row| !row.unsaved.is_empty());
            unsaved.map_or(error, |row| dataset::unsaved_formulas("the sheet", row.number))
        })?;
        let first_row = layout.first_row;
        let mut body = Body::new(layout, self.form, self.options);
        self.sample.drain(..).filter(|row| row.number >= first_row).try_for_each(|row| body.take(&row))?;
        Ok(body)
    }
}
