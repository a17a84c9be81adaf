//! A basis of the face that the point is on, conjugate in the Hessian (Best, 1984), so that a Newton step needs no solve.

use crate::base::four::vectorised;
use crate::base::vector::{add_scaled, dot, norm};

/// Each direction has a change for every nonbasic quantity, and a curvature of 1.
#[derive(Debug, Clone)]
pub struct Directions {
    size: usize,
    entries: Vec<f64>,
    /// Which columns they move.
    pub is_free: Vec<bool>,
}

impl Directions {
    pub fn none(size: usize) -> Self {
        Self { size, entries: Vec::new(), is_free: vec![false; size] }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.is_free.fill(false);
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// target −= Σ z·(z·gradient), which from 0 is the Newton step.
    #[inline]
    pub fn descend(&self, gradient: &[f64], target: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                for direction in self.entries.chunks_exact(self.size) {
                    add_scaled(target, -dot(direction, gradient), direction);
                }
            },
        );
    }

    pub fn push(&mut self, direction: &[f64], curvature: f64) {
        let length = curvature.sqrt();
        self.entries.extend(direction.iter().map(|change| change / length));
    }

    /// Keeps the directions along which `motion` is 0. A reflection gathers all of it into one, which is dropped.
    pub fn restrict(&mut self, motion: impl Fn(&[f64]) -> f64) {
        let mut axis: Vec<f64> = self.entries.chunks_exact(self.size).map(motion).collect();
        let Some(most) = (0..axis.len()).max_by(|&a, &b| axis[a].abs().total_cmp(&axis[b].abs())) else { return };
        axis[most] += norm(&axis).copysign(axis[most]);
        let (mut mix, squared) = (vec![0.0; self.size], dot(&axis, &axis).max(f64::MIN_POSITIVE));
        for (direction, &weight) in
            self.entries.chunks_exact(self.size).zip(&axis).filter(|(_, weight)| **weight != 0.0)
        {
            add_scaled(&mut mix, weight, direction);
        }
        for (direction, &weight) in
            self.entries.chunks_exact_mut(self.size).zip(&axis).filter(|(_, weight)| **weight != 0.0)
        {
            add_scaled(direction, -2.0 * weight / squared, &mix);
        }
        let last = self.entries.len() - self.size;
        self.entries.copy_within(last.., most * self.size);
        self.entries.truncate(last);
    }

    /// Takes `motion` out of each with a direction that has no curvature, which leaves them conjugate.
    pub fn restrict_along(&mut self, flat: &[f64], motion: impl Fn(&[f64]) -> f64) {
        let flat_motion = motion(flat);
        for direction in self.entries.chunks_exact_mut(self.size) {
            add_scaled(direction, -motion(direction) / flat_motion, flat);
        }
    }

    pub fn hold(&mut self, column: usize) {
        self.is_free[column] = false;
        for direction in self.entries.chunks_exact_mut(self.size) {
            direction[column] = 0.0;
        }
    }
}
