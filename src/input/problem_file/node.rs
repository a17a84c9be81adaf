//! A TOML value that knows its place, so that every complaint can quote the line.

use std::fmt::Display;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::base::domain::Domain;
use crate::base::error::{Error, Result};
use crate::base::limits::{MAGNITUDE, check_magnitude, check_memory};
use crate::base::number;
use crate::base::text::{at_character, at_line, quoted, unknown};
use crate::formula::syntax::Mistake;
use crate::input::syntax;

/// What the parser takes for each byte that is not a space, at most.
const PARSER_BYTES: f64 = 100.0;

pub struct Document<'a> {
    text: &'a str,
    start: usize,
    root: Spanned<DeValue<'a>>,
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    /// The whole file.
    text: &'a str,
    /// Where the piece begins from which the value's own place is counted.
    start: usize,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

fn check_room(piece: &str) -> Result<()> {
    let bytes = piece.bytes().filter(|byte| *byte != b' ').count();
    check_memory(PARSER_BYTES * bytes as f64, "reading this much in one table or row")
}

impl<'a> Document<'a> {
    /// `piece` stands for the part of `text` that begins at `start`.
    pub fn parse(text: &'a str, piece: &'a str, start: usize) -> Result<Self> {
        check_room(piece)?;
        let table = DeTable::parse(piece).map_err(|error| syntax::complaint_from(text, start, &error))?;
        Ok(Self { text, start, root: Spanned::new(table.span(), DeValue::Table(table.into_inner())) })
    }

    pub fn root(&self) -> Node<'_> {
        Node { text: self.text, start: self.start, key: "the file", value: &self.root }
    }
}

impl<'a> Node<'a> {
    pub fn error(self, cause: impl Display) -> Error {
        at_line(self.text, self.start + self.value.span().start, cause)
    }

    pub fn error_with_caret(self, cause: impl Display) -> Error {
        at_character(self.text, self.start + self.value.span().start, cause)
    }

    pub fn is_text(self) -> bool {
        self.value.get_ref().is_str()
    }

    pub fn switch(self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.expected("true or false"))
    }

    fn expected(self, what: &str) -> Error {
        self.error(format!("`{}` expects {what}, not this {}", self.key, self.value.get_ref().type_str()))
    }

    /// Puts this line in front of a failure.
    pub fn locate<T>(self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.error(error))
    }

    /// Checks that this is a table with no other keys.
    pub fn with_keys(self, known: &[&str]) -> Result<Self> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.expected("a table of keys"))?;
        let strangers = table.keys().filter(|key| !known.contains(&key.get_ref().as_ref()));
        match strangers.min_by_key(|key| key.span().start) {
            Some(key) if TOP_VALUES.contains(&key.get_ref().as_ref()) => Err(at_line(
                self.text,
                self.start + key.span().start,
                format!("`{key}` belongs at the top of the file, above every [heading]"),
            )),
            Some(key) => Err(at_line(self.text, self.start + key.span().start, unknown("key", key.get_ref(), known))),
            None => Ok(self),
        }
    }

    pub fn get(self, key: &'a str) -> Option<Self> {
        Some(Self { key, value: self.value.get_ref().get(key)?, ..self })
    }

    pub fn required(self, key: &'a str) -> Result<Self> {
        self.get(key).ok_or_else(|| self.error(format!("`{}` needs a key `{key}`", self.key)))
    }

    pub fn optional<T>(self, key: &'a str, read: impl FnOnce(Self) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    pub fn items(self, what: &str) -> Result<Vec<Self>> {
        let items = self.value.get_ref().as_array().ok_or_else(|| self.expected(what))?;
        Ok(items.iter().map(|value| Self { value, ..self }).collect())
    }

    /// The items of a list, or else the value alone.
    pub fn one_or_many(self) -> Vec<Self> {
        self.value
            .get_ref()
            .as_array()
            .map_or(vec![self], |items| items.iter().map(|value| Self { value, ..self }).collect())
    }

    pub fn text(self) -> Result<String> {
        self.value.get_ref().as_str().map(str::to_owned).ok_or_else(|| self.expected("text in quotes"))
    }

    /// A column is named by text or by its number.
    pub fn column(self) -> Result<String> {
        self.value.get_ref().as_integer().map_or_else(|| self.text(), |number| Ok(number.as_str().to_owned()))
    }

    pub fn choice<T: clap::ValueEnum>(self) -> Result<T> {
        let name = self.text()?;
        T::from_str(&name, true).map_err(|_| {
            let values: Vec<_> = T::value_variants().iter().filter_map(T::to_possible_value).collect();
            self.error(unknown(self.key, &name, &values.iter().map(|value| value.get_name()).collect::<Vec<_>>()))
        })
    }

    /// A table's keys and values, in the order of the file.
    pub fn entries(self) -> Result<Vec<(&'a str, Self)>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.expected("a table of keys"))?;
        let mut entries: Vec<(&str, Self)> = table
            .iter()
            .map(|(key, value)| (key.get_ref().as_ref(), Self { key: key.get_ref(), value, ..self }))
            .collect();
        entries.sort_by_key(|(_, node)| node.value.span().start);
        Ok(entries)
    }

    /// Reads this text as a formula, and points at the character of any mistake.
    pub fn formula<T>(self, read: impl FnOnce(&str) -> Result<T, Mistake>) -> Result<T> {
        let formula = self.text()?;
        read(&formula).map_err(|mistake| self.mistake(&mistake))
    }

    pub fn mistake(self, mistake: &Mistake) -> Error {
        let (formula, key, cause) =
            (self.value.get_ref().as_str().unwrap_or_default(), quoted(self.key), &mistake.cause);
        let (Some(offset), Some([near, caret])) = (mistake.offset, mistake.pointer(formula)) else {
            return self.error(format!("{key}: {cause}"));
        };
        let place = self.error(format!("{key}, character {}: {cause}", formula[..offset].chars().count() + 1));
        Error::Input(format!(
            "{}\n      | {near}\n      | {caret}",
            place.to_string().lines().next().unwrap_or_default()
        ))
    }

    /// A number, `inf` or `-inf`.
    pub fn bound(self) -> Result<f64> {
        let written = self.value.get_ref().as_float().and_then(|real| real.as_str().parse::<f64>().ok());
        written.filter(|value| value.is_infinite()).map_or_else(|| self.number(), Ok)
    }

    pub fn number(self) -> Result<f64> {
        let value = match self.value.get_ref() {
            DeValue::Integer(whole) => {
                i128::from_str_radix(whole.as_str(), whole.radix()).ok().map(|whole| whole as f64)
            }
            DeValue::Float(real) => real.as_str().parse().ok(),
            _ => None,
        };
        let value = value.ok_or_else(|| self.expected("a number"))?;
        self.locate(check_magnitude(value).map_err(|error| error.at(format!("`{}`", self.key))))
    }

    pub fn number_in(self, range: Domain) -> Result<f64> {
        self.locate(range.check(self.key, self.number()?))
    }

    /// `size` numbers, or one that serves for all.
    pub fn vector(self, size: usize, counted: &str) -> Result<Vec<f64>> {
        self.each(size, counted, Self::number)
    }

    /// The same, where a number may be infinite.
    pub fn bounds(self, size: usize, counted: &str) -> Result<Vec<f64>> {
        self.each(size, counted, Self::bound)
    }

    fn each(self, size: usize, counted: &str, read: fn(Self) -> Result<f64>) -> Result<Vec<f64>> {
        if !self.is_list() {
            return Ok(vec![read(self)?; size]);
        }
        let items = self.items("a list of numbers")?;
        if items.len() != size {
            return Err(self.error(format!(
                "`{}` has {} here; expected {size}, one for each {counted}",
                self.key,
                number::counted(items.len(), "number")
            )));
        }
        items.into_iter().map(read).collect()
    }

    /// Reads a list that stands in a list. The piece holds it empty, so it is read from the file.
    pub fn filled<T>(self, read: impl FnOnce(Node<'_>) -> Result<T>) -> Result<T> {
        let (start, end) = (self.start + self.value.span().start, self.start + self.value.span().end);
        let row = self.text.get(start..end).unwrap_or_default();
        check_room(row)?;
        let value = DeValue::parse(row).map_err(|error| syntax::complaint_from(self.text, start, &error))?;
        read(Node { start, value: &value, ..self })
    }

    /// A list in a list that is nothing but plain numbers. TOML's parser would take sixty times its size to read it.
    fn plain_numbers(self) -> Option<Vec<f64>> {
        let list = self.text.get(self.start + self.value.span().start..self.start + self.value.span().end)?;
        let inside = list.strip_prefix('[')?.strip_suffix(']')?.trim_ascii();
        // JSON's numbers are among TOML's.
        let number = |word: &str| serde_json::from_str(word).ok().filter(|value: &f64| value.abs() <= MAGNITUDE);
        inside.strip_suffix(',').unwrap_or(inside).split(',').map(number).collect()
    }

    /// One row of a matrix, where a lone number would more likely be a missing bracket.
    pub fn row(self, size: usize, counted: &str) -> Result<Vec<f64>> {
        if self.is_list() {
            self.plain_numbers()
                .filter(|numbers| numbers.len() == size)
                .map_or_else(|| self.filled(|row| row.vector(size, counted)), Ok)
        } else {
            Err(self.error(format!("`{}` expects each row in brackets of its own, as in [[1, 0], [0, 1]]", self.key)))
        }
    }
}

pub const TOP_VALUES: &[&str] =
    &["format", "title", "description", "methods", "against", "accuracy", "bound", "shared", "maximize", "prices"];
