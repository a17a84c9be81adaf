//! How a sheet of an OpenDocument workbook looks.

use quick_xml::events::BytesStart;
use zip::ZipArchive;

use super::look::{Look, Merge, Place};
use super::xml::{Tag, attribute, count, damaged, name_of, walk};
use crate::base::error::Result;
use crate::input::file::Opened;

pub fn is_one(file: Opened) -> bool {
    ZipArchive::new(file).is_ok_and(|archive| archive.index_for_name("content.xml").is_some())
}

pub fn look(file: Opened, sheet: usize) -> Result<Look> {
    let mut survey = TableSummary::default();
    let mut sheets = 0;
    walk(&mut ZipArchive::new(file).map_err(damaged)?, "content.xml", |tag| match tag {
        Tag::Opens(tag) if name_of(tag) == "table" => sheets += 1,
        Tag::Opens(tag) if sheets == sheet + 1 => survey.open(tag),
        _ => {}
    })?;
    Ok(survey.look)
}

#[derive(Default)]
struct TableSummary {
    look: Look,
    columns_described: u32,
    row: u32,
    next_row: u32,
    column: u32,
}

impl TableSummary {
    fn open(&mut self, tag: &BytesStart<'_>) {
        let last = |first: u32, extent: &str| first.saturating_add(count(tag, extent).unwrap_or(1).saturating_sub(1));
        let is_hidden = || matches!(attribute(tag, "visibility").as_deref(), Some("collapse" | "filter"));
        match name_of(tag) {
            "table-column" => {
                let columns = self.columns_described..=last(self.columns_described, "number-columns-repeated");
                self.columns_described = columns.end().saturating_add(1);
                self.look.hidden_columns.extend(is_hidden().then_some(columns));
            }
            "table-row" => {
                let rows = self.next_row..=last(self.next_row, "number-rows-repeated");
                self.row = self.next_row;
                self.next_row = rows.end().saturating_add(1);
                self.column = 0;
                self.look.hidden_rows.extend(is_hidden().then_some(rows));
            }
            "table-cell" | "covered-table-cell" => {
                let first = Place { row: self.row, column: self.column };
                let corner = Place {
                    row: last(self.row, "number-rows-spanned"),
                    column: last(self.column, "number-columns-spanned"),
                };
                if corner != first {
                    self.look.merges.push(Merge { first, last: corner });
                }
                if attribute(tag, "formula").is_some() && attribute(tag, "value-type").is_none() {
                    self.look.unsaved.insert(first);
                }
                self.column = last(self.column, "number-columns-repeated").saturating_add(1);
            }
            _ => {}
        }
    }
}
