//! A small builder in front of Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::error::{Error, Result};
use super::sparse::{Entry, term};

/// minimise ½xᵀPx + q·x subject to rows that lie in cones
#[derive(Default)]
pub struct Programme {
    linear: Vec<f64>,
    quadratic: Triplets,
    constraints: Triplets,
    rhs: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

/// What Clarabel says. Nothing in it has been checked.
pub enum Finding {
    Solved(Solution),
    /// With the weights of the rows that should prove it.
    Infeasible(Vec<f64>),
    /// With the direction in which the cost should fall without end.
    Unbounded(Vec<f64>),
    Nothing,
}

/// Where a row stands, and what it was divided by.
pub struct Placed {
    pub row: usize,
    pub divisor: f64,
}

pub struct Solution {
    pub point: Vec<f64>,
    /// One for each row, in the order they were added.
    pub duals: Vec<f64>,
}

#[derive(Default)]
struct Triplets {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

impl Triplets {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        if value != 0.0 {
            self.rows.push(row);
            self.columns.push(column);
            self.values.push(value);
        }
    }

    fn into_matrix(self, rows: usize, columns: usize) -> CscMatrix<f64> {
        if self.values.is_empty() {
            return CscMatrix::zeros((rows, columns));
        }
        CscMatrix::new_from_triplets(rows, columns, self.rows, self.columns, self.values)
    }
}

impl Programme {
    /// Adds a variable with this linear cost, and returns its column.
    pub fn variable(&mut self, cost: f64) -> usize {
        self.linear.push(cost);
        self.linear.len() - 1
    }

    /// Sets an entry of P's upper triangle.
    pub fn curvature(&mut self, row: usize, column: usize, value: f64) {
        self.quadratic.push(row, column, value);
    }

    pub fn equal(&mut self, entries: &[Entry], rhs: f64) {
        self.row(entries, rhs);
        self.cones.push(SupportedConeT::ZeroConeT(1));
    }

    pub fn at_most(&mut self, entries: &[Entry], rhs: f64) {
        self.row(entries, rhs);
        self.cones.push(SupportedConeT::NonnegativeConeT(1));
    }

    /// Divides a row by a far right side, which keeps its slack near 1. A row with no end is left out.
    pub fn at_most_far(&mut self, entries: &[Entry], rhs: f64) -> Option<Placed> {
        if rhs == f64::INFINITY {
            return None;
        }
        let size = rhs.abs().max(1.0);
        let entries: Vec<Entry> = entries.iter().map(|entry| term(entry.column, entry.value / size)).collect();
        self.at_most(&entries, rhs / size);
        Some(self.last_row(size))
    }

    pub fn last_row(&self, divisor: f64) -> Placed {
        Placed { row: self.rhs.len() - 1, divisor }
    }

    fn row(&mut self, entries: &[Entry], rhs: f64) {
        for entry in entries {
            self.constraints.push(self.rhs.len(), entry.column, entry.value);
        }
        self.rhs.push(rhs);
    }

    pub fn solve(self) -> Result<Finding> {
        let columns = self.linear.len();
        let quadratic = self.quadratic.into_matrix(columns, columns);
        let constraints = self.constraints.into_matrix(self.rhs.len(), columns);
        let mut last = None;
        // Clarabel can lose its way while chasing the last digits, so a looser goal is the fallback.
        for tolerance in [1e-14, 1e-11, 1e-8] {
            let settings = settings(tolerance);
            let mut solver =
                DefaultSolver::new(&quadratic, &self.linear, &constraints, &self.rhs, &self.cones, settings)
                    .map_err(|error| Error::Failure(format!("the central solver could not start: {error}")))?;
            solver.solve();
            let found = solver.solution;
            match found.status {
                SolverStatus::Solved | SolverStatus::AlmostSolved => {
                    return Ok(Finding::Solved(Solution { point: found.x, duals: found.z }));
                }
                SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => {
                    return Ok(Finding::Infeasible(found.z));
                }
                SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => {
                    return Ok(Finding::Unbounded(found.x));
                }
                _ => last = Some(Solution { point: found.x, duals: found.z }),
            }
        }
        // Where it gave up can still be a place to go on from.
        let is_finite = |last: &Solution| last.point.iter().chain(&last.duals).all(|value| value.is_finite());
        Ok(last.filter(is_finite).map_or(Finding::Nothing, Finding::Solved))
    }
}

fn settings(tolerance: f64) -> DefaultSettings<f64> {
    DefaultSettings {
        verbose: false,
        tol_gap_abs: tolerance,
        tol_gap_rel: tolerance,
        tol_feas: tolerance,
        reduced_tol_gap_abs: 100.0 * tolerance,
        reduced_tol_gap_rel: 100.0 * tolerance,
        reduced_tol_feas: 100.0 * tolerance,
        iterative_refinement_reltol: 1e-15,
        iterative_refinement_abstol: 1e-15,
        ..DefaultSettings::default()
    }
}
