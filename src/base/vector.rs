//! Vector kernels. Sums run in a fixed order without fused multiplies, so every processor gives the same bits.

use super::four::{Four, vectorised};
use super::pass::{LONG, pass};

const LANES: usize = 4;

/// Calls `$body` with `$n` as a constant for small sizes, and 0 for "only known at run time".
macro_rules! with_size {
    ($size:expr, $n:ident => $body:expr) => {
        with_size!($size, $n => $body, 1 2 3 4 5 6 7 8 9 10 11 12 16)
    };
    ($size:expr, $n:ident => $body:expr, $($small:literal)*) => {
        match $size {
            $($small => { const $n: usize = $small; $body })*
            _ => { const $n: usize = 0; $body }
        }
    };
}
pub(crate) use with_size;

/// Σ term(aᵢ, bᵢ), in independent lanes so that the loop vectorises.
#[inline(always)]
pub fn sum_pairs(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let (a_blocks, a_tail) = a.as_chunks::<LANES>();
    let (b_blocks, b_tail) = b[..a.len()].as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..LANES {
            lanes[lane] += term(a[lane], b[lane]);
        }
    }
    let tail = a_tail.iter().zip(b_tail).fold(0.0, |sum, (&a, &b)| sum + term(a, b));
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]) + tail
}

#[inline(always)]
pub fn sum(values: &[f64]) -> f64 {
    sum_pairs(values, values, |value, _| value)
}

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_pairs(a, b, |a, b| a * b)
}

#[inline(always)]
pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    sum_pairs(a, b, |a, b| (a - b) * (a - b))
}

#[inline(always)]
pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// target += factor · addend
#[inline(always)]
pub fn add_scaled(target: &mut [f64], factor: f64, addend: &[f64]) {
    for (target, addend) in target.iter_mut().zip(addend) {
        *target += factor * addend;
    }
}

/// target = origin + factor · direction
#[inline(always)]
pub fn set_along(target: &mut [f64], origin: &[f64], factor: f64, direction: &[f64]) {
    if target.len() >= LONG {
        pass(target, [origin, direction], move |target, [origin, direction]| {
            *target = origin + Four::all(factor) * direction;
            []
        });
        return;
    }
    for ((target, origin), direction) in target.iter_mut().zip(origin).zip(direction) {
        *target = origin + factor * direction;
    }
}

pub fn scale(target: &mut [f64], factor: f64) {
    for value in target {
        *value *= factor;
    }
}

/// Copies `source`, reusing the target's memory.
#[inline(always)]
pub fn assign(target: &mut Vec<f64>, source: &[f64]) {
    target.clear();
    target.extend_from_slice(source);
}

pub fn largest_magnitude(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// The largest magnitude, as something to divide by: it is 1 where that would be 0 or not finite.
pub fn size_or_one(values: impl IntoIterator<Item = f64>) -> f64 {
    let largest = largest_magnitude(values);
    if largest.is_normal() { largest } else { 1.0 }
}

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    Some(0.5 * (values.get(values.len() / 2)? + values[(values.len() - 1) / 2]))
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<f64> = values.into_iter().map(libm::log).collect();
    (!logarithms.is_empty()).then(|| libm::exp(sum(&logarithms) / logarithms.len() as f64))
}

/// The median size of those that are not 0, which one huge value does not move. It is 0 if all are.
pub fn usual_magnitude(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut sizes: Vec<f64> = values.into_iter().map(f64::abs).filter(|size| *size > 0.0).collect();
    let Some(last) = sizes.len().checked_sub(1) else { return 0.0 };
    *sizes.select_nth_unstable_by(last / 2, f64::total_cmp).1
}

/// The mean of vectors of this size that lie end to end.
pub fn mean_of_parts(values: &[f64], size: usize) -> Vec<f64> {
    let count = (values.len() / size) as f64;
    let mut sums = vec![0.0; size];
    for part in values.chunks_exact(size) {
        add_scaled(&mut sums, 1.0, part);
    }
    sums.iter().map(|sum| sum / count).collect()
}

/// Whether ‖values‖² is finite. No result holds this sum, so it can run in more lanes than the others.
#[inline]
pub fn has_finite_square(values: &[f64]) -> bool {
    if values.len() < LONG {
        return dot(values, values).is_finite();
    }
    let (blocks, tail) = values.as_chunks::<4>();
    let (groups, rest) = blocks.as_chunks::<4>();
    let sums = vectorised(
        #[inline(always)]
        move || {
            let mut sums = [Four::default(); 4];
            for group in groups {
                for (sum, &block) in sums.iter_mut().zip(group) {
                    *sum = *sum + Four(block) * Four(block);
                }
            }
            sums
        },
    );
    let rest = rest.as_flattened();
    ((sums[0] + sums[1] + sums[2] + sums[3]).sum() + dot(rest, rest) + dot(tail, tail)).is_finite()
}

/// An entry, or 0 if it is only the rounding of the others.
pub fn without_noise(values: &[f64], index: usize) -> f64 {
    let noise = 1e-9 * largest_magnitude(values.iter().copied());
    if values[index].abs() < noise { 0.0 } else { values[index] }
}
