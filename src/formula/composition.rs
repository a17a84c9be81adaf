//! Each node's range and curvature, carried up the tree by the composition rules.

use super::atoms::function::Curvature;
use super::expression::{Expression, Term};
use super::interval::Interval;

#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub range: Interval,
    pub curvature: Curvature,
}

impl Expression {
    /// Where each variable lies in its interval.
    pub fn shape(&self, ranges: &[Interval]) -> Shape {
        let mut range = Interval::point(self.constant);
        for entry in &self.slopes {
            range = range.plus(ranges[entry.column].times(Interval::point(entry.value)));
        }
        // An end that is only rounding must not hide that the sum keeps its sign.
        range = range.map(|end| if end.abs() <= f64::EPSILON * self.constant.abs() { 0.0 } else { end });
        let mut curvature = Curvature::Affine;
        for term in &self.terms {
            let shape = term.shape(ranges);
            range = range.plus(shape.range);
            curvature = curvature.plus(shape.curvature);
        }
        Shape { range, curvature }
    }

    pub fn range(&self, ranges: &[Interval]) -> Interval {
        self.shape(ranges).range
    }
}

impl Term {
    pub fn argument_ranges(&self, ranges: &[Interval]) -> Vec<Interval> {
        self.arguments.iter().map(|argument| argument.range(ranges)).collect()
    }

    pub fn shape(&self, ranges: &[Interval]) -> Shape {
        let function = self.atom.function();
        let shapes: Vec<Shape> = self.arguments.iter().map(|argument| argument.shape(ranges)).collect();
        let arguments: Vec<Interval> = shapes.iter().map(|shape| shape.range).collect();
        let mut curvature = function.curvature(&arguments);
        for (index, shape) in shapes.iter().enumerate() {
            curvature = curvature.plus(shape.curvature.inside(function.trend(&arguments, index)));
        }
        Shape {
            range: function.range(&arguments).times(Interval::point(self.weight)),
            curvature: if self.weight < 0.0 { curvature.negated() } else { curvature },
        }
    }
}
