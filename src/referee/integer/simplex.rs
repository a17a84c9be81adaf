//! The revised simplex method with bounds and a dense inverse. Columns may be added, and bounds changed, between solves.

use crate::base::four::vectorised;
use crate::base::progress::Unfinished;
use crate::base::sparse::{Entry, nonzeros, product};
use crate::base::vector::{add_scaled, dot};

const FEASIBLE: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-8;

#[derive(Debug, Clone)]
pub struct Column<T> {
    /// By row.
    pub entries: Vec<Entry>,
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub value: f64,
    pub meaning: T,
    is_basic: bool,
}

/// minimise Σ cost·value subject to Σ entries·value = 0. The first columns are −I, so their bounds are the rows' ends.
#[derive(Debug, Clone)]
pub struct Simplex<T> {
    pub columns: Vec<Column<T>>,
    basis: Vec<usize>,
    /// By columns.
    inverse: Vec<f64>,
    pivots: usize,
    /// Of the costs, or if no point is feasible, of the sum of what the bounds are missed by.
    pub duals: Vec<f64>,
    pub is_feasible: bool,
    /// About the multiply-adds so far.
    pub work: u64,
}

impl<T> Column<T> {
    pub fn new(entries: Vec<Entry>, cost: f64, [lower, upper]: [f64; 2], meaning: T) -> Self {
        let value = [lower, upper].into_iter().find(|bound| bound.is_finite()).unwrap_or(0.0);
        Self { entries, cost, lower, upper, value, meaning, is_basic: false }
    }

    /// −1 below its bounds, and 1 above them.
    fn miss(&self) -> f64 {
        let allowed = FEASIBLE * (1.0 + self.value.abs());
        f64::from(self.value > self.upper + allowed) - f64::from(self.value < self.lower - allowed)
    }
}

impl<T> Simplex<T> {
    /// Takes a column for each row's load.
    pub fn new(loads: Vec<Column<T>>) -> Self {
        let size = loads.len();
        let mut simplex = Self {
            columns: loads,
            basis: (0..size).collect(),
            inverse: Vec::new(),
            pivots: 0,
            duals: vec![0.0; size],
            is_feasible: false,
            work: 0,
        };
        simplex.invert();
        simplex
    }

    /// How fast the objective of the present phase changes with a column. It is 0 if that is only rounding.
    pub fn reduced_cost(&self, column: &Column<T>) -> f64 {
        let cost = if self.is_feasible { column.cost } else { 0.0 };
        let reduced = cost - product(&column.entries, &self.duals);
        if reduced.abs() > 1e-10 * (1.0 + cost.abs()) { reduced } else { 0.0 }
    }

    /// Drops the columns out of the basis that are not wanted.
    pub fn retain(&mut self, is_wanted: impl Fn(&Self, &Column<T>) -> bool) {
        let is_kept: Vec<bool> = self.columns.iter().map(|column| column.is_basic || is_wanted(self, column)).collect();
        for place in &mut self.basis {
            *place = is_kept[..*place].iter().filter(|own| **own).count();
        }
        let mut is_kept = is_kept.into_iter();
        self.columns.retain(|_| is_kept.next() == Some(true));
    }

    /// Ends at an optimum, or with `is_feasible` false.
    pub fn solve(&mut self, most_work: u64) -> std::result::Result<(), Unfinished> {
        let size = self.basis.len();
        let entries: usize = self.columns.iter().map(|column| column.entries.len() + 4).sum();
        self.settle();
        for _ in 0..2_000 + 200 * size {
            self.work += (size * size + 4 * entries) as u64;
            if self.work > most_work {
                break;
            }
            if self.pivots > 200 + 2 * size {
                self.invert();
                self.settle();
            }
            self.find_duals();
            let Some((entering, sign)) = self.entering() else { return Ok(()) };
            self.advance(entering, sign)?;
        }
        Err(Unfinished::WorkLimit)
    }

    /// B⁻¹ times a sparse column.
    fn solved(&self, entries: &[Entry]) -> Vec<f64> {
        let size = self.basis.len();
        let mut solved = vec![0.0; size];
        for entry in entries {
            add_scaled(&mut solved, entry.value, &self.inverse[entry.column * size..][..size]);
        }
        solved
    }

    /// Puts the other columns within their bounds, and works the basic ones out afresh.
    fn settle(&mut self) {
        let mut loads = vec![0.0; self.basis.len()];
        for column in self.columns.iter_mut().filter(|column| !column.is_basic) {
            column.value = column.value.max(column.lower).min(column.upper);
            for entry in column.entries.iter().filter(|_| column.value != 0.0) {
                loads[entry.column] -= entry.value * column.value;
            }
        }
        for (place, value) in self.solved(&nonzeros(&loads)).into_iter().enumerate() {
            self.columns[self.basis[place]].value = value;
        }
    }

    /// Builds the inverse again from −I, which clears its rounding.
    fn invert(&mut self) {
        let size = self.basis.len();
        let wanted = std::mem::replace(&mut self.basis, (0..size).collect());
        self.inverse = (0..size * size).map(|index| if index % (size + 1) == 0 { -1.0 } else { 0.0 }).collect();
        let mut is_taken = vec![false; size];
        for &column in wanted.iter().filter(|column| **column < size) {
            is_taken[column] = true;
        }
        for (index, column) in self.columns.iter_mut().enumerate() {
            column.is_basic = index < size;
        }
        for column in wanted.into_iter().filter(|column| *column >= size) {
            let solved = self.solved(&self.columns[column].entries);
            let largest = (0..size)
                .filter(|&place| !is_taken[place])
                .max_by(|&a, &b| solved[a].abs().total_cmp(&solved[b].abs()));
            if let Some(place) = largest.filter(|&place| solved[place].abs() > 1e-3 * LEAST_PIVOT) {
                is_taken[place] = true;
                self.pivot(place, column, &solved);
            }
        }
        self.pivots = 0;
    }

    fn find_duals(&mut self) {
        let basic = || self.basis.iter().map(|&column| &self.columns[column]);
        self.is_feasible = basic().all(|column| column.miss() == 0.0);
        let costs: Vec<f64> =
            basic().map(|column| if self.is_feasible { column.cost } else { column.miss() }).collect();
        for (dual, column) in self.duals.iter_mut().zip(self.inverse.chunks_exact(costs.len())) {
            *dual = dot(column, &costs);
        }
    }

    /// The column that gains most for its length, and the way that it moves.
    fn entering(&self) -> Option<(usize, f64)> {
        let (mut best, mut steepest) = (None, 0.0);
        for (index, column) in
            self.columns.iter().enumerate().filter(|(_, column)| !column.is_basic && column.lower < column.upper)
        {
            let reduced = self.reduced_cost(column);
            let has_room = if reduced < 0.0 { column.value < column.upper } else { column.value > column.lower };
            let steepness = reduced * reduced / (1 + column.entries.len()) as f64;
            if has_room && steepness > steepest {
                (best, steepest) = (Some((index, -reduced.signum())), steepness);
            }
        }
        best
    }

    /// Moves a column to the first bound that anything meets. Of near ties, the largest pivot wins (Harris, 1973).
    fn advance(&mut self, entering: usize, sign: f64) -> std::result::Result<(), Unfinished> {
        let solved = self.solved(&self.columns[entering].entries);
        let block = |place: usize| {
            let (column, rate) = (&self.columns[self.basis[place]], -sign * solved[place]);
            let bound = match (column.miss() * rate, rate > 0.0) {
                (away, _) if away > 0.0 || rate.abs() < LEAST_PIVOT => return None,
                (0.0, rises) => {
                    if rises {
                        column.upper
                    } else {
                        column.lower
                    }
                }
                (_, rises) => {
                    if rises {
                        column.lower
                    } else {
                        column.upper
                    }
                }
            };
            Some((place, bound, (bound - column.value) / rate))
        };
        let blocks: Vec<(usize, f64, f64)> = (0..solved.len()).filter_map(block).collect();
        let longest = blocks
            .iter()
            .map(|(place, _, length)| length.max(0.0) + 0.1 * FEASIBLE / solved[*place].abs())
            .fold(f64::INFINITY, f64::min);
        let first = blocks
            .into_iter()
            .filter(|(.., length)| *length <= longest)
            .max_by(|a, b| solved[a.0].abs().total_cmp(&solved[b.0].abs()));
        let own = &self.columns[entering];
        let far_end = if sign > 0.0 { own.upper } else { own.lower };
        let first = first.filter(|(.., length)| *length < (far_end - own.value).abs());
        let change = first.map_or(far_end - own.value, |(.., length)| sign * length.max(0.0));
        if !change.is_finite() {
            return Err(Unfinished::WorkLimit);
        }
        for (&column, rate) in self.basis.iter().zip(&solved) {
            self.columns[column].value -= change * rate;
        }
        match first {
            None => self.columns[entering].value = far_end,
            Some((place, bound, _)) => {
                self.columns[entering].value += change;
                self.columns[self.basis[place]].value = bound;
                self.pivot(place, entering, &solved);
            }
        }
        Ok(())
    }

    fn pivot(&mut self, place: usize, entering: usize, solved: &[f64]) {
        let inverse = &mut self.inverse;
        vectorised(
            #[inline(always)]
            || {
                for column in inverse.chunks_exact_mut(solved.len()).filter(|column| column[place] != 0.0) {
                    let share = column[place] / solved[place];
                    add_scaled(column, -share, solved);
                    column[place] = share;
                }
            },
        );
        self.columns[std::mem::replace(&mut self.basis[place], entering)].is_basic = false;
        self.columns[entering].is_basic = true;
        self.pivots += 1;
    }
}
