//! One gathered column: its name, its kind, and its values under the file's conventions.

use super::column::{Evidence, Gathered, NO_CATEGORY, Sighting};
use super::date::USUAL_CENTURY;
use super::numbers::Column;
use super::row::Form;
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::number::counted;
use crate::base::text::{quoted, unknown};
use crate::input::options::{DateOrder, Decimal, Delimiter, TableOptions};

#[rustfmt::skip]
const COUNTER_NAMES: [&str; 12] =
    ["no", "nr", "id", "index", "idx", "row", "rowid", "rownames", "unnamed0", "sno", "serialno", "rownumber"];

pub struct Candidate {
    /// As the header has it, which may be empty.
    pub heading: String,
    pub name: String,
    pub cells: Gathered,
    pub is_hidden: bool,
    /// Whether the user has asked for it, whatever it looks like.
    pub is_kept: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Numbers,
    Dates,
    Text,
}

/// What the options and the table as a whole say of the spellings that a single column leaves open.
pub struct Conventions<'a> {
    pub options: &'a TableOptions,
    form: Form,
    decimals: Vec<Decimal>,
    orders: Vec<DateOrder>,
}

pub fn name_columns(headings: Vec<String>, columns: Vec<Gathered>) -> Vec<Candidate> {
    let mut taken = std::collections::HashSet::new();
    let name = |(index, (heading, cells)): (usize, (String, Gathered))| {
        let name = match heading.as_str() {
            "" => format!("column {}", index + 1),
            _ if !taken.insert(heading.clone()) => format!("{heading} (column {})", index + 1),
            _ => heading.clone(),
        };
        Candidate { heading, name, cells, is_hidden: false, is_kept: false }
    };
    headings.into_iter().zip(columns).enumerate().map(name).collect()
}

/// By its exact name, then in any letter case, then by its number.
pub fn find(candidates: &[Candidate], wanted: &str) -> Result<usize> {
    let folded = |name: &str| name.to_lowercase().replace('_', " ").split_whitespace().collect::<Vec<_>>().join(" ");
    let matching =
        |test: &dyn Fn(&Candidate) -> bool| (0..candidates.len()).filter(|&index| test(&candidates[index])).collect();
    let mut found: Vec<usize> = matching(&|candidate| candidate.heading == wanted);
    if found.is_empty() {
        found = matching(&|candidate| folded(&candidate.name) == folded(wanted));
    }
    match (&found[..], wanted.trim().parse::<usize>()) {
        ([index], _) => Ok(*index),
        ([first, second, ..], _) => Err(bad_input!(
            "columns {} and {} are both named {}; give the number instead",
            first + 1,
            second + 1,
            quoted(wanted)
        )),
        ([], Ok(number)) if (1..=candidates.len()).contains(&number) => Ok(number - 1),
        _ => Err(Error::Input(unknown(
            "column",
            wanted,
            &candidates.iter().map(|column| column.name.as_str()).collect::<Vec<_>>(),
        ))),
    }
}

impl Candidate {
    /// A few words among many numbers are mistakes, not a reason to call the column text.
    pub fn kind(&self) -> Result<Kind> {
        let Gathered { numbers, dates, words, .. } = &self.cells;
        let (kind, usual, other, what) = if numbers.count >= dates.count {
            (Kind::Numbers, numbers, dates, "number")
        } else {
            (Kind::Dates, dates, numbers, "date")
        };
        let strays = words.count + other.count;
        match words.first.iter().chain(&other.first).min_by_key(|stray| stray.row) {
            None => Ok(kind),
            Some(stray) if strays < usual.count && (strays <= 2 || strays * 4 <= usual.count) => Err(self.complaint(
                stray,
                &format!(
                    "is not a {what}, as the rest of the column is; mend it, name it with --missing, or --ignore the column"
                ),
            )),
            Some(_) => Ok(Kind::Text),
        }
    }

    pub fn complaint(&self, cell: &Sighting, cause: &str) -> Error {
        bad_input!("row {}, column {}: {} {cause}", cell.row, quoted(&self.name), quoted(&cell.text))
    }

    /// The one convention that the column's cells prove, which must be the user's if the user gave one.
    fn proven<T: Copy + PartialEq>(&self, evidence: &Evidence<T>, given: Option<T>, flag: &str) -> Result<Option<T>> {
        match (&evidence.0[..], given) {
            (proofs, Some(given)) => match proofs.iter().find(|proof| proof.of != given) {
                Some(proof) => Err(self.complaint(&proof.cell, &format!("does not fit {flag}"))),
                None => Ok(Some(given)),
            },
            ([first, second, ..], None) => {
                let cause = format!(
                    "is written the other way from {} in row {}; make them agree",
                    quoted(&first.cell.text),
                    first.cell.row
                );
                Err(self.complaint(&second.cell, &cause))
            }
            (proofs, None) => Ok(proofs.first().map(|proof| proof.of)),
        }
    }

    pub fn values(&mut self, conventions: &Conventions<'_>, notes: &mut Vec<String>) -> Result<Column> {
        let (cells, options) = (&self.cells, conventions.options);
        let decimal = self.proven(&cells.decimal, options.decimal, "--decimal")?.or(unanimous(&conventions.decimals));
        // A point is the decimal mark unless something in the file hints at the other custom.
        let point_is_doubtful =
            conventions.form == Form::Text(Delimiter::Semicolon) || !conventions.decimals.is_empty();
        let doubtful =
            cells.doubtful_comma.first.as_ref().or(cells.doubtful_point.first.as_ref().filter(|_| point_is_doubtful));
        if let (None, Some(cell)) = (decimal, doubtful) {
            return Err(self.complaint(
                cell,
                "could have a decimal mark or a thousands separator; say which is the decimal mark, with --decimal point or --decimal comma",
            ));
        }
        let (order, century) = (self.date_order(conventions, notes)?, options.century.unwrap_or(USUAL_CENTURY));
        require!((1000..=9900).contains(&century), "the century must begin in a year from 1000 to 9900");
        if let (Some(cell), None) = (&cells.days.short_year, options.century) {
            let (name, cell, last) = (quoted(&self.name), quoted(&cell.text), century + 99);
            notes.push(format!("took the two-digit years in {name}, as in {cell}, to be from {century} to {last}; --century YEAR moves them, and --dates says where they stand"));
        }
        let values = self.cells.settle(decimal.unwrap_or(Decimal::Point), order, century);
        Ok(Column { name: self.name.clone(), values })
    }

    fn date_order(&self, conventions: &Conventions<'_>, notes: &mut Vec<String>) -> Result<DateOrder> {
        let days = &self.cells.days;
        if let Some(order) = conventions.options.dates.or(days.proven()) {
            return days.misfit(order).map_or(Ok(order), |cell| Err(self.complaint(cell, "does not fit --dates")));
        }
        if let (Some(one), Some(other)) = (days.misfit(DateOrder::Dmy), days.misfit(DateOrder::Mdy)) {
            let (first, second) = if one.row < other.row { (one, other) } else { (other, one) };
            return Err(self.complaint(
                second,
                &format!("is written the other way from {} in row {}; make them agree", quoted(&first.text), first.row),
            ));
        }
        let Some(cell) = &days.doubtful else { return Ok(DateOrder::Dmy) };
        let by_others = unanimous(&conventions.orders).filter(|order| days.misfit(*order).is_none());
        let order = by_others.or(days.are_dotted().then_some(DateOrder::Dmy));
        let order = order.ok_or_else(|| {
            self.complaint(cell, "could have the day or the month first; give --dates dmy or --dates mdy")
        })?;
        let first = ["day", "month", "year"][order as usize];
        notes.push(format!(
            "took the {first} to come first in {}, as in {}; --dates sets another order",
            quoted(&self.name),
            quoted(&cell.text)
        ));
        Ok(order)
    }

    /// A counter by its name needs only whole numbers; one without a name must really count.
    pub fn is_counter(&self, values: &[f64], is_first: bool) -> bool {
        let bare: String =
            self.heading.to_lowercase().chars().filter(|character| character.is_alphanumeric()).collect();
        let present = || values.iter().copied().filter(|value| !value.is_nan());
        let whole = present().all(|value| value.fract() == 0.0);
        let mut sorted: Vec<f64> = if whole && (is_first || COUNTER_NAMES.contains(&bare.as_str())) {
            present().collect()
        } else {
            return false;
        };
        sorted.sort_unstable_by(f64::total_cmp);
        let distinct = sorted.windows(2).all(|pair| pair[0] < pair[1]);
        let dense = sorted[0] >= 0.0 && sorted[sorted.len() - 1] <= 2.0 * values.len() as f64;
        bare == "id" || distinct && if bare.is_empty() { dense } else { COUNTER_NAMES.contains(&bare.as_str()) }
    }

    /// One column for each value but the first, which the intercept stands for.
    pub fn indicators(&self, notes: &mut Vec<String>) -> Vec<Column> {
        let (name, categories) = (quoted(&self.name), &self.cells.categories);
        if categories.too_many || 2 * categories.names.len() > self.cells.filled() {
            notes.push(format!("left out {name}: it is text with many different values"));
            return Vec::new();
        }
        let mut order: Vec<usize> = (0..categories.names.len()).collect();
        order.sort_by_key(|&code| categories.names[code].to_lowercase());
        notes.push(match order.len() {
            1 => format!("left out {name}: it is constant"),
            count => format!(
                "turned {name} into {}, measured against {}",
                counted(count - 1, "indicator column"),
                quoted(&categories.names[order[0]])
            ),
        });
        order[1..].iter().map(|&code| self.indicator(code)).collect()
    }

    pub fn indicator(&self, code: usize) -> Column {
        let categories = &self.cells.categories;
        let value = |&own: &u8| if own == NO_CATEGORY { f64::NAN } else { f64::from(usize::from(own) == code) };
        Column {
            name: format!("{}={}", self.name, categories.names[code]),
            values: categories.codes.iter().map(value).collect(),
        }
    }
}

impl<'a> Conventions<'a> {
    pub fn new(candidates: &[Candidate], form: Form, options: &'a TableOptions) -> Self {
        let valued = || {
            candidates.iter().map(|candidate| &candidate.cells).filter(|cells| 2 * cells.words.count < cells.filled())
        };
        let decimals = valued().flat_map(|cells| &cells.decimal.0).map(|proof| proof.of).collect();
        Self { options, form, decimals, orders: valued().filter_map(|cells| cells.days.proven()).collect() }
    }
}

fn unanimous<T: Copy + PartialEq>(votes: &[T]) -> Option<T> {
    votes.first().copied().filter(|first| votes.iter().all(|vote| vote == first))
}
