//! Whether text is valid as RFC 4180 has it. Such text needs no repairs, and gets none.

use crate::input::options::Delimiter;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Validity {
    StrayQuotes,
    /// The quotes are in order, but the rows differ in length or have only one cell.
    Ragged,
    Steady,
}

#[derive(Clone, Copy, PartialEq)]
enum Within {
    Start,
    Bare,
    Quoted,
    AfterQuote,
}

/// Judges the whole lines of a text's beginning. Empty lines do not count.
pub fn validity(head: &[u8], delimiter: Delimiter) -> Validity {
    let mut within = Within::Start;
    let mut cells = 1;
    let mut widths = std::collections::BTreeSet::new();
    for &byte in head {
        within = match (within, byte) {
            (Within::Quoted, b'"') => Within::AfterQuote,
            (Within::Quoted, _) | (Within::Start | Within::AfterQuote, b'"') => Within::Quoted,
            (_, b'\n' | b'\r') => {
                if cells > 1 || within != Within::Start {
                    widths.insert(cells);
                }
                cells = 1;
                Within::Start
            }
            _ if byte == delimiter.byte() => {
                cells += 1;
                Within::Start
            }
            (Within::AfterQuote, _) | (_, b'"') => return Validity::StrayQuotes,
            _ => Within::Bare,
        };
    }
    if widths.len() == 1 && !widths.contains(&1) { Validity::Steady } else { Validity::Ragged }
}
