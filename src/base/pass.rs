//! One trip through long vectors that writes and sums at once, on all cores if they are very long.
//!
//! Where the vectors are cut depends only on their length, so the number of threads changes no bit.

use super::four::{Four, vectorised};

/// A shorter vector does not repay the choice of instructions.
pub const LONG: usize = 128;
/// A shorter vector does not repay a hand-over between threads.
pub const VERY_LONG: usize = 1 << 16;

/// Calls `visit` with each four entries of `target` and those of `sources` beside them, and sums each term that it
/// returns. Below [`VERY_LONG`], the sums have the bits of `dot`.
#[inline(always)]
pub fn pass<const SOURCES: usize, const SUMS: usize>(
    target: &mut [f64],
    sources: [&[f64]; SOURCES],
    visit: impl Fn(&mut Four, [Four; SOURCES]) -> [Four; SUMS] + Copy + Send,
) -> [f64; SUMS] {
    if target.len() >= VERY_LONG {
        return in_halves(target, sources, visit);
    }
    let (blocks, tail) = target.as_chunks_mut::<4>();
    let first = 4 * blocks.len();
    let lanes = if first >= LONG {
        vectorised(
            #[inline(always)]
            move || by_blocks(blocks, sources, visit),
        )
    } else {
        by_blocks(blocks, sources, visit)
    };
    let mut tails = [0.0; SUMS];
    for (index, entry) in tail.iter_mut().enumerate() {
        let mut four = Four::all(*entry);
        let terms = visit(&mut four, std::array::from_fn(|source| Four::all(sources[source][first + index])));
        *entry = four.0[0];
        for sum in 0..SUMS {
            tails[sum] += terms[sum].0[0];
        }
    }
    std::array::from_fn(|sum| lanes[sum].sum() + tails[sum])
}

#[inline(always)]
fn by_blocks<const SOURCES: usize, const SUMS: usize>(
    blocks: &mut [[f64; 4]],
    sources: [&[f64]; SOURCES],
    visit: impl Fn(&mut Four, [Four; SOURCES]) -> [Four; SUMS],
) -> [Four; SUMS] {
    let sources: [&[[f64; 4]]; SOURCES] = std::array::from_fn(|source| &sources[source].as_chunks().0[..blocks.len()]);
    let mut sums = [Four::default(); SUMS];
    for (index, block) in blocks.iter_mut().enumerate() {
        let mut four = Four(*block);
        let terms = visit(&mut four, std::array::from_fn(|source| Four(sources[source][index])));
        *block = four.0;
        for sum in 0..SUMS {
            sums[sum] = sums[sum] + terms[sum];
        }
    }
    sums
}

#[inline(never)]
fn in_halves<const SOURCES: usize, const SUMS: usize>(
    target: &mut [f64],
    sources: [&[f64]; SOURCES],
    visit: impl Fn(&mut Four, [Four; SOURCES]) -> [Four; SUMS] + Copy + Send,
) -> [f64; SUMS] {
    let half = target.len() / 2;
    let (first, second) = target.split_at_mut(half);
    let (first, second) = rayon::join(
        move || pass(first, sources, visit),
        move || pass(second, sources.map(|source| &source[half..]), visit),
    );
    std::array::from_fn(|sum| first[sum] + second[sum])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::vector::{dot, has_finite_square};
    #[test]
    fn an_overflow_is_seen_wherever_it_stands() {
        let mut values = vec![1e150; LONG + 23];
        for index in 0..values.len() {
            assert!(has_finite_square(&values));
            values[index] = 1e155;
            assert!(!has_finite_square(&values));
            values[index] = 1.0;
        }
    }

    #[test]
    fn it_writes_every_entry_and_sums_as_dot_does() {
        for length in [0, 3, 4, 1_003, 3 * VERY_LONG + 1] {
            let source: Vec<f64> = (1..=length).map(|index| 1.0 / index as f64).collect();
            let mut target = vec![0.0; length];
            let [sum] = pass(&mut target, [&source], |entry, [value]| {
                *entry = value;
                [value * value]
            });
            assert_eq!(target, source);
            assert!((sum - dot(&source, &source)).abs() <= if length < VERY_LONG { 0.0 } else { 1e-12 });
        }
    }
}
