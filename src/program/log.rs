//! What the program prints beside its messages. Only the end is kept.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read};
use std::sync::{Mutex, PoisonError};

use crate::base::text::printable;

const MOST_LINES: usize = 200;
/// In bytes. What is longer is cut.
const LONGEST_LINE: usize = 400;

#[derive(Debug, Default)]
pub struct Log(Mutex<VecDeque<Vec<u8>>>);

impl Log {
    pub fn add(&self, line: &[u8]) {
        let line = line.trim_ascii_end();
        let mut lines = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !line.is_empty() {
            if lines.len() == MOST_LINES {
                lines.pop_front();
            }
            lines.push_back(line[..line.len().min(LONGEST_LINE)].to_vec());
        }
    }

    /// Adds all that a stream says, until it closes.
    pub fn follow(&self, stream: impl Read) {
        let (mut stream, mut line) = (BufReader::new(stream), Vec::new());
        while stream.by_ref().take(1 << 16).read_until(b'\n', &mut line).is_ok_and(|count| count > 0) {
            self.add(&line);
            line.clear();
        }
    }

    /// The last lines, with no control codes in them.
    pub fn last(&self, count: usize) -> Vec<String> {
        let lines = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let last = lines.iter().skip(lines.len().saturating_sub(count));
        last.map(|line| printable(&String::from_utf8_lossy(line)).into_owned()).collect()
    }
}
