//! The `.dec` files of GCG and SCIP, which list each block's own rows.

use super::decomposition::Block;
use super::model::{Kind, Model};
use crate::base::error::{Result, bad_input, require};
use crate::base::number::counted;
use crate::base::text::{at_character, quoted, unknown};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    /// Text before the first keyword is a comment.
    Preamble,
    Nothing,
    /// With the block's place in the list.
    BlockRows(usize),
    BlockVariables(usize),
    PricedRows,
    /// Which of these belong where follows from the rows.
    OtherVariables,
}

#[derive(Default)]
pub struct Listing {
    /// A block's columns are only those that the file lists.
    pub blocks: Vec<Block>,
    /// The rows that a partial file leaves to be placed. Any other row that is in no block is priced.
    pub open_rows: Vec<usize>,
    pub notes: Vec<String>,
}

impl Listing {
    /// The place of the block with this number, which is added if it is new.
    fn block(&mut self, number: usize) -> usize {
        self.blocks.iter().rposition(|block| block.number == Some(number)).unwrap_or_else(|| {
            self.blocks.push(Block { number: Some(number), ..Block::default() });
            self.blocks.len() - 1
        })
    }
}

pub fn read(text: &str, model: &Model<'_>) -> Result<Listing> {
    let mut words = words_of(text).peekable();
    let (mut listing, mut section, mut stated_count) = (Listing::default(), Section::Preamble, None);
    let (mut is_presolved, mut is_partial) = (false, false);
    let mut is_listed = vec![false; model.rows.len()];
    while let Some((offset, word)) = words.next() {
        let error = |cause: String| at_character(text, offset, cause);
        let is_a_name = match section {
            Section::BlockRows(_) | Section::PricedRows => model.row_places.contains_key(word),
            Section::BlockVariables(_) | Section::OtherVariables => model.column_places.contains_key(word),
            Section::Preamble => {
                let has_a_number = words.peek().is_some_and(|(_, next)| next.parse::<usize>().is_ok());
                let starts_a_line =
                    text[..offset].rsplit('\n').next().is_none_or(|before| !before.contains(char::is_alphanumeric));
                !(starts_a_line && (has_a_number || word.to_uppercase() == word))
            }
            Section::Nothing => false,
        };
        let mut number = || {
            words
                .next()
                .and_then(|(_, value)| value.parse::<usize>().ok())
                .ok_or_else(|| error(format!("expected a whole number after {word}")))
        };
        match (if is_a_name { String::new() } else { word.to_uppercase() }.as_str(), section) {
            ("PRESOLVED", _) => is_presolved = number()? != 0,
            ("INCOMPLETE", _) => is_partial |= number()? != 0,
            ("CONSDEFAULTMASTER", _) => is_partial |= number()? == 0,
            ("NBLOCKS", _) => (stated_count, section) = (Some(number()?), Section::Nothing),
            ("BLOCK" | "BLOCKCONSS" | "BLOCKCONS", _) => section = Section::BlockRows(listing.block(number()?)),
            ("BLOCKVARS" | "BLOCKVAR", _) => section = Section::BlockVariables(listing.block(number()?)),
            ("MASTERCONSS" | "MASTERCONS", _) => section = Section::PricedRows,
            ("MASTERVARS" | "MASTERVAR" | "STATICVARS" | "STATICVAR" | "LINKINGVARS" | "LINKINGVAR", _) => {
                section = Section::OtherVariables;
            }
            (_, Section::Preamble | Section::OtherVariables) => {}
            (_, Section::BlockVariables(block)) => listing.blocks[block].columns.extend(model.column_places.get(word)),
            (_, Section::Nothing) => {
                return Err(error(unknown("keyword", word, &["PRESOLVED", "NBLOCKS", "BLOCK", "MASTERCONSS"])));
            }
            (_, Section::BlockRows(_) | Section::PricedRows) => {
                let Some(&row) = model.row_places.get(word) else {
                    let known = Vec::from_iter(model.constraints().map(|row| model.rows[row].name));
                    let lead = if is_presolved {
                        "these blocks are those of a presolved model, and the model"
                    } else {
                        "the model"
                    };
                    return Err(error(format!("{lead} lacks this row: {}", unknown("row", word, &known))));
                };
                if std::mem::replace(&mut is_listed[row], true) {
                    return Err(error(format!("row {} is listed twice", quoted(word))));
                }
                if let Section::BlockRows(block) = section {
                    listing.blocks[block].rows.extend((model.rows[row].kind != Kind::Free).then_some(row));
                }
            }
        }
    }
    let count = stated_count.ok_or_else(|| bad_input!("it has no NBLOCKS"))?;
    let mismatch = format!("NBLOCKS says {count}, and it lists {}", counted(listing.blocks.len(), "block"));
    require!(count >= listing.blocks.len(), "{mismatch}");
    let unlisted: Vec<usize> = model.constraints().filter(|&row| !is_listed[row]).collect();
    if is_partial || (is_listed.contains(&true) && listing.blocks.iter().all(|block| block.rows.is_empty())) {
        listing.open_rows = unlisted;
    } else if count > listing.blocks.len() {
        require!(unlisted.is_empty(), "{mismatch}, so it may be cut short");
        listing.notes.push(format!("in the .dec file, {mismatch}; the others are taken to be empty"));
    }
    Ok(listing)
}

/// Each with its offset. A backslash starts a comment.
fn words_of(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let words = text
        .lines()
        .flat_map(|line| line.trim_start_matches('\u{feff}').split('\\').next().unwrap_or_default().split_whitespace());
    words.map(|word| (word.as_ptr().addr() - text.as_ptr().addr(), word))
}
