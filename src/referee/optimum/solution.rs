//! An optimum, with how far it can be trusted.

use crate::base::tolerance::{GAP_ROUNDING, SUM_ROUNDING, TRUSTED};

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
    pub magnitude: f64,
    /// The largest violation of a row at y*, as a share of the row's terms.
    pub violation: f64,
    /// The same as `magnitude`, without the cost's constant.
    pub varying: f64,
    /// What an error in cost is a share of where p* is 0.
    pub floor: f64,
    /// The most that an error in cost is a share of.
    pub ceiling: f64,
}

impl Optimum {
    /// A gap of at most this says nothing but that p* and g are rounded.
    pub fn rounding(&self) -> f64 {
        SUM_ROUNDING * self.magnitude + self.doubt.min(1e-12 * self.varying)
    }

    /// How far g may pass p* by rounding alone. Along a flat direction, a slope that is only rounding adds up over the box.
    pub fn harmless_doubt(&self) -> f64 {
        GAP_ROUNDING * self.varying + if self.is_trusted() { 2.0 * self.doubt } else { 0.0 }
    }

    /// What an error in cost is a share of: |p*|, unless that cannot be told from 0, or is nearly all a constant.
    pub fn scale(&self) -> f64 {
        let size = self.value.abs();
        let is_zero = size <= 100.0 * (self.doubt + self.rounding()) + 1e-6 * self.floor;
        if is_zero { size.max(self.floor) } else { size.min(self.ceiling) }
    }

    /// Whether its terms cancel so far that rounding alone leaves fewer than six digits.
    pub fn is_lost_in_rounding(&self) -> bool {
        f64::EPSILON * self.magnitude > 1e-6 * self.scale()
    }

    pub fn is_trusted(&self) -> bool {
        self.doubt.is_finite() && !self.is_lost_in_rounding() && self.doubt <= self.trusted_doubt()
    }

    fn trusted_doubt(&self) -> f64 {
        let of_the_value = TRUSTED * self.value.abs().min(self.ceiling);
        of_the_value.max(GAP_ROUNDING * self.varying).max(SUM_ROUNDING * self.magnitude).max(1e-9 * self.floor)
    }

    pub fn candidate(&self) -> Candidate {
        Candidate { point: self.point.clone(), multipliers: self.multipliers.clone() }
    }
}

/// A point and its multipliers, not yet checked.
pub struct Candidate {
    pub point: Vec<f64>,
    pub multipliers: Vec<f64>,
}
