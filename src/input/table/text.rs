//! Delimited text, in any encoding and with any line ending.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::collector::Collector;
use super::dataset::Table;
use super::delimiter;
use super::records::Records;
use super::row::{Form, Row};
use super::strict::{Validity, validity};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::text::quoted;
use crate::input::file::{encoding_of, unreadable};
use crate::input::options::TableOptions;

const HEAD_BYTES: u64 = 1 << 18;

pub fn read(mut source: impl Read, size: u64, options: &TableOptions, budget: &Budget) -> Result<Table> {
    require!(options.sheet.is_none(), "--sheet is for workbooks, and this is text");
    let raw_head = head_of(&mut source)?;
    let encoding = choose_encoding(&raw_head, options)?;
    // UTF-8 passes through unchecked, since a code page may first show itself far down the file.
    let decoded = DecodeReaderBytesBuilder::new()
        .encoding((encoding != UTF_8).then_some(encoding))
        .utf8_passthru(true)
        .strip_bom(true)
        .build(io::Cursor::new(raw_head).chain(source));
    let is_wide = encoding == UTF_16LE || encoding == UTF_16BE;
    let mut late_guess = None;
    let table = read_decoded(decoded, if is_wide { size / 2 } else { size }, options, &mut late_guess, budget);
    let used = late_guess.unwrap_or(encoding);
    match table {
        Err(Error::Input(cause)) if used != UTF_8 || options.encoding.is_some() => {
            Err(bad_input!("{cause} (the text was read as {}; --encoding sets another)", used.name()))
        }
        Ok(mut table) if late_guess.is_some() || used != UTF_8 && !is_wide && options.encoding.is_none() => {
            let note = format!("read the text as {}, since it is not UTF-8; --encoding sets another", used.name());
            table.notes.insert(0, note);
            Ok(table)
        }
        other => other,
    }
}

/// A byte-order mark is no guess, so it comes before the user's word.
fn choose_encoding(head: &[u8], options: &TableOptions) -> Result<&'static Encoding> {
    let Some(label) = &options.encoding else { return encoding_of(head) };
    let named = Encoding::for_label(label.as_bytes())
        .ok_or_else(|| bad_input!("unknown encoding {}; try utf-8, utf-16le or windows-1252", quoted(label)))?;
    let leaves_the_order_open = label.eq_ignore_ascii_case("utf-16") && encoding_of(head) == Ok(UTF_16BE);
    Ok(Encoding::for_bom(head).map_or(if leaves_the_order_open { UTF_16BE } else { named }, |(marked, _)| marked))
}

fn read_decoded(
    mut decoded: impl Read,
    size: u64,
    options: &TableOptions,
    code_page: &mut Option<&'static Encoding>,
    budget: &Budget,
) -> Result<Table> {
    let head = head_of(&mut decoded)?;
    let declared = delimiter::declared(&head);
    let delimiter = options.delimiter.or(declared).unwrap_or_else(|| delimiter::detect(&head));
    let validity = validity(&head, delimiter);
    require!(
        validity == Validity::Steady || !matches!(head.trim_ascii_start(), [b'{' | b'<', ..]),
        "it looks like JSON, XML or HTML; save it as CSV or xlsx"
    );
    let mut collector = Collector::new(Form::Text(delimiter), options);
    let mut records = Records::new(io::Cursor::new(head).chain(decoded), delimiter);
    records.repairs_quotes = validity == Validity::StrayQuotes;
    let (mut row, mut reported) = (Row::default(), 0);
    while records.next_into(&mut row)? {
        *code_page = records.code_page;
        if row.number > 1 || declared.is_none() {
            collector.take(&row)?;
        }
        let done = records.bytes_read();
        if done - reported >= HEAD_BYTES {
            reported = done;
            collector.check_memory(size as f64 / done as f64)?;
            budget.reached("reading the table", done, size)?;
        }
    }
    collector.finish()
}

fn head_of(source: &mut impl Read) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    source.take(HEAD_BYTES).read_to_end(&mut head).map_err(unreadable)?;
    Ok(head)
}
