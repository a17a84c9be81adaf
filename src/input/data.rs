//! Finds the table that a regression problem names.

use std::path::{Path, PathBuf};

use super::options::TableOptions;
use super::table::{self, Table};
use crate::base::budget::Budget;
use crate::base::error::{Result, bad_input};

const WINE_NAME: &str = "builtin:wine";
const WINE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/wine.csv"));
/// The presets ask for the first, and any of them will do.
const ESTATE_NAMES: [&str; 3] = ["real-estate.csv", "real-estate.xlsx", "Real estate valuation data set.xlsx"];

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Source {
    Wine,
    File(PathBuf),
}

pub fn has_estate_data() -> bool {
    Source::find(ESTATE_NAMES[0], None).is_ok()
}

impl Source {
    /// Looks beside the problem file, if there is one, and then in the data folders.
    pub fn find(name: &str, beside: Option<&Path>) -> Result<Self> {
        if name == WINE_NAME {
            return Ok(Self::Wine);
        }
        let is_estate = name == ESTATE_NAMES[0];
        let names = if is_estate { &ESTATE_NAMES[..] } else { std::slice::from_ref(&name) };
        let data_folder = dirs::data_dir().map(|folder| folder.join("fgor"));
        let chosen_folder = std::env::var_os("FGOR_DATA_DIR").filter(|folder| !folder.is_empty()).map(PathBuf::from);
        let folders = [beside.map(Path::to_owned), chosen_folder, data_folder.clone()];
        let mut places = folders.iter().flatten().flat_map(|folder| names.iter().map(|name| folder.join(name)));
        if let Some(found) = places.find(|path| path.exists()) {
            return Ok(Self::File(found));
        }
        let home = data_folder.map_or(String::new(), |folder| format!(" or {}", folder.display()));
        Err(if is_estate {
            bad_input!(
                "this problem needs the UCI Real Estate Valuation data. Get it from https://doi.org/10.24432/C5J30W, \
                 unzip it, and either give --data FILE or put `{}` in $FGOR_DATA_DIR{home}",
                ESTATE_NAMES[2]
            )
        } else {
            let place = beside.unwrap_or(Path::new("")).join(name);
            bad_input!(
                "the data file {} is not there, nor in $FGOR_DATA_DIR{home}; --data gives another",
                place.display()
            )
        })
    }

    pub fn read(&self, options: &TableOptions, budget: &Budget) -> Result<Table> {
        match self {
            Self::Wine => table::read_bytes(WINE, options, budget),
            Self::File(path) => table::read_file(path, options, budget),
        }
    }
}
