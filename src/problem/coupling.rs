//! The constraint Ay = b that ties the agents together.

use crate::base::vector::set_along;

#[derive(Debug, Clone, PartialEq)]
pub enum Coupling {
    /// Consensus, yᵢ = yᵢ₊₁: the chain (33), never stored as a matrix.
    Chain {
        agents: usize,
        variables: usize,
    },
    General {
        rows: Vec<SparseRow>,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct SparseRow {
    pub entries: Vec<Entry>,
    pub rhs: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Entry {
    pub column: usize,
    pub value: f64,
}

impl SparseRow {
    pub fn from_dense(values: &[f64], rhs: f64) -> Self {
        let entries = values.iter().enumerate().filter(|(_, value)| **value != 0.0);
        Self { entries: entries.map(|(column, &value)| Entry { column, value }).collect(), rhs }
    }

    pub fn dot(&self, point: &[f64]) -> f64 {
        self.entries.iter().fold(0.0, |sum, entry| sum + entry.value * point[entry.column])
    }

    pub fn add_to(&self, target: &mut [f64], factor: f64) {
        for entry in &self.entries {
            target[entry.column] += factor * entry.value;
        }
    }
}

impl Coupling {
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
            Self::General { rows } => rows.clone(),
            Self::Chain { variables, .. } => (0..self.row_count())
                .map(|row| SparseRow {
                    entries: vec![Entry { column: row, value: 1.0 }, Entry { column: row + variables, value: -1.0 }],
                    rhs: 0.0,
                })
                .collect(),
        }
    }

    /// product = Ay
    #[inline(always)]
    pub fn apply(&self, point: &[f64], product: &mut [f64]) {
        match self {
            Self::Chain { variables, .. } => set_along(product, point, -1.0, &point[*variables..]),
            Self::General { rows } => product.iter_mut().zip(rows).for_each(|(out, row)| *out = row.dot(point)),
        }
    }

    /// slope = s = Ay − b
    #[inline(always)]
    pub fn slope(&self, point: &[f64], slope: &mut [f64]) {
        self.apply(point, slope);
        if let Self::General { rows } = self {
            slope.iter_mut().zip(rows).for_each(|(out, row)| *out -= row.rhs);
        }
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
                last.iter_mut().zip(&multipliers[middle.len()..]).for_each(|(price, link)| *price = -link);
            }
            Self::General { rows } => {
                prices.fill(0.0);
                rows.iter().zip(multipliers).for_each(|(row, &multiplier)| row.add_to(prices, multiplier));
            }
        }
    }
}
