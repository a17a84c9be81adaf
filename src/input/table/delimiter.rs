//! Works out what separates the cells.

use super::cell::Cell;
use super::records::Records;
use super::row::{Row, usual_width};
use super::strict::{Validity, validity};
use crate::input::options::Delimiter;

const SAMPLE_ROWS: usize = 200;

/// What Excel's `sep=` line says, if the text starts with one.
pub fn declared(head: &[u8]) -> Option<Delimiter> {
    let head = head.strip_prefix(b"\"").unwrap_or(head);
    let byte = *head.get(4).filter(|_| head[..4].eq_ignore_ascii_case(b"sep="))?;
    <Delimiter as clap::ValueEnum>::value_variants().iter().copied().find(|delimiter| delimiter.byte() == byte)
}

/// Tabs, semicolons and bars hardly ever stand inside a cell, so one that splits the rows evenly is the delimiter.
/// Commas and spaces do, so the one that yields more numbers wins.
pub fn detect(head: &[u8]) -> Delimiter {
    let guess = best_fit(head);
    let is_steady = |delimiter| validity(head, delimiter) == Validity::Steady;
    // Numbers with decimal commas can line up too, but not below a header that has as many commas.
    let first_line = head.split(|byte| *byte == b'\n').next().unwrap_or_default();
    let has_names = first_line.iter().any(u8::is_ascii_alphabetic);
    let is_valid_csv = is_steady(Delimiter::Comma) && has_names && Fit::of(head, Delimiter::Comma).values > 0.0;
    if is_valid_csv && !is_steady(guess) { Delimiter::Comma } else { guess }
}

fn best_fit(head: &[u8]) -> Delimiter {
    let rare =
        [Delimiter::Tab, Delimiter::Semicolon, Delimiter::Pipe].map(|delimiter| (delimiter, Fit::of(head, delimiter)));
    let spaced = Fit::of(head, Delimiter::Whitespace);
    match rare.iter().find(|(_, fit)| fit.even > 0.6 && fit.values > 0.0) {
        // Columns lined up with runs of tabs, or with tabs and spaces mixed.
        Some((Delimiter::Tab, fit)) if fit.even < 0.9 && spaced.even >= 0.9 => Delimiter::Whitespace,
        Some((delimiter, _)) => *delimiter,
        None => {
            let common = [(Delimiter::Whitespace, spaced), (Delimiter::Comma, Fit::of(head, Delimiter::Comma))];
            let score = |fit: &Fit| fit.even * (fit.values + 0.01);
            let best = rare.into_iter().chain(common).max_by(|(_, a), (_, b)| score(a).total_cmp(&score(b)));
            best.map_or(Delimiter::Comma, |(delimiter, _)| delimiter)
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Fit {
    /// The share of rows that have the usual number of cells.
    even: f64,
    /// The share of those rows' filled cells that are numbers or dates.
    values: f64,
}

impl Fit {
    fn of(head: &[u8], delimiter: Delimiter) -> Self {
        let mut records = Records::new(head, delimiter);
        records.repairs_quotes = validity(head, delimiter) == Validity::StrayQuotes;
        let (mut rows, mut row) = (Vec::new(), Row::default());
        while rows.len() < SAMPLE_ROWS && records.next_into(&mut row).unwrap_or(false) {
            if !row.is_blank() {
                rows.push(row.clone());
            }
        }
        // The first rows may be a title.
        let rows = &rows[rows.len() / 3..];
        let width = usual_width(rows);
        if width < 2 {
            return Self::default();
        }
        let usual: Vec<&Row> = rows.iter().filter(|row| row.len() == width).collect();
        let cells = || {
            usual.iter().flat_map(|row| (0..width).map(|index| row.cell(index))).filter(|cell| *cell != Cell::Missing)
        };
        let values = cells().filter(|cell| cell.is_value()).count() as f64 / cells().count().max(1) as f64;
        Self { even: usual.len() as f64 / rows.len() as f64, values }
    }
}
