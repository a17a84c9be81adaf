//! Takes rows one at a time through the stages: the layout, the columns, and at the end the dataset.

use super::body::Body;
use super::column::Gathered;
use super::dataset::{self, Table};
use super::layout::Layout;
use super::row::{Form, Row, Skipped};
use crate::base::error::Result;
use crate::input::options::TableOptions;
use crate::problem::limits;

/// The rows that are held back until the header has been found.
const SAMPLE_ROWS: usize = 120;

pub struct Collector<'a> {
    form: Form,
    options: &'a TableOptions,
    sample: Vec<Row>,
    body: Option<Body>,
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
