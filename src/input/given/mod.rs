//! Prices and solutions that the user brings along.

mod prices;
mod solution;

use std::path::Path;

use super::attachments::Attachments;
use super::options::Overrides;
use crate::base::error::{Error, Result, bad_input};
use crate::base::limits::check_magnitude;
use crate::base::text::quoted;
use crate::base::tolerance::SOLVERS_MEET;
use crate::base::vector::largest_magnitude;
use crate::model::outline::Outline;
use crate::model::primal::Primal;
pub use solution::read as read_solution;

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
    let read = attachments.texts.get(PRICES).map(|text| prices::read(text, outline));
    let Some(mut prices) = read.transpose().map_err(|error| error.at("--prices"))?.or(in_file) else { return Ok(None) };
    // Solvers leave a price of 0 a hair on the wrong side.
    let noise = 1e-3 * SOLVERS_MEET * largest_magnitude(prices.iter().copied()).max(1.0);
    for (index, (price, row)) in prices.iter_mut().zip(outline.coupling.general_rows()).enumerate() {
        let multiplier = outline.price(index, *price);
        if price.abs() <= noise && row.allowed(multiplier) != multiplier {
            *price = 0.0;
        }
    }
    outline.check_prices(&prices)?;
    Ok(Some(prices))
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
        solution::read(text, primal).map(Some)
    };
    read().map_err(|error: Error| error.at("--solution"))
}

/// A cell's number. A comma in it is a decimal mark. Only beside semicolons is it that for sure in `1,234`.
fn number(text: &str, separator: char) -> Result<f64> {
    let text = text.trim().trim_matches('"').replace('−', "-");
    if let Some((whole, fraction)) = text.split_once(',')
        && separator != ';'
        && fraction.len() == 3
        && !whole.trim_start_matches('-').starts_with('0')
    {
        return Err(bad_input!(
            "{} could have a decimal mark or a thousands separator; write it plainly",
            quoted(&text)
        ));
    }
    check_magnitude(
        text.replacen(',', ".", 1).parse().map_err(|_| bad_input!("expected a number, not {}", quoted(&text)))?,
    )
}
