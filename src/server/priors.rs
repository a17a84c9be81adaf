//! All that the server is told before the first round. It holds no cost, and nothing of the optimum.

use std::sync::Arc;

use crate::messages::setup::Setup;
use crate::model::rows::metric::Metric;
use crate::model::sense::Sense;

#[derive(Debug, Clone)]
pub struct Priors {
    pub setup: Arc<Setup>,
    pub metric: Metric,
    /// 1/L, or what stands in for it.
    pub step: f64,
    /// The same in the metric (AAᵀ)⁻¹.
    pub preconditioned_step: f64,
    /// The sense in which the user types a target.
    pub sense: Sense,
    pub given: Given,
}

/// What the user has brought along.
#[derive(Debug, Clone, Default)]
pub struct Given {
    /// Where the start `given` begins.
    pub prices: Option<Arc<[f64]>>,
    /// What turns each row's price into its multiplier.
    pub signs: Vec<f64>,
    /// The cost of a solution.
    pub cost: Option<f64>,
}

/// What no real server knows. Only a method that [needs the optimum](super::method::Method::needs_the_optimum) gets it.
#[derive(Debug, Clone, Copy)]
pub struct Yardstick<'a> {
    /// p*, or d* with integers.
    pub value: f64,
    /// λ*
    pub multipliers: &'a [f64],
}

impl Priors {
    /// α*, or 0 if there is no ray.
    pub fn ray_entry(&self) -> f64 {
        self.setup.ray.as_ref().map_or(0.0, |ray| ray.entry)
    }

    /// How far λ has to move, in multiples of s̄.
    pub fn reach(&self) -> f64 {
        self.step.max(self.ray_entry().abs())
    }
}
