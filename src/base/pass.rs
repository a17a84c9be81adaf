//! One trip through long vectors that writes and sums at once, on all cores if they are very long.
//!
//! Where the vectors are cut depends only on their length, so the number of threads changes no bit.

use super::vector::LANES;

/// A shorter vector does not repay a hand-over between threads.
pub const VERY_LONG: usize = 1 << 16;

/// Calls `visit` with each entry of `target` and those of `sources` beside it, and sums each term that it returns.
/// Below [`VERY_LONG`], the sums have the bits of [`dot`](super::vector::dot).
#[inline(always)]
pub fn pass<const SOURCES: usize, const SUMS: usize>(
    target: &mut [f64],
    sources: [&[f64]; SOURCES],
    visit: impl Fn(&mut f64, [f64; SOURCES]) -> [f64; SUMS] + Copy + Send,
) -> [f64; SUMS] {
    if target.len() >= VERY_LONG {
        return in_halves(target, sources, visit);
    }
    let length = target.len();
    let (blocks, tail) = target.as_chunks_mut::<LANES>();
    let source_blocks = sources.map(|source| &source[..length].as_chunks::<LANES>().0[..blocks.len()]);
    let mut lanes = [[0.0; LANES]; SUMS];
    for (index, block) in blocks.iter_mut().enumerate() {
        let (beside, mut own) = (source_blocks.map(|blocks| blocks[index]), *block);
        for lane in 0..LANES {
            let terms = visit(&mut own[lane], beside.map(|block| block[lane]));
            for sum in 0..SUMS {
                lanes[sum][lane] += terms[sum];
            }
        }
        *block = own;
    }
    let (first, mut tails) = (length - tail.len(), [0.0; SUMS]);
    for (index, entry) in tail.iter_mut().enumerate() {
        let terms = visit(entry, sources.map(|source| source[first + index]));
        for sum in 0..SUMS {
            tails[sum] += terms[sum];
        }
    }
    std::array::from_fn(|sum| (lanes[sum][0] + lanes[sum][2]) + (lanes[sum][1] + lanes[sum][3]) + tails[sum])
}

#[inline(never)]
fn in_halves<const SOURCES: usize, const SUMS: usize>(
    target: &mut [f64],
    sources: [&[f64]; SOURCES],
    visit: impl Fn(&mut f64, [f64; SOURCES]) -> [f64; SUMS] + Copy + Send,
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
    use crate::base::vector::dot;

    #[test]
    fn it_writes_every_entry_and_sums_as_dot_does() {
        for length in [0, 3, 4, 1_003, 3 * VERY_LONG + 1] {
            let source: Vec<f64> = (1..=length).map(|index| 1.0 / index as f64).collect();
            let mut target = vec![0.0; length];
            let [sum] = pass(&mut target, [&source], |entry, [own]| {
                *entry = own;
                [own * own]
            });
            assert_eq!(target, source);
            assert!((sum - dot(&source, &source)).abs() <= if length < VERY_LONG { 0.0 } else { 1e-12 });
        }
    }
}
