//! The largest eigenvalue of a symmetric matrix that is known only by its products, by Lanczos iteration.
//!
//! Each product adds a row to a small tridiagonal matrix T, whose largest eigenvalue rises towards the true one.

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::four::Four;
use crate::base::pass::pass;
use crate::base::seeded::Seeded;
use crate::base::vector::{dot, scale};

const CHECK_EVERY: usize = 8;
/// A new direction that is shorter than this share of the first curvature is rounding, and T is then complete.
const EXHAUSTED: f64 = 1e-10;

/// Past this many rows, L is found to about 1e-5 at worst, which keeps the set-up in step with the problem's size.
pub const MANY_ROWS: usize = 20_000;

pub struct Effort {
    pub tolerance: f64,
    pub iterations: usize,
}

/// A long one is not drawn from normals, which would cost more than the search.
fn first_direction(size: usize) -> Vec<f64> {
    let mut random = Seeded::new(0, 0);
    if size <= MANY_ROWS {
        return random.direction(size);
    }
    let mut direction: Vec<f64> = (0..size).map(|_| random.between(-1.0, 1.0)).collect();
    let length = dot(&direction, &direction).sqrt();
    scale(&mut direction, 1.0 / length);
    direction
}

/// Losing orthogonality only repeats converged eigenvalues, so no basis is kept.
pub fn largest_eigenvalue(
    size: usize,
    effort: &Effort,
    budget: &Budget,
    mut apply: impl FnMut(&[f64], &mut [f64]),
) -> Result<f64> {
    let mut current = first_direction(size);
    let (mut previous, mut image) = (vec![0.0; size], vec![0.0; size]);
    let mut diagonal = Vec::new();
    let mut beside = vec![0.0];
    let mut estimate = 0.0;
    for iteration in 1..=effort.iterations {
        budget.reached("finding L", iteration as u64, effort.iterations as u64)?;
        apply(&current, &mut image);
        let back = beside[iteration - 1];
        let [rayleigh] = pass(&mut image, [&previous, &current], move |image, [previous, current]| {
            *image = *image - Four::all(back) * previous;
            [current * *image]
        });
        let [squared] = pass(&mut image, [&current], move |image, [current]| {
            *image = *image - Four::all(rayleigh) * current;
            [*image * *image]
        });
        diagonal.push(rayleigh);
        let remainder = squared.sqrt();
        if remainder <= EXHAUSTED * diagonal[0].abs() {
            break;
        }
        if iteration % CHECK_EVERY == 0 {
            let before = std::mem::replace(&mut estimate, tridiagonal_top(&diagonal, &beside));
            if estimate - before <= effort.tolerance * estimate {
                break;
            }
        }
        beside.push(remainder);
        scale(&mut image, 1.0 / remainder);
        std::mem::swap(&mut previous, &mut current);
        std::mem::swap(&mut current, &mut image);
    }
    Ok(tridiagonal_top(&diagonal, &beside))
}

/// Bisects for the smallest shift at which shift·I − T is positive definite. `beside[i]` joins rows i − 1 and i.
fn tridiagonal_top(diagonal: &[f64], beside: &[f64]) -> f64 {
    let mut low = diagonal.iter().copied().fold(0.0, f64::max);
    let mut high = low + 2.0 * beside.iter().copied().fold(0.0, f64::max);
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        if is_above(middle, diagonal, beside) { high = middle } else { low = middle }
    }
    low
}

/// Whether every pivot of shift·I − T is positive.
fn is_above(shift: f64, diagonal: &[f64], beside: &[f64]) -> bool {
    let mut pivot = 1.0;
    diagonal.iter().zip(beside).all(|(diagonal, beside)| {
        pivot = shift - diagonal - beside * (beside / pivot);
        pivot > 0.0
    })
}
