//! The problem file format.

mod agents;
pub mod cost;
mod data;
mod generator;
pub mod node;
mod own_rows;
mod pieces;
mod priced;
pub mod rows;
mod stated;
#[cfg(test)]
mod tests;
mod variables;

use super::attachments::Attachments;
use super::matpower::grid::Grid;
use super::options::{Overrides, ProblemOption, TableOptions};
use crate::base::domain::{Domain, LARGEST_COUNT};
use crate::base::error::{Result, bad_input};
use crate::base::limits;
use crate::model::primal::Primal;
use crate::model::sense::Sense;
use generator::Context;
use node::{Document, Node, TOP_VALUES};
use pieces::Pieces;

const FORMAT: f64 = 4.0;
const HEADINGS: &[&str] = &["agent", "constraints", "coupling", "data", "random", "regression"];
const RANDOM_KEYS: &[&str] = &["agents", "variables", "seed", "conditioning"];

#[rustfmt::skip]
const REGRESSION_KEYS: &[&str] = &[
    "data", "target", "ignore", "agents", "train_rows", "ridge", "delimiter", "decimal", "dates", "century", "header", "encoding", "sheet", "keep", "missing", "totals", "hidden", "by", "model", "at_least",
];
const WHOLE: Domain = Domain::Count { least: 0, most: LARGEST_COUNT };

pub struct ProblemFile {
    pub body: Body,
    /// The file's own values for what can be overridden.
    pub given: Overrides,
}

pub enum Body {
    Stated { primal: Primal, corner: Option<Vec<f64>>, uses_bound: bool },
    Random { conditioning: f64 },
    Regression { data: Option<String> },
    Grid { primal: Primal, grid: Grid },
}

impl ProblemFile {
    /// The names in its `[data]`. A file that cannot be read has none, and says why once it is parsed.
    pub fn data_names(text: &str) -> Vec<String> {
        let text = text.trim_start_matches('\u{feff}');
        let pieces = Pieces::of(text);
        let frame = pieces.frame();
        let Ok(document) = Document::parse(text, &frame, 0) else { return Vec::new() };
        let entries = document.root().get("data").and_then(|data| data.entries().ok());
        entries.into_iter().flatten().map(|(name, _)| name.into()).collect()
    }

    /// The `overrides` may change its bound and its data. `heading` reads the other keys at its top.
    pub fn parse<T>(
        text: &str,
        overrides: &Overrides,
        attachments: &mut Attachments,
        notes: &mut Vec<String>,
        heading: fn(Node<'_>) -> Result<T>,
    ) -> Result<(Self, T)> {
        let text = text.trim_start_matches('\u{feff}');
        let pieces = Pieces::of(text);
        let frame = pieces.frame();
        let document = Document::parse(text, &frame, 0)?;
        // The format comes first: a newer file's keys are unknown for a good reason.
        document.root().optional("format", check_format)?;
        let root = document.root().with_keys(&[TOP_VALUES, HEADINGS].concat())?;
        let own_bound = root.optional("bound", |node| node.locate(limits::check_bound(node.number()?)))?;
        let mut given = Overrides { bound: own_bound, ..Overrides::default() };
        let body = match (root.get("agent"), root.get("random"), root.get("regression")) {
            (Some(agents), None, None) => {
                let data = root
                    .optional("data", |table| data::read(table, &overrides.set, attachments, notes))?
                    .unwrap_or_default();
                let sense = if root.optional("maximize", Node::switch)? == Some(true) {
                    Sense::Maximize
                } else {
                    Sense::Minimize
                };
                let (mut list, context) =
                    (stated::AgentList::default(), Context::new(data, sense, overrides.bound.or(own_bound)));
                list.add(agents, &context)?;
                for (piece, start) in pieces.later_agents() {
                    list.add(Document::parse(text, piece, start)?.root().required("agent")?, &context)?;
                }
                list.into_body(root, agents, &context, notes)?
            }
            (None, Some(random), None) => read_random(random.with_keys(RANDOM_KEYS)?, &mut given)?,
            (None, None, Some(regression)) => read_regression(regression.with_keys(REGRESSION_KEYS)?, &mut given)?,
            (None, None, None) => {
                return Err(bad_input!("expected one of [[agent]], [random] and [regression], and found none"));
            }
            (_, Some(second), _) | (_, _, Some(second)) => {
                return Err(second.error("a file has only one of [[agent]], [random] and [regression]"));
            }
        };
        let of_agents =
            ["coupling", "constraints", "data", "shared", "maximize"].into_iter().find_map(|key| root.get(key));
        if let (Some(stray), None) = (of_agents, root.get("agent")) {
            return Err(stray.error("this goes with [[agent]]; [random] and [regression] are always consensus"));
        }
        Ok((Self { body, given }, heading(root)?))
    }
}

fn check_format(node: Node<'_>) -> Result<()> {
    match node.number_in(Domain::Count { least: 1, most: LARGEST_COUNT })? {
        format if format > FORMAT => {
            Err(node.error(format!("format {format} is newer than this fgor, which reads format {FORMAT}; upgrade it")))
        }
        _ => Ok(()),
    }
}

fn count(table: Node<'_>, option: ProblemOption) -> Result<Option<usize>> {
    table.optional(option.name(), |node| Ok(node.number_in(option.range())? as usize))
}

fn read_random(random: Node<'_>, given: &mut Overrides) -> Result<Body> {
    given.agents = count(random, ProblemOption::Agents)?;
    given.variables = count(random, ProblemOption::Variables)?;
    given.seed = random.optional("seed", |node| Ok(node.number_in(WHOLE)? as u64))?;
    let conditioning = random.optional("conditioning", |node| match node.number()? {
        conditioning if (1.0..=1e9).contains(&conditioning) => Ok(conditioning),
        _ => Err(node.error("conditioning must be a number from 1 to 1e9")),
    })?;
    Ok(Body::Random { conditioning: conditioning.unwrap_or(10.0) })
}

fn read_regression(regression: Node<'_>, given: &mut Overrides) -> Result<Body> {
    let columns = |node: Node<'_>| node.one_or_many().into_iter().map(Node::column).collect();
    given.agents = count(regression, ProblemOption::Agents)?;
    given.train_rows = regression.optional("train_rows", |node| Ok(node.number_in(WHOLE)? as usize))?;
    given.ridge = regression.optional("ridge", |node| node.number_in(Domain::ScaleOrZero))?;
    given.table = TableOptions {
        target: regression.optional("target", Node::column)?,
        ignore: regression.optional("ignore", columns)?.unwrap_or_default(),
        delimiter: regression.optional("delimiter", Node::choice)?,
        decimal: regression.optional("decimal", Node::choice)?,
        dates: regression.optional("dates", Node::choice)?,
        century: regression.optional("century", |node| Ok(node.number_in(WHOLE)? as i16))?,
        header: regression.optional("header", |node| Ok(node.number_in(WHOLE)? as u64))?,
        encoding: regression.optional("encoding", Node::text)?,
        sheet: regression.optional("sheet", Node::text)?,
        keep: regression.optional("keep", columns)?.unwrap_or_default(),
        missing: regression.optional("missing", columns)?.map(|words: Vec<String>| words.join(",")),
        totals: regression.optional("totals", Node::choice)?,
        hidden: regression.optional("hidden", Node::choice)?,
        is_part: false,
        by: regression.optional("by", Node::column)?,
        model: regression.optional("model", Node::choice)?,
        at_least: regression.optional("at_least", Node::number)?,
    };
    Ok(Body::Regression { data: regression.optional("data", Node::text)? })
}
