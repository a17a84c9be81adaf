//! The Euclidean norm of any number of arguments.

use super::function::{Function, Trend};
use crate::base::conic::Programme;
use crate::base::sparse::Affine;
use crate::base::vector::{largest_magnitude, norm};
use crate::formula::interval::Interval;

pub struct Norm;

impl Function for Norm {
    fn value(&self, at: &[f64]) -> f64 {
        norm(at)
    }

    fn slope(&self, at: &[f64], value: f64, by: usize) -> f64 {
        if value > 0.0 { at[by] / value } else { 0.0 }
    }

    fn second_derivative(&self, at: &[f64], value: f64, [first, second]: [usize; 2]) -> f64 {
        if value > 0.0 { (f64::from(first == second) - at[first] / value * (at[second] / value)) / value } else { 0.0 }
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        let squares = arguments.iter().map(|range| range.abs().map(|end| end * end));
        squares.fold(Interval::point(0.0), Interval::plus).map(f64::sqrt)
    }

    fn trend(&self, arguments: &[Interval], by: usize) -> Trend {
        Trend::of_size(arguments[by])
    }

    fn cone(&self, programme: &mut Programme, arguments: &[Affine], at: &[f64]) -> Affine {
        let size =
            largest_magnitude(arguments.iter().zip(at).map(|(argument, at)| argument.largest_entry().max(at.abs())));
        let (size, bound) = (if size.is_normal() { size } else { 1.0 }, programme.unknown());
        let parts: Vec<Affine> = arguments.iter().map(|argument| argument.times(1.0 / size)).collect();
        programme.norm_at_most(&parts, bound.clone());
        bound.times(size)
    }
}
