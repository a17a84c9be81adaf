//! A product of powers, such as x², 1/x, x·y, √(x·y) or x²/y.

use super::function::{Curvature, Function, Trend, typical_size};
use crate::base::conic::Programme;
use crate::base::sparse::Affine;
use crate::formula::interval::{Interval, times};

/// The exponent of each argument.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Powers(pub Vec<f64>);

#[inline]
pub fn power(base: f64, exponent: f64) -> f64 {
    match exponent {
        0.0 => 1.0,
        1.0 => base,
        2.0 => base * base,
        -1.0 => 1.0 / base,
        -2.0 => 1.0 / (base * base),
        0.5 => base.sqrt(),
        _ => libm::pow(base, exponent),
    }
}

pub fn is_whole(exponent: f64) -> bool {
    exponent.fract() == 0.0
}

pub fn is_even(exponent: f64) -> bool {
    is_whole(exponent / 2.0)
}

impl Powers {
    /// The product, differentiated once by each argument in `by`.
    #[inline]
    fn derivative(&self, at: &[f64], by: &[usize]) -> f64 {
        let mut product = 1.0;
        for (index, (&base, &exponent)) in at.iter().zip(&self.0).enumerate() {
            let (mut factor, mut exponent) = (1.0, exponent);
            for _ in by.iter().filter(|argument| **argument == index) {
                factor *= exponent;
                exponent -= 1.0;
            }
            let derivative = times(factor, power(base, exponent));
            if derivative.is_nan() {
                return derivative;
            }
            product = times(product, derivative);
        }
        product
    }

    /// Whether the factor is at least 0 all over its range, and has no pole inside it.
    fn is_positive(&self, arguments: &[Interval], index: usize) -> bool {
        let exponent = self.0[index];
        arguments[index].low >= 0.0 || !is_whole(exponent) || (exponent > 0.0 && is_even(exponent))
    }

    fn total(&self) -> f64 {
        self.0.iter().sum()
    }

    fn is_concave(&self) -> bool {
        self.0.iter().all(|exponent| *exponent > 0.0) && self.total() <= 1.0 + 1e-12
    }
}

impl Function for Powers {
    fn value(&self, at: &[f64]) -> f64 {
        self.derivative(at, &[])
    }

    /// Where one factor is 0 and another infinitely steep, there is no slope.
    fn slope(&self, at: &[f64], _: f64, by: usize) -> f64 {
        let is_steep = at.len() > 1 && at[by] == 0.0 && self.0[by] < 1.0;
        if is_steep { self.0[by] * f64::INFINITY } else { self.derivative(at, &[by]) }
    }

    fn second_derivative(&self, at: &[f64], _: f64, by: [usize; 2]) -> f64 {
        self.derivative(at, &by)
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        let factor = |(&base, &exponent): (&Interval, &f64)| {
            let raised = |end: f64| power(end, exponent);
            match exponent {
                _ if is_even(exponent) => base.abs().map(raised),
                _ if !is_whole(exponent) || base.low >= 0.0 => base.positive().map(raised),
                _ if exponent < 0.0 && base.high >= 0.0 => Interval::ALL,
                _ => base.map(raised),
            }
        };
        arguments.iter().zip(&self.0).map(factor).fold(Interval::point(1.0), Interval::times)
    }

    fn curvature(&self, arguments: &[Interval]) -> Curvature {
        let rising = self.0.iter().filter(|exponent| **exponent > 0.0).count();
        if !(0..arguments.len()).all(|index| self.is_positive(arguments, index)) {
            Curvature::Unknown
        } else if self.is_concave() {
            Curvature::Concave
        } else if rising == 0 || (rising == 1 && self.total() >= 1.0 - 1e-12) {
            Curvature::Convex
        } else {
            Curvature::Unknown
        }
    }

    fn trend(&self, arguments: &[Interval], by: usize) -> Trend {
        match self.0[by] {
            _ if !(0..arguments.len()).all(|index| self.is_positive(arguments, index)) => Trend::Unknown,
            exponent if exponent < 0.0 => Trend::Falling,
            _ if self.is_concave() => Trend::Rising,
            exponent if is_even(exponent) => Trend::of_size(arguments[by]),
            _ if arguments[by].low >= 0.0 => Trend::Rising,
            _ => Trend::Unknown,
        }
    }

    fn needs_positive(&self, argument: usize) -> bool {
        !is_whole(self.0[argument])
    }

    /// Each case is one inequality of a geometric mean.
    fn cone(&self, programme: &mut Programme, arguments: &[Affine], at: &[f64]) -> Affine {
        let (bound, mut size) = (programme.unknown(), 1.0);
        let mut parts = Vec::new();
        let mut numerator = Affine::number(1.0);
        for (index, &exponent) in self.0.iter().enumerate() {
            let base_size = typical_size(&arguments[index], at[index]);
            let base = arguments[index].times(1.0 / base_size);
            size *= power(base_size, exponent);
            if exponent < 0.0 || self.is_concave() {
                parts.push((base, exponent.abs()));
            } else {
                if !is_whole(exponent) {
                    programme.at_most_zero(&base.times(-1.0));
                }
                numerator = base;
            }
        }
        let has_numerator = parts.len() < arguments.len();
        let spare = if self.is_concave() {
            1.0 - self.total()
        } else if has_numerator {
            self.total() - 1.0
        } else {
            0.0
        };
        parts.extend((spare > 1e-12).then(|| (Affine::number(1.0), spare)));
        if self.is_concave() {
            programme.at_most_mean(bound.clone(), &parts);
        } else {
            parts.push((bound.clone(), 1.0));
            programme.at_most_mean(numerator, &parts);
        }
        bound.times(size)
    }
}
