//! log(x), and x·log(x/y).

use super::function::{Curvature, Function, Trend, typical_size};
use crate::base::conic::Programme;
use crate::base::sparse::Affine;
use crate::formula::interval::{Interval, times};

pub struct Log;
pub struct RelativeEntropy;

impl Function for Log {
    fn value(&self, at: &[f64]) -> f64 {
        libm::log(at[0])
    }

    fn slope(&self, at: &[f64], _: f64, _: usize) -> f64 {
        1.0 / at[0]
    }

    fn second_derivative(&self, at: &[f64], _: f64, _: [usize; 2]) -> f64 {
        -1.0 / (at[0] * at[0])
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        arguments[0].positive().map(libm::log)
    }

    fn curvature(&self, _: &[Interval]) -> Curvature {
        Curvature::Concave
    }

    fn trend(&self, _: &[Interval], _: usize) -> Trend {
        Trend::Rising
    }

    fn needs_positive(&self, _: usize) -> bool {
        true
    }

    fn cone(&self, programme: &mut Programme, arguments: &[Affine], at: &[f64]) -> Affine {
        let (size, bound) = (typical_size(&arguments[0], at[0]), programme.unknown());
        programme.exp_at_most(bound.clone(), Affine::number(1.0), arguments[0].times(1.0 / size));
        bound.shifted(libm::log(size))
    }
}

impl Function for RelativeEntropy {
    fn value(&self, at: &[f64]) -> f64 {
        if at[0] < 0.0 || at[1] < 0.0 { f64::NAN } else { times(at[0], libm::log(at[0] / at[1])) }
    }

    fn slope(&self, at: &[f64], _: f64, by: usize) -> f64 {
        if by == 0 { libm::log(at[0] / at[1]) + 1.0 } else { -at[0] / at[1] }
    }

    fn second_derivative(&self, at: &[f64], _: f64, by: [usize; 2]) -> f64 {
        match by {
            [0, 0] => 1.0 / at[0],
            [1, 1] => at[0] / (at[1] * at[1]),
            _ => -1.0 / at[1],
        }
    }

    /// It falls in y, and in x is least at y/e.
    fn range(&self, arguments: &[Interval]) -> Interval {
        let (x, y) = (arguments[0].positive(), arguments[1].positive());
        let least = self.value(&[(y.high / std::f64::consts::E).clamp(x.low, x.high), y.high]);
        let most = self.value(&[x.low, y.low]).max(self.value(&[x.high, y.low]));
        Interval::between(least, most)
    }

    fn trend(&self, arguments: &[Interval], by: usize) -> Trend {
        let is_past_its_least = std::f64::consts::E * arguments[0].low >= arguments[1].high;
        if by == 1 {
            Trend::Falling
        } else if is_past_its_least {
            Trend::Rising
        } else {
            Trend::Unknown
        }
    }

    fn needs_positive(&self, _: usize) -> bool {
        true
    }

    fn cone(&self, programme: &mut Programme, arguments: &[Affine], at: &[f64]) -> Affine {
        let [first, second] = [0, 1].map(|index| typical_size(&arguments[index], at[index]));
        let bound = programme.unknown();
        programme.exp_at_most(bound.times(-1.0), arguments[0].times(1.0 / first), arguments[1].times(1.0 / second));
        bound.times(first).plus(libm::log(first / second), &arguments[0])
    }
}
