//! TOML's complaints, with the likely cause where the parser's own words would hide it.

use crate::base::error::Error;
use crate::base::text::at_line;

pub fn complaint(text: &str, error: &toml::de::Error) -> Error {
    complaint_from(text, 0, error)
}

/// For an error in the piece of the text that begins at `start`.
pub fn complaint_from(text: &str, start: usize, error: &toml::de::Error) -> Error {
    let offset = text.floor_char_boundary(start + error.span().unwrap_or_default().start);
    let line = text[text[..offset].rfind('\n').map_or(0, |end| end + 1)..].lines().next().unwrap_or_default();
    match likely_cause(line) {
        Some(cause) => at_line(text, offset, format!("{} ({cause})", error.message())),
        None => at_line(text, offset, error.message()),
    }
}

fn likely_cause(line: &str) -> Option<&'static str> {
    let code = line.split('#').next().unwrap_or_default();
    let is_invisible = |character: char| character == '\u{200b}' || character.is_whitespace() && !character.is_ascii();
    let is_bare = !code.contains(['"', '\'']);
    let has = |test: fn(&[u8]) -> bool| is_bare && code.as_bytes().windows(3).any(test);
    Some(match () {
        () if code.contains(is_invisible) => "this line holds a no-break or other special space; type a plain one",
        () if code.contains(['“', '”', '‘', '’', '„']) => "use straight quotes, not curly ones",
        () if code.contains(['−', '–']) && is_bare => "use a plain hyphen for a minus",
        () if code.trim() == "[agent]" => "write [[agent]], with double brackets",
        () if code.starts_with("```") => "take out this line of Markdown",
        () if code.contains('\\') && code.contains('"') => "put a path with backslashes in single quotes",
        () if !code.contains(['[', ']']) && has(|bytes| matches!(bytes, [b'0'..=b'9', b',', b'0'..=b'9'])) => {
            "a number has a decimal point, and no comma"
        }
        () if has(|bytes| matches!(bytes, [b' ' | b'=' | b'[' | b',' | b'-', b'.', b'0'..=b'9'])) => {
            "a number needs a digit before its point, as in 0.5"
        }
        () => return None,
    })
}
