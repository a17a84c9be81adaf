//! What an agent takes to state, to keep and to solve, and whether that calls for sparse or dense matrices.

use ndarray::Array1;

use super::agent::{Agent, Nonlinear};
use crate::base::hessian::LONG;
use crate::base::limits::{self, DENSE_VARIABLES, FACTOR_ENTRIES};
use crate::base::symmetric::SparseSymmetric;
use crate::formula::expression::Expression;

impl Agent {
    /// Whether sparse factors beat an active set, whose tableau and directions are dense.
    pub fn suits_sparse_factors(&self) -> bool {
        const FEW_ENTRIES: usize = 10;
        const MANY_ROWS: usize = 150;
        // A linear cost keeps the tableau for longer, since a small change of price takes it only a few pivots.
        // A large one takes a pivot for each variable, and each pivot reads them all.
        const MANY_ROWS_IF_LINEAR: usize = 200;
        const MANY_VARIABLES_IF_LINEAR: usize = 1_000;
        let rows = self.rows().len();
        let has_sparse_rows = self.row_entry_count() <= FEW_ENTRIES * rows.max(self.size());
        if self.size() > DENSE_VARIABLES {
            true
        } else if self.has_linear_cost() {
            (rows >= MANY_ROWS_IF_LINEAR || self.size() >= MANY_VARIABLES_IF_LINEAR) && has_sparse_rows
        } else {
            let has_a_sparse_cost = self.size() >= LONG && self.nonlinear.is_none() && !self.hessian.is_dense();
            (has_a_sparse_cost || rows >= MANY_ROWS) && has_sparse_rows
        }
    }

    /// [H Aᵀ; A 0], for its Hessian H and its linear rows A.
    pub fn kkt_matrix(&self) -> SparseSymmetric {
        let size = self.size();
        let mut matrix = SparseSymmetric::from_diagonal(Array1::zeros(size + self.rows().len()));
        for (row, column, entry) in self.hessian.entries() {
            matrix.add(row, column, entry);
        }
        for (index, row) in self.rows().iter().enumerate() {
            for entry in &row.entries {
                matrix.add(size + index, entry.column, entry.value);
                matrix.add(entry.column, size + index, entry.value);
            }
        }
        matrix
    }

    /// Whether it is too large to be dense, and the sparse factor of its rows would be past the limit too.
    pub fn rows_fill_in(&self) -> bool {
        let is_factored = self.size() > DENSE_VARIABLES && !self.rows().is_empty() && self.integers().is_empty();
        is_factored && self.kkt_matrix().fill().entries > FACTOR_ENTRIES
    }

    fn row_entry_count(&self) -> usize {
        self.rows().iter().map(|row| row.entries.len()).sum()
    }

    /// Whether its solver keeps a dense Hessian.
    pub fn is_dense(&self) -> bool {
        self.hessian.is_dense() || self.nonlinear.is_some() || !self.convex_rows().is_empty()
    }

    /// About the memory that its cost takes in a run, beside its vectors.
    pub fn cost_bytes(&self) -> f64 {
        if self.is_dense() { limits::dense_bytes(self.size()) } else { self.hessian.bytes() }
    }

    /// The same for its own rows.
    pub fn rows_bytes(&self) -> f64 {
        if self.suits_sparse_factors() {
            limits::sparse_bytes(self.row_entry_count())
        } else {
            limits::tableau_bytes(self.size(), self.own_row_count())
        }
    }

    /// How many numbers state its cost and its rows, less the constant.
    pub fn number_count(&self) -> usize {
        let size = self.size();
        // One triangle states a symmetric matrix.
        let triangle = if self.hessian.has_zero_diagonal() { 0 } else { (self.hessian.entry_count() + size) / 2 };
        let quadratic = size + triangle;
        let cost = match self.nonlinear.as_deref() {
            None => quadratic,
            Some(Nonlinear::Formula { formula, .. }) => quadratic + formula.number_count(),
            Some(Nonlinear::Logistic(loss)) => loss.rows.len(),
        };
        cost + self.row_entry_count()
            + self.rows().len()
            + self.convex_rows().iter().map(Expression::number_count).sum::<usize>()
    }

    /// About the multiply-adds that one answer takes.
    pub fn work(&self) -> usize {
        let size = self.size();
        let product = if size < LONG { size * size } else { self.hessian.entry_count() };
        let on_a_box = product + 10 * size + 50;
        match (&self.nonlinear, self.convex_rows()) {
            (None, []) if self.constraints.is_none() => on_a_box,
            (None, []) => 2_000 + 4 * (on_a_box + size * self.rows().len()),
            _ => 10_000 + 4 * size * (on_a_box + self.number_count()),
        }
    }
}
