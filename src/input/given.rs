//! Prices and solutions that the user brings along.

use std::collections::HashMap;
use std::path::Path;

use super::attachments::Attachments;
use super::options::Overrides;
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::limits::check_magnitude;
use crate::base::number::{counted, exact};
use crate::base::text::{printable, quoted};
use crate::model::linear::LinearProgramme;
use crate::model::outline::Outline;
use crate::model::primal::Primal;

/// The names under which a scene keeps them.
const PRICES: &str = "given prices";
const SOLUTION: &str = "given solution";

/// From the command line, or else from a scene, or else from the problem's file.
pub fn prices(
    overrides: &Overrides,
    in_file: Option<Vec<f64>>,
    attachments: &mut Attachments,
    outline: &Outline,
) -> Result<Option<Vec<f64>>> {
    match &overrides.prices {
        Some(list) if list.split(',').all(|word| word.trim().parse::<f64>().is_ok()) => {
            attachments.texts.insert(PRICES.into(), list.as_str().into());
        }
        Some(path) => _ = attachments.keep(PRICES, Path::new(path)).map_err(|error| error.at("--prices"))?,
        None => {}
    }
    let read = attachments.texts.get(PRICES).map(|text| read_prices(text, outline));
    let Some(prices) = read.transpose().map_err(|error| error.at("--prices"))?.or(in_file) else { return Ok(None) };
    outline.check_prices(&prices)?;
    Ok(Some(prices))
}

fn number(text: &str) -> Result<f64> {
    check_magnitude(text.trim().parse().map_err(|_| bad_input!("expected a number, not {}", quoted(text)))?)
}

/// A list with commas, or CSV with the columns `row,price`.
fn read_prices(text: &str, outline: &Outline) -> Result<Vec<f64>> {
    let text = text.trim_start_matches('\u{feff}');
    if let Ok(list) = text.split(',').map(number).collect() {
        return Ok(list);
    }
    let heading = text.lines().next().unwrap_or_default();
    let delimiter = [b',', b';', b'\t'].into_iter().find(|own| heading.contains(char::from(*own))).unwrap_or(b',');
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).flexible(true).trim(csv::Trim::All).from_reader(text.as_bytes());
    let mut column = |title: &str| reader.headers().ok()?.iter().position(|own| own.eq_ignore_ascii_case(title));
    let (Some(of_names), Some(of_prices)) = (column("row"), column("price")) else {
        return Err(bad_input!("expected numbers with commas between them, or a CSV file with the columns row,price"));
    };
    let count = outline.coupling.row_count();
    // Rows that share a name take their prices in order.
    let mut places: HashMap<String, Vec<usize>> = HashMap::new();
    for row in (0..count).rev() {
        places.entry(printable(&outline.names.row(row)).trim().into()).or_default().push(row);
    }
    let mut prices = vec![None; count];
    for record in reader.records() {
        let record = record.map_err(|error| bad_input!("{error}"))?;
        let line = format!("line {}", record.position().map_or(0, csv::Position::line));
        if record.iter().all(str::is_empty) {
            continue;
        }
        let [name, price] = [of_names, of_prices].map(|column| record.get(column).unwrap_or_default());
        // A name that a spreadsheet would take for a formula is written with an apostrophe.
        let name = if places.contains_key(name) { name } else { name.trim_start_matches('\'') };
        let rows =
            places.get_mut(name).ok_or_else(|| bad_input!("no priced row is named {}", quoted(name)).at(&line))?;
        let row = rows.pop().ok_or_else(|| bad_input!("{} has a price already", quoted(name)).at(&line))?;
        prices[row] = Some(number(price).map_err(|error| error.at(&line))?);
    }
    let known = |(row, price): (usize, Option<f64>)| {
        price.ok_or_else(|| {
            bad_input!("it has no price for {}, one of {}", quoted(&outline.names.row(row)), counted(count, "row"))
        })
    };
    prices.into_iter().enumerate().map(known).collect()
}

/// A point that has been checked against every bound and row.
pub fn solution(
    overrides: &Overrides,
    attachments: &mut Attachments,
    primal: Option<&Primal>,
) -> Result<Option<Vec<f64>>> {
    let mut read = || {
        overrides.solution.as_deref().map(|path| attachments.keep(SOLUTION, path)).transpose()?;
        let Some(text) = attachments.texts.get(SOLUTION) else { return Ok(None) };
        let primal = primal.ok_or_else(|| bad_input!("a solution cannot be checked without the agents' own rows"))?;
        let point = read_solution(text, primal)?;
        check_solution(point, primal).map(Some)
    };
    read().map_err(|error: Error| error.at("--solution"))
}

/// Lines of `name value`, as Gurobi and SCIP write them. A variable that is left out is 0.
fn read_solution(text: &str, primal: &Primal) -> Result<Vec<f64>> {
    let mut places: HashMap<String, Vec<usize>> = HashMap::new();
    for (_, span) in primal.parts() {
        for (own, index) in span.enumerate() {
            let is_consensus = primal.coupling.general_rows().is_empty();
            let name = primal.names.variable(&primal.coupling, if is_consensus { own } else { index });
            places.entry(printable(&name).into()).or_default().push(index);
        }
    }
    let mut point = vec![0.0; primal.variable_count()];
    for (index, line) in text.trim_start_matches('\u{feff}').lines().enumerate() {
        let line = line.split("(obj:").next().unwrap_or_default().trim();
        if line.is_empty() || ["#", "objective value:", "solution status:"].iter().any(|start| line.starts_with(start))
        {
            continue;
        }
        let mut read = || {
            let (name, value) =
                line.rsplit_once(char::is_whitespace).ok_or_else(|| bad_input!("expected a name and a value"))?;
            let copies =
                places.get(name.trim()).ok_or_else(|| bad_input!("no variable is named {}", quoted(name.trim())))?;
            number(value).map(|value| copies.iter().for_each(|&copy| point[copy] = value))
        };
        read().map_err(|error| error.at(format!("line {}", index + 1)))?;
    }
    Ok(point)
}

fn check_solution(mut point: Vec<f64>, primal: &Primal) -> Result<Vec<f64>> {
    /// Solvers meet bounds, rows and whole numbers to about this.
    const NEARLY: f64 = 1e-6;
    let whole = LinearProgramme::of(primal);
    for (index, (value, range)) in point.iter_mut().zip(&whole.ranges).enumerate() {
        let rounded = if whole.integers.binary_search(&index).is_ok() { value.round() } else { *value };
        let allowed = rounded.max(range.low).min(range.high) + 0.0;
        require!(
            (allowed - *value).abs() <= NEARLY * value.abs().max(1.0),
            "{} cannot be {}",
            primal.describe_variable(index),
            exact(*value)
        );
        *value = allowed;
    }
    if let Some(row) = (0..primal.coupling.row_count()).find(|&row| whole.rows[row].violation(&point, 1.0) > NEARLY) {
        return Err(bad_input!("it does not meet {}", quoted(&primal.names.row(row))));
    }
    match primal.parts().position(|(agent, span)| agent.violation_beside(&point[span], 1.0) > NEARLY) {
        Some(agent) => Err(bad_input!("it does not meet the own rows of {}", primal.describe_agent(agent))),
        None => Ok(point),
    }
}
