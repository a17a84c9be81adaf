//! The XML parts of a zipped workbook.

use std::fmt::Display;
use std::io::BufReader;

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::base::error::{Error, Result, bad_input};
use crate::input::file::Opened;

pub fn damaged(error: impl Display) -> Error {
    bad_input!("it is no readable workbook, or has a password ({error}); unzip it, or save it again as xlsx or CSV")
}

pub enum Tag<'a> {
    Opens(&'a BytesStart<'a>),
    Text(&'a str),
    Closes(&'a str),
}

pub fn name_of<'a>(tag: &'a BytesStart<'_>) -> &'a str {
    tag.local_name().into_inner()
}

pub fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let found = tag.attributes().with_checks(false).flatten().find(|own| own.key.local_name().as_ref() == name)?;
    Some(found.value.into_owned())
}

pub fn count(tag: &BytesStart<'_>, name: &str) -> Option<u32> {
    attribute(tag, name)?.parse().ok()
}

/// Shows `visit` every tag of the part at this path, in any letter case.
pub fn walk(archive: &mut ZipArchive<Opened>, path: &str, mut visit: impl FnMut(Tag<'_>)) -> Result<()> {
    let is_wanted = |index: &usize| {
        archive
            .name_for_index(*index)
            .into_iter()
            .flatten()
            .any(|name| name.replace('\\', "/").eq_ignore_ascii_case(path))
    };
    let index = (0..archive.len()).find(is_wanted).ok_or_else(|| damaged(format!("{path} is missing")))?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_index(index).map_err(damaged)?));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_end_names = false;
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) => visit(Tag::Opens(&tag)),
            Event::Text(text) => visit(Tag::Text(&text.xml10_content())),
            Event::End(tag) => visit(Tag::Closes(tag.local_name().as_ref())),
            Event::Eof => return Ok(()),
            _ => {}
        }
        buffer.clear();
    }
}
