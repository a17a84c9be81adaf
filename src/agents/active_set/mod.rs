//! The exact, warm minimiser of a convex quadratic over bounds and linear rows, by a primal active set.
//!
//! It is the simplex method, with further *free* columns where the cost curves (Murtagh and Saunders, 1978). A change of
//! price leaves the last answer feasible, so a solve is often one Newton step. The Hessian may be singular, or 0.

mod directions;
mod ratio;
mod scaled;
pub mod search;
mod tableau;

use std::sync::Arc;

use directions::Directions;
use ratio::Bounds;
use scaled::Scaled;
use search::Search;
use tableau::Tableau;

use crate::base::budget::{Budget, Unfinished};
use crate::base::hessian::Hessian;
use crate::base::sparse::{Entry, magnitude, product, term};
use crate::base::vector::{add_scaled, dot, largest_magnitude, scale, sum_pairs};
use crate::model::rows::coupling::SparseRow;

/// A curvature below this share of its terms is rounding.
const STRAIGHT: f64 = 1e-12;
const STEPS_BETWEEN_LOOKS: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoMinimum {
    Infeasible,
    Unbounded,
    Unfinished(Unfinished),
}

#[derive(Debug, Clone)]
pub struct ActiveSet {
    scaled: Arc<Scaled>,
    /// By rows. The cost is linear·x + ½(x − centre)ᵀH(x − centre).
    hessian: Arc<Vec<Vec<Entry>>>,
    centre: Vec<f64>,
    /// These have an entry for each variable, and then for each row's load.
    bounds: Bounds,
    value: Vec<f64>,
    gradient: Vec<f64>,
    gradient_sizes: Vec<f64>,
    change: Vec<f64>,
    tableau: Tableau,
    directions: Directions,
    /// These have an entry for each column.
    reduced: Vec<f64>,
    noise: Vec<f64>,
    direction: Vec<f64>,
}

impl ActiveSet {
    /// It starts from `near`, which need not be feasible, and has no Hessian yet.
    pub fn new([lower, upper]: [&[f64]; 2], rows: &[SparseRow], near: &[f64]) -> Self {
        let size = near.len();
        let scaled = Scaled::new(rows, near.len());
        let in_units = |of_variables: &[f64], of_row: fn(&SparseRow) -> f64| -> Vec<f64> {
            of_variables
                .iter()
                .copied()
                .chain(rows.iter().map(of_row))
                .zip(&scaled.units)
                .map(|(value, unit)| value / unit)
                .collect()
        };
        let bounds =
            Bounds { lower: in_units(lower, |row| row.lower), upper: in_units(upper, |row| row.upper), loosenings: 0 };
        let start: Vec<f64> = (0..size)
            .map(|index| (if near[index].is_finite() { near[index] } else { 0.0 }).max(lower[index]).min(upper[index]))
            .collect();
        let (all, columns) = (vec![0.0; size + rows.len()], vec![0.0; size]);
        Self {
            value: in_units(&start, |_| 0.0),
            bounds,
            tableau: Tableau::new(&scaled.rows, size),
            scaled: Arc::new(scaled),
            hessian: Arc::default(),
            centre: columns.clone(),
            gradient: all.clone(),
            gradient_sizes: all.clone(),
            change: all,
            directions: Directions::none(size),
            reduced: columns.clone(),
            noise: columns.clone(),
            direction: columns,
        }
    }

    /// The Hessian may leave out the last variables, and so may the centre.
    pub fn set_hessian(&mut self, hessian: &Hessian, centre: &[f64]) {
        let units = &self.scaled.units;
        let mut rows = vec![Vec::new(); hessian.size()];
        for (row, column, entry) in hessian.entries() {
            rows[row].push(term(column, entry * units[row] * units[column]));
        }
        self.hessian = Arc::new(rows);
        for (index, value) in centre.iter().enumerate() {
            self.centre[index] = value / units[index];
        }
        self.directions.clear();
    }

    /// Writes the first variables.
    pub fn point(&self, point: &mut [f64]) {
        for (index, value) in point.iter_mut().enumerate() {
            *value = self.value[index].max(self.bounds.lower[index]).min(self.bounds.upper[index])
                * self.scaled.units[index]
                + 0.0;
        }
    }

    /// How fast the minimum rises with each row's load: at most 0 where its upper end holds it.
    pub fn row_multipliers(&self) -> Vec<f64> {
        let (size, mut multipliers) = (self.reduced.len(), vec![0.0; self.tableau.basic.len()]);
        for (&quantity, slope) in
            self.tableau.nonbasic.iter().zip(&self.reduced).filter(|(quantity, _)| **quantity >= size)
        {
            multipliers[quantity - size] = slope / self.scaled.units[quantity];
        }
        multipliers
    }

    pub fn minimise(&mut self, linear: &[f64], budget: &Budget) -> Result<(), NoMinimum> {
        let mut search = Search::new(self.value.len());
        let mut is_feasible = self.settle();
        for step in 1..=50 * self.value.len() + 1_000 {
            if step % STEPS_BETWEEN_LOOKS == 0
                && let Some(ending) = budget.ending()
            {
                return Err(NoMinimum::Unfinished(Unfinished::Ended(ending)));
            }
            if self.tableau.wear > 100 + 2 * self.tableau.basic.len() {
                self.rebuild();
                is_feasible = self.settle();
            } else if !is_feasible {
                is_feasible = self.settle();
            }
            search.is_feasible = is_feasible;
            self.find_slopes(is_feasible.then_some(linear), search.flat(step));
            if self.has_slope_on_the_face() && search.may_step_on_the_face(&mut self.directions) {
                self.take_newton_step(&mut search);
            } else if let Some(column) = self.entering(&search) {
                self.release(column, &mut search)?;
            } else if search.rebuilds < 2 && self.tableau.wear > 0 && (!is_feasible || !self.holds_its_rows()) {
                search.rebuilds += 1;
                self.rebuild();
                is_feasible = self.settle();
            } else if is_feasible {
                self.settle();
                return Ok(());
            } else {
                return if self.is_nearly_feasible() {
                    self.minimise_loosened(linear, budget)
                } else {
                    Err(NoMinimum::Infeasible)
                };
            }
        }
        Err(NoMinimum::Unfinished(Unfinished::WorkLimit))
    }

    fn rebuild(&mut self) {
        self.tableau.rebuild(&self.scaled.rows);
        self.directions.clear();
        for &quantity in &self.tableau.nonbasic {
            self.value[quantity] =
                self.value[quantity].max(self.bounds.lower[quantity]).min(self.bounds.upper[quantity]);
        }
    }

    /// Works the basic quantities out afresh, and says whether they are within their bounds. One that misses a bound only
    /// by rounding is put on it.
    fn settle(&mut self) -> bool {
        for (start, &quantity) in self.direction.iter_mut().zip(&self.tableau.nonbasic) {
            *start = self.value[quantity];
        }
        let mut is_feasible = true;
        let largest = largest_magnitude(self.direction.iter().copied());
        for (row, &quantity) in self.tableau.basic.iter().enumerate() {
            let entries = self.tableau.row(row);
            let lower = self.bounds.lower[quantity];
            let upper = self.bounds.upper[quantity];
            let value = dot(entries, &self.direction);
            let size = sum_pairs(entries, &self.direction, |entry, value| (entry * value).abs());
            let inside = 4.0 * f64::EPSILON * size;
            let outside = 1e-11 * size + 1e-14 * largest;
            self.value[quantity] = match value {
                _ if (lower - outside..=lower + inside).contains(&value) => lower,
                _ if (upper - inside..=upper + outside).contains(&value) => upper,
                _ => value,
            };
            is_feasible &= (lower..=upper).contains(&self.value[quantity]);
        }
        if !is_feasible {
            self.directions.clear();
        }
        is_feasible
    }

    fn is_nearly_feasible(&self) -> bool {
        let allowed = 1e-9 * largest_magnitude(self.value.iter().copied());
        (0..self.value.len()).all(|index| {
            (self.bounds.lower[index] - allowed..=self.bounds.upper[index] + allowed).contains(&self.value[index])
        })
    }

    /// Rows that miss each other only in their last digits are moved that far.
    fn minimise_loosened(&mut self, linear: &[f64], budget: &Budget) -> Result<(), NoMinimum> {
        let mut has_moved = false;
        for &quantity in &self.tableau.basic {
            let value = self.value[quantity];
            let Bounds { lower, upper, .. } = &mut self.bounds;
            has_moved |= value < lower[quantity] || value > upper[quantity];
            lower[quantity] = lower[quantity].min(value);
            upper[quantity] = upper[quantity].max(value);
        }
        self.bounds.loosenings += 1;
        if has_moved && self.bounds.loosenings < 20 {
            self.minimise(linear, budget)
        } else {
            Err(NoMinimum::Infeasible)
        }
    }

    fn holds_its_rows(&self) -> bool {
        let (variables, loads) = self.value.split_at(self.reduced.len());
        let floor = 1e-3 * largest_magnitude(variables.iter().copied());
        self.scaled
            .rows
            .iter()
            .zip(loads)
            .all(|(row, load)| (product(row, variables) - load).abs() <= 1e-12 * (magnitude(row, variables) + floor))
    }

    /// Of the cost, or with no `linear`, of the sum of what the bounds are missed by.
    fn find_slopes(&mut self, linear: Option<&[f64]>, flat: f64) {
        self.gradient.fill(0.0);
        self.gradient_sizes.fill(0.0);
        if let Some(linear) = linear {
            for (index, slope) in linear.iter().enumerate() {
                self.gradient[index] = slope * self.scaled.units[index];
                self.gradient_sizes[index] = self.gradient[index].abs();
            }
            for (index, row) in self.hessian.iter().enumerate() {
                for entry in row {
                    self.gradient[index] += entry.value * (self.value[entry.column] - self.centre[entry.column]);
                    self.gradient_sizes[index] += 0.1 * (entry.value * self.value[entry.column]).abs();
                }
            }
        } else {
            for &quantity in &self.tableau.basic {
                let value = self.value[quantity];
                self.gradient[quantity] =
                    f64::from(value > self.bounds.upper[quantity]) - f64::from(value < self.bounds.lower[quantity]);
                self.gradient_sizes[quantity] = 100.0 * self.gradient[quantity].abs();
            }
        }
        self.tableau.reduce(&self.gradient, &mut self.reduced);
        self.tableau.reduce_sizes(&self.gradient_sizes, &mut self.noise);
        scale(&mut self.noise, flat);
    }

    fn has_slope_on_the_face(&self) -> bool {
        !self.directions.is_empty()
            && (0..self.reduced.len())
                .any(|column| self.directions.is_free[column] && self.reduced[column].abs() > self.noise[column])
    }

    fn take_newton_step(&mut self, search: &mut Search) {
        self.direction.fill(0.0);
        self.directions.descend(&self.reduced, &mut self.direction);
        if let Some(blocker) = self.advance(1.0, search) {
            self.hold(blocker, None);
        }
    }

    /// The held column along whose edge the cost falls most steeply. Against cycling, it is the first that falls at all.
    fn entering(&mut self, search: &Search) -> Option<usize> {
        let falls = |&column: &usize| {
            let quantity = self.tableau.nonbasic[column];
            let slope = self.reduced[column];
            let has_room = if slope < 0.0 {
                self.value[quantity] < self.bounds.upper[quantity]
            } else {
                self.value[quantity] > self.bounds.lower[quantity]
            };
            has_room
                && slope.abs() > self.noise[column]
                && !self.directions.is_free[column]
                && !search.rejected.contains(&quantity)
        };
        let first = (0..self.reduced.len()).find(falls)?;
        let candidates = (first..self.reduced.len()).filter(falls);
        if search.may_cycle() {
            return candidates.min_by_key(|&column| self.tableau.nonbasic[column]);
        }
        self.tableau.edge_lengths(&mut self.direction);
        let steepness = |column: usize| self.reduced[column] * self.reduced[column] / self.direction[column];
        candidates.max_by(|&a, &b| steepness(a).total_cmp(&steepness(b)))
    }

    /// Lets a held column move. Where the cost curves that way it joins the face, and otherwise it goes as far as it can.
    fn release(&mut self, column: usize, search: &mut Search) -> Result<(), NoMinimum> {
        let is_feasible = search.is_feasible;
        self.direction.fill(0.0);
        self.direction[column] = -self.reduced[column].signum();
        let curvature = if is_feasible { self.conjugate() } else { 0.0 };
        let slope = dot(&self.reduced, &self.direction);
        if slope >= 0.0 {
            search.rejected.push(self.tableau.nonbasic[column]);
            return Ok(());
        }
        let limit = if curvature > 0.0 { -slope / curvature } else { f64::INFINITY };
        let blocker = self.advance(limit, search);
        if blocker.is_none() && limit.is_infinite() {
            search.rejected.push(self.tableau.nonbasic[column]);
            return if is_feasible && -slope > 1e4 * self.noise[column] { Err(NoMinimum::Unbounded) } else { Ok(()) };
        }
        self.directions.is_free[column] = true;
        if curvature > 0.0 {
            self.directions.push(&self.direction, curvature);
        }
        if let Some(blocker) = blocker {
            let flat = (curvature == 0.0).then(|| self.direction.clone());
            self.hold(blocker, flat.as_deref());
        }
        Ok(())
    }

    /// Makes the direction conjugate to the face, and returns its curvature, or 0 if that is only rounding.
    fn conjugate(&mut self) -> f64 {
        if self.hessian.iter().all(Vec::is_empty) {
            return 0.0;
        }
        let (mut bent, mut first) = (vec![0.0; self.direction.len()], None);
        for pass in 0.. {
            self.tableau.expand(&self.direction, &mut self.change);
            let mut curvature = 0.0;
            let mut size = 0.0;
            self.gradient.fill(0.0);
            for (index, row) in self.hessian.iter().enumerate() {
                self.gradient[index] = product(row, &self.change);
                curvature += self.gradient[index] * self.change[index];
                size += magnitude(row, &self.change) * self.change[index].abs();
            }
            // A second pass wins back what cancellation has cost the first.
            let first = *first.get_or_insert(size);
            if self.directions.is_empty() || pass == 2 || (pass == 1 && curvature > 1e-3 * first) {
                return if curvature > STRAIGHT * size.max(1e-12 * first) { curvature } else { 0.0 };
            }
            self.tableau.reduce(&self.gradient, &mut bent);
            self.directions.descend(&bent, &mut self.direction);
        }
        0.0
    }

    /// Moves along the direction, up to `limit` or to the first bound, and returns the quantity that has met that bound.
    fn advance(&mut self, limit: f64, search: &mut Search) -> Option<usize> {
        self.tableau.expand(&self.direction, &mut self.change);
        let block = self.bounds.first_met(&self.value, &self.change, limit, search);
        let length = block.map_or(limit, |block| block.length);
        if length.is_finite() {
            add_scaled(&mut self.value, length, &self.change);
            for &quantity in &self.tableau.nonbasic {
                self.value[quantity] =
                    self.value[quantity].max(self.bounds.lower[quantity]).min(self.bounds.upper[quantity]);
            }
            search.note_step(length, block.is_some());
        }
        let block = block?;
        self.value[block.quantity] = block.bound;
        Some(block.quantity)
    }

    /// `flat` is the direction that led there, if that has no curvature.
    fn hold(&mut self, quantity: usize, flat: Option<&[f64]>) {
        let tableau = &self.tableau;
        let row = tableau.basic.iter().position(|other| *other == quantity);
        let free = (0..self.direction.len()).filter(|&column| self.directions.is_free[column]);
        let column = match row {
            Some(row) => free.max_by(|&a, &b| tableau.row(row)[a].abs().total_cmp(&tableau.row(row)[b].abs())),
            None => tableau.nonbasic.iter().position(|other| *other == quantity),
        };
        let Some(column) = column else { return };
        let motion = |direction: &[f64]| row.map_or(direction[column], |row| dot(tableau.row(row), direction));
        match flat {
            Some(flat) => self.directions.restrict_along(flat, motion),
            None => self.directions.restrict(motion),
        }
        self.directions.hold(column);
        if let Some(row) = row {
            self.tableau.pivot(row, column);
        }
    }
}

#[cfg(test)]
mod tests;
