//! A file with a solution, as Gurobi, SCIP, HiGHS, CBC or a spreadsheet writes it. A variable that is left out is 0.

use std::collections::HashMap;

use super::number;
use crate::base::error::{Result, bad_input, require};
use crate::base::number::{exact, short};
use crate::base::text::{printable, quoted};
use crate::base::tolerance::SOLVERS_MEET;
use crate::model::linear::LinearProgramme;
use crate::model::primal::Primal;

/// Each name's places in y. A shared variable has several.
type Places = HashMap<String, Vec<usize>>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Writer {
    /// `name value`, or the same with another separator.
    Plain,
    /// The same under `# Columns`, with the column's number last in its sparse form.
    Highs,
    /// `number name value cost`, perhaps after the rows in the same form.
    Cbc,
}

/// The point, once it has been checked against every bound and row.
pub fn read(text: &str, primal: &Primal) -> Result<Vec<f64>> {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let places = places_of(primal);
    let (writer, lines) = lines_with_values(&text);
    let mut point = vec![0.0; primal.variable_count()];
    let (mut has_values, mut title) = (false, None);
    for (index, line) in lines {
        match entry(line, writer, &places).map_err(|error| error.at(format!("line {}", index + 1))) {
            Ok((copies, value)) => {
                copies.iter().for_each(|&copy| point[copy] = value);
                has_values = true;
            }
            Err(error) if !has_values && is_a_title(line, &places) => title = title.or(Some(error)),
            Err(error) => return Err(error),
        }
    }
    match title {
        Some(error) if !has_values => Err(error),
        _ => check(point, primal),
    }
}

fn places_of(primal: &Primal) -> Places {
    let is_consensus = primal.coupling.general_rows().is_empty();
    let mut places = Places::new();
    for (_, span) in primal.parts() {
        for (within, index) in span.enumerate() {
            let name = primal.names.variable(&primal.coupling, if is_consensus { within } else { index });
            places.entry(printable(&name).into()).or_default().push(index);
        }
    }
    places
}

/// With their places in the file.
fn lines_with_values(text: &str) -> (Writer, Vec<(usize, &str)>) {
    let mut lines: Vec<(usize, &str)> = text.lines().map(str::trim).enumerate().collect();
    lines.retain(|(_, line)| !line.trim_matches([',', ';', '\t', '"']).is_empty());
    if let Some(heading) = lines.iter().position(|(_, line)| line.starts_with("# Columns ")) {
        let columns = lines[heading + 1..].iter().take_while(|(_, line)| !line.starts_with('#'));
        return (Writer::Highs, columns.copied().collect());
    }
    if lines.first().is_some_and(|(_, line)| line.contains("- objective value")) {
        // Where the rows come first, the numbers begin again with the columns.
        let number = |line: &str| line.trim_start_matches('*').split_whitespace().next()?.parse::<usize>().ok();
        let start = (2..lines.len()).find(|&place| number(lines[place].1) <= number(lines[place - 1].1));
        return (Writer::Cbc, lines.split_off(start.unwrap_or(1)));
    }
    lines
        .retain(|(_, line)| !["#", "objective value:", "solution status:"].iter().any(|start| line.starts_with(start)));
    (Writer::Plain, lines)
}

fn entry<'a>(line: &str, writer: Writer, places: &'a Places) -> Result<(&'a [usize], f64)> {
    let words: Vec<&str> = line.trim_start_matches('*').split_whitespace().collect();
    let line = line.split("(obj:").next().unwrap_or_default().trim().trim_end_matches([',', ';']);
    let readings: Vec<(&str, &str, char)> = match (writer, &words[..]) {
        (Writer::Cbc, &[_, name, value, ..]) | (Writer::Highs, &[name, value, _]) => vec![(name, value, ' ')],
        // A name may hold any of the separators, so each place of one is tried.
        _ => line
            .rmatch_indices([' ', '\t', ';', ','])
            .map(|(at, _)| (&line[..at], &line[at + 1..], char::from(line.as_bytes()[at])))
            .collect(),
    };
    for &(name, value, separator) in &readings {
        let name = name.trim();
        if let Some(copies) = places.get(name).or(places.get(name.trim_matches('"'))) {
            require!(
                separator != ',' || !value.contains(',') || value.trim().starts_with('"'),
                "it has more cells than a name and a value"
            );
            return Ok((copies, number(value, separator)?));
        }
    }
    match readings.first() {
        Some((name, ..)) => Err(bad_input!("no variable is named {}", quoted(name.trim()))),
        None => Err(bad_input!("expected a name and a value")),
    }
}

/// A title or a heading neither starts with a variable nor is a word and a number.
fn is_a_title(line: &str, places: &Places) -> bool {
    let words: Vec<&str> = line.split([' ', '\t', ';', ',']).filter(|word| !word.is_empty()).collect();
    let ends_in_a_number = words.last().is_some_and(|word| word.parse::<f64>().is_ok());
    let starts_with_a_variable = words.first().is_some_and(|word| places.contains_key(*word));
    let is_a_word_and_a_number = ends_in_a_number && words.len() <= 3;
    !starts_with_a_variable && !is_a_word_and_a_number
}

fn check(mut point: Vec<f64>, primal: &Primal) -> Result<Vec<f64>> {
    let whole = LinearProgramme::of(primal);
    for (index, (value, range)) in point.iter_mut().zip(&whole.ranges).enumerate() {
        let is_whole = whole.integers.binary_search(&index).is_ok();
        let allowed = if is_whole { value.round() } else { *value }.max(range.low).min(range.high) + 0.0;
        let size = if is_whole { 10.0 } else { value.abs().max(1.0) };
        require!(
            (allowed - *value).abs() <= SOLVERS_MEET * size,
            "{} cannot be {}",
            primal.describe_variable(index),
            exact(*value)
        );
        *value = allowed;
    }
    if let Some(row) = whole.rows.iter().position(|row| !row.is_met(&point, &whole.integers, SOLVERS_MEET)) {
        let miss = short(whole.rows[row].miss(&point), 4);
        if row < primal.coupling.row_count() {
            return Err(bad_input!("it does not meet {}, but misses it by {miss}", quoted(&primal.names.row(row))));
        }
        let column = whole.rows[row].entries.first().map_or(0, |entry| entry.column);
        let agent = primal.describe_agent(primal.offsets.partition_point(|start| *start <= column) - 1);
        return Err(bad_input!("it does not meet the own rows of {agent}, but misses one by {miss}"));
    }
    for (index, (agent, span)) in primal.parts().enumerate() {
        let is_met = agent.convex_rows().is_empty() || agent.violation_beside(&point[span], 1.0) <= SOLVERS_MEET;
        require!(is_met, "it does not meet the own rows of {}", primal.describe_agent(index));
    }
    Ok(point)
}
