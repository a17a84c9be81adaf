//! Results as text, CSV, JSON and SVG.

pub mod answer;
pub mod arithmetic;
pub mod axis;
pub mod bounds;
pub mod catalogue;
pub mod chart;
pub mod contest;
pub mod figure;
pub mod file;
pub mod handover;
pub mod labels;
pub mod notes;
pub mod paper;
pub mod quiz;
pub mod runs;
pub mod sweep;
pub mod table;
pub mod trace;
pub mod tuning;
pub mod working;

use crate::base::error::{Error, Result};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    Csv,
}

/// The number of the JSON layout. Fields may be added without changing it.
const JSON_FORMAT: u32 = 1;

fn json(value: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string_pretty(value).map(|text| text + "\n").map_err(|error| Error::Failure(error.to_string()))
}
