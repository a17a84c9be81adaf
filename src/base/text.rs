//! Text that is safe and fits.

use std::borrow::Cow;
use std::fmt::Display;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::error::Error;

fn steers_the_display(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// One line with no control codes, so that a user's text cannot steer a terminal or break XML.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(steers_the_display) {
        return text.into();
    }
    let replace = |character: char| match character {
        '\n' | '\t' | '\r' => ' ',
        other if steers_the_display(other) => '\u{fffd}',
        other => other,
    };
    text.chars().map(replace).collect()
}

/// Like [`printable`], but keeps the line breaks.
pub fn printable_lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

/// A user's word in backquotes, cut short if it is long.
pub fn quoted(text: &str) -> String {
    format!("`{}`", truncated(&printable(text), 60, "..."))
}

/// The text, or as much of it as fits in `width` cells with the ellipsis.
pub fn truncated<'a>(text: &'a str, width: usize, ellipsis: &str) -> Cow<'a, str> {
    if text.width() <= width {
        return text.into();
    }
    let Some(mut room) = width.checked_sub(ellipsis.width()) else { return "".into() };
    let fits = |character: &char| room.checked_sub(character.width().unwrap_or(0)).map(|left| room = left).is_some();
    (text.chars().take_while(fits).collect::<String>() + ellipsis).into()
}

/// Breaks at spaces, and inside a word only if the word is wider than a line.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for word in paragraph.split_inclusive(' ') {
            if !line.is_empty() && line.width() + word.trim_end().width() > width {
                lines.push(std::mem::take(&mut line).trim_end().to_owned());
            }
            if line.width() + word.width() <= width {
                line.push_str(word);
                continue;
            }

            for character in word.chars() {
                if character != ' ' && line.width() + character.width().unwrap_or(0) > width.max(2) {
                    lines.push(std::mem::take(&mut line));
                }
                line.push(character);
            }
        }
        lines.push(line.trim_end().to_owned());
    }
    lines
}

/// "unknown rule `adgf`; did you mean `adgd`? Known: …"
pub fn unknown(kind: &str, name: &str, known: &[&str]) -> String {
    let typed: String = name.to_lowercase().chars().take(80).collect();
    let likeness = |candidate: &&str| strsim::jaro_winkler(&typed, &candidate.to_lowercase());
    let Some(nearest) = known.iter().copied().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) else {
        return format!("unknown {kind} {}; there are none here", quoted(name));
    };
    let all = truncated(&printable(&known.join(", ")), 300, "...").into_owned();
    format!("unknown {kind} {}; the nearest is {} (known: {all})", quoted(name), quoted(nearest))
}

/// A complaint about the text at this byte, with the line's number and the line itself.
pub fn at_line(text: &str, offset: usize, cause: impl Display) -> Error {
    let (before, after) = text.split_at(text.floor_char_boundary(offset));
    let number = before.matches('\n').count() + 1;
    let lead = before.rsplit('\n').next().unwrap_or_default();
    let shown = &lead[lead.floor_char_boundary(lead.len().saturating_sub(60))..];
    let line = format!(
        "{}{shown}{}",
        if shown.len() < lead.len() { "..." } else { "" },
        after.lines().next().unwrap_or_default()
    );
    Error::Input(format!(
        "line {number}: {cause}\n{number:>5} | {}",
        truncated(&printable(line.trim_end()), 110, "...")
    ))
}

/// The same, with a caret under that byte.
pub fn at_character(text: &str, offset: usize, cause: impl Display) -> Error {
    let lead = text[..text.floor_char_boundary(offset)].rsplit('\n').next().unwrap_or_default();
    let shown = &lead[lead.floor_char_boundary(lead.len().saturating_sub(60))..];
    let indent = printable(shown).width() + if shown.len() < lead.len() { "...".len() } else { 0 };
    Error::Input(format!("{}\n      | {}^", at_line(text, offset, cause), " ".repeat(indent)))
}

/// Spells the mathematics in ASCII, for terminals that cannot show more.
pub fn ascii(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let mut plain = String::new();
    for character in text.chars() {
        if character.is_ascii() {
            plain.push(character);
        } else {
            let found = SPELLINGS.iter().find(|(symbols, _)| symbols.contains(character));
            plain.push_str(found.map_or("?", |(_, spelling)| spelling));
        }
    }
    plain.into()
}

#[rustfmt::skip]
const SPELLINGS: &[(&str, &str)] = &[
    ("δ", "delta"), ("λ", "lambda"), ("γ", "gamma"), ("α", "alpha"), ("β", "beta"), ("θ", "theta"), ("η", "eta"), ("ν", "nu"), ("ρ", "rho"), ("ŷ", "yhat"),
    ("Δ", "d"), ("∇", "grad "), ("Σ", "sum "), ("√", "sqrt"), ("∞", "inf"), ("ȳ", "ybar"), ("\u{304}", "bar"),
    ("₀", "0"), ("₁", "1"), ("₂", "2"), ("ᵢ", "_i"), ("ⱼ", "_j"), ("²", "^2"), ("⁴", "^4"), ("ᵀ", "'"),
    ("⁻", "^-"), ("¹", "1"), ("½", "1/2 "), ("≤", "<="), ("≥", ">="), ("≠", "!="), ("±", "+-"), ("×", "x"),
    ("−–—─╌₋", "-"), ("·…⋯", "."), ("‖│┆┃↕", "|"), ("←", "<-"), ("→", "->"), ("↑▲", "^"), ("↓▼", "v"),
    ("▸›", ">"), ("‹", "<"), ("●○•", "o"), ("◆★", "*"), ("━", "="), ("█■", "#"), ("▓", "%"), ("▒†⁺", "+"), ("░", ":"), ("◇", "x"),
    ("⌊", "["), ("⌋", "]"), ("╭╮╰╯┌┐└┘├┤┬┴┼┫╋", "+"), ("▏", "_"),
];

/// The text as one word of a shell's command line.
pub fn shell_word(text: &str) -> String {
    shlex::try_quote(&printable(text)).map(Cow::into_owned).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_codes_are_replaced() {
        assert_eq!(printable("a\u{1b}[2Jb\nc\u{9b}\u{202e}"), "a\u{fffd}[2Jb c\u{fffd}\u{fffd}");
    }

    #[test]
    fn wide_characters_are_measured_in_cells() {
        assert_eq!(truncated("価格の表", 6, "…"), "価格…");
        assert_eq!(wrapped("one two abcdefghij", 7), ["one two", "abcdefg", "hij"]);
    }
}
