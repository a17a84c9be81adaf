//! xlsx workbooks, a cell at a time.

use std::fs::File;
use std::io::BufReader;

use calamine::{DataRef, Reader, SheetVisible, Xlsx, XlsxError};

use super::collector::Collector;
use super::dataset::Table;
use super::row::{Form, Row};
use crate::base::error::{Error, Result, bad_input};
use crate::base::progress::Watcher;
use crate::base::text::{quoted, unknown};
use crate::input::options::TableOptions;
use crate::problem::limits;

type Workbook = Xlsx<BufReader<File>>;

pub fn read(file: File, options: &TableOptions, watcher: &dyn Watcher) -> Result<Table> {
    let mut workbook = Workbook::new(BufReader::new(file)).map_err(damaged)?;
    if let Some(wanted) = &options.sheet {
        let names = workbook.sheet_names();
        let Some(name) = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase()) else {
            return Err(Error::Input(unknown("sheet", wanted, &names.iter().map(String::as_str).collect::<Vec<_>>())));
        };
        return read_sheet(&mut workbook, name, options, watcher)?.finish();
    }
    let visible = workbook.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let names: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
    for name in &names {
        let collector = read_sheet(&mut workbook, name, options, watcher)?;
        if names.len() == 1 {
            return collector.finish();
        }
        if collector.holds_a_table() {
            let place = |error: Error| error.at(format!("sheet {} (--sheet picks another)", quoted(name)));
            let mut table = collector.finish().map_err(place)?;
            table
                .notes
                .insert(0, format!("read the sheet {}, one of {}; --sheet picks another", quoted(name), names.len()));
            return Ok(table);
        }
    }
    Err(bad_input!("no sheet holds a table of numbers"))
}

fn damaged(error: XlsxError) -> Error {
    bad_input!("it is a zip file but no readable xlsx workbook ({error}); unzip it, or save it again as xlsx or CSV")
}

fn read_sheet<'a>(
    workbook: &mut Workbook,
    name: &str,
    options: &'a TableOptions,
    watcher: &dyn Watcher,
) -> Result<Collector<'a>> {
    let mut collector = Collector::new(Form::Sheet, options);
    let mut cells = match workbook.worksheet_cells_reader(name) {
        Err(XlsxError::NotAWorksheet(_)) => return Ok(collector),
        cells => cells.map_err(damaged)?,
    };
    let last_row = u64::from(cells.dimensions().end.0) + 1;
    let mut row = Row::default();
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (number, column) = (u64::from(cell.get_position().0) + 1, cell.get_position().1 as usize);
        if number != row.number {
            collector.take(&row)?;
            row.clear(number);
            if number % 1024 == 0 {
                collector.check_memory(1.0)?;
                watcher.reached("reading the workbook", number, last_row)?;
            }
        }
        if *cell.get_value() != DataRef::Empty && column >= row.len() {
            limits::check_counts(0, column)?;
            (row.len()..column).for_each(|_| row.push_text(""));
            push(&mut row, cell.get_value());
        }
    }
    collector.take(&row)?;
    Ok(collector)
}

fn push(row: &mut Row, value: &DataRef<'_>) {
    match value {
        DataRef::Int(value) => row.push_number(*value as f64),
        DataRef::Float(value) => row.push_number(*value),
        // A time of day alone, a duration, or a serial number that no calendar holds.
        DataRef::DateTime(time) if time.is_duration() || !(1.0..2e6).contains(&time.as_f64()) => {
            row.push_number(time.as_f64());
        }
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            row.push_text(&format!("{year:04}-{month:02}-{day:02} {hour}:{minute}:{second}.{milli:03}"));
        }
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => row.push_text(text),
        DataRef::SharedString(text) => row.push_text(text),
        DataRef::Bool(value) => row.push_text(if *value { "TRUE" } else { "FALSE" }),
        DataRef::Error(error) => row.push_text(&error.to_string()),
        DataRef::Empty => row.push_text(""),
    }
}
