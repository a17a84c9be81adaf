//! p*, y* and λ* from a central solve, which is then held against a feasible point and g(λ*).

mod check;
mod consensus;
mod general;
mod step;
mod units;

use std::sync::Arc;

use check::Checker;

use crate::base::error::Result;
use crate::base::progress::Watcher;
use crate::model::agreement::Agreement;
use crate::model::dual_kind::DualKind;
use crate::model::primal::Primal;

/// A sum of many terms is off by up to this share of their total size.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// A doubt below this share of p* is not worth a user's attention.
const TRUSTED: f64 = 1e-7;

#[derive(Debug, Clone)]
pub struct Optimum {
    /// p*
    pub value: f64,
    /// y*
    pub point: Vec<f64>,
    /// λ*, or one of them.
    pub multipliers: Vec<f64>,
    /// How far apart the cost of y* and g(λ*) are. The true optimum lies between the two.
    pub doubt: f64,
    /// The total size of the terms that p* is the sum of.
    magnitude: f64,
    /// The largest violation of a row at y*, as a share of the row's terms.
    violation: f64,
}

impl Optimum {
    pub fn find(
        primal: &Arc<Primal>,
        agreement: Option<&Agreement>,
        dual_kind: DualKind,
        watcher: &dyn Watcher,
    ) -> Result<Self> {
        if let Some(agreement) = agreement
            && let Some(found) = consensus::solve(primal, agreement)?
        {
            return Ok(Checker::new(primal, dual_kind, &found.point).examine(found));
        }
        general::solve(primal, dual_kind, watcher)
    }

    /// A gap of at most this says nothing but that p* and g are rounded.
    pub fn rounding(&self) -> f64 {
        ROUNDING * self.magnitude + self.doubt.min(1e-12 * self.magnitude)
    }

    /// What an error in cost is relative to: max(1, |p*|).
    pub fn scale(&self) -> f64 {
        self.value.abs().max(1.0)
    }

    pub fn is_trusted(&self) -> bool {
        self.doubt <= (TRUSTED * self.value.abs()).max(1e-10 * self.magnitude).max(1e-12)
    }
}

/// A point and its multipliers, not yet checked.
struct Candidate {
    point: Vec<f64>,
    multipliers: Vec<f64>,
}
