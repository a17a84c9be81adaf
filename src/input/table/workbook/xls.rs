//! How a sheet of an Excel 97–2003 workbook looks. The file is a run of records, each with a kind and a length.

use std::io::Read;

use calamine::Xls;

use super::look::{Look, Merge, Place};
use super::xml::damaged;
use crate::base::error::Result;
use crate::input::file::Opened;

const SHEET: u16 = 0x0085;
const END: u16 = 0x000a;
const ROW: u16 = 0x0208;
const COLUMNS: u16 = 0x007d;
const FORMULA: u16 = 0x0006;
const ROW_IS_HIDDEN: u16 = 0x20;
const COLUMN_IS_HIDDEN: u16 = 0x01;
/// What stands in a formula's value when a library has written none.
const NO_VALUE: [u8; 8] = [3, 0, 0, 0, 0, 0, 0xff, 0xff];
const CALCULATE_ON_LOAD: u16 = 0x02;

struct Record<'a> {
    kind: u16,
    data: &'a [u8],
}

impl Record<'_> {
    fn word(&self, at: usize) -> u16 {
        self.data.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |bytes| u16::from_le_bytes(*bytes))
    }
}

fn records(mut stream: &[u8]) -> impl Iterator<Item = Record<'_>> {
    std::iter::from_fn(move || {
        let (&[kind_low, kind_high, low, high], rest) = stream.split_first_chunk()?;
        let (data, rest) = rest.split_at_checked(u16::from_le_bytes([low, high]).into())?;
        stream = rest;
        Some(Record { kind: u16::from_le_bytes([kind_low, kind_high]), data })
    })
    .take_while(|record| record.kind != END)
}

fn stream_of(file: Opened) -> std::io::Result<Vec<u8>> {
    let mut container = cfb::CompoundFile::open(file)?;
    let name = if container.exists("/Workbook") { "/Workbook" } else { "/Book" };
    let mut stream = Vec::new();
    container.open_stream(name)?.read_to_end(&mut stream)?;
    Ok(stream)
}

pub fn look(file: Opened, workbook: &Xls<Opened>, sheet: usize) -> Result<Look> {
    let mut look = Look::default();
    let place = |(row, column)| Place { row, column };
    for merge in workbook.merge_cells_by_sheet_id(sheet).unwrap_or_default() {
        look.merges.push(Merge { first: place(merge.start), last: place(merge.end) });
    }
    let stream = stream_of(file).map_err(damaged)?;
    let entry = records(&stream).filter(|record| record.kind == SHEET).nth(sheet);
    let start = entry.map_or(0, |entry| usize::from(entry.word(0)) | usize::from(entry.word(2)) << 16);
    for record in records(stream.get(start..).unwrap_or_default()) {
        let (first, second) = (u32::from(record.word(0)), u32::from(record.word(2)));
        match record.kind {
            ROW if record.word(12) & ROW_IS_HIDDEN != 0 => look.hidden_rows.push(first..=first),
            COLUMNS if record.word(8) & COLUMN_IS_HIDDEN != 0 => look.hidden_columns.push(first..=second),
            FORMULA if record.data.get(6..14) == Some(&NO_VALUE) && record.word(14) & CALCULATE_ON_LOAD != 0 => {
                look.unsaved.insert(Place { row: first, column: second });
            }
            _ => {}
        }
    }
    look.hidden_rows.sort_by_key(|rows| *rows.start());
    Ok(look)
}
