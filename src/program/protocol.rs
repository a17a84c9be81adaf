//! The program's messages, format 1. Each is one JSON object on one line.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::base::limits::{AGENTS, MAGNITUDE};
use crate::base::number::{counted, grouped};
use crate::base::text::quoted;
use crate::model::sense::Sense;

const FORMAT: u64 = 1;
/// The agents times the rows. A run keeps several vectors of this length.
const MOST_USAGES: usize = 20_000_000;
/// A cost this large would overflow in a sum.
const LARGEST: f64 = 1e150;

/// What is wrong with a message.
pub type Fault = String;

/// The first line.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
pub struct Header {
    #[serde(rename = "format")]
    _format: u64,
    pub equal: Vec<f64>,
    pub at_most: Vec<f64>,
    pub agents: Vec<String>,
    maximize: bool,
    pub title: String,
    pub names: Vec<String>,
    #[serde(flatten)]
    pub unknown: BTreeMap<String, Value>,
}

/// A reply that has been checked. Its costs are those of a minimum.
#[derive(Debug, Clone, Default)]
pub struct Answers {
    pub each: Vec<Answer>,
    pub feasible: Option<f64>,
}

#[derive(Debug, Clone, Default)]
pub struct Answer {
    pub cost: f64,
    usage: Vec<f64>,
    /// The rows that `usage` is of, if not all.
    rows: Option<Vec<usize>>,
    pub values: Vec<f64>,
    /// For an inexact solve, a proved bound on its priced cost.
    pub bound: Option<f64>,
}

impl Answer {
    /// Each row that it uses, with how much.
    pub fn usage(&self) -> impl Iterator<Item = (usize, f64)> {
        let row = |place: usize| self.rows.as_ref().map_or(place, |rows| rows[place]);
        self.usage.iter().enumerate().map(move |(place, &amount)| (row(place), amount))
    }

    /// cost + prices·usage
    pub fn priced(&self, prices: &[f64]) -> f64 {
        self.cost + self.usage().map(|(row, amount)| prices[row] * amount).sum::<f64>()
    }

    /// The total size of the terms of [`Answer::priced`], which is what its rounding goes by.
    pub fn magnitude(&self, prices: &[f64]) -> f64 {
        self.cost.abs() + self.usage().map(|(row, amount)| (prices[row] * amount).abs()).sum::<f64>()
    }

    pub fn bytes(&self) -> usize {
        128 + 8 * (self.usage.len() + self.values.len() + self.rows.as_ref().map_or(0, Vec::len))
    }
}

pub fn request(prices: &[f64]) -> Vec<u8> {
    let list = serde_json::to_vec(prices).unwrap_or_default();
    [&b"{\"prices\": "[..], &list, b"}\n"].concat()
}

/// The object on this line, or `None` if the line is only something that the program has printed.
/// `key` is one that the message must have. It tells a broken message, or one behind a banner, from other output.
pub fn object(line: &[u8], key: &str) -> Option<Result<Map<String, Value>, Fault>> {
    let start = line.iter().position(|byte| *byte == b'{')?;
    let (is_alone, rest) = (line[..start].trim_ascii().is_empty(), &line[start..]);
    let parsed = serde_json::from_slice::<Map<String, Value>>(rest)
        .or_else(|_| serde_json::from_str(&with_words_quoted(&String::from_utf8_lossy(rest))));
    match parsed {
        Ok(object) => (is_alone || object.contains_key(key)).then_some(Ok(object)),
        Err(error) => {
            let text = String::from_utf8_lossy(rest);
            let is_meant =
                is_alone && (text.contains(&format!("\"{key}\"")) || text.starts_with(&format!("{{'{key}'")));
            is_meant.then(|| Err(format!("its message is not valid JSON ({error})")))
        }
    }
}

/// JSON has no NaN and no infinity, but Python and C print them. As strings they reach the checks that name them.
fn with_words_quoted(text: &str) -> String {
    const WORDS: [&str; 9] = ["-Infinity", "Infinity", "NaN", "-nan", "nan", "-inf", "inf", "-Inf", "Inf"];
    let (mut quoted, mut rest, mut is_in_a_string) = (String::new(), text, false);
    while let Some(letter) = rest.chars().next() {
        if let Some(word) = WORDS.iter().find(|word| !is_in_a_string && rest.starts_with(**word)) {
            quoted += &format!("\"{word}\"");
            rest = &rest[word.len()..];
            continue;
        }
        is_in_a_string ^= letter == '"';
        let length = if letter == '\\' { rest.ceil_char_boundary(2) } else { letter.len_utf8() };
        quoted += &rest[..length];
        rest = &rest[length..];
    }
    quoted
}

impl Header {
    pub fn read(object: Map<String, Value>) -> Result<Self, Fault> {
        match object.get("format").and_then(Value::as_u64) {
            Some(FORMAT) => {}
            Some(newer) if newer > FORMAT => {
                return Err(format!("format {newer} is newer than this fgor, which reads format {FORMAT}; upgrade it"));
            }
            _ => return Err(format!("it must have \"format\": {FORMAT}")),
        }
        // Each key is read alone, so that a complaint can name it.
        for (key, value) in &object {
            let alone = Value::Object(Map::from_iter([(key.clone(), value.clone())]));
            if !value.is_null() {
                Self::deserialize(alone).map_err(|error| format!("{} is wrong: {error}", quoted(key)))?;
            }
        }
        let given = object.into_iter().filter(|(_, value)| !value.is_null()).collect();
        let mut header = Self::deserialize(Value::Object(given)).map_err(|error| error.to_string())?;
        if header.agents.is_empty() {
            header.agents.push(String::new());
        }
        header.check().map(|()| header)
    }

    fn check(&self) -> Result<(), Fault> {
        let (rows, agents) = (self.row_count(), self.agents.len());
        if rows == 0 {
            Err("it has no rows to price; give their limits in \"equal\" or \"at_most\"".into())
        } else if self.equal.iter().chain(&self.at_most).any(|limit| limit.abs() > MAGNITUDE) {
            Err(format!("a limit is past the size of {MAGNITUDE:e}"))
        } else if !self.names.is_empty() && self.names.len() != rows {
            Err(format!("it has {} for {}", counted(self.names.len(), "name"), counted(rows, "row")))
        } else if agents > AGENTS || agents.saturating_mul(rows) > MOST_USAGES {
            let limit = grouped(MOST_USAGES as u64);
            Err(format!("its agents times its rows are past the limit of {limit}; let one agent answer for several"))
        } else {
            Ok(())
        }
    }

    pub fn row_count(&self) -> usize {
        self.equal.len() + self.at_most.len()
    }

    pub fn sense(&self) -> Sense {
        if self.maximize { Sense::Maximize } else { Sense::Minimize }
    }

    pub fn describe_agent(&self, index: usize) -> String {
        let name = &self.agents[index];
        format!("agent {}", if name.is_empty() { (index + 1).to_string() } else { quoted(name) })
    }

    /// `value_counts` is how many values each agent has given before, once that is known.
    pub fn answers(&self, reply: &Map<String, Value>, value_counts: Option<&[usize]>) -> Result<Answers, Fault> {
        let list = reply.get("answers").and_then(Value::as_array).ok_or("its reply has no list \"answers\"")?;
        if list.len() != self.agents.len() {
            return Err(format!(
                "it sent {} for {}",
                counted(list.len(), "answer"),
                counted(self.agents.len(), "agent")
            ));
        }
        let answer = |(index, given): (usize, &Value)| {
            let read = self.answer(given, value_counts.map(|counts| counts[index]));
            read.map_err(|cause| format!("in the answer of {}, {cause}", self.describe_agent(index)))
        };
        let feasible = match reply.get("feasible") {
            // An infinite cost is the usual way to say that there is no solution yet.
            Some(Value::String(word)) if word.to_lowercase().contains("inf") => None,
            given => optional(given, |cost| number(cost, "feasible"))?,
        };
        Ok(Answers {
            each: list.iter().enumerate().map(answer).collect::<Result<_, _>>()?,
            feasible: feasible.map(|cost| self.sense().apply(cost)),
        })
    }

    fn answer(&self, given: &Value, value_count: Option<usize>) -> Result<Answer, Fault> {
        let needed = |key: &str| given.get(key).ok_or_else(|| format!("there is no \"{key}\""));
        let cost = number(needed("cost")?, "the cost")?;
        let usage = numbers(needed("usage")?, "the usage")?;
        let rows = optional(given.get("rows"), |rows| self.rows(rows))?;
        let expected = rows.as_ref().map_or(self.row_count(), Vec::len);
        if usage.len() != expected {
            return Err(format!(
                "the usage has the wrong length: {} for {}",
                counted(usage.len(), "number"),
                counted(expected, "row")
            ));
        }
        let mut values = optional(given.get("values"), |values| numbers(values, "the values"))?.unwrap_or_default();
        match value_count {
            Some(0) => values.clear(),
            Some(count) if count != values.len() => {
                return Err(format!(
                    "the values have the wrong length: {}, where its first answer had {count}",
                    values.len()
                ));
            }
            _ => {}
        }
        let bound = optional(given.get("bound"), |bound| number(bound, "the bound"))?;
        let as_cost = |value: f64| self.sense().apply(value);
        Ok(Answer { cost: as_cost(cost), usage, rows, values, bound: bound.map(as_cost) })
    }

    fn rows(&self, given: &Value) -> Result<Vec<usize>, Fault> {
        let row = |row: f64| {
            let is_a_row = row.fract() == 0.0 && (0.0..self.row_count() as f64).contains(&row);
            is_a_row
                .then_some(row as usize)
                .ok_or_else(|| format!("there is no row {row}; they count from 0 to {}", self.row_count() - 1))
        };
        numbers(given, "the rows")?.into_iter().map(row).collect()
    }
}

fn optional<T>(given: Option<&Value>, read: impl FnOnce(&Value) -> Result<T, Fault>) -> Result<Option<T>, Fault> {
    given.filter(|value| !value.is_null()).map(read).transpose()
}

fn number(given: &Value, what: &str) -> Result<f64, Fault> {
    match given.as_f64().or(given.as_bool().map(f64::from)) {
        Some(number) if number.abs() <= LARGEST => Ok(number),
        Some(number) => Err(format!("{what} has {number:e}, which is past the limit of {LARGEST:e}")),
        None => {
            let spelled = given.as_str().map_or_else(|| given.to_string(), str::to_owned);
            Err(format!("{what} has {} in place of a finite number", quoted(&spelled)))
        }
    }
}

fn numbers(given: &Value, what: &str) -> Result<Vec<f64>, Fault> {
    let list = given.as_array().ok_or_else(|| format!("{what} must be a list of numbers"))?;
    list.iter().map(|own| number(own, what)).collect()
}
