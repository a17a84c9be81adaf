//! A small builder in front of Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::budget::Budget;
use super::sparse::{Affine, Entry, term};
use super::vector::{scale, size_or_one};

/// A programme with a larger number than this is not solved, since its square would overflow.
const LARGEST: f64 = 1e150;
/// A solution is accurate if Clarabel's own residuals and gap are below this.
const ACCURATE: f64 = 1e-7;
/// Each of Clarabel's linear solves is refined to the last digits.
const REFINED: f64 = 1e-15;
/// A power cone's exponent stays this far from 0 and 1, where the cone has no interior.
const LEAST_EXPONENT: f64 = 1e-12;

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

/// The multiplier of a row as it was stated, from the places of its ends.
pub fn multiplier(ends: &[Placed], duals: &[f64]) -> f64 {
    ends.iter().map(|end| duals[end.row] / end.divisor).sum()
}

pub struct Solution {
    pub point: Vec<f64>,
    /// One for each row, in the order they were added.
    pub duals: Vec<f64>,
    /// Whether Clarabel's own residuals are small.
    pub is_accurate: bool,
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
    /// Adds a variable that has no cost.
    pub fn unknown(&mut self) -> Affine {
        Affine::column(self.variable(0.0))
    }

    pub fn add_cost(&mut self, cost: &Affine) {
        for entry in &cost.entries {
            self.linear[entry.column] += entry.value;
        }
    }

    /// The largest number in the cost, or 1 if there is none.
    pub fn largest_cost(&self) -> f64 {
        size_or_one(self.linear.iter().chain(&self.quadratic.values).copied())
    }

    pub fn divide_cost(&mut self, divisor: f64) {
        scale(&mut self.linear, 1.0 / divisor);
        scale(&mut self.quadratic.values, 1.0 / divisor);
    }

    pub fn at_most_zero(&mut self, row: &Affine) {
        let row = row.times(1.0 / row.largest_entry().max(f64::MIN_POSITIVE).max(1e-300 * row.constant.abs()));
        self.at_most_far(&row.entries, -row.constant);
    }

    fn in_cone(&mut self, parts: &[Affine], cone: SupportedConeT<f64>) {
        for part in parts {
            self.row(&part.times(-1.0).entries, part.constant);
        }
        self.cones.push(cone);
    }

    /// ‖parts‖ ≤ bound
    pub fn norm_at_most(&mut self, parts: &[Affine], bound: Affine) {
        self.in_cone(&[&[bound], parts].concat(), SupportedConeT::SecondOrderConeT(parts.len() + 1));
    }

    /// ‖parts‖² ≤ first·second
    pub fn squares_at_most(&mut self, parts: &[Affine], first: &Affine, second: &Affine) {
        let doubled: Vec<Affine> =
            parts.iter().map(|part| part.times(2.0)).chain([first.clone().plus(-1.0, second)]).collect();
        self.norm_at_most(&doubled, first.clone().plus(1.0, second));
    }

    /// scale·exp(exponent/scale) ≤ bound
    pub fn exp_at_most(&mut self, exponent: Affine, scale: Affine, bound: Affine) {
        self.in_cone(&[exponent, scale, bound], SupportedConeT::ExponentialConeT());
    }

    /// |value| ≤ the geometric mean of the parts, each with its weight.
    pub fn at_most_mean(&mut self, value: Affine, parts: &[(Affine, f64)]) {
        let [(first, weight), others @ ..] = parts else { return };
        let second = match others {
            [] => return self.norm_at_most(&[value], first.clone()),
            [(only, _)] => only.clone(),
            _ => {
                let mean = self.unknown();
                self.at_most_mean(mean.clone(), others);
                mean
            }
        };
        match weight / parts.iter().map(|(_, weight)| weight).sum::<f64>() {
            0.5 => self.squares_at_most(&[value], first, &second),
            share => self.in_cone(
                &[first.clone(), second, value],
                SupportedConeT::PowerConeT(share.clamp(LEAST_EXPONENT, 1.0 - LEAST_EXPONENT)),
            ),
        }
    }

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

    /// One solve, of a bounded number of iterations. Where Clarabel gives up can still be a place to go on from.
    pub fn solve(self, tolerance: f64, budget: &Budget) -> Finding {
        self.solve_with(settings(tolerance), budget)
    }

    pub fn solve_as_it_comes(self) -> Finding {
        self.solve_with(DefaultSettings { verbose: false, ..DefaultSettings::default() }, &Budget::unlimited())
    }

    fn solve_with(self, settings: DefaultSettings<f64>, budget: &Budget) -> Finding {
        let columns = self.linear.len();
        let numbers = self.linear.iter().chain(&self.rhs).chain(&self.quadratic.values).chain(&self.constraints.values);
        if !numbers.into_iter().all(|number| number.abs() < LARGEST) {
            return Finding::Nothing;
        }
        let quadratic = self.quadratic.into_matrix(columns, columns);
        let constraints = self.constraints.into_matrix(self.rhs.len(), columns);
        let Ok(mut solver) =
            DefaultSolver::new(&quadratic, &self.linear, &constraints, &self.rhs, &self.cones, settings)
        else {
            return Finding::Nothing;
        };
        let budget = budget.clone();
        solver.set_termination_callback(move |_: &DefaultInfo<f64>| budget.has_ended());
        solver.solve();
        let found = solver.solution;
        match found.status {
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Finding::Infeasible(found.z),
            SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => Finding::Unbounded(found.x),
            SolverStatus::CallbackTerminated => Finding::Nothing,
            _ if !found.x.iter().chain(&found.z).all(|value| value.is_finite()) => Finding::Nothing,
            _ => Finding::Solved(Solution {
                is_accurate: found.r_prim.max(found.r_dual) <= ACCURATE
                    && (found.obj_val - found.obj_val_dual).abs() <= ACCURATE * (1.0 + found.obj_val.abs()),
                point: found.x,
                duals: found.z,
            }),
        }
    }
}

fn settings(tolerance: f64) -> DefaultSettings<f64> {
    DefaultSettings {
        verbose: false,
        tol_gap_abs: tolerance,
        tol_gap_rel: tolerance,
        tol_feas: tolerance,
        max_iter: 150,
        iterative_refinement_reltol: REFINED,
        iterative_refinement_abstol: REFINED,
        ..DefaultSettings::default()
    }
}
