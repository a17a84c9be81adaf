//! Turns a sheet's cells, which come in order, into the rows that the user sees.

use std::collections::{BTreeMap, BTreeSet};

use calamine::{Data, ExcelDateTime, ExcelDateTimeType, Range};
use jiff::civil::date;

use super::look::{Look, Merge, Place};
use crate::base::error::Result;
use crate::base::limits;
use crate::input::options::{Handling, TableOptions};
use crate::input::table::collector::Collector;
use crate::input::table::row::{Form, Row};

const SECONDS_A_DAY: f64 = 86_400.0;

/// Where the format is not known, a column with a date in the calendar's first year holds times.
const FIRST_YEAR: f64 = 367.0;

pub struct Sheet<'a> {
    look: Look,
    merge_ends: BTreeMap<Place, Place>,
    skips_hidden: bool,
    collector: Collector<'a>,
    number: u32,
    cells: Vec<Data>,
    /// The merged ranges that reach this row, each with its value.
    open: Vec<(Merge, Data)>,
    row: Row,
}

impl<'a> Sheet<'a> {
    pub fn new(look: Look, options: &'a TableOptions) -> Self {
        let mut collector = Collector::new(Form::Sheet, options);
        collector.unseen.columns = look.hidden_columns.clone();
        Self {
            merge_ends: look.merges.iter().map(|merge| (merge.first, merge.last)).collect(),
            skips_hidden: options.hidden != Some(Handling::Keep),
            look,
            collector,
            number: 0,
            cells: Vec::new(),
            open: Vec::new(),
            row: Row::default(),
        }
    }

    pub fn read_range(mut self, range: &Range<Data>) -> Result<Collector<'a>> {
        let columns_with = |serials: std::ops::Range<f64>| -> BTreeSet<usize> {
            let is_within = |value: &Data| matches!(value, Data::DateTime(time) if serials.contains(&time.as_f64()));
            range.used_cells().filter(|cell| is_within(cell.2)).map(|cell| cell.1).collect()
        };
        let clocks = &columns_with(0.0..FIRST_YEAR) - &columns_with(f64::MIN..0.0);
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let place = Place { row: top + row as u32, column: left + column as u32 };
            self.take(place, value.clone(), clocks.contains(&column))?;
        }
        self.finish()
    }

    /// `is_number` says that the cell shows no date, whatever calamine makes of its format.
    pub fn take(&mut self, place: Place, value: Data, is_number: bool) -> Result<()> {
        if place.row != self.number {
            self.end_row()?;
            self.number = place.row;
        }
        let value = match value {
            Data::DateTime(time) if is_number || time.is_duration() => Data::Float(time.as_f64()),
            Data::DurationIso(text) => days_in(&text).map_or(Data::String(text), Data::Float),
            value => value,
        };
        if let Some(&last) = self.merge_ends.get(&place) {
            self.open.push((Merge { first: place, last }, value.clone()));
        }
        self.put(place.column, value)
    }

    pub fn finish(mut self) -> Result<Collector<'a>> {
        self.end_row()?;
        Ok(self.collector)
    }

    fn put(&mut self, column: u32, value: Data) -> Result<()> {
        let column = column as usize;
        limits::check_dense_variables(column)?;
        if self.cells.len() <= column {
            self.cells.resize(column + 1, Data::Empty);
        }
        self.cells[column] = value;
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        self.open.retain(|(merge, _)| (merge.first.row..=merge.last.row).contains(&self.number));
        for (merge, value) in self.open.clone() {
            // Words across several columns are a title, which would pass for a header if each column had them.
            let last = if matches!(value, Data::String(_)) { merge.first.column } else { merge.last.column };
            for column in merge.first.column..=last {
                self.put(column, value.clone())?;
            }
        }
        self.row.clear(u64::from(self.number) + 1);
        self.row.unsaved.extend(self.look.unsaved_in(self.number));
        for value in self.cells.drain(..) {
            push(&mut self.row, &value);
        }
        if self.number.is_multiple_of(1024) {
            self.collector.check_memory(1.0)?;
        }
        if self.skips_hidden && self.look.hides_row(self.number) && !self.row.is_blank() {
            self.collector.unseen.rows.add(&self.row);
            return Ok(());
        }
        self.collector.take(&self.row)
    }
}

/// `PT25H30M00S`
fn days_in(duration: &str) -> Option<f64> {
    let span: jiff::Span = duration.parse().ok()?;
    let seconds = span.total((jiff::Unit::Second, jiff::SpanRelativeTo::days_are_24_hours())).ok()?;
    Some(seconds / SECONDS_A_DAY)
}

/// Excel shows no such date, but other programs count back from its day 0.
fn before_the_epoch(time: &ExcelDateTime) -> Option<String> {
    let serial = Some(time.as_f64()).filter(|serial| *serial < 0.0)?;
    let is_1904 = *time == ExcelDateTime::new(serial, ExcelDateTimeType::DateTime, true);
    let epoch = if is_1904 { date(1904, 1, 1) } else { date(1899, 12, 30) };
    let span = jiff::SignedDuration::from_secs((serial * SECONDS_A_DAY).round() as i64);
    epoch.at(0, 0, 0, 0).checked_add(span).ok().filter(|moment| moment.year() > 0).map(|moment| moment.to_string())
}

fn push(row: &mut Row, value: &Data) {
    match value {
        Data::Int(value) => row.push_number(*value as f64),
        Data::Float(value) => row.push_number(*value),
        Data::DateTime(time) if let Some(text) = before_the_epoch(time) => row.push_text(&text),
        // A time of day alone, or a serial number that no calendar holds.
        Data::DateTime(time) if !(1.0..2e6).contains(&time.as_f64()) => row.push_number(time.as_f64()),
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            row.push_text(&format!("{year:04}-{month:02}-{day:02} {hour}:{minute}:{second}.{milli:03}"));
        }
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => row.push_text(text),
        Data::Bool(value) => row.push_text(if *value { "TRUE" } else { "FALSE" }),
        Data::Error(error) => row.push_text(&error.to_string()),
        Data::Empty => row.push_text(""),
    }
}
