//! Linear and quadratic programmes from other tools: MPS, QPS and LP files, and how they fall into agents.

mod agents;
mod auto;
mod dec;
pub mod decomposition;
mod lp;
mod model;
mod mps;

use super::file::Language;
use crate::base::error::{Result, require};
use crate::model::primal::Primal;
use decomposition::Decomposition;

pub struct Programme {
    pub title: String,
    pub primal: Primal,
    pub notes: Vec<String>,
}

pub fn read(text: &str, language: Language, decomposition: &Decomposition) -> Result<Programme> {
    let mut model = if language == Language::Lp { lp::read(text)? } else { mps::read(text)? };
    require!(!model.columns.is_empty(), "it has no COLUMNS, or no variables");
    let blocks = decomposition.blocks(&mut model)?;
    agents::assemble(model, &blocks)
}
