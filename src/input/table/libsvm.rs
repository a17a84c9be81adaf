//! LIBSVM's format: each line has a label, and then `index:value` for the entries that are not 0.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Seek};

use super::collector::Collector;
use super::dataset::Table;
use super::row::{Form, Row};
use crate::base::budget::Budget;
use crate::base::error::{Result, bad_input};
use crate::base::limits;
use crate::base::sparse::{Entry, term};
use crate::base::text::quoted;
use crate::input::file::{Opened, unreadable};
use crate::input::options::{Handling, TableOptions};

struct Example {
    line: u64,
    label: f64,
    entries: Vec<Entry>,
}

/// Whether every whole line of the beginning has that form, and some line has an entry.
pub fn is_one(head: &[u8]) -> bool {
    let head = String::from_utf8_lossy(head);
    let whole = head.rsplit_once(char::is_whitespace).map_or("", |(whole, _)| whole);
    let examples: Vec<_> = whole.lines().take(20).map(|line| example(line, 0)).collect();
    let has_entries = |example: &&Result<Option<Example>>| matches!(example, Ok(Some(own)) if !own.entries.is_empty());
    // A slip in a later line should be reported as one.
    let first = examples.iter().find(|example| !matches!(example, Ok(None)));
    first.is_some_and(|first| first.is_ok())
        && examples.iter().filter(has_entries).count() > examples.iter().filter(|example| example.is_err()).count()
}

/// `None` for a line that is blank, or only a comment.
fn example(text: &str, line: u64) -> Result<Option<Example>> {
    let mut words = text.trim_start_matches('\u{feff}').split('#').next().unwrap_or_default().split_whitespace();
    let Some(label) = words.next() else { return Ok(None) };
    let number = |word: &str| {
        word.parse()
            .map_err(|_| bad_input!("expected a number, not {}", quoted(word)))
            .and_then(limits::check_magnitude)
    };
    let mut entries = Vec::new();
    // A query's number groups the rows for ranking, and is no feature.
    for word in words.filter(|word| !word.starts_with("qid:")) {
        let pair = word.split_once(':').and_then(|(index, value)| Some((index.parse().ok()?, value)));
        let (index, value) = pair.ok_or_else(|| bad_input!("expected index:value, not {}", quoted(word)))?;
        entries.push(term(index, number(value)?));
    }
    entries.sort_by_key(|entry| entry.column);
    if let Some(pair) = entries.windows(2).find(|pair| pair[0].column == pair[1].column) {
        return Err(bad_input!("index {} is given twice", pair[0].column));
    }
    Ok(Some(Example { line, label: number(label)?, entries }))
}

fn for_each_example(file: &mut Opened, mut visit: impl FnMut(Example) -> Result<()>) -> Result<()> {
    file.rewind().map_err(unreadable)?;
    for (line, text) in (1..).zip(BufReader::new(file).lines()) {
        if let Some(example) =
            example(&text.map_err(unreadable)?, line).map_err(|error| error.at(format!("line {line}")))?
        {
            visit(example)?;
        }
    }
    Ok(())
}

/// The columns are `x1`, `x2` and so on, and then `label`.
pub fn read(mut file: Opened, options: &TableOptions, budget: &Budget) -> Result<Table> {
    let (mut indices, mut lines) = (BTreeSet::new(), 0);
    for_each_example(&mut file, |example| {
        indices.extend(example.entries.iter().map(|entry| entry.column));
        lines = example.line;
        limits::check_dense_variables(indices.len() + 1)?;
        budget.reached("counting the columns", 0, 1)
    })?;
    limits::check_memory(10.0 * lines as f64 * indices.len() as f64, "this table")?;

    let target = options.target.clone().or(Some("label".into()));
    let options = TableOptions { target, header: Some(1), totals: Some(Handling::Keep), ..options.clone() };
    let mut collector = Collector::new(Form::Sheet, &options);
    let mut row = Row::default();
    row.clear(1);
    for index in &indices {
        row.push_text(&format!("x{index}"));
    }
    row.push_text("label");
    collector.take(&row)?;
    for_each_example(&mut file, |Example { line, label, entries }| {
        row.clear(line + 1);
        let mut entries = entries.iter().peekable();
        for index in &indices {
            row.push_number(entries.next_if(|entry| entry.column == *index).map_or(0.0, |entry| entry.value));
        }
        row.push_number(label);
        collector.take(&row)?;
        budget.reached("reading the table", line, lines)
    })?;
    collector.finish()
}
