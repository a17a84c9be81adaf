//! From files to problems: problem files, tables and presets.

mod data;
pub mod file;
mod formula;
mod matpower;
mod mps;
pub mod options;
pub mod presets;
mod problem_file;
pub mod recipe;
pub mod syntax;
pub mod table;

pub use data::has_estate_data;
