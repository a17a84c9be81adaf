//! How a real number travels between an agent and the server.

use serde::{Deserialize, Serialize};

/// The format that every number sent is rounded to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Wire {
    /// 64 bits, nothing is lost
    #[default]
    F64,
    /// 32 bits, about 7 digits
    F32,
    /// 16 bits, about 3 digits, and nothing above 65,504
    F16,
}

impl Wire {
    /// b
    pub(crate) fn bits(self) -> u64 {
        match self {
            Self::F64 => 64,
            Self::F32 => 32,
            Self::F16 => 16,
        }
    }

    pub(crate) fn round(self, value: f64) -> f64 {
        match self {
            Self::F64 => value,
            Self::F32 => f64::from(value as f32),
            Self::F16 => round_to_half(value),
        }
    }

    pub(crate) fn round_all(self, values: &mut [f64]) {
        if self != Self::F64 {
            for value in values.iter_mut() {
                *value = self.round(*value);
            }
        }
    }
}

impl std::fmt::Display for Wire {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "f{}", self.bits())
    }
}

/// IEEE 754 binary16 in one rounding. Going by way of f32, as processors do, would round twice.
fn round_to_half(value: f64) -> f64 {
    const EXPONENT_BITS: u64 = 0x7ff << 52;
    const SMALLEST_NORMAL: f64 = 1.0 / 16_384.0;
    let spacing = f64::from_bits(value.to_bits() & EXPONENT_BITS).max(SMALLEST_NORMAL) / 1024.0;
    let rounded = (value / spacing).round_ties_even() * spacing;
    if rounded.abs() <= 65_504.0 { rounded } else { value * f64::INFINITY }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_precision_follows_ieee_754() {
        let tie = 1.0 + 1.0 / 2048.0;
        let cases = [
            (0.1, 0.099_975_585_937_5),
            (tie, 1.0),
            (tie + 1e-12, 1.0 + 1.0 / 1024.0),
            (-65_519.0, -65_504.0),
            (65_520.0, f64::INFINITY),
            (4e-8, 2f64.powi(-24)),
            (2e-8, 0.0),
        ];
        for (value, rounded) in cases {
            assert_eq!(Wire::F16.round(value), rounded, "{value}");
        }
    }
}
