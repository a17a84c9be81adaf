//! When to draw. Frames keep to their rate on average, but the answer to a key may take the next one's turn.

use std::time::{Duration, Instant};

/// Long enough for a quick job to finish, so that a key is answered in one frame and not in two.
const GATHERING: Duration = Duration::from_millis(4);
/// A problem that loads at once is then not preceded by a flash.
const FIRST_WAIT: Duration = Duration::from_millis(10);

pub struct Pace {
    frame_time: Duration,
    next_turn: Instant,
    /// `None` while the screen is up to date.
    pub due: Option<Instant>,
}

impl Pace {
    pub fn new(frames_a_second: u32, now: Instant) -> Self {
        let first = now + FIRST_WAIT;
        Self { frame_time: Duration::from_secs(1) / frames_a_second, next_turn: first, due: Some(first) }
    }

    pub fn changed(&mut self) {
        self.due.get_or_insert(self.next_turn);
    }

    pub fn pressed(&mut self, now: Instant) {
        let soon = now + GATHERING.max(self.next_turn.saturating_duration_since(now).saturating_sub(self.frame_time));
        self.due = Some(self.due.map_or(soon, |due| due.min(soon)));
    }

    pub fn drawn(&mut self, now: Instant) {
        (self.next_turn, self.due) = (self.next_turn.max(now) + self.frame_time, None);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_answered_at_once_but_a_held_one_keeps_to_the_rate() {
        let began = Instant::now();
        let mut pace = Pace::new(10, began);
        let mut frames = Vec::new();
        for millis in 0..3000 {
            let now = began + Duration::from_millis(millis);
            pace.changed();
            if millis == 520 || millis >= 1000 {
                pace.pressed(now);
            }
            if pace.due.is_some_and(|due| due <= now) {
                pace.drawn(now);
                frames.push(millis);
            }
        }
        assert_eq!(frames[..8], [10, 110, 210, 310, 410, 510, 524, 710]);
        assert_eq!(frames.len(), 31);
    }
}
