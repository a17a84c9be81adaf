//! Cursors in lists.

/// Moves within a list of `count`, and stops at its ends.
pub fn moved(place: usize, by: isize, count: usize) -> usize {
    place.saturating_add_signed(by).min(count.saturating_sub(1))
}
