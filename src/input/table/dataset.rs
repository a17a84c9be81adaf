//! Decides what becomes of each column, and says so.

use std::sync::Arc;

use super::body::Body;
use super::candidate::{Candidate, Conventions, Kind, find, name_columns};
use super::row::Form;
use super::totals;
use crate::base::error::{Result, bad_input, require};
use crate::base::number::{counted, exact, grouped};
use crate::base::text::quoted;
use crate::input::options::TableOptions;
use crate::problem::limits;
use crate::problem::regression::{Column, Dataset};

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
            column.values.iter().for_each(|value| hasher.update(&value.to_le_bytes()));
        }
        format!("{:016x}", hasher.digest())
    }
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
