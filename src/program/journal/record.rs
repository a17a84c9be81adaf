//! The lines of a journal. Each is one JSON object, and a call's begins in a fixed form, so that opening need not parse it.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::base::error::{Result, bad_input, require};
use crate::program::protocol::{Answers, Header};

const FORMAT: u64 = 1;
pub const HEADING: &str = "{\"kind\":\"journal\",\"format\":1}\n";
pub const LONGEST_HEADING: u64 = 4096;
/// No reply that the protocol allows makes a longer one.
pub const LONGEST_LINE: u64 = 1 << 30;

#[derive(Deserialize)]
struct Heading {
    kind: String,
    format: u64,
}

/// One command, which the calls after it name by its place among these.
#[derive(Debug, Serialize, Deserialize)]
pub struct Instance {
    pub command: String,
    pub first_line: Header,
}

#[derive(Deserialize)]
pub struct Call {
    pub prices: Vec<f64>,
    pub reply: Answers,
}

/// What opening needs of a line.
pub enum Line {
    Instance(Box<Instance>),
    Call { key: u64, instance: usize },
}

/// A heading that was cut off is that of a journal with nothing in it yet.
pub fn check_heading(line: &[u8]) -> Result<()> {
    if HEADING.as_bytes().starts_with(line) {
        return Ok(());
    }
    let heading = serde_json::from_slice::<Heading>(line).ok().filter(|heading| heading.kind == "journal");
    let Heading { format, .. } = heading.ok_or_else(|| bad_input!("it is not a journal, so it was left as it is"))?;
    require!(format <= FORMAT, "its format {format} is newer than this fgor, which reads format {FORMAT}; upgrade it");
    Ok(())
}

pub fn key(instance: usize, prices: &[f64]) -> u64 {
    let bytes: Vec<u8> = prices.iter().flat_map(|price| price.to_le_bytes()).collect();
    xxh3_64_with_seed(&bytes, instance as u64)
}

/// The text after `{"sum":"…",`, if it is whole and has that checksum.
fn checked(line: &[u8]) -> Option<&str> {
    let (sum, rest) = str::from_utf8(line).ok()?.strip_prefix("{\"sum\":\"")?.split_once("\",")?;
    (u64::from_str_radix(sum, 16) == Ok(xxh3_64(rest.as_bytes()))).then_some(rest)
}

impl Line {
    /// `None` for one that is cut off or damaged.
    pub fn read(line: &[u8]) -> Option<Self> {
        let Some(call) = checked(line) else {
            return serde_json::from_slice(line.strip_suffix(b"\n")?).ok().map(Self::Instance);
        };
        let (key, rest) = call.strip_prefix("\"key\":\"")?.split_once("\",\"instance\":")?;
        Some(Self::Call { key: u64::from_str_radix(key, 16).ok()?, instance: rest.split_once(',')?.0.parse().ok()? })
    }
}

impl Instance {
    pub fn line(&self) -> Vec<u8> {
        (serde_json::to_string(self).unwrap_or_default() + "\n").into_bytes()
    }
}

impl Call {
    pub fn read(line: &[u8]) -> Option<Self> {
        checked(line).and_then(|_| serde_json::from_slice(line).ok())
    }

    pub fn line(instance: usize, prices: &[f64], reply: &Answers) -> Vec<u8> {
        let rest = format!(
            "\"key\":\"{:016x}\",\"instance\":{instance},\"prices\":{},\"reply\":{}}}\n",
            key(instance, prices),
            serde_json::to_string(prices).unwrap_or_default(),
            serde_json::to_string(reply).unwrap_or_default()
        );
        format!("{{\"sum\":\"{:016x}\",{rest}", xxh3_64(rest.as_bytes())).into_bytes()
    }
}
