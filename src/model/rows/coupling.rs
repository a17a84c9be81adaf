//! The rows that tie the agents together: Ay = b, or lower ≤ Ay ≤ upper.
//!
//! A row's multiplier is negative while its upper end holds it, and positive while its lower end does.

use std::sync::Arc;

use crate::base::sparse::{Entry, magnitude, term, tidy};
use crate::base::tolerance::EXACT_ROW;
use crate::base::vector::{largest_magnitude, set_along};

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub enum Coupling {
    /// Consensus, yᵢ = yᵢ₊₁: the chain (33), never stored as a matrix.
    Chain {
        agents: usize,
        variables: usize,
    },
    General {
        rows: Arc<[SparseRow]>,
    },
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct SparseRow {
    pub entries: Vec<Entry>,
    /// The two ends are the same in an equality, and one may be infinite.
    pub lower: f64,
    pub upper: f64,
}

impl SparseRow {
    /// The same row, for the distances from this origin.
    pub fn about(&self, origin: &[f64]) -> Self {
        let load = self.dot(origin);
        Self { entries: self.entries.clone(), lower: self.lower - load, upper: self.upper - load }
    }

    pub fn from_dense(values: &[f64], rhs: f64) -> Self {
        let entries = values.iter().enumerate().filter(|(_, value)| **value != 0.0);
        Self::equal(entries.map(|(column, &value)| Entry { column, value }).collect(), rhs)
    }

    pub fn equal(entries: Vec<Entry>, rhs: f64) -> Self {
        Self { entries, lower: rhs, upper: rhs }
    }

    /// The sum of the squares of its entries.
    pub fn squared_length(&self) -> f64 {
        self.entries.iter().map(|entry| entry.value * entry.value).sum()
    }

    pub fn is_equality(&self) -> bool {
        self.lower == self.upper
    }

    /// b: the end that this multiplier prices. With no price, it is the nearest value that the row allows.
    #[inline(always)]
    pub fn target(&self, load: f64, multiplier: f64) -> f64 {
        if multiplier > 0.0 {
            self.lower
        } else if multiplier < 0.0 {
            self.upper
        } else {
            load.max(self.lower).min(self.upper)
        }
    }

    /// The finite end that is nearer to 0, which says how large the row's terms are meant to be.
    pub fn demand(&self) -> f64 {
        let nearer = if self.lower.abs() < self.upper.abs() { self.lower } else { self.upper };
        if nearer.is_finite() { nearer } else { 0.0 }
    }

    /// 0 in place of a multiplier that would price an infinite end.
    pub fn allowed(&self, multiplier: f64) -> f64 {
        if self.target(0.0, multiplier).is_finite() { multiplier } else { 0.0 }
    }

    pub fn dot(&self, point: &[f64]) -> f64 {
        self.entries.iter().fold(0.0, |sum, entry| sum + entry.value * point[entry.column])
    }

    /// By how much the point misses the row, as a share of its terms. Where those vanish, it is a share of what a
    /// variable of the size `unit` would add.
    pub fn violation(&self, point: &[f64], unit: f64) -> f64 {
        let load = self.dot(point);
        let target = self.target(load, 0.0);
        if load == target {
            return 0.0;
        }
        let usual = self.entries.iter().map(|entry| entry.value.abs()).sum::<f64>() / self.entries.len() as f64;
        (load - target).abs() / magnitude(&self.entries, point).max(target.abs()).max(usual * unit)
    }

    /// By how much the point misses the row.
    pub fn miss(&self, point: &[f64]) -> f64 {
        let load = self.dot(point);
        (load - self.target(load, 0.0)).abs()
    }

    /// The one test of a solution against a row. A solver's inexactness, `share`, is allowed only in the continuous
    /// terms, since the `integers`, which are in order, have been rounded.
    pub fn is_met(&self, point: &[f64], integers: &[usize], share: f64) -> bool {
        let miss = self.miss(point);
        if miss == 0.0 {
            return true;
        }
        let mut terms = 0.0;
        let mut coefficients = 0.0;
        let mut count = 0.0_f64;
        for entry in self.entries.iter().filter(|entry| integers.binary_search(&entry.column).is_err()) {
            terms += (entry.value * point[entry.column]).abs();
            coefficients += entry.value.abs();
            count += 1.0;
        }
        let continuous = f64::max(terms, coefficients / count.max(1.0));
        miss <= EXACT_ROW * magnitude(&self.entries, point) + share * continuous
    }

    pub fn add_to(&self, target: &mut [f64], factor: f64) {
        for entry in &self.entries {
            target[entry.column] += factor * entry.value;
        }
    }
}

impl Coupling {
    pub fn general(rows: Vec<SparseRow>) -> Self {
        Self::General { rows: rows.into() }
    }

    /// p, the number of multipliers.
    pub fn row_count(&self) -> usize {
        match self {
            Self::Chain { agents, variables } => (agents - 1) * variables,
            Self::General { rows } => rows.len(),
        }
    }

    /// The rows spelled out, for set-up work that does not know the chain.
    pub fn to_rows(&self) -> Vec<SparseRow> {
        match self {
            Self::General { rows } => rows.to_vec(),
            Self::Chain { variables, .. } => (0..self.row_count())
                .map(|row| {
                    SparseRow::equal(
                        vec![Entry { column: row, value: 1.0 }, Entry { column: row + variables, value: -1.0 }],
                        0.0,
                    )
                })
                .collect(),
        }
    }

    /// None for the chain.
    pub fn general_rows(&self) -> &[SparseRow] {
        match self {
            Self::Chain { .. } => &[],
            Self::General { rows } => rows,
        }
    }

    pub fn has_inequalities(&self) -> bool {
        !self.general_rows().iter().all(SparseRow::is_equality)
    }

    /// Sets to 0 each multiplier that has a forbidden sign.
    pub fn confine(&self, multipliers: &mut [f64]) {
        for (multiplier, row) in multipliers.iter_mut().zip(self.general_rows()) {
            *multiplier = row.allowed(*multiplier);
        }
    }

    /// g has a ridge where an inequality's multiplier is 0. A step stops there, and leaves it only uphill.
    pub fn confine_step(&self, from: &[f64], slope: &[f64], to: &mut [f64]) {
        for (index, row) in self.general_rows().iter().enumerate().filter(|(_, row)| !row.is_equality()) {
            let side = if from[index] == 0.0 { -slope[index] } else { from[index] };
            to[index] = if side == 0.0 || side.signum() * to[index] < 0.0 { 0.0 } else { row.allowed(to[index]) };
        }
    }

    /// product = Ay
    #[inline(always)]
    pub fn apply(&self, point: &[f64], product: &mut [f64]) {
        match self {
            Self::Chain { variables, .. } => set_along(product, point, -1.0, &point[*variables..]),
            Self::General { rows } => {
                for (out, row) in product.iter_mut().zip(rows.iter()) {
                    *out = row.dot(point);
                }
            }
        }
    }

    /// slope = s = Ay − b. An inequality counts only where it is violated or carries a price.
    #[inline(always)]
    pub fn slope(&self, point: &[f64], multipliers: &[f64], slope: &mut [f64]) {
        self.apply(point, slope);
        self.subtract_targets(multipliers, slope);
    }

    /// A by columns.
    pub fn to_columns(&self, variable_count: usize) -> Vec<Vec<Entry>> {
        by_columns(&self.to_rows(), variable_count)
    }

    /// Turns Ay into s.
    #[inline(always)]
    pub fn subtract_targets(&self, multipliers: &[f64], loads: &mut [f64]) {
        for ((load, row), &multiplier) in loads.iter_mut().zip(self.general_rows()).zip(multipliers) {
            *load -= row.target(*load, multiplier);
        }
    }

    /// s̄: each row against the end that a multiplier of the same sign would price, or 0 if there is none.
    pub fn ray_slope(&self, corner: &[f64]) -> Vec<f64> {
        let mut slope = vec![0.0; self.row_count()];
        self.apply(corner, &mut slope);
        for (load, row) in slope.iter_mut().zip(self.general_rows()) {
            let above = row.allowed((*load - row.lower).max(0.0));
            let below = row.allowed((*load - row.upper).min(0.0));
            *load = if above >= -below { above } else { below };
        }
        slope
    }

    /// prices = Aᵀλ
    #[inline(always)]
    pub fn prices(&self, multipliers: &[f64], prices: &mut [f64]) {
        match self {
            Self::Chain { variables, .. } => {
                let (first, rest) = prices.split_at_mut(*variables);
                let (middle, last) = rest.split_at_mut(multipliers.len() - variables);
                first.copy_from_slice(&multipliers[..*variables]);
                set_along(middle, &multipliers[*variables..], -1.0, multipliers);
                for (price, link) in last.iter_mut().zip(&multipliers[middle.len()..]) {
                    *price = -link;
                }
            }
            Self::General { rows } => {
                prices.fill(0.0);
                for (row, &multiplier) in rows.iter().zip(multipliers).filter(|(_, multiplier)| **multiplier != 0.0) {
                    row.add_to(prices, multiplier);
                }
            }
        }
    }
}

/// For each variable, its entries in these rows.
pub fn by_columns(rows: &[SparseRow], variable_count: usize) -> Vec<Vec<Entry>> {
    let mut columns = vec![Vec::new(); variable_count];
    for (index, row) in rows.iter().enumerate() {
        for entry in &row.entries {
            columns[entry.column].push(term(index, entry.value));
        }
    }
    columns
}

/// Ay for the variables that have these columns, without its zeros.
pub fn loads(columns: &[Vec<Entry>], answer: &[f64]) -> Vec<Entry> {
    let used = columns.iter().zip(answer).filter(|(_, value)| **value != 0.0);
    let mut loads = used
        .flat_map(|(column, value)| column.iter().map(move |entry| term(entry.column, entry.value * value)))
        .collect();
    tidy(&mut loads);
    loads
}

/// The size of this point's variables, but at most 1, for [`SparseRow::violation`].
pub fn unit_of(point: &[f64]) -> f64 {
    let size = largest_magnitude(point.iter().copied()).min(1.0);
    if size > 1e-9 { size } else { 1.0 }
}
