//! The words, numbers and signs of an LP file.

use std::collections::HashSet;

use crate::base::error::{Result, bad_input};
use crate::base::text::at_character;
use crate::input::programme::model::{Kind, ORDERED_SETS, refuse};
use crate::model::sense::Sense;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Objective(Sense),
    Rows,
    Cuts,
    Bounds,
    Integers,
    Binaries,
    /// What makes it a problem of another kind, in words.
    Refused(&'static str),
    End,
}

/// Longer spellings come first.
const HEADINGS: [(&[&str], Section); 13] = [
    (&["minimize multi-objectives", "maximize multi-objectives"], Section::Refused("several objectives")),
    (&["minimize", "minimise", "minimum", "min"], Section::Objective(Sense::Minimize)),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective(Sense::Maximize)),
    (&["subject to", "such that", "s.t.", "st.", "st", "lazy constraints"], Section::Rows),
    (&["user cuts"], Section::Cuts),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "general constraint", "gencons"], Section::Refused("general constraints")),
    (&["generals", "general", "gen", "integers", "integer"], Section::Integers),
    (&["binaries", "binary", "bin"], Section::Binaries),
    (&["semi-continuous", "semis", "semi"], Section::Refused("semi-continuous variables, which are not convex")),
    (&["sos"], Section::Refused(ORDERED_SETS)),
    (&["pwlobj", "pwl"], Section::Refused("a piecewise linear section")),
    (&["end"], Section::End),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Word<'a> {
    Heading(Section),
    Name(&'a str),
    Number(f64),
    Relation(Kind),
    /// One of + - * / ^ : [ ]
    Sign(char),
}

#[derive(Debug, Clone, Copy)]
pub struct Token<'a> {
    pub offset: usize,
    pub word: Word<'a>,
}

pub fn of(text: &str) -> Result<Vec<Token<'_>>> {
    let (mut tokens, mut names) = (Vec::new(), HashSet::new());
    let (mut start, mut is_in_comment) = (0, false);
    for whole in text.split_inclusive('\n') {
        let line = if is_in_comment { "" } else { whole.split('\\').next().unwrap_or_default() };
        // A comment that opens with \* runs on to its *\, if there is one.
        is_in_comment =
            (is_in_comment || whole.starts_with("\\*") && text[start..].contains("*\\")) && !whole.contains("*\\");
        let mut rest = line.trim_start_matches('\u{feff}').trim_start();
        if let Some((section, length)) = heading(rest, line.starts_with(char::is_whitespace), &names)
            && (tokens.is_empty() || !matches!(section, Section::Objective(_)))
        {
            tokens.push(Token { offset: start, word: Word::Heading(section) });
            if section == Section::End {
                break;
            }
            rest = rest[length..].trim_start();
        }
        while !rest.is_empty() {
            let offset = start + line.len() - rest.len();
            let (word, length) = next_word(rest).map_err(|cause| at_character(text, offset, cause))?;
            if let Word::Name(name) = word {
                names.insert(name);
            }
            tokens.push(Token { offset, word });
            rest = rest[length..].trim_start();
        }
        start += whole.len();
    }
    Ok(tokens)
}

/// A variable or a row may have a heading's name.
fn heading(line: &str, is_indented: bool, names: &HashSet<&str>) -> Option<(Section, usize)> {
    let opens = |spelling: &&&str| {
        let Some((word, rest)) =
            line.split_at_checked(spelling.len()).filter(|(word, _)| word.eq_ignore_ascii_case(spelling))
        else {
            return false;
        };
        let is_apart = rest.is_empty()
            || rest.starts_with(char::is_whitespace) && !rest.trim_start().starts_with([':', '<', '>', '=']);
        is_apart
            && !(names.contains(word) && (is_indented || !rest.trim().is_empty()))
            && !(is_indented && word.len() <= 4 && !rest.trim().is_empty())
    };
    HEADINGS.iter().find_map(|(spellings, section)| Some((*section, spellings.iter().find(opens)?.len())))
}

fn next_word(text: &str) -> Result<(Word<'_>, usize)> {
    let relations = [
        ("<=", Kind::AtMost),
        ("=<", Kind::AtMost),
        (">=", Kind::AtLeast),
        ("=>", Kind::AtLeast),
        ("==", Kind::Equal),
        ("<", Kind::AtMost),
        (">", Kind::AtLeast),
        ("=", Kind::Equal),
    ];
    match text.chars().next().unwrap_or_default() {
        _ if text.starts_with("->") || text.starts_with("<-") && text[2..].starts_with('>') => {
            Err(refuse("a row that a variable switches on"))
        }
        '<' | '>' | '=' => relations
            .iter()
            .find(|(spelling, _)| text.starts_with(spelling))
            .map(|(spelling, kind)| (Word::Relation(*kind), spelling.len()))
            .ok_or_else(|| bad_input!("expected <=, >= or =")),
        sign @ ('+' | '-' | '*' | '/' | '^' | ':' | '[' | ']') => Ok((Word::Sign(sign), 1)),
        '0'..='9' | '.' => fast_float2::parse_partial(text)
            .map(|(value, length)| (Word::Number(value), length))
            .map_err(|_| bad_input!("expected a number")),
        _ => {
            let name = &text[..name_length(text)];
            let is_infinity = ["inf", "infinity"].iter().any(|own| name.eq_ignore_ascii_case(own));
            Ok((if is_infinity { Word::Number(f64::INFINITY) } else { Word::Name(name) }, name.len()))
        }
    }
}

/// A name may hold brackets of its own, as Gurobi's x[1,-2] does.
fn name_length(text: &str) -> usize {
    let mut depth = 0usize;
    for (place, character) in text.char_indices() {
        match character {
            '[' | '(' => depth += 1,
            ']' | ')' if depth > 0 => depth -= 1,
            _ if character.is_whitespace() => return place,
            '+' | '-' | '*' | '^' | ':' | '<' | '>' | '=' | ']' if depth == 0 => return place,
            _ => {}
        }
    }
    text.len()
}
