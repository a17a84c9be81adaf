//! Opening a user's file, and telling what kind it is.

use std::fs::File;
use std::io::{BufReader, Cursor, IsTerminal, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::gzip;
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::number::grouped;

const MIB: u64 = 1 << 20;

/// Twenty times this is within the memory limit.
pub const DOCUMENT_BYTES: u64 = 256 * MIB;
pub const TABLE_BYTES: u64 = 2048 * MIB;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Problem(Language),
    Scene,
    Lesson,
    Table,
}

/// What a problem is written in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    #[default]
    Toml,
    Mps,
    Lp,
    Matpower,
}

/// The name that stands for standard input.
pub const STANDARD_INPUT: &str = "-";

pub trait Rereadable: Read + Seek {}
impl<T: Read + Seek> Rereadable for T {}
pub type Opened = Box<dyn Rereadable>;

/// It is kept, since it can be read only once and an edit may need it again.
fn standard_input() -> Result<&'static [u8]> {
    static BYTES: OnceLock<Result<Vec<u8>>> = OnceLock::new();
    let read = || {
        require!(!std::io::stdin().is_terminal(), "nothing is piped to standard input");
        let mut bytes = Vec::new();
        std::io::stdin().take(TABLE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    };
    BYTES.get_or_init(read).as_deref().map_err(Clone::clone)
}

/// Opens a file or standard input that has at most `limit` bytes once it is unpacked.
pub fn open(path: &Path, limit: u64) -> Result<Opened> {
    let mut file = open_as_it_is(path, limit)?;
    if !gzip::is_packed(&mut file)? {
        return Ok(file);
    }
    let mut unpacked = gzip::unpack(file, limit + 1)?;
    let size = unpacked.stream_position().and_then(|size| unpacked.rewind().map(|()| size)).map_err(unreadable)?;
    require!(size <= limit, "unpacked, it is past the limit of {} MiB for a file of this kind", grouped(limit / MIB));
    check_size(size, limit)?;
    Ok(Box::new(BufReader::new(unpacked)))
}

/// Enough of its beginning to tell what it is.
pub fn head(path: &Path) -> Result<Vec<u8>> {
    const HEAD_BYTES: u64 = 16_384;
    let mut file = open_as_it_is(path, u64::MAX)?;
    if gzip::is_packed(&mut file)? {
        file = Box::new(gzip::unpack(file, HEAD_BYTES)?);
    }
    let mut head = Vec::new();
    file.rewind().and_then(|()| file.take(HEAD_BYTES).read_to_end(&mut head)).map_err(unreadable)?;
    Ok(head)
}

/// The path without a last `.gz`.
pub fn unpacked_name(path: &Path) -> PathBuf {
    if path.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz")) {
        path.with_extension("")
    } else {
        path.into()
    }
}

/// A pipe or a device could block for ever.
fn open_as_it_is(path: &Path, limit: u64) -> Result<Opened> {
    if path == STANDARD_INPUT {
        let bytes = standard_input()?;
        check_size(bytes.len() as u64, limit)?;
        return Ok(Box::new(Cursor::new(bytes)));
    }
    let metadata = std::fs::metadata(path).map_err(unreadable)?;
    require!(!metadata.is_dir(), "it is a folder, not a file");
    require!(metadata.is_file(), "it is a pipe or a device; save it as a file, or pipe it in and give - for its name");
    check_size(metadata.len(), limit)?;
    Ok(Box::new(BufReader::new(File::open(path).map_err(unreadable)?)))
}

fn check_size(bytes: u64, limit: u64) -> Result<()> {
    require!(bytes > 0, "the file is empty");
    let (size, most) = (grouped(bytes.div_ceil(MIB)), grouped(limit / MIB));
    require!(bytes <= limit, "its {size} MiB are past the limit of {most} MiB for a file of this kind");
    Ok(())
}

pub fn unreadable(error: std::io::Error) -> Error {
    match error.kind() {
        std::io::ErrorKind::NotFound => bad_input!("there is no such file"),
        std::io::ErrorKind::InvalidData => bad_input!("{error}"),
        _ => bad_input!("cannot read it: {error}"),
    }
}

/// A problem file or a scene, in whatever encoding an editor saved it.
pub fn read_document(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    open(path, DOCUMENT_BYTES)?.read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(encoding_of(&bytes)?.decode(&bytes).0.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Goes by the extension where it is a known one, and by the first lines otherwise.
pub fn kind_of(path: &Path) -> Result<Kind> {
    let extension = unpacked_name(path).extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let head = head(path)?;
    if matches!(extension.as_str(), "csv" | "tsv" | "xlsx" | "xls" | "ods") {
        return Ok(Kind::Table);
    }
    let head = encoding_of(&head).unwrap_or(UTF_8).decode(&head).0.replace([' ', '\t', '"', '\''], "");
    let has = |starts: &[&str]| head.split(['\n', '\r']).any(|line| starts.iter().any(|start| line.starts_with(start)));
    Ok(if extension == "fgor" || has(&["kind=scene"]) {
        Kind::Scene
    } else if extension == "lesson" || has(&["kind=lesson"]) {
        Kind::Lesson
    } else if extension == "toml" || has(&["[[agent]]", "[random]", "[regression]", "format="]) {
        Kind::Problem(Language::Toml)
    } else if matches!(extension.as_str(), "mps" | "qps")
        || ["ROWS", "NAME"].iter().all(|word| has(&[word])) && head.lines().any(|line| line.trim_end() == "ROWS")
    {
        Kind::Problem(Language::Mps)
    } else if extension == "lp" || is_an_lp_file(&head) {
        Kind::Problem(Language::Lp)
    } else if extension == "m" || has(&["functionmpc=", "mpc.baseMVA="]) {
        Kind::Problem(Language::Matpower)
    } else {
        Kind::Table
    })
}

/// `head` has had its spaces taken out.
fn is_an_lp_file(head: &str) -> bool {
    let first =
        head.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('\\')).unwrap_or_default();
    ["min", "max", "minimize", "maximize", "minimise", "maximise"].contains(&first.to_lowercase().as_str())
}

/// The encoding of text that starts with these bytes, which may end in the middle of a character.
pub fn encoding_of(head: &[u8]) -> Result<&'static Encoding> {
    let is_utf32 = head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff");
    require!(!is_utf32, "it is encoded as UTF-32; save it as UTF-8");
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return Ok(encoding);
    }
    let zeros = |first: usize| head.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, 0) => {}
        (even, odd) if odd > head.len() / 4 && even <= odd / 8 => return Ok(UTF_16LE),
        (even, odd) if even > head.len() / 4 && odd <= even / 8 => return Ok(UTF_16BE),
        _ => {
            return Err(bad_input!(
                "it holds zero bytes, so it is not text; expected a table, a problem file or a scene (for UTF-16, give --encoding)"
            ));
        }
    }
    if std::str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none()) {
        return Ok(UTF_8);
    }
    Ok(code_page_of(head))
}

pub fn code_page_of(bytes: &[u8]) -> &'static Encoding {
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    for line in bytes.split_inclusive(|byte| *byte == b'\n').filter(|line| !line.is_ascii()).take(200) {
        detector.feed(line, false);
    }
    let guess = detector.guess(None, chardetng::Utf8Detection::Deny);
    let is_garbled = |sign: u8| guess.decode(&[sign]).0 != WINDOWS_1252.decode(&[sign]).0;
    if currency_signs(bytes).any(is_garbled) { WINDOWS_1252 } else { guess }
}

/// The bytes that would be €, £ or ¥ in windows-1252, and that stand beside a digit and in no word.
fn currency_signs(bytes: &[u8]) -> impl Iterator<Item = u8> {
    let is_apart = |byte: Option<&u8>| byte.is_none_or(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    let is_sign = move |&index: &usize| {
        let (before, after) = (&bytes[..index], &bytes[index + 1..]);
        matches!(bytes[index], 0x80 | 0xa3 | 0xa5)
            && is_apart(before.last())
            && is_apart(after.first())
            && before
                .trim_ascii_end()
                .last()
                .into_iter()
                .chain(after.trim_ascii_start().first())
                .any(u8::is_ascii_digit)
    };
    (0..bytes.len()).filter(is_sign).map(|index| bytes[index])
}
