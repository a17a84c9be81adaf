//! A table that is nothing but numbers, as the data of a problem file.

use super::cell::Cell;
use super::delimiter;
use super::records::Records;
use super::row::Row;
use crate::base::error::{Result, bad_input, require};
use crate::base::limits;
use crate::base::number::counted;
use crate::base::text::quoted;
use crate::input::options::{Decimal, Delimiter};

/// Its rows, all of one length. A first row or column of words holds names, and is left out with a note.
pub fn read(text: &str, notes: &mut Vec<String>) -> Result<Vec<Vec<f64>>> {
    let head = &text.as_bytes()[..text.len().min(1 << 18)];
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let delimiter = match (lines.next(), lines.next()) {
        // One row gives no pattern to go by.
        (Some(only), None) => [Delimiter::Tab, Delimiter::Semicolon, Delimiter::Comma]
            .into_iter()
            .find(|own| only.as_bytes().contains(&own.byte()))
            .unwrap_or(Delimiter::Whitespace),
        _ => delimiter::declared(head).unwrap_or_else(|| delimiter::detect(head)),
    };
    let (mut records, mut row) = (Records::new(text.as_bytes(), delimiter), Row::default());
    let (mut rows, mut has_header, mut first_column) = (Vec::<Vec<f64>>::new(), false, 0);
    while records.next_into(&mut row)? {
        if let Some(column) = row.filled().find(|&index| is_an_error(row.text(index))) {
            let cause = bad_input!("expected a number, not the spreadsheet's error {}", quoted(row.text(column)));
            return Err(cause.at(format!("row {}, column {}", row.number, column + 1)));
        }
        if row.is_blank() || row.opening().starts_with('#') {
            continue;
        }
        // A row of nothing but NA is data that is missing, and no header.
        let has_words = row.filled().any(|index| row.cell(index) == Cell::Word);
        if rows.is_empty() && has_words && (0..row.len()).all(|index| !row.cell(index).is_value()) {
            has_header = true;
            continue;
        }
        if rows.is_empty() {
            first_column = usize::from(row.cell(0) == Cell::Word);
        }
        let end = row.filled().next_back().map_or(0, |last| last + 1);
        let numbers: Vec<f64> =
            (first_column..end).map(|index| number(&row, index, delimiter)).collect::<Result<_>>()?;
        let width = rows.first().map_or(numbers.len(), Vec::len);
        require!(
            numbers.len() == width,
            "row {} has {}, and the first has {width}",
            row.number,
            counted(numbers.len(), "number")
        );
        rows.push(numbers);
    }
    require!(!rows.is_empty(), "it has no row of numbers");
    notes.extend(has_header.then(|| "left out its header".into()));
    notes.extend((first_column > 0).then(|| "left out its first column, which is words".into()));
    Ok(rows)
}

/// Such as #N/A, #DIV/0! or #WERT!, or the ##### of a column that was too narrow.
fn is_an_error(cell: &str) -> bool {
    let Some(word) = cell.strip_prefix('#') else { return false };
    let is_a_code = word.chars().all(|letter| letter.is_uppercase() || "/0_!?¡¿".contains(letter));
    is_a_code && (word.ends_with(['!', '?']) || ["N/A", "NV", "N/D", "N/B"].contains(&word))
        || (4..=12).contains(&word.len()) && word.chars().all(|letter| letter == '#')
}

fn number(row: &Row, index: usize, delimiter: Delimiter) -> Result<f64> {
    let mark_of_the_file = if delimiter == Delimiter::Semicolon { Decimal::Comma } else { Decimal::Point };
    match row.cell(index) {
        Cell::Number { value, .. } => limits::check_magnitude(value),
        Cell::Either { whole, mark } if mark == mark_of_the_file => Ok(whole / 1000.0),
        Cell::Either { .. } => Err(bad_input!(
            "{} could have a decimal mark or a thousands separator; write it plainly",
            quoted(row.text(index))
        )),
        _ => Err(bad_input!("expected a number, not {}", quoted(row.text(index)))),
    }
    .map_err(|error| error.at(format!("row {}, column {}", row.number, index + 1)))
}
