//! What the agents' answers add up to at one λ.

use super::coupling::Coupling;
use crate::base::pass::pass;
use crate::base::vector::{dot, sum};

#[derive(Debug, Clone, Default)]
pub struct Tally {
    /// s = Ay − b
    pub slope: Vec<f64>,
    /// ‖s‖
    pub residual: f64,
    /// g = Σ fᵢ(yᵢ) − λ·s
    pub dual_value: f64,
    /// f(ŷ), which stands in for p* where nobody knows that.
    pub ceiling: f64,
}

impl Tally {
    /// Like `clone_from`, but it reuses the memory.
    pub fn copy_from(&mut self, other: &Self) {
        self.slope.clone_from(&other.slope);
        self.residual = other.residual;
        self.dual_value = other.dual_value;
        self.ceiling = other.ceiling;
    }

    #[inline]
    pub fn add_up(&mut self, coupling: &Coupling, multipliers: &[f64], answers: &[f64], values: &[f64]) {
        self.slope.resize(multipliers.len(), 0.0);
        let [priced, squared] = if let Coupling::Chain { variables, .. } = coupling {
            pass(&mut self.slope, [answers, &answers[*variables..], multipliers], |slope, [own, next, multiplier]| {
                *slope = own - next;
                [multiplier * *slope, *slope * *slope]
            })
        } else {
            coupling.slope(answers, multipliers, &mut self.slope);
            [dot(multipliers, &self.slope), dot(&self.slope, &self.slope)]
        };
        self.dual_value = sum(values) - priced;
        self.residual = squared.sqrt();
    }
}
