//! The program's replies by their prices, so that it is not asked the same twice. The oldest are forgotten first.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use super::protocol::{Answer, Answers};

const MOST_BYTES: usize = 256 << 20;

/// A hash of some prices, which is long enough never to be that of others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key(u128);

impl Key {
    pub fn of(prices: &[f64]) -> Self {
        Self(xxhash_rust::xxh3::xxh3_128(&Vec::from_iter(prices.iter().flat_map(|price| price.to_le_bytes()))))
    }
}

#[derive(Debug, Default)]
pub struct Memory {
    replies: HashMap<Key, Arc<Answers>>,
    order: VecDeque<Key>,
    bytes: usize,
    /// Of all the calls that it has been told of.
    calls: u32,
    seconds: f64,
}

fn bytes_of(answers: &Answers) -> usize {
    128 + answers.each.iter().map(Answer::bytes).sum::<usize>()
}

impl Memory {
    pub fn recall(&self, key: Key) -> Option<Arc<Answers>> {
        self.replies.get(&key).cloned()
    }

    pub fn usual_seconds(&self) -> f64 {
        self.seconds / f64::from(self.calls.max(1))
    }

    pub fn keep(&mut self, key: Key, answers: &Arc<Answers>) {
        while self.bytes > MOST_BYTES
            && let Some(oldest) = self.order.pop_front()
        {
            self.bytes -= self.replies.remove(&oldest).map_or(0, |forgotten| bytes_of(&forgotten));
        }
        self.bytes += bytes_of(answers);
        self.calls = self.calls.saturating_add(1);
        self.seconds += answers.seconds;
        self.replies.insert(key, Arc::clone(answers));
        self.order.push_back(key);
    }
}
