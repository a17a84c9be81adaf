//! From files to problems: problem files, tables and presets.

pub mod attachments;
pub mod data;
pub mod file;
pub mod given;
pub mod gzip;
pub mod matpower;
pub mod options;
pub mod presets;
pub mod problem_file;
pub mod programme;
pub mod random;
pub mod syntax;
pub mod table;

pub use data::has_estate_data;
