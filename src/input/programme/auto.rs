//! `--link auto`: classes the rows, and tries each small set of classes as the priced rows, much as GCG does.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::decomposition::connected;
use super::model::{Model, Row};
use crate::base::number::counted;
use crate::base::text::{quoted, shell_word};

/// Of each way to class the rows, only this many classes are tried: those with the longest rows.
const MOST_CLASSES: usize = 8;
const MOST_PRICED_CLASSES: u32 = 3;

/// What a row looks like, whatever its name.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Shape {
    kind: u8,
    /// Its right side, if that is 0 or 1.
    plain_side: Option<bool>,
    has_only_ones: bool,
    has_only_integers: bool,
    /// The logarithm of its number of entries, or `None` where that is not looked at.
    length: Option<u32>,
}

struct Choice {
    priced: Vec<usize>,
    own: Vec<usize>,
    agents: usize,
    score: f64,
}

/// The rows that are left to the agents, and a note on the choice.
pub fn own_rows(model: &Model<'_>) -> (Vec<usize>, String) {
    let ways = [
        classes(model, |row| row.name.replace(|letter: char| letter.is_ascii_digit(), "")),
        classes(model, |row| shape(model, row, false)),
        classes(model, |row| shape(model, row, true)),
    ];
    let mut sets: Vec<Vec<usize>> = Vec::new();
    for classes in &ways {
        for picks in (1u32..1 << classes.len()).filter(|picks| picks.count_ones() <= MOST_PRICED_CLASSES) {
            let picked = classes.iter().enumerate().filter(|(place, _)| picks >> place & 1 == 1);
            let mut rows: Vec<usize> = picked.flat_map(|(_, rows)| rows.iter().copied()).collect();
            rows.sort_unstable();
            sets.push(rows);
        }
    }
    sets.sort();
    sets.dedup();
    let mut choices: Vec<Choice> = sets.into_par_iter().filter_map(|priced| judge(model, priced)).collect();
    choices.sort_by(|a, b| b.score.total_cmp(&a.score));
    let Some((best, others)) = choices.split_first() else {
        return (Vec::new(), "--link auto found no blocks, so every row is priced".into());
    };
    let others: Vec<String> = others.iter().take(2).map(|choice| describe(model, choice)).collect();
    let runners_up = if others.is_empty() { String::new() } else { format!("; next best: {}", others.join(", or ")) };
    (best.own.clone(), format!("--link auto chose {}{runners_up}", describe(model, best)))
}

fn has_only_ones(row: &Row<'_>) -> bool {
    row.entries.values().all(|value| value.abs() == 1.0 || *value == 0.0)
}

fn shape(model: &Model<'_>, row: &Row<'_>, with_length: bool) -> Shape {
    Shape {
        kind: row.kind as u8,
        plain_side: [0.0, 1.0].contains(&row.rhs.abs()).then_some(row.rhs != 0.0),
        has_only_ones: has_only_ones(row),
        has_only_integers: row.columns().all(|column| model.columns[column].is_integer),
        length: row.entries.len().checked_ilog2().filter(|_| with_length),
    }
}

fn classes<K: Ord>(model: &Model<'_>, key: impl Fn(&Row<'_>) -> K) -> Vec<Vec<usize>> {
    let mut classes: BTreeMap<K, Vec<usize>> = BTreeMap::new();
    for row in model.constraints() {
        classes.entry(key(&model.rows[row])).or_default().push(row);
    }
    let mut classes: Vec<Vec<usize>> = classes.into_values().collect();
    let mean_length =
        |rows: &Vec<usize>| rows.iter().map(|&row| model.rows[row].entries.len()).sum::<usize>() / rows.len();
    classes.sort_by_key(|rows| std::cmp::Reverse(mean_length(rows)));
    classes.truncate(MOST_CLASSES);
    classes
}

/// `None` unless at least two blocks have rows.
fn judge(model: &Model<'_>, priced: Vec<usize>) -> Option<Choice> {
    let own: Vec<usize> = model.constraints().filter(|row| priced.binary_search(row).is_err()).collect();
    let blocks = connected(model, &own);
    blocks.iter().filter(|block| !block.rows.is_empty()).nth(1)?;
    let area: usize = blocks.iter().map(|block| block.rows.len() * block.columns.len()).sum();
    // The share of the matrix that lies outside the blocks and the priced rows.
    let empty_share = 1.0
        - (area + priced.len() * model.columns.len()) as f64
            / ((own.len() + priced.len()) * model.columns.len()) as f64;
    // Blocks with nothing but ones mostly have whole corners, and then give no more than the LP bound.
    let is_knapsack = |&row: &usize| {
        !has_only_ones(&model.rows[row]) && model.rows[row].columns().any(|column| model.columns[column].is_integer)
    };
    let score = empty_share + f64::from(own.iter().any(is_knapsack));
    Some(Choice { agents: blocks.len(), priced, own, score })
}

fn describe(model: &Model<'_>, Choice { priced, own, agents, .. }: &Choice) -> String {
    let stem =
        |&row: &usize| model.rows[row].name.split(|letter: char| letter.is_ascii_digit()).next().unwrap_or_default();
    let mut stems: Vec<&str> = priced.iter().map(stem).collect();
    stems.sort_unstable();
    stems.dedup();
    let repeats_it =
        stems.len() <= 3 && !own.iter().any(|&row| stems.iter().any(|stem| model.rows[row].name.starts_with(stem)));
    let how = if repeats_it {
        Vec::from_iter(stems.iter().map(|stem| format!("--link {}", shell_word(&format!("{stem}*"))))).join(" ")
    } else {
        format!("such as {}", quoted(model.rows[priced[0]].name))
    };
    format!("{} ({how}) and {}", counted(priced.len(), "priced row"), counted(*agents, "agent"))
}
