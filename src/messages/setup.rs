//! What the server and every agent are told before the first round. It holds no cost, and nothing of the optimum.

use std::sync::Arc;

use crate::base::sparse::Entry;
use crate::base::vector::{add_scaled, dot, set_along};
use crate::model::rows::coupling::Coupling;
use crate::model::rows::dual_kind::DualKind;

#[derive(Debug, Clone)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Setup {
    pub coupling: Coupling,

    /// Where each agent's variables start in y, and then N.
    pub offsets: Vec<usize>,
    /// ȳ
    pub corner: Vec<f64>,
    pub ray: Option<Ray>,
    pub dual_kind: DualKind,
    pub has_inequalities: bool,
    /// How many variables are 0 or 1, and so travel as one bit. `None` if none is an integer.
    pub binaries: Option<usize>,
    /// How many numbers in y are only for the screen, and so are not charged.
    #[cfg_attr(feature = "network", serde(skip))]
    pub unsent: usize,
    /// A by columns. With integers most of y is 0, and these make Ay cheap.
    #[cfg_attr(feature = "network", serde(skip))]
    pub columns: Option<Arc<[Vec<Entry>]>>,
}

/// λ = origin + α·slope lies in the FGOR region for all α ≥ entry.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Ray {
    /// 0 on the line (27); otherwise a solution of (24).
    pub origin: Vec<f64>,
    /// s̄ = Aȳ − b
    pub slope: Vec<f64>,
    /// α*
    pub entry: f64,
}

impl Ray {
    pub fn point(&self, alpha: f64) -> Vec<f64> {
        let mut point = self.origin.clone();
        set_along(&mut point, &self.origin, alpha, &self.slope);
        point
    }

    /// The α of the point on the ray's line that is nearest to λ.
    pub fn position(&self, multipliers: &[f64]) -> f64 {
        (dot(multipliers, &self.slope) - dot(&self.origin, &self.slope)) / dot(&self.slope, &self.slope)
    }

    pub fn is_off_the_line(&self) -> bool {
        self.origin.iter().any(|&value| value != 0.0)
    }
}

impl Setup {
    pub fn new(
        coupling: Coupling,
        offsets: Vec<usize>,
        corner: Vec<f64>,
        ray: Option<Ray>,
        dual_kind: DualKind,
    ) -> Self {
        Self {
            has_inequalities: coupling.has_inequalities(),
            coupling,
            offsets,
            corner,
            ray,
            dual_kind,
            binaries: None,
            unsent: 0,
            columns: None,
        }
    }

    /// s = Ay − b
    #[inline]
    pub fn slope(&self, point: &[f64], multipliers: &[f64], slope: &mut [f64]) {
        let Some(columns) = &self.columns else { return self.coupling.slope(point, multipliers, slope) };
        slope.fill(0.0);
        for (value, column) in point.iter().zip(&**columns).filter(|(value, _)| **value != 0.0) {
            for entry in column {
                slope[entry.column] += entry.value * value;
            }
        }
        self.coupling.subtract_targets(multipliers, slope);
    }

    /// Moves λ by one step of the walk. Every answer is ȳ, so the server and the agents each work the step out alone.
    #[inline]
    pub fn walk(&self, step: f64, multipliers: &mut [f64]) {
        let Some(ray) = &self.ray else { return };
        if !self.has_inequalities {
            return add_scaled(multipliers, -step, &ray.slope);
        }
        // The corner may break a row that has no price yet, and that price then starts to rise.
        let from = multipliers.to_vec();
        let mut slope = vec![0.0; from.len()];
        self.coupling.slope(&self.corner, &from, &mut slope);
        add_scaled(multipliers, -step, &slope);
        self.coupling.confine_step(&from, &slope, multipliers);
    }

    /// m
    pub fn agent_count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Each agent's bit: whether its answer has left its corner.
    pub fn flags(&self, answers: &[f64]) -> impl Iterator<Item = bool> {
        self.offsets.windows(2).map(|ends| answers[ends[0]..ends[1]] != self.corner[ends[0]..ends[1]])
    }
}
