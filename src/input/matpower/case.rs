//! The matrices that a MATPOWER case file assigns. It is read as data: a statement that would change them is refused.

use std::collections::HashMap;

use crate::base::error::{Error, Result, bad_input};
use crate::base::limits::MAGNITUDE;
use crate::base::text::{at_line, quoted};

const FIELDS: [&str; 6] = ["baseMVA", "bus", "gen", "branch", "gencost", "dcline"];

pub struct Case<'a> {
    text: &'a str,
    pub name: String,
    matrices: HashMap<&'static str, Vec<Record>>,
}

pub struct Record {
    offset: usize,
    pub numbers: Vec<f64>,
}

/// Blanks the comments and the marks of a continued line, so that every offset stays.
fn without_comments(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    let mut depth = 0usize;
    for line in text.split_inclusive('\n') {
        depth += usize::from(line.trim() == "%{");
        let end = if depth > 0 { 0 } else { line.find(['%', '#', '\n']).unwrap_or(line.len()) };
        let continued = line[..end].find("...");
        let kept = continued.unwrap_or(end);
        code += &line[..kept];
        code.extend(line[kept..].bytes().map(|byte| if byte == b'\n' && continued.is_none() { '\n' } else { ' ' }));
        depth -= usize::from(line.trim() == "%}" && depth > 0);
    }
    code
}

impl<'a> Case<'a> {
    pub fn read(text: &'a str) -> Result<Self> {
        let code = without_comments(text);
        let heading = code.lines().find_map(|line| line.trim().strip_prefix("function")?.split_once('='));
        let (variable, name) = heading
            .map_or(("mpc", ""), |(variable, name)| (variable.trim(), name.trim().trim_end_matches([';', '(', ')'])));
        let mut case = Self { text, name: name.into(), matrices: HashMap::new() };
        let prefix = format!("{variable}.");
        for (offset, _) in code.match_indices(&prefix) {
            let starts_statement = code[..offset].trim_end_matches([' ', '\t']).ends_with(['\n', ';']) || offset == 0;
            let rest = &code[offset + prefix.len()..];
            let (field, rest) =
                rest.split_at(rest.find(|next: char| !next.is_alphanumeric() && next != '_').unwrap_or(rest.len()));
            let Some(field) = FIELDS.into_iter().find(|known| *known == field && starts_statement) else { continue };
            let changed = || {
                at_line(
                    text,
                    offset,
                    format!(
                        "this changes `{field}` by code, and a case is never run; write it out with MATPOWER's savecase"
                    ),
                )
            };
            let value = rest.trim_start().strip_prefix('=').ok_or_else(changed)?.trim_start();
            let (body, start) = match value.strip_prefix('[') {
                Some(inside) => {
                    let (body, after) =
                        inside.split_once(']').ok_or_else(|| at_line(text, offset, "this [ is never closed"))?;
                    if after.trim_start_matches([' ', '\t']).starts_with(|next| !";\n".contains(next)) {
                        return Err(changed());
                    }
                    (body, code.len() - inside.len())
                }
                None => (value.split([';', '\n']).next().unwrap_or_default(), code.len() - value.len()),
            };
            let records = case.records(body, start)?;
            case.matrices.insert(field, records);
        }
        Ok(case)
    }

    fn records(&self, body: &str, mut offset: usize) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        for row in body.split([';', '\n']) {
            let number = |word: &str| {
                let value = word.parse::<f64>().ok().filter(|value| value.is_infinite() || value.abs() <= MAGNITUDE);
                value.ok_or_else(|| at_line(self.text, offset, format!("expected a number, not {}", quoted(word))))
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

    pub fn has(&self, field: &str) -> bool {
        self.matrices.get(field).is_some_and(|records| !records.is_empty())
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
