//! Files that were packed with gzip.

use std::io::{ErrorKind, Read, Seek};

use tempfile::SpooledTempFile;

use crate::base::error::{Error, Result, bad_input};

/// More than this is unpacked to a temporary file.
const IN_MEMORY_BYTES: usize = 1 << 26;

/// Leaves the file at its start. Other kinds of packing are refused by name.
pub fn is_packed(file: &mut (impl Read + Seek)) -> Result<bool> {
    let mut magic = Vec::new();
    file.take(6)
        .read_to_end(&mut magic)
        .and_then(|_| file.rewind())
        .map_err(|error| bad_input!("cannot read it: {error}"))?;
    let other = match magic[..] {
        [b'B', b'Z', b'h', _, b'1', b'A'] => "bzip2",
        [0xfd, b'7', b'z', b'X', b'Z', 0] => "xz",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "zstd",
        _ => return Ok(magic.starts_with(&[0x1f, 0x8b])),
    };
    Err(bad_input!("it is packed with {other}; unpack it, or pack it with gzip"))
}

/// Its first `most` bytes, unpacked.
pub fn unpack(packed: impl Read, most: u64) -> Result<SpooledTempFile> {
    let mut unpacked = tempfile::spooled_tempfile(IN_MEMORY_BYTES);
    match std::io::copy(&mut flate2::read::MultiGzDecoder::new(packed).take(most), &mut unpacked) {
        Ok(_) => Ok(unpacked),
        Err(error)
            if matches!(error.kind(), ErrorKind::UnexpectedEof | ErrorKind::InvalidInput | ErrorKind::InvalidData) =>
        {
            Err(bad_input!("its gzip data is damaged or cut short ({error})"))
        }
        Err(error) => Err(Error::Failure(format!("it could not be unpacked: {error}"))),
    }
}
