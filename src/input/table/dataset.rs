//! Decides what becomes of each column, and says so.

use std::sync::Arc;

use super::body::Body;
use super::candidate::{Candidate, Conventions, Kind, find, name_columns};
use super::column::Labels;
use super::numbers::{Column, Dataset};
use super::row::{Form, Unseen};
use super::{target, totals};
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::limits;
use crate::base::number::{counted, exact, grouped};
use crate::base::text::quoted;
use crate::input::options::{Handling, TableOptions};

#[derive(Debug, Clone)]
pub struct Table {
    pub dataset: Arc<Dataset>,
    /// What was done with each untidy part.
    pub notes: Vec<String>,
}

impl Table {
    pub fn fingerprint(&self) -> String {
        let mut hasher = xxhash_rust::xxh3::Xxh3::new();
        for column in self.dataset.features.iter().chain([&self.dataset.target]) {
            hasher.update(column.name.as_bytes());
            for value in &column.values {
                hasher.update(&value.to_le_bytes());
            }
        }
        format!("{:016x}", hasher.digest())
    }
}

pub fn unsaved_formulas(place: &str, row: u64) -> Error {
    bad_input!(
        "{place} has formulas with no saved values, from row {row}; open the workbook, let it recalculate, and save it"
    )
}

pub fn assemble(body: Body, unseen: &Unseen, form: Form, options: &TableOptions) -> Result<Table> {
    let mut notes = body.notes();
    notes.extend(unseen.rows.note("skipped what is hidden in").map(|note| note + "; --hidden keep takes it as data"));
    let mut candidates = name_columns(body.layout.names, body.columns);
    let mut ignored = listed(&candidates, &options.ignore, "--ignore")?;
    for index in listed(&candidates, &options.keep, "--keep")? {
        candidates[index].is_kept = true;
    }
    let by = options.by.as_ref().map(|name| find(&candidates, name).map_err(|error| error.at("--by"))).transpose()?;
    let groups = by.and_then(|index| candidates[index].cells.labels.take()).map(Labels::into_groups);
    ignored.extend(by);
    let named = options
        .target
        .as_ref()
        .map(|name| find(&candidates, name).map_err(|error| error.at("--target")))
        .transpose()?;
    for (index, candidate) in candidates.iter_mut().enumerate() {
        candidate.is_hidden = unseen.columns.iter().any(|columns| columns.contains(&(index as u32)));
        let is_wanted = candidate.is_kept || named == Some(index) || options.hidden == Some(Handling::Keep);
        if ignored.contains(&index) {
            continue;
        }
        if candidate.is_hidden && !is_wanted {
            notes.push(format!("left out {}: it is a hidden column; --hidden keep uses it", quoted(&candidate.name)));
            ignored.push(index);
        } else if let Some(row) = candidate.cells.unsaved {
            return Err(unsaved_formulas(&format!("column {}", quoted(&candidate.name)), row));
        }
    }
    let target = named.map_or_else(|| guess_target(&candidates, &ignored, &mut notes), Ok)?;
    require!(by != Some(target), "--by and --target name the same column");
    require!(
        !ignored.contains(&target),
        "{} is the target, so --ignore cannot leave it out",
        quoted(&candidates[target].name)
    );
    let first = (0..candidates.len()).find(|&index| candidates[index].cells.filled() > 0);
    let conventions = Conventions::new(&candidates, form, options);
    let mut texts = Vec::new();
    let target_column = target::read(&mut candidates[target], &conventions, &mut notes)?;

    let (mut features, mut used) = (Vec::new(), vec![target]);
    for (index, candidate) in candidates.iter_mut().enumerate() {
        if index != target && !ignored.contains(&index) {
            if options.is_part
                && candidate.cells.filled() > 0
                && candidate.kind()? == Kind::Text
                && !candidate.cells.categories.too_many
            {
                features.extend((0..candidate.cells.categories.names.len()).map(|code| candidate.indicator(code)));
                texts.push(candidate.name.clone());
                continue;
            }
            let columns = read_feature(candidate, Some(index) == first, &conventions, &mut notes)?;
            used.extend((!columns.is_empty()).then_some(index));
            features.extend(columns);
            limits::check_dense_variables(features.len() + 1)?;
            limits::check_memory(8.0 * features.len() as f64 * target_column.values.len() as f64, "this table")?;
        }
    }
    let mut dataset = Dataset { features, target: target_column, groups, texts };
    if options.totals != Some(Handling::Keep) {
        drop_totals(&mut dataset, &mut notes);
    }
    let emptiest = used.into_iter().chain(by).min_by_key(|&index| candidates[index].cells.filled()).unwrap_or(target);
    drop_incomplete_rows(&mut dataset, &candidates[emptiest].name, &mut notes)?;
    Ok(Table { dataset: Arc::new(dataset), notes })
}

/// The last column of numbers that is in sight, or else the last of any kind.
fn guess_target(candidates: &[Candidate], ignored: &[usize], notes: &mut Vec<String>) -> Result<usize> {
    let usable = || {
        (0..candidates.len()).filter(|index| {
            !ignored.contains(index) && !candidates[*index].is_hidden && candidates[*index].cells.filled() > 0
        })
    };
    let holds_numbers = |index: &usize| 2 * candidates[*index].cells.numbers.count > candidates[*index].cells.filled();
    let target = usable()
        .rfind(holds_numbers)
        .or(usable().next_back())
        .ok_or_else(|| bad_input!("no column is left to predict"))?;
    notes.push(format!(
        "the target is {}, the last column of numbers; --target picks another",
        quoted(&candidates[target].name)
    ));
    Ok(target)
}

/// The columns that an option names, one at a time or with commas between.
fn listed(candidates: &[Candidate], names: &[String], option: &str) -> Result<Vec<usize>> {
    let mut columns = Vec::new();
    for name in names {
        let in_parts = |_| name.split(',').map(|part| find(candidates, part)).collect::<Result<Vec<_>>>();
        columns.extend(
            find(candidates, name).map(|index| vec![index]).or_else(in_parts).map_err(|error| error.at(option))?,
        );
    }
    Ok(columns)
}

fn read_feature(
    candidate: &mut Candidate,
    is_first: bool,
    conventions: &Conventions<'_>,
    notes: &mut Vec<String>,
) -> Result<Vec<Column>> {
    let (name, filled, rows) = (quoted(&candidate.name), candidate.cells.filled(), candidate.cells.len());
    if 2 * filled < rows && (filled == 0 || !candidate.is_kept) {
        if filled > 0 || !candidate.heading.is_empty() {
            notes.push(format!(
                "left out {name}: it is empty or NA in {} of {}; --keep uses it, and --missing says which words mean NA",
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
    let column = candidate.values(conventions, notes)?;
    let mut present = column.values.iter().filter(|value| !value.is_nan());
    if !conventions.options.is_part && present.next().is_none_or(|first| present.all(|value| value == first)) {
        notes.push(format!("left out {name}: it is constant"));
    } else if kind == Kind::Numbers && !candidate.is_kept && candidate.is_counter(&column.values, is_first) {
        notes.push(format!("left out {name}: it only numbers the rows; --keep uses it"));
    } else {
        if candidate.cells.clocks.count > 0 {
            notes.push(format!("turned the times in {name} into shares of a day, with the hours first"));
        } else if kind == Kind::Dates {
            notes.push(format!("turned the dates in {name} into days since 1970-01-01"));
        }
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
            "skipped {rows} with the total or the average of the rows above, from where {name} is {value}; --totals keep takes it as data"
        ));
        keep_rows(dataset, |row| totals.binary_search(&row).is_err());
    }
}

fn keep_rows(dataset: &mut Dataset, is_kept: impl Fn(usize) -> bool) {
    for column in dataset.columns_mut() {
        let mut rows = 0..;
        column.values.retain(|_| rows.next().is_some_and(&is_kept));
    }
}

fn drop_incomplete_rows(dataset: &mut Dataset, emptiest: &str, notes: &mut Vec<String>) -> Result<()> {
    let mut complete = vec![true; dataset.target.values.len()];
    for column in dataset.columns_mut() {
        for (complete, value) in complete.iter_mut().zip(&column.values) {
            *complete &= !value.is_nan();
        }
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
        "left out {} of {} with an empty or NA cell, most often in {most}; --missing says which words mean NA",
        grouped(dropped as u64),
        counted(complete.len(), "row")
    ));
    keep_rows(dataset, |row| complete[row]);
    Ok(())
}
