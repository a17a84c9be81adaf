//! The `.dec` files of GCG and SCIP, which list each block's own rows.

use super::model::{Kind, Model};
use crate::base::error::{Result, bad_input, require};
use crate::base::number::counted;
use crate::base::text::{at_character, quoted, unknown};

#[derive(Clone, Copy)]
enum Section {
    Nothing,
    Block,
    PricedRows,
    /// Which variables belong where follows from the rows.
    Variables,
}

/// The places of each block's rows. A row that is in none is priced.
pub fn read(text: &str, model: &Model<'_>) -> Result<Vec<Vec<usize>>> {
    let mut words = words_of(text);
    let (mut blocks, mut section, mut stated_count) = (Vec::<Vec<usize>>::new(), Section::Nothing, None);
    let mut is_listed = vec![false; model.rows.len()];
    while let Some((offset, word)) = words.next() {
        let error = |cause: String| at_character(text, offset, cause);
        let mut number = || {
            words
                .next()
                .and_then(|(_, value)| value.parse::<usize>().ok())
                .ok_or_else(|| error(format!("expected a whole number after {word}")))
        };
        let is_a_row = model.row_places.contains_key(word) && matches!(section, Section::Block | Section::PricedRows);
        match (if is_a_row { String::new() } else { word.to_uppercase() }.as_str(), section) {
            ("PRESOLVED", _) if number()? != 0 => {
                return Err(error(
                    "these blocks are those of a presolved model, which is not the one in the file".into(),
                ));
            }
            ("PRESOLVED", _) => {}
            ("CONSDEFAULTMASTER" | "INCOMPLETE", _) => _ = number()?,
            ("NBLOCKS", _) => stated_count = Some(number()?),
            ("BLOCK" | "BLOCKCONSS" | "BLOCKCONS", _) => {
                number()?;
                blocks.push(Vec::new());
                section = Section::Block;
            }
            ("MASTERCONSS" | "MASTERCONS", _) => section = Section::PricedRows,
            ("BLOCKVARS" | "BLOCKVAR" | "MASTERVARS" | "MASTERVAR" | "LINKINGVARS" | "LINKINGVAR", _) => {
                section = Section::Variables;
            }
            (_, Section::Variables) => {}
            (_, Section::Nothing) => {
                return Err(error(unknown("keyword", word, &["PRESOLVED", "NBLOCKS", "BLOCK", "MASTERCONSS"])));
            }
            (_, Section::Block | Section::PricedRows) => {
                let known = || Vec::from_iter(model.constraints().map(|row| model.rows[row].name));
                let row = *model
                    .row_places
                    .get(word)
                    .ok_or_else(|| error(format!("the model lacks this row: {}", unknown("row", word, &known()))))?;
                if std::mem::replace(&mut is_listed[row], true) {
                    return Err(error(format!("row {} is listed twice", quoted(word))));
                }
                if let (Section::Block, Some(block)) = (section, blocks.last_mut()) {
                    block.extend((model.rows[row].kind != Kind::Free).then_some(row));
                }
            }
        }
    }
    let count = stated_count.ok_or_else(|| bad_input!("it has no NBLOCKS"))?;
    require!(
        count == blocks.len(),
        "NBLOCKS says {count}, and it lists {}, so it may be cut short",
        counted(blocks.len(), "block")
    );
    Ok(blocks)
}

/// Each with its offset. A backslash starts a comment.
fn words_of(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let words = text
        .lines()
        .flat_map(|line| line.trim_start_matches('\u{feff}').split('\\').next().unwrap_or_default().split_whitespace());
    words.map(|word| (word.as_ptr().addr() - text.as_ptr().addr(), word))
}
