//! The column to predict.

use super::candidate::{Candidate, Conventions, Kind};
use super::numbers::Column;
use crate::base::error::{Result, require};
use crate::base::number::exact;
use crate::base::text::quoted;
use crate::input::options::ModelKind;

pub fn read(target: &mut Candidate, conventions: &Conventions<'_>, notes: &mut Vec<String>) -> Result<Column> {
    let options = conventions.options;
    let name = quoted(&target.name);
    let is_logistic = options.model == Some(ModelKind::Logistic);
    require!(is_logistic || options.at_least.is_none(), "--at-least goes with --model logistic");
    require!(target.cells.filled() > 0, "the target {name} is empty; choose another with --target");
    if let (Kind::Text, Some(word)) = (target.kind()?, &target.cells.words.first) {
        let has_two_values = target.cells.categories.names.len() == 2 && options.at_least.is_none();
        let cause = match (has_two_values, is_logistic) {
            (true, true) => match target.indicators(&mut Vec::new()).pop() {
                Some(column) => return Ok(column),
                None => "is text in too few rows to fit",
            },
            (true, false) => "is text, and the target must be numbers; give --model logistic, or another --target",
            (false, true) => "is text, and not one of just two values; choose another --target",
            (false, false) => "is text, and the target must be numbers; choose another with --target",
        };
        return Err(target.complaint(word, cause));
    }
    let column = target.values(conventions, notes)?;
    if is_logistic { in_two(column, options.at_least) } else { Ok(column) }
}

/// 1 for the higher of the two values, and 0 for the lower.
fn in_two(Column { name, values }: Column, at_least: Option<f64>) -> Result<Column> {
    let present = || values.iter().copied().filter(|value| !value.is_nan());
    let (low, high) = (present().fold(f64::INFINITY, f64::min), present().fold(f64::NEG_INFINITY, f64::max));
    require!(
        at_least.is_some() || present().all(|value| value == low || value == high),
        "the target {} has more than two values; --at-least VALUE splits it in two",
        quoted(&name)
    );
    let threshold = at_least.unwrap_or(high);
    let name = format!("{name}{}{}", if at_least.is_some() { ">=" } else { "=" }, exact(threshold));
    Ok(Column {
        name,
        values: values
            .iter()
            .map(|&value| if value.is_nan() { value } else { f64::from(value >= threshold) })
            .collect(),
    })
}
