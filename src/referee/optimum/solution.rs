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
    /// The least that an error in cost is relative to.
    pub floor: f64,
}

impl Optimum {
    /// A gap of at most this says nothing but that p* and g are rounded.
    pub fn rounding(&self) -> f64 {
        ROUNDING * self.magnitude + self.doubt.min(1e-12 * self.magnitude)
    }

    /// How far g may pass p* by rounding alone. Along a flat direction, a slope that is only rounding adds up over the box.
    pub fn harmless_doubt(&self) -> f64 {
        1e-10 * self.magnitude + if self.is_trusted() { 2.0 * self.doubt } else { 0.0 }
    }

    /// What an error in cost is relative to: |p*|, unless that is all but 0.
    pub fn scale(&self) -> f64 {
        self.value.abs().max(self.floor)
    }

    /// Whether its terms cancel so far that rounding alone leaves fewer than six digits.
    pub fn is_lost_in_rounding(&self) -> bool {
        f64::EPSILON * self.magnitude > 1e-6 * self.scale()
    }

    pub fn is_trusted(&self) -> bool {
        self.doubt.is_finite()
            && !self.is_lost_in_rounding()
            && self.doubt <= (TRUSTED * self.value.abs()).max(1e-10 * self.magnitude).max(1e-9 * self.floor)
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
