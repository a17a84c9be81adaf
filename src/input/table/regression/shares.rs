//! Which of the training rows each agent holds.

use std::ops::Range;
use std::sync::Arc;

use crate::base::error::{Result, require};
use crate::base::number::counted;
use crate::input::table::numbers::Dataset;

pub struct Shares {
    /// Where each agent's rows start, and then their number.
    starts: Vec<usize>,
    /// Empty unless a column has decided the shares.
    pub names: Vec<String>,
}

impl Shares {
    /// In order, the first agents taking one more where the rows do not divide evenly.
    pub fn dealt(rows: usize, count: usize) -> Result<Self> {
        require!(count <= rows, "{count} agents cannot share {}; lower --agents", counted(rows, "training row"));
        let starts = (0..=count).map(|agent| agent * (rows / count) + agent.min(rows % count)).collect();
        Ok(Self { starts, names: Vec::new() })
    }

    /// Sorts the training rows by their group, if the table has groups.
    pub fn grouped(data: &mut Arc<Dataset>, rows: usize) -> Result<Option<Self>> {
        let Some(groups) = &data.groups else { return Ok(None) };
        let group = |row: usize| groups.column.values[row] as usize;
        let mut order: Vec<usize> = (0..rows).collect();
        order.sort_by_key(|&row| group(row));
        let mut shares = Self { starts: vec![0], names: Vec::new() };
        for own in order.chunk_by(|&first, &second| group(first) == group(second)) {
            shares.starts.push(shares.starts[shares.names.len()] + own.len());
            shares.names.push(groups.names[group(own[0])].clone());
        }
        require!(
            shares.count() >= 2,
            "the column of --by has only one value in the training rows, and consensus needs two agents"
        );
        for column in Arc::make_mut(data).columns_mut() {
            let sorted: Vec<f64> = order.iter().map(|&row| column.values[row]).collect();
            column.values[..rows].copy_from_slice(&sorted);
        }
        Ok(Some(shares))
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn rows(&self, agent: usize) -> Range<usize> {
        self.starts[agent]..self.starts[agent + 1]
    }

    pub fn fraction(&self, agent: usize) -> f64 {
        self.rows(agent).len() as f64 / self.starts[self.count()] as f64
    }

    /// What an agent's mean loss is multiplied by. Groups weigh by their rows, so that every row weighs the same.
    pub fn weight(&self, agent: usize) -> f64 {
        if self.names.is_empty() { 1.0 } else { self.count() as f64 * self.fraction(agent) }
    }

    pub fn weigh_rows_unevenly(&self) -> bool {
        self.names.is_empty() && self.rows(0).len() != self.rows(self.count() - 1).len()
    }
}
