//! xlsx, a cell at a time.

use calamine::{DataRef, Style, Xlsx, XlsxError};
use quick_xml::events::BytesStart;
use zip::ZipArchive;

use super::look::{Look, Merge, Place};
use super::sheet::Sheet;
use super::xml::{Tag, attribute, count, damaged, name_of, walk};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::input::file::Opened;
use crate::input::table::collector::Collector;

pub fn read_cells<'a>(
    workbook: &mut Xlsx<Opened>,
    name: &str,
    mut sheet: Sheet<'a>,
    budget: &Budget,
) -> Result<Collector<'a>> {
    let mut cells = match workbook.worksheet_cells_reader(name) {
        Err(XlsxError::NotAWorksheet(_)) => return sheet.finish(),
        cells => cells.map_err(damaged)?,
    };
    let last_row = u64::from(cells.dimensions().end.0) + 1;
    let is_number: Vec<bool> = cells.styles().iter().map(shows_no_date).collect();
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        let (row, column) = cell.get_position();
        if row % 1024 == 0 {
            budget.reached("reading the workbook", row.into(), last_row)?;
        }
        if *cell.get_value() != DataRef::Empty {
            sheet.take(Place { row, column }, cell.get_value().clone().into(), is_number.get(style) == Some(&true))?;
        }
    }
    sheet.finish()
}

/// Whether the format is like `h:mm`, with no day or year, or is a number's with a unit such as `0 m²`.
fn shows_no_date(style: &Style) -> bool {
    let Some(format) = &style.number_format else { return false };
    let code = format.format_code.to_lowercase();
    // Text in quotes and a locale in brackets are no part of the pattern.
    let pattern: String = code.split(['"', '[', ']']).step_by(2).collect();
    let has_digits = pattern.contains(['0', '#', '?']) && !pattern.contains("s.0");
    has_digits
        || matches!(format.format_id, Some(18..=21 | 45..=47))
        || pattern.contains(['h', 's']) && !pattern.contains(['d', 'y'])
}

fn is_on(tag: &BytesStart<'_>, name: &str) -> bool {
    matches!(attribute(tag, name).as_deref(), Some("1" | "true"))
}

/// `B7`
fn place_named(name: &str) -> Option<Place> {
    let (letters, digits) = name.split_at(name.find(|character: char| character.is_ascii_digit())?);
    let add = |column: u32, letter: char| column.checked_mul(26)?.checked_add(letter.to_digit(36)?.checked_sub(9)?);
    let column = letters.chars().try_fold(0, add)?.checked_sub(1)?;
    Some(Place { row: digits.parse::<u32>().ok()?.checked_sub(1)?, column })
}

fn merge_named(range: &str) -> Option<Merge> {
    let (first, last) = range.split_once(':')?;
    Some(Merge { first: place_named(first)?, last: place_named(last)? })
}

pub fn look(file: Opened, sheet: usize) -> Result<Look> {
    let mut archive = ZipArchive::new(file).map_err(damaged)?;
    let mut ids = Vec::new();
    let mut awaits_calculation = false;
    walk(&mut archive, "xl/workbook.xml", |tag| match tag {
        Tag::Opens(tag) if name_of(tag) == "sheet" => ids.push(attribute(tag, "id")),
        Tag::Opens(tag) if name_of(tag) == "calcPr" => awaits_calculation = is_on(tag, "fullCalcOnLoad"),
        _ => {}
    })?;
    let mut target = String::new();
    walk(&mut archive, "xl/_rels/workbook.xml.rels", |tag| {
        if let Tag::Opens(tag) = tag
            && ids.get(sheet) == Some(&attribute(tag, "Id"))
        {
            target = attribute(tag, "Target").unwrap_or_default();
        }
    })?;
    let path = format!("xl/{}", target.trim_start_matches('/').trim_start_matches("xl/"));
    let mut survey = TableSummary::default();
    walk(&mut archive, &path, |tag| survey.see(&tag))?;
    // Some libraries write a 0 for every formula, and ask the spreadsheet to put it right on opening.
    if awaits_calculation && !survey.has_a_result {
        survey.look.unsaved.extend(survey.zeros);
    }
    Ok(survey.look)
}

#[derive(Default)]
struct TableSummary {
    look: Look,
    /// Counted from 1, as the file has them.
    row: u32,
    column: u32,
    is_text: bool,
    has_formula: bool,
    value: String,
    zeros: Vec<Place>,
    has_a_result: bool,
    is_in_value: bool,
}

impl TableSummary {
    fn see(&mut self, tag: &Tag<'_>) {
        match tag {
            Tag::Opens(tag) => self.open(tag),
            Tag::Text(text) if self.has_formula && self.is_in_value => self.value.push_str(text),
            Tag::Closes("c") if self.has_formula => {
                let place = Place { row: self.row.saturating_sub(1), column: self.column.saturating_sub(1) };
                match self.value.trim() {
                    "" if !self.is_text => _ = self.look.unsaved.insert(place),
                    "0" if !self.has_a_result => self.zeros.push(place),
                    _ => self.has_a_result = true,
                }
            }
            _ => {}
        }
    }

    fn open(&mut self, tag: &BytesStart<'_>) {
        self.is_in_value = name_of(tag) == "v";
        match name_of(tag) {
            "col" if is_on(tag, "hidden") => {
                let [first, last] = ["min", "max"].map(|end| count(tag, end).unwrap_or(0).saturating_sub(1));
                self.look.hidden_columns.push(first..=last);
            }
            "row" => {
                self.row = count(tag, "r").unwrap_or(self.row.saturating_add(1)).max(1);
                self.column = 0;
                if is_on(tag, "hidden") {
                    self.look.hidden_rows.push(self.row - 1..=self.row - 1);
                }
            }
            "c" => {
                let named = attribute(tag, "r").and_then(|name| place_named(&name));
                self.column = named.map_or(self.column, |place| place.column).saturating_add(1);
                self.is_text = matches!(attribute(tag, "t").as_deref(), Some("str" | "inlineStr"));
                self.has_formula = false;
                self.value.clear();
            }
            "f" => self.has_formula = true,
            "mergeCell" => self.look.merges.extend(attribute(tag, "ref").and_then(|range| merge_named(&range))),
            _ => {}
        }
    }
}
