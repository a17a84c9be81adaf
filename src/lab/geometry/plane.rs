//! The plane of multipliers that the Geometry view draws.

use crate::base::seeded::Seeded;
use crate::base::vector::{add_scaled, dot, norm, scale, squared_distance};
use crate::referee::optimum::solution::Optimum;
use crate::run::problem::Problem;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Spot {
    pub x: f64,
    pub y: f64,
}

/// A flat function that lies nowhere below g.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cut {
    /// At x = y = 0.
    pub height: f64,
    pub slope: Spot,
}

/// λ = origin + x·across + y·up
#[derive(Debug, Clone)]
pub struct Plane {
    origin: Vec<f64>,
    across: Vec<f64>,
    up: Vec<f64>,
    /// Only if the plane is a slice.
    pivot: Option<Pivot>,
}

/// λ*, and where it lies on the slice.
#[derive(Debug, Clone)]
struct Pivot {
    multipliers: Vec<f64>,
    spot: Spot,
}

impl Plane {
    /// For one or two multipliers, the axes of their prices. For more, the slice along the ray and through λ*.
    pub fn new(problem: &Problem) -> Self {
        let count = problem.multiplier_count();
        let axis = |index: usize| (0..count).map(|own| problem.outline.price(own, f64::from(own == index))).collect();
        let Some(Optimum { multipliers: optimum, .. }) = problem.known_optimum().filter(|_| count > 2) else {
            return Self { origin: vec![0.0; count], across: axis(0), up: axis(1), pivot: None };
        };
        let (origin, along) =
            problem.setup.ray.as_ref().map_or((vec![0.0; count], optimum), |ray| (ray.origin.clone(), &ray.slope));
        let across = unit_apart_from(along.clone(), &[], 0);
        let mut towards = optimum.clone();
        add_scaled(&mut towards, -1.0, &origin);
        let slice = Self { up: unit_apart_from(towards, &across, 1), across, origin, pivot: None };
        Self { pivot: Some(Pivot { multipliers: optimum.clone(), spot: slice.shadow(optimum) }), ..slice }
    }

    /// A point off a slice is turned into it, keeping its place along the ray and its distance from λ*.
    /// Its shadow would put a random start, which is nearly square to any plane, almost on λ*.
    pub fn project(&self, multipliers: &[f64]) -> Spot {
        let shadow = self.shadow(multipliers);
        let Some(Pivot { multipliers: pivot, spot: centre }) = &self.pivot else { return shadow };
        let aside = (squared_distance(multipliers, pivot) - (shadow.x - centre.x).powi(2)).max(0.0).sqrt();
        Spot { x: shadow.x, y: centre.y - aside }
    }

    fn shadow(&self, multipliers: &[f64]) -> Spot {
        let along = |axis: &[f64]| dot(multipliers, axis) - dot(&self.origin, axis);
        Spot { x: along(&self.across), y: along(&self.up) }
    }

    /// The cut g − s·(λ' − λ) of an iterate, on this plane.
    pub fn cut(&self, multipliers: &[f64], dual_value: f64, slope: &[f64]) -> Cut {
        let height = dual_value + dot(slope, multipliers) - dot(slope, &self.origin);
        Cut { height, slope: Spot { x: -dot(slope, &self.across), y: -dot(slope, &self.up) } }
    }

    pub fn lift(&self, spot: Spot, multipliers: &mut [f64]) {
        multipliers.copy_from_slice(&self.origin);
        add_scaled(multipliers, spot.x, &self.across);
        add_scaled(multipliers, spot.y, &self.up);
    }
}

/// The unit vector along what `axis` leaves of `vector`. If that is nothing, any direction will do.
fn unit_apart_from(mut vector: Vec<f64>, axis: &[f64], stream: u64) -> Vec<f64> {
    let length = norm(&vector);
    let overlap = dot(axis, &vector);
    add_scaled(&mut vector, -overlap, axis);
    let left = norm(&vector);
    if left > 1e-9 * length {
        scale(&mut vector, 1.0 / left);
        return vector;
    }
    unit_apart_from(Seeded::new(0, stream).direction(vector.len()), axis, stream + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slice_keeps_the_ray_in_place_and_every_distance_from_the_optimum() {
        let problem = crate::load("quad-4x10").unwrap();
        let (plane, optimum) = (Plane::new(&problem), &problem.known_optimum().unwrap().multipliers);
        let centre = plane.project(optimum);
        let on_ray = problem.setup.ray.as_ref().unwrap().point(3.0);
        assert!(plane.project(&on_ray).y.abs() < 1e-9);
        for point in [on_ray, Seeded::new(1, 0).direction(optimum.len())] {
            let spot = plane.project(&point);
            let distance = (spot.x - centre.x).hypot(spot.y - centre.y);
            assert!((distance - squared_distance(&point, optimum).sqrt()).abs() < 1e-9);
        }
    }
}
