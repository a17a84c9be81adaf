//! Chvátal's greedy method, for any problem whose variables are all whole: mend the rows, and then drop what is spare.
//!
//! A row that no change can mend without harming others gains weight, until one does (Morris, 1993).

use std::collections::BTreeSet;

use crate::base::sparse::Entry;
use crate::base::vector::largest_magnitude;
use crate::model::linear::LinearProgramme;
use crate::model::rows::coupling::{SparseRow, by_columns};

/// About how many entries it may look at.
const MOST_WORK: usize = 30_000_000;
const MOST_CHANGES: usize = 20_000;

struct Rounding<'a> {
    whole: &'a LinearProgramme,
    columns: Vec<Vec<Entry>>,
    point: Vec<f64>,
    loads: Vec<f64>,
    weights: Vec<f64>,
    missed: BTreeSet<MissedRow>,
}

/// A short row comes first, since it has the fewest ways to be mended.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct MissedRow {
    length: usize,
    row: usize,
}

fn first_weight(row: &SparseRow) -> f64 {
    1.0 / largest_magnitude(row.entries.iter().map(|entry| entry.value)).max(f64::MIN_POSITIVE)
}

/// `None` if some row is still missed at its limit of work.
pub fn solution(whole: &LinearProgramme, mixture: &[f64]) -> Option<Vec<f64>> {
    if whole.integers.len() < mixture.len() {
        return None;
    }
    let point: Vec<f64> = mixture.iter().map(|value| (value + 0.1).floor()).collect();
    let columns = by_columns(&whole.rows, point.len());
    let loads = whole.rows.iter().map(|row| row.dot(&point)).collect();
    let weights = whole.rows.iter().map(first_weight).collect();
    let mut rounding = Rounding { whole, columns, point, loads, weights, missed: BTreeSet::new() };
    let rows = &whole.rows;
    for row in 0..rows.len() {
        rounding.check(row);
    }
    let mut work = 0;
    for _ in 0..MOST_CHANGES {
        let Some(&MissedRow { row, .. }) = rounding.missed.first() else { break };
        if work >= MOST_WORK {
            break;
        }
        match rounding.cheapest_mending(row, mixture) {
            Some((variable, change)) => rounding.change(variable, change),
            None => rounding.weights[row] += first_weight(&rows[row]),
        }
        work += rows[row].entries.iter().map(|entry| rounding.columns[entry.column].len()).sum::<usize>();
    }
    let mut dearest_first: Vec<usize> = (0..mixture.len()).collect();
    dearest_first.sort_by(|&a, &b| whole.costs[b].abs().total_cmp(&whole.costs[a].abs()));
    for variable in dearest_first.into_iter().filter(|&variable| whole.costs[variable] != 0.0) {
        let change = -whole.costs[variable].signum();
        if rounding.mending(variable, change).is_some_and(|mended| mended >= 0.0) {
            rounding.change(variable, change);
        }
    }
    Some(rounding.point).filter(|point| whole.missed_row(point).is_none())
}

impl Rounding<'_> {
    fn miss(&self, row: usize, change: f64) -> f64 {
        let load = self.loads[row] + change;
        (load - self.whole.rows[row].target(load, 0.0)).abs()
    }

    /// Keeps the set of missed rows right for this row.
    fn check(&mut self, row: usize) {
        let key = MissedRow { length: self.whole.rows[row].entries.len(), row };
        if self.miss(row, 0.0) > 1e-9 {
            self.missed.insert(key);
        } else {
            self.missed.remove(&key);
        }
    }

    /// How much less the rows would be missed by. `None` if the change passes a bound.
    fn mending(&self, variable: usize, change: f64) -> Option<f64> {
        let of_row = |entry: &Entry| {
            self.weights[entry.column] * (self.miss(entry.column, 0.0) - self.miss(entry.column, entry.value * change))
        };
        self.whole.ranges[variable]
            .contains(self.point[variable] + change)
            .then(|| self.columns[variable].iter().map(of_row).sum())
    }

    /// A change that the mixture leans to counts as cheaper.
    fn cheapest_mending(&self, row: usize, mixture: &[f64]) -> Option<(usize, f64)> {
        let rows = &self.whole.rows;

        let side = if self.loads[row] < rows[row].lower { 1.0 } else { -1.0 };
        let priced = |entry: &Entry| {
            let variable = entry.column;
            let change = side * entry.value.signum();
            let mended = self.mending(variable, change).filter(|mended| *mended > 1e-9)?;
            let leaning = (change * (mixture[variable] - self.point[variable])).clamp(0.0, 1.0);
            Some((variable, change, (change * self.whole.costs[variable]).max(1e-9) / (mended * (0.05 + leaning))))
        };
        let (variable, change, _) = rows[row].entries.iter().filter_map(priced).min_by(|a, b| a.2.total_cmp(&b.2))?;
        Some((variable, change))
    }

    fn change(&mut self, variable: usize, change: f64) {
        self.point[variable] += change;
        for place in 0..self.columns[variable].len() {
            let Entry { column: row, value } = self.columns[variable][place];
            self.loads[row] += value * change;
            self.check(row);
        }
    }
}
