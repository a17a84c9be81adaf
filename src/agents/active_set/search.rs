//! What one solve remembers, so that rounding cannot keep it going.

use super::directions::Directions;

/// A slope below this share of its terms is rounding.
const FLAT: f64 = 1e-13;

pub struct Search {
    size: usize,
    /// Until it is, the steps lessen what the bounds are missed by.
    pub is_feasible: bool,
    /// The steps in a row that have had no length.
    degenerate: usize,
    /// The whole Newton steps since the face last changed.
    repeats: usize,
    has_renewed_the_face: bool,
    pub rebuilds: usize,
    /// The quantities whose slope has turned out to be rounding.
    pub rejected: Vec<usize>,
}

impl Search {
    pub fn new(size: usize) -> Self {
        Self {
            size,
            is_feasible: false,
            degenerate: 0,
            repeats: 0,
            has_renewed_the_face: false,
            rebuilds: 0,
            rejected: Vec::new(),
        }
    }

    /// A solve that drags on takes more of a slope for rounding.
    pub fn flat(&self, step: usize) -> f64 {
        FLAT * f64::from(1 << (step / (3 * self.size + 50)).min(13))
    }

    pub fn may_cycle(&self) -> bool {
        self.degenerate > 50 + self.size
    }

    pub fn note_step(&mut self, length: f64, is_blocked: bool) {
        self.degenerate = if length > 0.0 { 0 } else { self.degenerate + 1 };
        if is_blocked {
            self.repeats = 0;
        }
    }

    /// Newton steps that leave a slope show that the directions have worn, and those are then found afresh.
    pub fn may_step_on_the_face(&mut self, directions: &mut Directions) -> bool {
        self.repeats += 1;
        if self.repeats > 3 && !std::mem::replace(&mut self.has_renewed_the_face, true) {
            directions.clear();
            self.repeats = 0;
            return false;
        }
        self.repeats <= 3
    }
}
