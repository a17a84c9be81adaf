//! The matrices that a MATPOWER case file assigns. It is read as data: a statement that would change them is refused.

use std::collections::HashMap;

use super::fields::{self, Treatment};
use super::statements::{self, Statement, first_word};
use crate::base::error::{Error, Result, bad_input};
use crate::base::limits::MAGNITUDE;
use crate::base::text::{at_line, quoted};
use crate::formula::parser::{Parser, parse};
use crate::formula::scope::{Data, Scope, Variables};

pub struct Case<'a> {
    text: &'a str,
    pub name: String,
    pub notes: Vec<String>,
    matrices: HashMap<String, Vec<Record>>,
}

pub struct Record {
    offset: usize,
    pub numbers: Vec<f64>,
}

const SAVECASE: &str = "a case is never run; write it out with MATPOWER's savecase";

/// A number, or arithmetic on numbers such as `135/sqrt(3)`.
fn value_of(word: &str) -> Option<f64> {
    let evaluate = || {
        Scope::new(&Data::new(), &Variables::default())
            .number(&parse(word, Parser::sum).ok().filter(|_| !word.contains("for"))?)
            .ok()
    };
    word.parse().ok().or_else(evaluate).filter(|value: &f64| !value.is_finite() || value.abs() <= MAGNITUDE)
}

impl<'a> Case<'a> {
    pub fn read(text: &'a str) -> Result<Self> {
        let code = statements::code_of(text);
        let mut case = Self { text, name: String::new(), notes: Vec::new(), matrices: HashMap::new() };
        let mut variable = "mpc";
        // The `if`, `for` and the like that are open.
        let mut depth = 0usize;
        for (index, statement) in statements::of(&code).iter().enumerate() {
            let refusal = |what: &str| at_line(text, statement.offset, format!("this {what}, and {SAVECASE}"));
            match first_word(statement.text) {
                ("function", heading) if index == 0 => {
                    let (output, name) = heading.split_once('=').unwrap_or((variable, heading));
                    variable = first_word(output.trim_start_matches([' ', '\t', '['])).0;
                    case.name = first_word(name.trim()).0.into();
                }
                ("function" | "return", _) if depth == 0 => break,
                ("if" | "for" | "parfor" | "while" | "switch" | "try", rest)
                    if !rest.contains(&format!(" {variable}.")) || !rest.contains(" = ") =>
                {
                    depth += 1;
                }
                ("end" | "endif" | "endfor" | "endwhile" | "endswitch", _) => depth = depth.saturating_sub(1),
                ("if" | "for" | "parfor" | "while" | "switch" | "try" | "return" | "eval" | "load" | "run", _) => {
                    return Err(refusal("code may change the case"));
                }
                (name, rest) if name == variable && rest.starts_with('.') => {
                    case.assign(statement, &rest[1..], depth > 0)?;
                }
                (name, rest)
                    if name == variable
                        && !matches!(rest.replace(' ', "").as_str(), "" | "=struct" | "=struct()" | "=[]") =>
                {
                    return Err(refusal("changes the case by code"));
                }
                _ => {}
            }
        }
        Ok(case)
    }

    /// `assignment` is the end of the statement, from the field's name on.
    fn assign(&mut self, statement: &Statement<'_>, assignment: &str, is_conditional: bool) -> Result<()> {
        let (field, rest) = first_word(assignment);
        let error = |cause: String| at_line(self.text, statement.offset, cause);
        let value = rest.trim_start().strip_prefix('=').map(str::trim_start);
        let is_empty = value.is_some_and(|value| {
            value.trim_matches(|own: char| own.is_whitespace() || "[]{}".contains(own)).is_empty()
        });
        let note = match fields::treatment(field) {
            Treatment::Used => {
                let changed = || error(format!("this changes `{field}` by code, and {SAVECASE}"));
                let value = value.filter(|_| !is_conditional).ok_or_else(changed)?;
                let start = statement.offset + statement.text.len() - value.len();
                let records = match value.strip_prefix('[') {
                    Some(inside) if !inside.contains(']') => return Err(error("this [ is never closed".into())),
                    Some(inside) => self.records(
                        inside.strip_suffix(']').filter(|body| !body.contains(']')).ok_or_else(changed)?,
                        start + 1,
                    )?,
                    None => vec![Record { offset: start, numbers: vec![value_of(value).ok_or_else(changed)?] }],
                };
                self.matrices.insert(field.into(), records);
                return Ok(());
            }
            Treatment::Irrelevant => return Ok(()),
            _ if is_empty => return Ok(()),
            Treatment::Refused(what) => {
                return Err(error(format!(
                    "`{field}` belongs to {what}, which MATPOWER would apply and fgor does not read"
                )));
            }
            Treatment::LeftOut(what) => format!("left out {what}, as MATPOWER does unless told otherwise"),
            Treatment::Unknown => {
                format!("left out the field {}, which MATPOWER's DC model does not use", quoted(field))
            }
        };
        if self.notes.len() < 10 && !self.notes.contains(&note) {
            self.notes.push(note);
        }
        Ok(())
    }

    fn records(&self, body: &str, mut offset: usize) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        for row in body.split([';', '\n']) {
            let number = |word: &str| {
                value_of(word)
                    .ok_or_else(|| at_line(self.text, offset, format!("expected a number, not {}", quoted(word))))
            };
            let numbers: Vec<f64> =
                row.split([' ', '\t', ',']).filter(|word| !word.is_empty()).map(number).collect::<Result<_>>()?;
            records.extend((!numbers.is_empty()).then_some(Record { offset, numbers }));
            offset += row.len() + 1;
        }
        Ok(records)
    }

    pub fn error(&self, record: &Record, cause: impl std::fmt::Display) -> Error {
        at_line(self.text, record.offset, cause)
    }

    /// A column that is not used may hold anything.
    pub fn check(&self, record: &Record, columns: &[usize], is_fit: fn(f64) -> bool) -> Result<()> {
        match columns.iter().find(|&&column| record.numbers.get(column).is_some_and(|number| !is_fit(*number))) {
            Some(column) => Err(self.error(record, format!("expected a finite number in column {}", column + 1))),
            None => Ok(()),
        }
    }

    /// A matrix with at least this many columns.
    pub fn matrix(&self, field: &str, columns: usize) -> Result<&[Record]> {
        let records = self.matrices.get(field).filter(|records| !records.is_empty());
        let records =
            records.ok_or_else(|| bad_input!("it has no mpc.{field}, which a MATPOWER case of version 2 needs"))?;
        // A cost's row may be as long as it needs.
        let expected = if field == "gencost" { columns } else { records[0].numbers.len().max(columns) };
        let is_odd = |record: &&Record| {
            record.numbers.len() < expected || (field != "gencost" && record.numbers.len() > expected)
        };
        match records.iter().find(is_odd) {
            Some(odd) => Err(self
                .error(odd, format!("this row of `{field}` has {} numbers; expected {expected}", odd.numbers.len()))),
            None => Ok(records),
        }
    }
}
