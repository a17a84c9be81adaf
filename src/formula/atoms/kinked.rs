//! Functions made of pieces: |x|, the largest of several, and Huber's.

use super::function::{Function, Trend, typical_size};
use crate::base::conic::Programme;
use crate::base::sparse::Affine;
use crate::base::vector::largest_magnitude;
use crate::formula::interval::Interval;

pub struct Abs;
pub struct Max;
/// x² up to m, and 2m|x| − m² beyond.
pub struct Huber;

impl Function for Abs {
    fn value(&self, at: &[f64]) -> f64 {
        at[0].abs()
    }

    fn slope(&self, at: &[f64], value: f64, _: usize) -> f64 {
        if value > 0.0 { at[0].signum() } else { 0.0 }
    }

    fn second_derivative(&self, _: &[f64], _: f64, _: [usize; 2]) -> f64 {
        0.0
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        arguments[0].abs()
    }

    fn trend(&self, arguments: &[Interval], _: usize) -> Trend {
        Trend::of_size(arguments[0])
    }

    fn cone(&self, programme: &mut Programme, arguments: &[Affine], at: &[f64]) -> Affine {
        Max.cone(programme, &[arguments[0].clone(), arguments[0].times(-1.0)], &[at[0], -at[0]])
    }
}

impl Function for Max {
    fn value(&self, at: &[f64]) -> f64 {
        at.iter().fold(f64::NEG_INFINITY, |most, &value| if value > most || value.is_nan() { value } else { most })
    }

    fn slope(&self, at: &[f64], value: f64, by: usize) -> f64 {
        f64::from(at[by] == value && !at[..by].contains(&value))
    }

    fn second_derivative(&self, _: &[f64], _: f64, _: [usize; 2]) -> f64 {
        0.0
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        let larger = |most: Interval, range: &Interval| Interval {
            low: most.low.max(range.low),
            high: most.high.max(range.high),
        };
        arguments.iter().fold(Interval::point(f64::NEG_INFINITY), larger)
    }

    fn trend(&self, _: &[Interval], _: usize) -> Trend {
        Trend::Rising
    }

    fn cone(&self, programme: &mut Programme, arguments: &[Affine], at: &[f64]) -> Affine {
        let reach = largest_magnitude(arguments.iter().map(Affine::largest_entry));
        let near = Some(self.value(at)).filter(|near| near.is_finite()).unwrap_or(0.0);
        let bound = programme.unknown().times(if reach.is_normal() { reach } else { 1.0 }).shifted(near);
        for argument in arguments {
            programme.at_most_zero(&argument.clone().plus(-1.0, &bound));
        }
        bound
    }
}

impl Function for Huber {
    fn value(&self, at: &[f64]) -> f64 {
        let (size, limit) = (at[0].abs(), at[1]);
        if size <= limit { size * size } else { limit * (2.0 * size - limit) }
    }

    fn slope(&self, at: &[f64], _: f64, by: usize) -> f64 {
        if by == 0 { 2.0 * at[0].max(-at[1]).min(at[1]) } else { 0.0 }
    }

    fn second_derivative(&self, at: &[f64], _: f64, by: [usize; 2]) -> f64 {
        2.0 * f64::from(by == [0, 0] && at[0].abs() <= at[1])
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        arguments[0].abs().map(|end| self.value(&[end, arguments[1].low]))
    }

    fn trend(&self, arguments: &[Interval], _: usize) -> Trend {
        Trend::of_size(arguments[0])
    }

    /// It is the least of w² + 2m|x − w|.
    fn cone(&self, programme: &mut Programme, arguments: &[Affine], at: &[f64]) -> Affine {
        let size = typical_size(&arguments[0], at[0]).min(at[1]);
        let (inner, square) = (programme.unknown(), programme.unknown());
        programme.squares_at_most(std::slice::from_ref(&inner), &square, &Affine::number(1.0));
        let beyond = Abs.cone(programme, &[arguments[0].clone().plus(-size, &inner)], at);
        square.times(size * size).plus(2.0 * at[1], &beyond)
    }
}
