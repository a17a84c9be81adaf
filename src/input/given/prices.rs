//! A file of prices: a plain list, or a table with the columns `row` and `price`.

use std::collections::HashMap;

use super::number;
use crate::base::error::{Result, bad_input, require};
use crate::base::number::counted;
use crate::base::text::{printable, quoted};
use crate::model::outline::Outline;

/// The line that names the columns.
struct Heading {
    line: u64,
    separator: u8,
    names: usize,
    prices: usize,
    width: usize,
}

fn records(text: &str, separator: u8) -> impl Iterator<Item = csv::Result<csv::StringRecord>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true).trim(csv::Trim::All);
    builder.from_reader(text.as_bytes()).into_records()
}

fn line_of(record: &csv::StringRecord) -> u64 {
    record.position().map_or(0, csv::Position::line)
}

/// A title may stand above it.
fn heading(text: &str, separator: u8) -> Option<Heading> {
    records(text, separator).take(20).flatten().find_map(|record| {
        let column = |title: &str| record.iter().position(|cell| cell.eq_ignore_ascii_case(title));
        Some(Heading {
            line: line_of(&record),
            separator,
            names: column("row")?,
            prices: column("price")?,
            width: record.len(),
        })
    })
}

/// Numbers on one line with commas between them, or one on each line.
fn plain_list(text: &str) -> Option<Vec<f64>> {
    let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    match lines[..] {
        [only] if only.contains(';') => only.split(';').map(|cell| number(cell, ';').ok()).collect(),
        [only] => only.split(',').map(|cell| number(cell, ',').ok()).collect(),
        _ if lines.iter().any(|line| line.contains(',')) => {
            text.split(',').map(|cell| number(cell, ',').ok()).collect()
        }
        _ => lines.iter().map(|line| number(line, ',').ok()).collect(),
    }
}

pub fn read(text: &str, outline: &Outline) -> Result<Vec<f64>> {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    if let Some(list) = plain_list(&text) {
        return Ok(list);
    }
    let heading = b",;\t|".iter().find_map(|&separator| heading(&text, separator)).ok_or_else(|| {
        bad_input!("expected numbers with commas between them, or a CSV file with the columns row,price")
    })?;
    let count = outline.coupling.row_count();
    // Rows that share a name take their prices in order.
    let mut places: HashMap<String, Vec<usize>> = HashMap::new();
    for row in (0..count).rev() {
        places.entry(printable(&outline.names.row(row)).trim().into()).or_default().push(row);
    }
    let mut prices = vec![None; count];
    for record in records(&text, heading.separator) {
        let record = record.map_err(|error| bad_input!("{error}"))?;
        if line_of(&record) > heading.line && !record.iter().all(str::is_empty) {
            let (row, price) = priced_row(&record, &heading, &mut places)
                .map_err(|error| error.at(format!("line {}", line_of(&record))))?;
            prices[row] = Some(price);
        }
    }
    if let Some(row) = prices.iter().position(Option::is_none) {
        return Err(bad_input!(
            "it has no price for {}, one of {}",
            quoted(&outline.names.row(row)),
            counted(count, "row")
        ));
    }
    Ok(prices.into_iter().flatten().collect())
}

fn priced_row(
    record: &csv::StringRecord,
    heading: &Heading,
    places: &mut HashMap<String, Vec<usize>>,
) -> Result<(usize, f64)> {
    require!(
        record.iter().skip(heading.width).all(str::is_empty),
        "it has more cells than the heading; a decimal comma needs quotes round it, or semicolons between the cells"
    );
    let name = record.get(heading.names).unwrap_or_default();
    require!(
        !name.is_empty() || places.contains_key(name),
        "its cell under `row` is empty; each line below the heading needs a priced row's name"
    );
    // A name that a spreadsheet would take for a formula is written with an apostrophe.
    let name = if places.contains_key(name) { name } else { name.trim_start_matches('\'') };
    let rows = places.get_mut(name).ok_or_else(|| bad_input!("no priced row is named {}", quoted(name)))?;
    let row = rows.pop().ok_or_else(|| bad_input!("{} has a price already", quoted(name)))?;
    Ok((row, number(record.get(heading.prices).unwrap_or_default(), heading.separator.into())?))
}
