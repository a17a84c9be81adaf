//! The program's messages, formats 1 and 2. Each is one JSON object on one line.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::base::limits::{AGENTS, MAGNITUDE};
use crate::base::number::{counted, grouped};
use crate::base::text::quoted;
use crate::model::sense::Sense;

const FORMAT: u64 = 2;
/// The agents times the rows. A run keeps several vectors of this length.
const MOST_USAGES: usize = 20_000_000;
/// A cost this large would overflow in a sum.
const LARGEST: f64 = 1e150;

/// What is wrong with a message.
pub type Fault = String;

/// The first line.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub struct Header {
    format: u64,
    /// Whether a request may be for only some of the agents.
    split: bool,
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
#[derive(Debug, Clone, Default, Deserialize, Serialize)]
pub struct Answers {
    pub each: Vec<Answer>,
    pub feasible: Option<f64>,
    /// How long the call took when it was first made.
    pub seconds: f64,
}

#[derive(Debug, Clone, Default, Deserialize, Serialize)]
pub struct Answer {
    pub cost: f64,
    usage: Vec<f64>,
    /// The rows that `usage` is of, if not all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rows: Option<Vec<usize>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<f64>,
    /// For an inexact solve, a proved bound on its priced cost.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<f64>,
}

impl Answers {
    /// Whether answers from a file have the shape that this program's must have.
    pub fn fits(&self, header: &Header, value_counts: Option<&[usize]>) -> bool {
        let fits = |(agent, answer): (usize, &Answer)| {
            answer.usage.len() == answer.rows.as_ref().map_or(header.row_count(), Vec::len)
                && answer.rows.iter().flatten().all(|row| *row < header.row_count())
                && value_counts.is_none_or(|counts| counts[agent] == answer.values.len())
        };
        self.each.len() == header.agents.len() && self.each.iter().enumerate().all(fits)
    }
}

impl Answer {
    /// Each row that it uses, with how much.
    pub fn usage(&self) -> impl Iterator<Item = (usize, f64)> {
        let row = |place: usize| self.rows.as_ref().map_or(place, |rows| rows[place]);
        self.usage.iter().enumerate().map(move |(place, &amount)| (row(place), amount))
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> + Clone {
        self.usage.iter().copied().chain([self.cost])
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

/// A line that is meant as a message.
#[derive(Debug)]
pub struct Message {
    pub object: Result<Map<String, Value>, Fault>,
    /// Whether other text stands before it. It may then be a line of a log that only quotes a message.
    pub has_a_prefix: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Expected {
    FirstLine,
    Reply,
}

impl Expected {
    fn key(self) -> &'static str {
        if self == Self::FirstLine { "format" } else { "answers" }
    }

    fn is_met_by(self, object: &Map<String, Value>) -> bool {
        match self {
            Self::FirstLine => object.get("format").map(as_single).is_some_and(Value::is_number),
            Self::Reply => object.get("answers").is_some_and(|answers| answers.is_array() || answers.is_object()),
        }
    }

    /// A logger's object has keys of its own, such as `level`. One that has only these is a message gone wrong.
    fn is_attempted_by(self, object: &Map<String, Value>) -> bool {
        let words: &[&str] = match self {
            Self::FirstLine => &["format", "equal", "at_most", "agents", "maximize", "title", "names", "split"],
            Self::Reply => {
                &["answers", "answer", "cost", "usage", "rows", "values", "bound", "feasible", "id", "error"]
            }
        };
        object.keys().all(|key| words.contains(&key.to_lowercase().as_str()))
    }

    /// `None` if the line is only something that the program has printed.
    pub fn read(self, line: &[u8]) -> Option<Message> {
        let start = line.iter().position(|byte| *byte == b'{')?;
        let has_a_prefix = !line[..start].trim_ascii().is_empty();
        let rest = &line[start..];
        let parsed = serde_json::from_slice::<Map<String, Value>>(rest)
            .or_else(|_| serde_json::from_str(&with_words_quoted(&String::from_utf8_lossy(rest))));
        let is_meant = match &parsed {
            Ok(object) => self.is_met_by(object) || !has_a_prefix && self.is_attempted_by(object),
            Err(_) => {
                let (text, key) = (String::from_utf8_lossy(rest), self.key());
                !has_a_prefix && (text.contains(&format!("\"{key}\"")) || text.starts_with(&format!("{{'{key}'")))
            }
        };
        let object = parsed.map_err(|error| format!("its message is not valid JSON ({error})"));
        is_meant.then_some(Message { object, has_a_prefix })
    }
}

/// R and Octave write a list of one as that one.
fn as_list(given: &Value) -> &[Value] {
    given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice)
}

/// The other way round, R writes each single value as a list of one.
fn as_single(given: &Value) -> &Value {
    if let [only] = as_list(given) { only } else { given }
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
    pub fn read(mut object: Map<String, Value>) -> Result<Self, Fault> {
        for (key, value) in object.iter_mut().filter(|(_, value)| !value.is_null()) {
            match key.as_str() {
                "equal" | "at_most" | "agents" | "names" => *value = as_list(value).into(),
                "format" | "maximize" | "title" | "split" => *value = as_single(value).clone(),
                _ => {}
            }
        }
        match object.get("format").and_then(Value::as_u64) {
            Some(1..=FORMAT) => {}
            Some(newer) if newer > FORMAT => {
                return Err(format!("format {newer} is newer than this fgor, which reads format {FORMAT}; upgrade it"));
            }
            _ => return Err(format!("it must have \"format\": 1, or {FORMAT}")),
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

    pub fn can_split(&self) -> bool {
        self.split && self.format >= 2
    }

    /// A program of format 1 gets nothing but the prices.
    pub fn request(&self, prices: &[f64], id: u64, agents: &Range<usize>) -> Vec<u8> {
        let mut line = format!("{{\"prices\": {}", serde_json::to_string(prices).unwrap_or_default());
        if self.format >= 2 {
            line += &format!(", \"id\": {id}");
        }
        if agents.len() < self.agents.len() {
            line += &format!(", \"agents\": {:?}", Vec::from_iter(agents.clone()));
        }
        (line + "}\n").into_bytes()
    }

    /// The id that a reply echoes. In format 1 that key means nothing.
    pub fn id_of(&self, reply: &Map<String, Value>) -> Option<f64> {
        if self.format >= 2 { as_single(reply.get("id")?).as_f64() } else { None }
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

    /// The answers of `count` agents from the `first` on. `value_counts` is how many values each agent has given
    /// before, once that is known.
    pub fn answers(
        &self,
        reply: &Map<String, Value>,
        count: usize,
        first: usize,
        value_counts: Option<&[usize]>,
    ) -> Result<Answers, Fault> {
        let given = reply.get("answers").filter(|given| given.is_array() || given.is_object());
        let list = as_list(given.ok_or("its reply has no list \"answers\"")?);
        if list.len() != count {
            return Err(format!("it sent {} for {}", counted(list.len(), "answer"), counted(count, "agent")));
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
            seconds: 0.0,
            each: (first..).zip(list).map(answer).collect::<Result<_, _>>()?,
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
    let given = as_single(given);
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
    if !(given.is_array() || given.is_number()) {
        return Err(format!("{what} must be a list of numbers"));
    }
    as_list(given).iter().map(|entry| number(entry, what)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_a_reply_a_broken_reply_or_part_of_the_log() {
        let kind = |line: &str| {
            Expected::Reply.read(line.as_bytes()).map(|message| (message.object.is_ok(), message.has_a_prefix))
        };
        assert_eq!(kind(r#"{"answers": []}"#), Some((true, false)));
        assert_eq!(kind(r#"solver 1.0 {"answers": []}"#), Some((true, true)));
        assert_eq!(kind("{'answers': []}"), Some((false, false)));
        assert_eq!(kind(r#"{"cost": 1, "usage": [2]}"#), Some((true, false)));
        for logged in [r#"{"level": "info", "cost": 1}"#, r#"{"event": "done", "answers": 3}"#, "set {1, 2}"] {
            assert_eq!(kind(logged), None, "{logged}");
        }
    }

    #[test]
    fn a_list_of_one_and_that_one_are_read_alike() {
        let read =
            |line: &str| Header::read(Expected::FirstLine.read(line.as_bytes()).unwrap().object.unwrap()).unwrap();
        assert_eq!(
            read(r#"{"format": [1], "equal": 6, "agents": "a"}"#),
            read(r#"{"format": 1, "equal": [6], "agents": ["a"]}"#)
        );
    }
}
