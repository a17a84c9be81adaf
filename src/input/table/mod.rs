//! Tables as people really save them. One pass reads the file, so memory holds little but the numbers.
//!
//! Each stage knows only those before it: `text` or `workbook` gives each `row`, then come the `layout`, the `body`
//! of gathered columns, each column as a `candidate`, and the `dataset`.

mod body;
mod candidate;
mod cell;
mod collector;
mod column;
mod dataset;
mod date;
mod dates;
mod delimiter;
mod layout;
mod libsvm;
pub mod matrix;
pub mod numbers;
mod records;
pub mod regression;
mod row;
mod strict;
mod target;
mod text;
mod totals;
mod workbook;

use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use super::file::{self, unreadable};
use super::options::TableOptions;
use crate::base::budget::Budget;
use crate::base::error::Result;
use workbook::Container;

pub use dataset::Table;

/// Goes by the content, since extensions lie.
pub fn read_file(path: &Path, options: &TableOptions, budget: &Budget) -> Result<Table> {
    let open = || file::open(path, file::TABLE_BYTES);
    let mut file = open()?;
    let mut magic = Vec::new();
    (&mut file).take(4).read_to_end(&mut magic).and_then(|_| file.rewind()).map_err(unreadable)?;
    match magic[..] {
        [b'P', b'K', 3, 4] => workbook::read(Container::Zip, &open, options, budget),
        [0xd0, 0xcf, 0x11, 0xe0] => workbook::read(Container::Compound, &open, options, budget),
        _ if libsvm::is_one(&file::head(path)?) => libsvm::read(file, options, budget),
        _ => {
            let size = file.seek(SeekFrom::End(0)).and_then(|size| file.rewind().map(|()| size)).map_err(unreadable)?;
            text::read(file, size, options, budget)
        }
    }
}

pub fn read_bytes(bytes: &[u8], options: &TableOptions, budget: &Budget) -> Result<Table> {
    text::read(bytes, bytes.len() as u64, options, budget)
}
