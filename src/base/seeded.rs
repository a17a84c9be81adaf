//! Random numbers that are the same on every platform and in every release.
//!
//! Only ChaCha's raw output and `libm` are used: rand's distributions and the system's `ln` promise no such thing.

use rand::rngs::ChaCha8Rng;
use rand::{Rng, SeedableRng};

use super::vector::{norm, scale};

pub struct Seeded(ChaCha8Rng);

impl Seeded {
    /// One seed gives many independent streams.
    pub fn new(seed: u64, stream: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        key[8..16].copy_from_slice(&stream.to_le_bytes());
        Self(ChaCha8Rng::from_seed(key))
    }

    /// Uniform on [low, high).
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        let unit = (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64;
        low + (high - low) * unit
    }

    /// Uniform on the unit sphere, from Box–Muller normals.
    pub fn direction(&mut self, size: usize) -> Vec<f64> {
        let mut normal = || {
            let radius = (-2.0 * libm::log(1.0 - self.between(0.0, 1.0))).sqrt();
            radius * libm::cos(self.between(0.0, std::f64::consts::TAU))
        };
        let mut direction: Vec<f64> = (0..size).map(|_| normal()).collect();
        let length = norm(&direction).max(f64::MIN_POSITIVE);
        scale(&mut direction, 1.0 / length);
        direction
    }
}
