//! Costs that are twice differentiable and not quadratic. A new kind is one file and one variant.

pub mod formula;
mod jet;
pub mod logistic;

use std::sync::Arc;

use formula::Formula;
use logistic::LogLoss;
use ndarray::{Array1, Array2, ArrayView1};

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub enum Smooth {
    Formula(Arc<Formula>),
    Logistic(Arc<LogLoss>),
    /// Σ weightⱼ yⱼ⁴, once it is no longer alone.
    Quartic(Array1<f64>),
}

impl Smooth {
    pub fn value(&self, point: &[f64]) -> f64 {
        match self {
            Self::Formula(formula) => formula.value(point),
            Self::Logistic(loss) => loss.value(point),
            Self::Quartic(weights) => weights.dot(&ArrayView1::from(point).powi(4)),
        }
    }

    pub fn gradient(&self, point: &[f64]) -> Array1<f64> {
        match self {
            Self::Formula(formula) => formula.gradient(point),
            Self::Logistic(loss) => loss.gradient(point),
            Self::Quartic(weights) => 4.0 * weights * ArrayView1::from(point).powi(3),
        }
    }

    pub fn hessian(&self, point: &[f64]) -> Array2<f64> {
        match self {
            Self::Formula(formula) => formula.hessian(point),
            Self::Logistic(loss) => loss.hessian(point),
            Self::Quartic(weights) => Array2::from_diag(&(12.0 * weights * ArrayView1::from(point).pow2())),
        }
    }

    /// How many numbers it takes to state the cost.
    pub fn number_count(&self) -> usize {
        match self {
            Self::Formula(formula) => formula.number_count(),
            Self::Logistic(loss) => loss.rows.len(),
            Self::Quartic(weights) => weights.len(),
        }
    }
}
