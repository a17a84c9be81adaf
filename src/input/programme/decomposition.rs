//! Which rows and variables of a programme are each agent's own.

use std::path::Path;
use std::sync::Arc;

use super::model::Model;
use super::{auto, dec};
use crate::base::error::{Result, require};
use crate::base::number::counted;
use crate::base::text::unknown;
use crate::input::attachments::Attachments;
use crate::input::file::unpacked_name;
use crate::input::options::Overrides;
use std::collections::BTreeSet;

/// The name under which a scene keeps the `.dec` file.
const KEPT_AS: &str = "blocks.dec";

pub enum Decomposition {
    /// Every row is priced.
    None,
    /// The text of a `.dec` file.
    Listed(Arc<str>),
    /// The rows that match are priced.
    Links(Vec<String>),
}

#[derive(Default)]
pub struct Block {
    /// What a `.dec` file calls it.
    pub number: Option<usize>,
    pub rows: Vec<usize>,
    /// In order. A column may be in several blocks, and its cost is then borne by one of them.
    pub columns: Vec<usize>,
}

impl Decomposition {
    /// What the options say, or else what a scene has kept, or else the `.dec` file beside the model.
    pub fn chosen(
        overrides: &Overrides,
        model: &Path,
        attachments: &mut Attachments,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        if let Some(path) = &overrides.blocks {
            return attachments.keep(KEPT_AS, path).map(Self::Listed);
        }
        if !overrides.link.is_empty() {
            return Ok(Self::Links(overrides.link.clone()));
        }
        if let Some(text) = attachments.texts.get(KEPT_AS) {
            return Ok(Self::Listed(Arc::clone(text)));
        }
        let Some(model) = attachments.folder.as_ref().map(|folder| folder.join(unpacked_name(model))) else {
            return Ok(Self::None);
        };
        let places = [model.with_extension("dec"), model.with_extension("dec.gz"), model.with_added_extension("dec")];
        let Some(path) = places.iter().find(|path| path.is_file()) else { return Ok(Self::None) };
        notes.push(format!(
            "took the blocks from {}; --blocks or --link gives others",
            path.file_name().unwrap_or_default().display()
        ));
        attachments.keep(KEPT_AS, path).map(Self::Listed)
    }

    pub fn blocks(&self, model: &mut Model<'_>) -> Result<Vec<Block>> {
        match self {
            Self::None => {
                if model.columns.iter().any(|column| column.is_integer) {
                    model.notes.push("every row is priced, which gives only the LP bound; --link auto looks for blocks that give a better one".into());
                }
                Ok(connected(model, &[]))
            }
            Self::Links(globs) if globs == &["auto"] && !model.row_places.contains_key("auto") => {
                let (own, note) = auto::own_rows(model);
                model.notes.push(note);
                Ok(connected(model, &own))
            }
            Self::Listed(text) => {
                let mut listing = dec::read(text, model).map_err(|error| error.at("its .dec file"))?;
                complete(model, &mut listing);
                model.notes.extend(listing.notes);
                Ok(listed(model, listing.blocks))
            }
            Self::Links(globs) => {
                let mut own: Vec<usize> = model.constraints().collect();
                for glob in globs {
                    let pattern = wildmatch::WildMatch::new(glob);
                    let names: Vec<&str> = model.constraints().map(|row| model.rows[row].name).collect();
                    require!(
                        names.iter().any(|name| pattern.matches(name)),
                        "--link matches no row: {}",
                        unknown("row", glob, &names)
                    );
                    own.retain(|&row| !pattern.matches(model.rows[row].name));
                }
                Ok(connected(model, &own))
            }
        }
    }
}

/// A block for each set of variables that the Hessian or these rows tie together, in the order of their first.
pub fn connected(model: &Model<'_>, own_rows: &[usize]) -> Vec<Block> {
    let mut neighbours = vec![Vec::new(); model.columns.len()];
    let curved = model.hessian.iter().filter(|(_, value)| **value != 0.0).map(|(pair, _)| *pair);
    let in_rows = own_rows
        .iter()
        .flat_map(|&row| model.rows[row].columns().zip(model.rows[row].columns().skip(1)).map(<[usize; 2]>::from));
    for [first, second] in curved.chain(in_rows) {
        neighbours[first].push(second);
        neighbours[second].push(first);
    }
    let (mut owners, mut blocks) = (vec![None; neighbours.len()], Vec::new());
    for first in 0..neighbours.len() {
        let (mut columns, mut waiting) = (Vec::new(), vec![first]);
        while let Some(column) = waiting.pop() {
            if owners[column].is_none() {
                owners[column] = Some(blocks.len());
                columns.push(column);
                waiting.extend(&neighbours[column]);
            }
        }
        columns.sort_unstable();
        blocks.extend((!columns.is_empty()).then_some(Block { columns, ..Block::default() }));
    }
    for &row in own_rows {
        if let Some(owner) = model.rows[row].columns().next().and_then(|column| owners[column]) {
            blocks[owner].rows.push(row);
        }
    }
    blocks
}

/// Gives each connected part of the open rows to the block whose variables it has, or else to a new block.
/// A part that touches several blocks stays priced.
fn complete(model: &Model<'_>, listing: &mut dec::Listing) {
    if listing.open_rows.is_empty() {
        return;
    }
    let mut holders = vec![Vec::new(); model.columns.len()];
    for (index, block) in listing.blocks.iter().enumerate() {
        for column in block.rows.iter().flat_map(|&row| model.rows[row].columns()).chain(block.columns.iter().copied())
        {
            holders[column].push(index);
        }
    }
    let holders_of = |columns: &mut dyn Iterator<Item = usize>| -> BTreeSet<usize> {
        columns.flat_map(|column| holders[column].iter().copied()).collect()
    };
    let mut open_rows = listing.open_rows.clone();
    open_rows.retain(|&row| holders_of(&mut model.rows[row].columns()).len() <= 1);
    let mut placed = 0;
    for part in connected(model, &open_rows).into_iter().filter(|part| !part.rows.is_empty()) {
        let count = part.rows.len();
        match Vec::from_iter(holders_of(&mut part.columns.iter().copied()))[..] {
            [] => listing.blocks.push(part),
            [only] => listing.blocks[only].rows.extend(part.rows),
            _ => continue,
        }
        placed += count;
    }
    listing.notes.push(format!(
        "the .dec file leaves {} open; put {placed} into blocks by the variables that they share, and priced the rest",
        counted(listing.open_rows.len(), "row")
    ));
}

/// Variables that the Hessian ties together go whole to the first block that has one of them, or else make a new one.
fn listed(model: &Model<'_>, mut blocks: Vec<Block>) -> Vec<Block> {
    for block in &mut blocks {
        block.columns = block.rows.iter().flat_map(|&row| model.rows[row].columns()).collect();
    }
    blocks.retain(|block| !block.columns.is_empty());
    let mut first_holders = vec![usize::MAX; model.columns.len()];
    for (index, block) in blocks.iter().enumerate().rev() {
        for &column in &block.columns {
            first_holders[column] = index;
        }
    }
    for tied in connected(model, &[]) {
        match tied.columns.iter().map(|&column| first_holders[column]).min().and_then(|first| blocks.get_mut(first)) {
            Some(holder) => holder.columns.extend(tied.columns),
            None => blocks.push(tied),
        }
    }
    for block in &mut blocks {
        block.columns.sort_unstable();
        block.columns.dedup();
    }
    blocks
}
