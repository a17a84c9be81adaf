//! All that the server is told before the first round. It holds no cost.

use std::sync::Arc;

use crate::messages::setup::Setup;
use crate::model::rows::metric::Metric;

#[derive(Debug, Clone)]
pub struct Priors {
    pub setup: Arc<Setup>,
    pub metric: Metric,
    /// 1/L, or what stands in for it.
    pub step: f64,
    /// The same in the metric (AAᵀ)⁻¹.
    pub preconditioned_step: f64,
    /// `None` where nobody holds the whole problem.
    pub yardstick: Option<Yardstick>,
}

/// What no real server knows. Only a method that is marked as a yardstick reads it.
#[derive(Debug, Clone)]
pub struct Yardstick {
    /// p*, or d* with integers.
    pub value: f64,
    /// λ*
    pub multipliers: Vec<f64>,
    /// What turns a cost into the user's own sign.
    pub sign: f64,
    pub search: Option<Arc<dyn Incumbent>>,
}

/// A search for a solution in whole numbers, which is done when it is first asked.
pub trait Incumbent: std::fmt::Debug + Send + Sync {
    fn cost(&self) -> Option<f64>;
}

impl Yardstick {
    /// The cost of the best solution known. Where none was found, a guess a little above the bound stands in.
    pub fn best_cost(&self) -> f64 {
        self.search
            .as_ref()
            .map_or(self.value, |search| search.cost().unwrap_or(self.value + 0.05 * self.value.abs().max(1.0)))
    }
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
