//! One λ with the agents' reply, and what that adds up to.

use super::exchange::Reply;
use super::setup::Setup;
use crate::base::pass::pass;
use crate::base::vector::{dot, sum};
use crate::model::rows::coupling::Coupling;

#[derive(Debug, Clone, Default)]
pub struct Iterate {
    /// λ
    pub multipliers: Vec<f64>,
    pub reply: Reply,
    /// s = Ay − b
    pub slope: Vec<f64>,
    /// ‖s‖
    pub residual: f64,
    /// g = Σ fᵢ(yᵢ) − λ·s
    pub dual_value: f64,
}

impl Iterate {
    /// Like `clone_from`, but it reuses the memory.
    pub fn copy_from(&mut self, other: &Self) {
        self.multipliers.clone_from(&other.multipliers);
        self.reply.answers.clone_from(&other.reply.answers);
        self.reply.values.clone_from(&other.reply.values);
        self.reply.all_at_corner = other.reply.all_at_corner;
        self.reply.inexactness = other.reply.inexactness;
        self.slope.clone_from(&other.slope);
        self.residual = other.residual;
        self.dual_value = other.dual_value;
    }

    #[inline]
    pub fn add_up(&mut self, setup: &Setup) {
        let (multipliers, answers) = (&self.multipliers[..], &self.reply.answers[..]);
        self.slope.resize(multipliers.len(), 0.0);
        let [priced, squared] = if let Coupling::Chain { variables, .. } = &setup.coupling {
            pass(&mut self.slope, [answers, &answers[*variables..], multipliers], |slope, [own, next, multiplier]| {
                *slope = own - next;
                [multiplier * *slope, *slope * *slope]
            })
        } else {
            setup.slope(answers, multipliers, &mut self.slope);
            [dot(multipliers, &self.slope), dot(&self.slope, &self.slope)]
        };
        self.dual_value = sum(&self.reply.values) - priced - self.reply.inexactness;
        self.residual = squared.sqrt();
    }
}
