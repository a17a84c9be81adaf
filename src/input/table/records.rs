//! Splits text into rows of cells.

use std::io::{self, Read};

use encoding_rs::Encoding;

use super::row::Row;
use crate::base::error::{Result, bad_input, require};
use crate::input::file::code_page_of;
use crate::input::options::Delimiter;

/// Room for the most columns allowed, many times over.
const LINE_BYTES: usize = 1 << 22;

/// A blank row added to every text. A cell that holds it has a quote that never closed.
const LAST_LINE: &[u8] = b"\n\x1a";

impl Delimiter {
    pub fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
            Self::Semicolon => b';',
            Self::Pipe => b'|',
            Self::Comma => b',',
            Self::Whitespace => b' ',
        }
    }
}

pub struct Records<R> {
    reader: csv::Reader<io::Chain<Lines<R>, &'static [u8]>>,
    record: csv::ByteRecord,
    delimiter: Delimiter,
    /// Whether quotes may be stray or padded. Text whose quotes follow RFC 4180 is taken at its word.
    pub repairs_quotes: bool,
    /// For rows that turn out not to be UTF-8.
    pub code_page: Option<&'static Encoding>,
}

impl<R: Read> Records<R> {
    pub fn new(source: R, delimiter: Delimiter) -> Self {
        let lines =
            Lines { source, tabs_are_spaces: delimiter == Delimiter::Whitespace, after_return: false, unbroken: 0 };
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(delimiter.byte()).has_headers(false).flexible(true).buffer_capacity(1 << 16);
        Self {
            reader: builder.from_reader(lines.chain(LAST_LINE)),
            record: csv::ByteRecord::new(),
            delimiter,
            repairs_quotes: true,
            code_page: None,
        }
    }

    pub fn bytes_read(&self) -> u64 {
        self.reader.position().byte()
    }

    /// Whether there was another row.
    pub fn next_into(&mut self, row: &mut Row) -> Result<bool> {
        let line = self.reader.position().line();
        if !self.reader.read_byte_record(&mut self.record).map_err(|error| bad_input!("row {line}: {error}"))? {
            return Ok(false);
        }
        let bytes = self.record.as_slice();
        let breaks = if bytes.contains(&b'\n') { bytes.iter().filter(|byte| **byte == b'\n').count() } else { 0 };
        row.clear((self.reader.position().line().saturating_sub(breaks as u64 + 1)).max(line));
        let swallowed = || bytes.iter().filter(|byte| **byte == self.delimiter.byte()).count();
        let is_runaway = breaks > 0
            && (bytes.ends_with(LAST_LINE)
                || self.repairs_quotes
                    && breaks > 2
                    && self.delimiter != Delimiter::Whitespace
                    && swallowed() >= breaks * (self.record.len() - 1).max(2));
        require!(
            !is_runaway,
            "row {}: a quote opens here and swallows the rows below it; close it or take it out",
            row.number
        );

        let text = std::str::from_utf8(bytes).ok();
        let separator = char::from(self.delimiter.byte());
        let mut in_padded_quotes = false;
        for (index, field) in self.record.iter().enumerate() {
            let decoded;
            let field = match text.zip(self.record.range(index)).and_then(|(text, range)| text.get(range)) {
                Some(field) => field,
                None => {
                    decoded =
                        self.code_page.get_or_insert_with(|| code_page_of(bytes)).decode_without_bom_handling(field).0;
                    &decoded
                }
            };
            // The CSV reader sees no quote after padding, so `1, "a, b"` reaches here as three cells.
            if in_padded_quotes {
                row.extend_last(separator, field);
                in_padded_quotes = !field.trim_end().ends_with('"');
            } else if !field.is_empty() || self.delimiter != Delimiter::Whitespace {
                row.push_text(field);
                in_padded_quotes = self.repairs_quotes
                    && field.starts_with(' ')
                    && field.trim().strip_prefix('"').is_some_and(|rest| !rest.ends_with('"'));
            }
        }
        Ok(true)
    }
}

/// Makes every line end in `\n`, so that rows are numbered as an editor numbers them.
struct Lines<R> {
    source: R,
    tabs_are_spaces: bool,
    after_return: bool,
    unbroken: usize,
}

impl<R: Read> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.source.read(buffer)?;
            let mut kept = read;
            if self.after_return || self.tabs_are_spaces || buffer[..read].contains(&b'\r') {
                kept = 0;
                for index in 0..read {
                    let byte = buffer[index];
                    buffer[kept] = match byte {
                        b'\r' => b'\n',
                        b'\t' if self.tabs_are_spaces => b' ',
                        other => other,
                    };
                    kept += usize::from(!(byte == b'\n' && self.after_return));
                    self.after_return = byte == b'\r';
                }
            }
            self.unbroken = buffer[..kept].iter().rev().position(|byte| *byte == b'\n').unwrap_or(self.unbroken + kept);
            if self.unbroken > LINE_BYTES {
                return Err(io::Error::new(io::ErrorKind::InvalidData, "a line is past the limit of 4 MiB"));
            }
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}
