//! What the sections of an LP file say.

use std::collections::BTreeMap;
use std::fmt::Display;

use super::headings::Section;
use super::tokens::{Token, Word};
use crate::base::error::{Error, Result, bad_input};
use crate::base::text::{at_character, at_line, quoted};
use crate::input::programme::model::{Kind, LEFT_OUT_CUTS, Model, check_coefficient, opened, refuse};
use crate::model::sense::Sense;

const HYPHEN_ADVICE: &str = "if the hyphen is part of a name, rename the variable";

struct Reader<'a, 't> {
    text: &'a str,
    tokens: &'t [Token<'a>],
    model: Model<'a>,
}

#[derive(Default)]
struct Sum {
    entries: BTreeMap<usize, f64>,
    constant: f64,
}

pub fn read<'a>(text: &'a str, tokens: &[Token<'a>]) -> Result<Model<'a>> {
    let mut reader = Reader { text, tokens, model: Model::default() };
    let Some(Word::Heading(first @ (Section::Objective(_) | Section::Refused(_)))) = reader.peek(0) else {
        return Err(reader.expected("Minimize or Maximize, on a line of its own"));
    };
    let mut section = first;
    while let Some(word) = reader.peek(0) {
        match (word, section) {
            (Word::Heading(Section::End), _) => return Ok(reader.model),
            (Word::Heading(opened), _) => {
                reader.skip(1);
                section = opened;
                if let Section::Objective(sense) = opened {
                    reader.objective(sense)?;
                }
            }
            (_, Section::Rows | Section::Cuts) => reader.row(section == Section::Cuts)?,
            (_, Section::Bounds) => reader.bound()?,
            (_, Section::Integers | Section::Binaries) => reader.integer(section == Section::Binaries)?,
            (_, Section::Refused(what)) => return Err(reader.error(refuse(what))),
            (_, Section::Objective(_) | Section::End) => return Err(reader.expected("+, - or Subject To")),
        }
    }
    Err(bad_input!("it ends without End, so it may be cut short"))
}

impl<'a> Reader<'a, '_> {
    fn peek(&self, ahead: usize) -> Option<Word<'a>> {
        self.tokens.get(ahead).map(|token| token.word)
    }

    fn skip(&mut self, count: usize) {
        self.tokens = &self.tokens[count.min(self.tokens.len())..];
    }

    fn takes(&mut self, word: Word<'_>) -> bool {
        let is_next = self.peek(0) == Some(word);
        self.skip(usize::from(is_next));
        is_next
    }

    fn error(&self, cause: impl Display) -> Error {
        at_character(self.text, self.tokens.first().map_or(self.text.trim_end().len(), |token| token.offset), cause)
    }

    fn expected(&self, what: &str) -> Error {
        self.error(format!("expected {what} here"))
    }

    /// Empty if there is none.
    fn label(&mut self) -> &'a str {
        let (Some(Word::Name(name)), Some(Word::Sign(':'))) = (self.peek(0), self.peek(1)) else { return "" };
        self.skip(2);
        name
    }

    /// The product of the signs that come next, if any do.
    fn sign(&mut self) -> Option<f64> {
        let mut product = None;
        while let Some(Word::Sign(sign @ ('+' | '-'))) = self.peek(0) {
            product = Some(product.unwrap_or(1.0) * if sign == '-' { -1.0 } else { 1.0 });
            self.skip(1);
        }
        product
    }

    fn number(&mut self) -> Option<f64> {
        let Some(Word::Number(value)) = self.peek(0) else { return None };
        self.skip(1);
        Some(value)
    }

    fn end(&mut self) -> Result<f64> {
        let sign = self.sign().unwrap_or(1.0);
        self.number().map(|value| opened(sign * value)).ok_or_else(|| self.expected("a number"))
    }

    fn relation(&mut self) -> Result<Kind> {
        let Some(Word::Relation(kind)) = self.peek(0) else { return Err(self.expected("<=, >= or =")) };
        self.skip(1);
        Ok(kind)
    }

    fn variable(&mut self) -> Result<usize> {
        let Some(Word::Name(name)) = self.peek(0) else { return Err(self.expected("a variable")) };
        self.note_a_hyphen(name);
        self.skip(1);
        Ok(self.model.meet_column(name))
    }

    /// Gurobi writes and reads `a-b` as one name, where CPLEX subtracts.
    fn note_a_hyphen(&mut self, name: &str) {
        if let [first, sign, second, ..] = self.tokens
            && let (Word::Sign('-'), Word::Name(other)) = (sign.word, second.word)
            && second.offset == first.offset + name.len() + 1
            && !self.model.notes.iter().any(|note| note.ends_with(HYPHEN_ADVICE))
        {
            let written = quoted(&format!("{name}-{other}"));
            self.model.note_once(format!("took {written} for one variable less another; {HYPHEN_ADVICE}"));
        }
    }

    fn sum(&mut self, is_objective: bool) -> Result<Sum> {
        let mut sum = Sum::default();
        let mut sign = self
            .sign()
            .or(matches!(self.peek(0), Some(Word::Name(_) | Word::Number(_) | Word::Sign('['))).then_some(1.0));
        while let Some(factor) = sign {
            let number = self.number();
            let weight = check_coefficient(factor * number.unwrap_or(1.0)).map_err(|error| self.error(error))?;
            self.takes(Word::Sign('*'));
            match self.peek(0) {
                Some(Word::Sign('[')) if is_objective => self.quadratic(weight)?,
                Some(Word::Sign('[')) => return Err(self.error(refuse("a quadratic row"))),
                Some(Word::Name(_)) => *sum.entries.entry(self.variable()?).or_default() += weight,
                _ if number.is_some() => sum.constant += weight,
                _ => return Err(self.expected("a number or a variable")),
            }
            sign = self.sign();
        }
        Ok(sum)
    }

    /// `[ 2 x ^ 2 + x * y ] / 2`
    fn quadratic(&mut self, factor: f64) -> Result<()> {
        self.skip(1);
        let mut products = Vec::new();
        while !self.takes(Word::Sign(']')) {
            let weight = self.sign().unwrap_or(1.0) * self.number().unwrap_or(1.0);
            let first = self.variable()?;
            let second = match self.peek(0) {
                Some(Word::Sign('^')) if self.peek(1) == Some(Word::Number(2.0)) => {
                    self.skip(2);
                    first
                }
                Some(Word::Sign('*')) => {
                    self.skip(1);
                    self.variable()?
                }
                _ => return Err(self.expected("^ 2, or * and a variable")),
            };
            products.push(([first.max(second), first.min(second)], weight));
        }
        let divisor = if self.takes(Word::Sign('/')) { self.end()? } else { 1.0 };
        for (place, weight) in products {
            let entry = factor * weight / divisor * if place[0] == place[1] { 2.0 } else { 1.0 };
            *self.model.hessian.entry(place).or_default() +=
                check_coefficient(entry).map_err(|error| self.error(error))?;
        }
        Ok(())
    }

    fn objective(&mut self, sense: Sense) -> Result<()> {
        self.label();
        let Sum { entries, constant } = self.sum(true)?;
        (self.model.sense, self.model.objective) = (Some(sense), Some(self.model.rows.len()));
        let row = self.model.push_row(Kind::Free, "");
        (row.entries, row.rhs) = (entries, -constant);
        Ok(())
    }

    fn row(&mut self, is_cut: bool) -> Result<()> {
        let (offset, name) = (self.tokens[0].offset, self.label());
        let mut sum =
            if self.starts_with_an_end() { Sum { constant: self.end()?, ..Sum::default() } } else { self.sum(false)? };
        let kind = self.relation()?;
        let mut first_end = None;
        if sum.entries.is_empty() && !self.is_a_lone_number() {
            first_end = Some(sum.constant);
            sum = self.sum(false)?;
            if self.relation()? != kind || kind == Kind::Equal {
                return Err(at_line(self.text, offset, "a row with two ends reads like 0 <= x + y <= 3"));
            }
        }
        let end = self.end()?;
        if !self.starts_a_row(0) {
            return Err(
                self.error("a row ends with the number on its right side, and the next row starts on a new line")
            );
        }
        let is_crossed = first_end.is_some_and(|first| if kind == Kind::AtMost { first > end } else { first < end });
        if is_crossed {
            return Err(at_line(self.text, offset, "the two ends of this row are crossed"));
        }
        let (kind, end, first_end) = match first_end {
            Some(first) if end.is_infinite() => {
                (if kind == Kind::AtMost { Kind::AtLeast } else { Kind::AtMost }, first, None)
            }
            _ => (kind, end, first_end),
        };
        if is_cut {
            self.model.note_once(LEFT_OUT_CUTS.into());
        }
        if self.model.row_places.contains_key(name) {
            self.model.note_once(format!("several rows are named {}; a .dec file means the first", quoted(name)));
        }
        let row = self.model.push_row(if is_cut { Kind::Free } else { kind }, name);
        (row.entries, row.rhs, row.range) = (sum.entries, end - sum.constant, first_end.map(|first| end - first));
        Ok(())
    }

    /// How many tokens the signed number has that comes next, if one does.
    fn number_length(&self) -> Option<usize> {
        let signs = self.tokens.iter().take_while(|token| matches!(token.word, Word::Sign('+' | '-'))).count();
        matches!(self.peek(signs), Some(Word::Number(_))).then_some(signs + 1)
    }

    fn starts_a_row(&self, ahead: usize) -> bool {
        self.tokens.get(ahead).is_none_or(|token| token.starts_a_line) || self.peek(ahead + 1) == Some(Word::Sign(':'))
    }

    fn starts_with_an_end(&self) -> bool {
        self.number_length().is_some_and(|length| matches!(self.peek(length), Some(Word::Relation(_))))
    }

    /// Whether the number that comes next ends its row.
    fn is_a_lone_number(&self) -> bool {
        self.number_length().is_some_and(|length| self.starts_a_row(length))
    }

    fn bound(&mut self) -> Result<()> {
        let first = if self.starts_with_an_end() { Some((self.end()?, self.relation()?)) } else { None };
        let place = self.variable()?;
        let mut ends = Vec::from_iter(first.map(|(value, kind)| (value, kind != Kind::AtLeast, kind != Kind::AtMost)));
        match self.peek(0) {
            Some(Word::Name(word)) if first.is_none() && word.eq_ignore_ascii_case("free") => {
                self.skip(1);
                ends = vec![(f64::NEG_INFINITY, true, false), (f64::INFINITY, false, true)];
            }
            next if first.is_none() || matches!(next, Some(Word::Relation(_))) => {
                let kind = self.relation()?;
                ends.push((self.end()?, kind != Kind::AtMost, kind != Kind::AtLeast));
            }
            _ => {}
        }
        let column = &mut self.model.columns[place];
        for (value, is_lower, is_upper) in ends {
            column.lower = is_lower.then_some(value).or(column.lower);
            column.upper = is_upper.then_some(value).or(column.upper);
        }
        Ok(())
    }

    fn integer(&mut self, is_binary: bool) -> Result<()> {
        let known = self.model.columns.len();
        let place = self.variable()?;
        if place == known {
            let name = quoted(self.model.columns[place].name);
            self.model.note_once(format!("took {name} for a whole-number variable, though nothing else names it"));
        }
        let column = &mut self.model.columns[place];
        column.is_integer = true;
        if is_binary {
            (column.lower, column.upper) =
                (Some(column.lower.unwrap_or(0.0).max(0.0)), Some(column.upper.unwrap_or(1.0).min(1.0)));
        }
        Ok(())
    }
}
