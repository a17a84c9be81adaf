//! Delimited text, in any encoding and with any line ending.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::collector::Collector;
use super::dataset::Table;
use super::delimiter;
use super::records::Records;
use super::row::{Form, Row};
use crate::base::error::{Result, bad_input, require};
use crate::base::progress::Watcher;
use crate::base::text::quoted;
use crate::input::file::{encoding_of, unreadable};
use crate::input::options::TableOptions;

const HEAD_BYTES: u64 = 1 << 18;
pub fn read(mut source: impl Read, size: u64, options: &TableOptions, watcher: &dyn Watcher) -> Result<Table> {
    require!(options.sheet.is_none(), "--sheet is for workbooks, and this is text");
    let raw_head = head_of(&mut source)?;
    let encoding = match &options.encoding {
        Some(label) => Encoding::for_label(label.as_bytes())
            .ok_or_else(|| bad_input!("unknown encoding {}; try utf-8, utf-16le or windows-1252", quoted(label)))?,
        None => encoding_of(&raw_head)?,
    };
    // UTF-8 passes through unchecked, since a code page may first show itself far down the file.
    let mut decoded = DecodeReaderBytesBuilder::new()
        .encoding((encoding != UTF_8).then_some(encoding))
        .utf8_passthru(true)
        .strip_bom(true)
        .build(io::Cursor::new(raw_head).chain(source));
    let head = head_of(&mut decoded)?;
    require!(
        !matches!(head.trim_ascii_start(), [b'{' | b'<', ..]),
        "it looks like JSON, XML or HTML; save it as CSV or xlsx"
    );
    let declared = delimiter::declared(&head);
    let delimiter = options.delimiter.or(declared).unwrap_or_else(|| delimiter::detect(&head));

    let is_wide = encoding == UTF_16LE || encoding == UTF_16BE;
    let total = if is_wide { size / 2 } else { size };
    let mut collector = Collector::new(Form::Text(delimiter), options);
    let mut records = Records::new(io::Cursor::new(head).chain(decoded), delimiter);
    let (mut row, mut reported) = (Row::default(), 0);
    while records.next_into(&mut row)? {
        if row.number > 1 || declared.is_none() {
            collector.take(&row)?;
        }
        let done = records.bytes_read();
        if done - reported >= HEAD_BYTES {
            reported = done;
            collector.check_memory(total as f64 / done as f64)?;
            watcher.reached("reading the table", done, total)?;
        }
    }
    let mut table = collector.finish()?;
    let guessed =
        records.code_page.or((encoding != UTF_8 && !is_wide && options.encoding.is_none()).then_some(encoding));
    if let Some(guessed) = guessed {
        table
            .notes
            .insert(0, format!("read the text as {}, since it is not UTF-8; --encoding sets another", guessed.name()));
    }
    Ok(table)
}

fn head_of(source: &mut impl Read) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    source.take(HEAD_BYTES).read_to_end(&mut head).map_err(unreadable)?;
    Ok(head)
}
