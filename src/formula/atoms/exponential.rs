//! exp(x), and log Σ exp(xᵢ).

use super::function::{Function, Trend};
use crate::base::conic::Programme;
use crate::base::sparse::Affine;
use crate::formula::interval::Interval;

pub struct Exp;
pub struct LogSumExp;

impl Function for Exp {
    fn value(&self, at: &[f64]) -> f64 {
        libm::exp(at[0])
    }

    fn slope(&self, _: &[f64], value: f64, _: usize) -> f64 {
        value
    }

    fn second_derivative(&self, _: &[f64], value: f64, _: [usize; 2]) -> f64 {
        value
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        arguments[0].map(libm::exp)
    }

    fn trend(&self, _: &[Interval], _: usize) -> Trend {
        Trend::Rising
    }

    fn cone(&self, programme: &mut Programme, arguments: &[Affine], at: &[f64]) -> Affine {
        let (near, share) = (if at[0].is_nan() { 0.0 } else { at[0].clamp(-200.0, 200.0) }, programme.unknown());
        programme.exp_at_most(arguments[0].clone().shifted(-near), Affine::number(1.0), share.clone());
        share.times(libm::exp(near))
    }
}

impl Function for LogSumExp {
    /// The largest is taken out first, so that nothing overflows and no small term is lost.
    fn value(&self, at: &[f64]) -> f64 {
        let largest = (0..at.len()).max_by(|&a, &b| at[a].total_cmp(&at[b])).unwrap_or(0);
        let others = at.iter().enumerate().filter(|(index, _)| *index != largest);
        if at[largest].is_infinite() {
            at[largest]
        } else {
            at[largest] + libm::log1p(others.map(|(_, exponent)| libm::exp(exponent - at[largest])).sum())
        }
    }

    fn slope(&self, at: &[f64], value: f64, by: usize) -> f64 {
        libm::exp(at[by] - value)
    }

    fn second_derivative(&self, at: &[f64], value: f64, [first, second]: [usize; 2]) -> f64 {
        let rest = if first == second { -libm::expm1(at[second] - value) } else { -libm::exp(at[second] - value) };
        libm::exp(at[first] - value) * rest
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        let end = |end: fn(&Interval) -> f64| self.value(&arguments.iter().map(end).collect::<Vec<_>>());
        Interval::between(end(|range| range.low), end(|range| range.high))
    }

    fn trend(&self, _: &[Interval], _: usize) -> Trend {
        Trend::Rising
    }

    fn cone(&self, programme: &mut Programme, arguments: &[Affine], at: &[f64]) -> Affine {
        let bound = programme.unknown().shifted(Some(self.value(at)).filter(|near| near.is_finite()).unwrap_or(0.0));
        let mut total = Affine::number(-1.0);
        for argument in arguments {
            let share = programme.unknown();
            programme.exp_at_most(argument.clone().plus(-1.0, &bound), Affine::number(1.0), share.clone());
            total = total.plus(1.0, &share);
        }
        programme.at_most_zero(&total);
        bound
    }
}
