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
    /// Whether no job has reported since the last key.
    awaits_a_result: bool,
}

impl Pace {
    pub fn new(frames_a_second: u32, now: Instant) -> Self {
        let first = now + FIRST_WAIT;
        Self {
            frame_time: Duration::from_secs(1) / frames_a_second,
            next_turn: first,
            due: Some(first),
            awaits_a_result: false,
        }
    }

    pub fn changed(&mut self) {
        self.due.get_or_insert(self.next_turn);
    }

    pub fn pressed(&mut self, now: Instant) {
        self.awaits_a_result = true;
        self.hurry(now);
    }

    /// The first result after a key is part of the answer to it, even if it has missed the key's own frame.
    pub fn reported(&mut self, now: Instant) {
        if std::mem::take(&mut self.awaits_a_result) {
            self.hurry(now);
        }
    }

    fn hurry(&mut self, now: Instant) {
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

    #[test]
    fn only_the_first_result_after_a_key_is_drawn_early() {
        let began = Instant::now();
        let at = |millis| began + Duration::from_millis(millis);
        let mut pace = Pace::new(10, began);
        pace.drawn(at(10));
        pace.pressed(at(500));
        pace.drawn(at(504));
        pace.reported(at(520));
        assert_eq!(pace.due, Some(at(524)));
        pace.drawn(at(524));
        pace.reported(at(540));
        pace.changed();
        assert_eq!(pace.due, Some(at(704)));
    }
}
