//! Decides what becomes of each column, and says so.

use std::sync::Arc;

use super::column::{Evidence, Gathered, NO_CATEGORY, Sighting};
use super::rows::{Body, Form};
use super::{Table, totals};
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::number::{counted, exact, grouped};
use crate::base::text::{quoted, unknown};
use crate::input::options::{DateOrder, Decimal, Delimiter, TableOptions};
use crate::problem::limits;
use crate::problem::regression::{Column, Dataset};

#[rustfmt::skip]
const COUNTER_NAMES: [&str; 12] =
    ["no", "nr", "id", "index", "idx", "row", "rowid", "rownames", "unnamed0", "sno", "serialno", "rownumber"];

struct Candidate {
    /// As the header has it, which may be empty.
    heading: String,
    name: String,
    cells: Gathered,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Numbers,
    Dates,
    Text,
}

/// What the options and the table as a whole say of the spellings that a single column leaves open.
struct Conventions<'a> {
    options: &'a TableOptions,
    form: Form,
    decimals: Vec<Decimal>,
    orders: Vec<DateOrder>,
}

pub fn assemble(body: Body, form: Form, options: &TableOptions) -> Result<Table> {
    let mut notes = body.layout.notes;
    notes.extend(body.asides.note("skipped a remark, a total or the header again in"));
    notes.extend(body.overhanging.note("skipped cells to the right of the table in"));
    let mut candidates = name_columns(body.layout.names, body.columns);
    let ignored = ignored(&candidates, &options.ignore)?;
    let is_usable = |index: &usize| !ignored.contains(index) && candidates[*index].cells.filled() > 0;
    let target = match &options.target {
        Some(name) => find(&candidates, name).map_err(|error| error.at("--target"))?,
        None => (0..candidates.len()).rfind(is_usable).ok_or_else(|| bad_input!("no column is left to predict"))?,
    };
    require!(
        !ignored.contains(&target),
        "{} is the target, so --ignore cannot leave it out",
        quoted(&candidates[target].name)
    );
    let first = (0..candidates.len()).find(|&index| candidates[index].cells.filled() > 0);
    let conventions = Conventions::new(&candidates, form, options);
    let target_column = read_target(&mut candidates[target], &conventions)?;
    if options.target.is_none() && body.layout.has_header && candidates[target].heading.is_empty() {
        notes.push(format!("the target is the last column, {}, which has no name; --target picks another", target + 1));
    }

    let (mut features, mut used) = (Vec::new(), vec![target]);
    for (index, candidate) in candidates.iter_mut().enumerate() {
        if index != target && !ignored.contains(&index) {
            let columns = read_feature(candidate, Some(index) == first, &conventions, &mut notes)?;
            used.extend((!columns.is_empty()).then_some(index));
            features.extend(columns);
            limits::check_counts(0, features.len() + 1)?;
            limits::check_memory(8.0 * features.len() as f64 * target_column.values.len() as f64, "this table")?;
        }
    }
    let mut dataset = Dataset { features, target: target_column };
    drop_totals(&mut dataset, &mut notes);
    let emptiest = used.into_iter().min_by_key(|&index| candidates[index].cells.filled()).unwrap_or(target);
    drop_incomplete_rows(&mut dataset, &candidates[emptiest].name, &mut notes)?;
    Ok(Table { dataset: Arc::new(dataset), notes })
}

fn name_columns(headings: Vec<String>, columns: Vec<Gathered>) -> Vec<Candidate> {
    let mut taken = std::collections::HashSet::new();
    let name = |(index, (heading, cells)): (usize, (String, Gathered))| {
        let name = match heading.as_str() {
            "" => format!("column {}", index + 1),
            _ if !taken.insert(heading.clone()) => format!("{heading} (column {})", index + 1),
            _ => heading.clone(),
        };
        Candidate { heading, name, cells }
    };
    headings.into_iter().zip(columns).enumerate().map(name).collect()
}

/// By its exact name, then in any letter case, then by its number.
fn find(candidates: &[Candidate], wanted: &str) -> Result<usize> {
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

fn ignored(candidates: &[Candidate], names: &[String]) -> Result<Vec<usize>> {
    let mut ignored = Vec::new();
    for name in names {
        let listed = |_| name.split(',').map(|part| find(candidates, part)).collect::<Result<Vec<_>>>();
        ignored.extend(
            find(candidates, name).map(|index| vec![index]).or_else(listed).map_err(|error| error.at("--ignore"))?,
        );
    }
    Ok(ignored)
}

impl Candidate {
    /// A few words among many numbers are mistakes, not a reason to call the column text.
    fn kind(&self) -> Result<Kind> {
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
                    "is not a {what}, as the rest of the column is; mend it, empty the cell, or --ignore the column"
                ),
            )),
            Some(_) => Ok(Kind::Text),
        }
    }

    fn complaint(&self, cell: &Sighting, cause: &str) -> Error {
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

    fn values(&mut self, conventions: &Conventions<'_>) -> Result<Column> {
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
        let order = self.proven(&cells.order, options.dates, "--dates")?.or(unanimous(&conventions.orders));
        if let (None, Some(cell)) = (order, &cells.doubtful_date.first) {
            return Err(self.complaint(cell, "could have the day or the month first; give --dates dmy or --dates mdy"));
        }
        let values = self.cells.settle(decimal.unwrap_or(Decimal::Point), order.unwrap_or(DateOrder::Dmy));
        Ok(Column { name: self.name.clone(), values })
    }

    /// A counter by its name needs only whole numbers; one without a name must really count.
    fn is_counter(&self, values: &[f64], is_first: bool) -> bool {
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
    fn indicators(&self, notes: &mut Vec<String>) -> Vec<Column> {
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
        let indicator = |&code: &usize| {
            let value = |&own: &u8| if own == NO_CATEGORY { f64::NAN } else { f64::from(usize::from(own) == code) };
            Column {
                name: format!("{}={}", self.name, categories.names[code]),
                values: categories.codes.iter().map(value).collect(),
            }
        };
        order[1..].iter().map(indicator).collect()
    }
}

impl<'a> Conventions<'a> {
    fn new(candidates: &[Candidate], form: Form, options: &'a TableOptions) -> Self {
        let valued = || {
            candidates.iter().map(|candidate| &candidate.cells).filter(|cells| 2 * cells.words.count < cells.filled())
        };
        let decimals = valued().flat_map(|cells| &cells.decimal.0).map(|proof| proof.of).collect();
        Self {
            options,
            form,
            decimals,
            orders: valued().flat_map(|cells| &cells.order.0).map(|proof| proof.of).collect(),
        }
    }
}

fn unanimous<T: Copy + PartialEq>(votes: &[T]) -> Option<T> {
    votes.first().copied().filter(|first| votes.iter().all(|vote| vote == first))
}

fn read_target(target: &mut Candidate, conventions: &Conventions<'_>) -> Result<Column> {
    let name = quoted(&target.name);
    require!(target.cells.filled() > 0, "the target {name} is empty; choose another with --target");
    if let (Kind::Text, Some(word)) = (target.kind()?, &target.cells.words.first) {
        return Err(target.complaint(word, "is text, and the target must be numbers; choose another with --target"));
    }
    target.values(conventions)
}

fn read_feature(
    candidate: &mut Candidate,
    is_first: bool,
    conventions: &Conventions<'_>,
    notes: &mut Vec<String>,
) -> Result<Vec<Column>> {
    let (name, filled, rows) = (quoted(&candidate.name), candidate.cells.filled(), candidate.cells.len());
    if 2 * filled < rows {
        if filled > 0 || !candidate.heading.is_empty() {
            notes.push(format!(
                "left out {name}: it is empty in {} of {}",
                grouped((rows - filled) as u64),
                counted(rows, "row")
            ));
        }
        return Ok(Vec::new());
    }
    let kind = candidate.kind()?;
    if kind == Kind::Text {
        return Ok(candidate.indicators(notes));
    }
    let column = candidate.values(conventions)?;
    let mut present = column.values.iter().filter(|value| !value.is_nan());
    if present.next().is_none_or(|first| present.all(|value| value == first)) {
        notes.push(format!("left out {name}: it is constant"));
    } else if kind == Kind::Numbers && candidate.is_counter(&column.values, is_first) {
        notes.push(format!("left out {name}: it only numbers the rows"));
    } else {
        notes.extend((kind == Kind::Dates).then(|| format!("turned the dates in {name} into days since 1970-01-01")));
        return Ok(vec![column]);
    }
    Ok(Vec::new())
}

fn drop_totals(dataset: &mut Dataset, notes: &mut Vec<String>) {
    let totals = totals::rows(dataset);
    if let Some(&first) = totals.first() {
        let (rows, name, value) =
            (counted(totals.len(), "row"), quoted(&dataset.target.name), exact(dataset.target.values[first]));
        notes.push(format!(
            "skipped {rows} with the total or the average of the rows above, from where {name} is {value}"
        ));
        keep_rows(dataset, |row| totals.binary_search(&row).is_err());
    }
}

fn keep_rows(dataset: &mut Dataset, is_kept: impl Fn(usize) -> bool) {
    for column in dataset.features.iter_mut().chain([&mut dataset.target]) {
        let mut rows = 0..;
        column.values.retain(|_| rows.next().is_some_and(&is_kept));
    }
}

fn drop_incomplete_rows(dataset: &mut Dataset, emptiest: &str, notes: &mut Vec<String>) -> Result<()> {
    let mut complete = vec![true; dataset.target.values.len()];
    for column in dataset.features.iter().chain([&dataset.target]) {
        complete.iter_mut().zip(&column.values).for_each(|(complete, value)| *complete &= !value.is_nan());
    }
    let dropped = complete.iter().filter(|complete| !**complete).count();
    if dropped == 0 {
        return Ok(());
    }
    let most = quoted(emptiest);
    require!(
        dropped < complete.len(),
        "every row has an empty or NA cell, most often in {most}; --ignore leaves a column out"
    );
    notes.push(format!(
        "left out {} of {} with an empty or NA cell, most often in {most}",
        grouped(dropped as u64),
        counted(complete.len(), "row")
    ));
    keep_rows(dataset, |row| complete[row]);
    Ok(())
}
