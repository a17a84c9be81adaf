//! What each function of a formula knows of itself, for disciplined convex programming (Grant, Boyd and Ye, 2006).

use crate::base::conic::Programme;
use crate::base::sparse::Affine;
use crate::formula::interval::Interval;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Curvature {
    Affine,
    Convex,
    Concave,
    Unknown,
}

/// Which way a function goes as one argument rises.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trend {
    Rising,
    Falling,
    Unknown,
}

pub trait Function {
    /// NaN outside its domain, and its limit on the edge.
    fn value(&self, at: &[f64]) -> f64;

    /// Its derivative by one argument, or on a kink a subgradient's.
    fn slope(&self, at: &[f64], value: f64, by: usize) -> f64;

    fn second_derivative(&self, at: &[f64], value: f64, by: [usize; 2]) -> f64;

    fn range(&self, arguments: &[Interval]) -> Interval;

    fn curvature(&self, _arguments: &[Interval]) -> Curvature {
        Curvature::Convex
    }

    fn trend(&self, arguments: &[Interval], by: usize) -> Trend;

    /// Whether it is defined only where this argument is at least 0.
    fn needs_positive(&self, _argument: usize) -> bool {
        false
    }

    /// Adds its cones, and returns what bounds it: from above if it is convex, and from below if concave.
    /// The cones are scaled for arguments near `at`.
    fn cone(&self, programme: &mut Programme, arguments: &[Affine], at: &[f64]) -> Affine;
}

impl Curvature {
    pub fn negated(self) -> Self {
        match self {
            Self::Convex => Self::Concave,
            Self::Concave => Self::Convex,
            other => other,
        }
    }

    pub fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Affine, other) | (other, Self::Affine) => other,
            _ if self == other => self,
            _ => Self::Unknown,
        }
    }

    /// What an argument of this curvature brings to a function with that trend.
    pub fn inside(self, trend: Trend) -> Self {
        match (self, trend) {
            (Self::Affine, _) | (_, Trend::Rising) => self,
            (_, Trend::Falling) => self.negated(),
            (_, Trend::Unknown) => Self::Unknown,
        }
    }

    pub fn is_convex(self) -> bool {
        matches!(self, Self::Affine | Self::Convex)
    }
}

impl Trend {
    /// Of a function that rises with its argument's size.
    pub fn of_size(argument: Interval) -> Self {
        if argument.low >= 0.0 {
            Self::Rising
        } else if argument.high <= 0.0 {
            Self::Falling
        } else {
            Self::Unknown
        }
    }
}

/// About how large an argument is, where it is `at` and moves by its entries.
pub fn typical_size(argument: &Affine, at: f64) -> f64 {
    let size = argument.largest_entry().max(at.abs());
    if size.is_normal() { size } else { 1.0 }
}
