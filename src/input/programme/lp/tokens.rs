//! The words, numbers and signs of an LP file.

use super::headings::{Headings, Section};
use crate::base::error::{Result, bad_input};
use crate::base::text::at_character;
use crate::input::programme::model::{Kind, refuse};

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
    pub starts_a_line: bool,
    pub word: Word<'a>,
}

pub fn of(text: &str) -> Result<Vec<Token<'_>>> {
    let (mut tokens, mut headings) = (Vec::<Token<'_>>::new(), Headings::default());
    let mut start = 0;
    for whole in text.split_inclusive('\n') {
        let line = whole.split('\\').next().unwrap_or_default();
        let mut rest = line.trim_start_matches('\u{feff}');
        let is_within_a_sum = tokens.last().is_some_and(|last| matches!(last.word, Word::Sign('+' | '-' | '*')));
        if !is_within_a_sum
            && let Some((section, after)) =
                headings.read(rest, &text[start + whole.len()..]).map_err(|cause| at_character(text, start, cause))?
        {
            tokens.push(Token { offset: start, starts_a_line: true, word: Word::Heading(section) });
            if section == Section::End {
                break;
            }
            rest = after;
        }
        rest = rest.trim_start();
        let mut starts_a_line = true;
        while !rest.is_empty() {
            let offset = start + line.len() - rest.len();
            let (word, length) = match numbered_label(rest).filter(|_| starts_a_line) {
                Some(label) => (Word::Name(label), label.len()),
                None => next_word(rest).map_err(|cause| at_character(text, offset, cause))?,
            };
            rest = rest[length..].trim_start();
            if let Word::Name(name) = word
                && !rest.starts_with(':')
            {
                headings.meet_variable(name);
            }
            tokens.push(Token { offset, starts_a_line, word });
            starts_a_line = false;
        }
        start += whole.len();
    }
    Ok(tokens)
}

/// A row's name may start with a digit, where a variable's may not.
fn numbered_label(text: &str) -> Option<&str> {
    let (label, rest) = text.split_at(name_length(text));
    (label.starts_with(|first: char| first.is_ascii_digit()) && rest.trim_start().starts_with(':')).then_some(label)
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
