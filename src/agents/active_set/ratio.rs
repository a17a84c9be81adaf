//! The ratio test: how far a step can go before some quantity meets a bound.

use super::search::Search;
use crate::base::vector::largest_magnitude;

#[derive(Debug, Clone)]
pub struct Bounds {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// How often they have been moved by rounding.
    pub loosenings: u32,
}

#[derive(Debug, Clone, Copy)]
pub struct Block {
    pub quantity: usize,
    pub bound: f64,
    pub length: f64,
}

impl Bounds {
    /// Of the bounds that are met at about the same length, it takes the one that is met fastest, which is the best
    /// pivot (Harris, 1973), or against cycling the first (Bland, 1977). A bound that is missed is met from outside.
    pub fn first_met(&self, value: &[f64], change: &[f64], limit: f64, search: &Search) -> Option<Block> {
        let least_change = 1e-12 * largest_magnitude(change.iter().copied());
        let slack = 1e-15 * largest_magnitude(value.iter().copied());
        let block = |quantity: usize| {
            let value = value[quantity];
            let change = change[quantity];
            let (ahead, behind) = if change > 0.0 {
                (self.upper[quantity], self.lower[quantity])
            } else {
                (self.lower[quantity], self.upper[quantity])
            };
            let distance = |bound: f64| (bound - value) * change.signum();
            let bound = if !search.is_feasible && distance(behind) > 0.0 { behind } else { ahead };
            (change.abs() > least_change && (search.is_feasible || distance(ahead) >= 0.0)).then(|| Block {
                quantity,
                bound,
                length: distance(bound).max(0.0) / change.abs(),
            })
        };
        let blocks = || (0..value.len()).filter(|&quantity| change[quantity] != 0.0).filter_map(block);
        let furthest =
            blocks().map(|block| block.length + slack / change[block.quantity].abs()).fold(f64::INFINITY, f64::min);
        let near = || blocks().filter(|block| block.length <= furthest && block.length < limit);
        let fastest = near().max_by(|a, b| change[a.quantity].abs().total_cmp(&change[b.quantity].abs()))?;
        if search.may_cycle() {
            near().find(|block| change[block.quantity].abs() >= 1e-4 * change[fastest.quantity].abs())
        } else {
            Some(fastest)
        }
    }
}
