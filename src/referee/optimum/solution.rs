//! An optimum, with how far it can be trusted.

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
    pub magnitude: f64,
    /// The largest violation of a row at y*, as a share of the row's terms.
    pub violation: f64,
}

impl Optimum {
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
pub struct Candidate {
    pub point: Vec<f64>,
    pub multipliers: Vec<f64>,
}
