//! The ranges of values that a formula can take.

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

/// With 0·∞ = 0, since an infinite end is never reached.
pub fn times(first: f64, second: f64) -> f64 {
    if first == 0.0 || second == 0.0 { 0.0 } else { first * second }
}

impl Interval {
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    pub fn between(first: f64, second: f64) -> Self {
        if first.is_nan() || second.is_nan() {
            Self::ALL
        } else {
            Self { low: first.min(second), high: first.max(second) }
        }
    }

    pub fn of_box(lower: &[f64], upper: &[f64]) -> Vec<Self> {
        lower.iter().zip(upper).map(|(&low, &high)| Self { low, high }).collect()
    }

    pub fn plus(self, other: Self) -> Self {
        Self::between(self.low + other.low, self.high + other.high)
    }

    pub fn times(self, other: Self) -> Self {
        let first = Self::between(times(self.low, other.low), times(self.low, other.high));
        let second = Self::between(times(self.high, other.low), times(self.high, other.high));
        Self { low: first.low.min(second.low), high: first.high.max(second.high) }
    }

    /// Under a function that only rises or only falls.
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::between(function(self.low), function(self.high))
    }

    pub fn abs(self) -> Self {
        Self { low: self.low.max(-self.high).max(0.0), high: self.high.max(-self.low) }
    }

    /// The part from 0 up.
    pub fn positive(self) -> Self {
        self.map(|end| end.max(0.0) + 0.0)
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    /// A point that halves it: by length if it is narrow, and by orders of magnitude if it is wide.
    pub fn middle(self) -> f64 {
        let (low, high) = (self.low.max(-1e100), self.high.min(1e100));
        let by_magnitude = libm::sinh(0.5 * (libm::asinh(low) + libm::asinh(high)));
        if high - low > 1.0 && low < by_magnitude && by_magnitude < high { by_magnitude } else { 0.5 * (low + high) }
    }
}
