//! What the command line, a scene or the editor can change about a problem.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};

use crate::base::domain::{Domain, LARGEST_COUNT};

#[derive(Debug, Clone, Default, PartialEq, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Problem")]
pub struct Overrides {
    /// The number of agents of a generated or regression problem
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    pub agents: Option<usize>,
    /// The number of variables for each agent of a generated problem
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub variables: Option<usize>,
    /// The box |y| <= BOUND
    #[arg(long, allow_negative_numbers = true)]
    pub bound: Option<f64>,
    /// The seed of a generated problem
    #[arg(long, allow_negative_numbers = true)]
    pub seed: Option<u64>,
    /// The table for a regression problem
    #[arg(long, value_name = "FILE")]
    pub data: Option<PathBuf>,
    /// Train on the first ROWS usable rows, and test on the rest [default: all]
    #[arg(long, value_name = "ROWS", allow_negative_numbers = true, value_parser = row_count)]
    pub train_rows: Option<usize>,
    /// Add RIDGE * |y|^2 to each agent [default: 0, or 0.001 where an agent needs it]
    #[arg(long, allow_negative_numbers = true)]
    pub ridge: Option<f64>,
    /// How a MATPOWER case's lines become a DC flow [default: matpower]
    #[arg(long)]
    pub dc: Option<DcModel>,
    /// For an LP or MPS file: the .dec file that lists each block's own rows [default: the one beside it]
    #[arg(long, value_name = "FILE", conflicts_with = "link")]
    pub blocks: Option<PathBuf>,
    /// For an LP or MPS file: price the rows that match, such as 'job_*', or let `auto` choose; the blocks that remain are the agents
    #[arg(long, value_name = "GLOB")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub link: Vec<String>,
    /// Change one entry of [data] or one option of the problem, or fill in {NAME} in a program's command
    #[arg(long, value_name = "NAME=VALUE")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub set: Vec<Assignment>,
    /// Prices for the start `given`: a list such as 1,2, or a CSV file with the columns row,price
    #[arg(long, value_name = "LIST|FILE", allow_hyphen_values = true)]
    #[serde(skip)]
    pub prices: Option<String>,
    /// A known solution, as lines of `name value`; it is checked, and held-karp aims at its cost
    #[arg(long, value_name = "FILE.sol")]
    #[serde(skip)]
    pub solution: Option<PathBuf>,
    /// Never solve the whole problem centrally; show the bound, and stop on the run's own estimated gap
    #[arg(long)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub no_referee: bool,
    /// Keep the program's replies in this file, and never ask for them again; the same command then resumes
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    pub journal: Option<PathBuf>,
    /// Start up to this many copies of the program [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    #[serde(skip)]
    pub jobs: Option<u16>,
    /// Whether a program with no journal gets one in the state folder.
    #[arg(skip)]
    #[serde(skip)]
    pub keeps_a_journal: bool,
    /// Whether open bounds are closed with those that the rows imply. It is set when a method needs that.
    #[arg(skip)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub closes_bounds: bool,
    /// Whether every method that was asked for does without strictly convex agents. `None` goes by the file's own.
    #[arg(skip)]
    #[serde(skip)]
    pub needs_no_ridge: Option<bool>,
    #[command(flatten)]
    pub table: TableOptions,
}

/// `NAME=VALUE`
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Assignment {
    pub name: String,
    pub value: String,
}

impl std::str::FromStr for Assignment {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as demand=250")?;
        Ok(Self { name: name.trim().into(), value: value.into() })
    }
}

impl TryFrom<String> for Assignment {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Assignment> for String {
    fn from(Assignment { name, value }: Assignment) -> Self {
        format!("{name}={value}")
    }
}

fn row_count(text: &str) -> Result<usize, &'static str> {
    text.parse().map_err(|_| "expected a whole number of rows, not a share of them")
}

/// How to read a table. What is left out is worked out from the file.
#[derive(Debug, Clone, Default, PartialEq, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Reading a table")]
pub struct TableOptions {
    /// The column to predict, by name or by number from 1 [default: the last column of numbers]
    #[arg(long, value_name = "COLUMN")]
    pub target: Option<String>,
    /// Make one agent of each value in this column, such as a site
    #[arg(long, value_name = "COLUMN")]
    pub by: Option<String>,
    /// What to fit; logistic is for a target with two values [default: linear]
    #[arg(long)]
    pub model: Option<ModelKind>,
    /// For a logistic model, predict whether the target is at least this
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    pub at_least: Option<f64>,
    /// Columns to leave out; repeat it, or separate them with commas
    #[arg(long, value_name = "COLUMN")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ignore: Vec<String>,
    /// Columns to use even though they look like row numbers, are mostly empty or are hidden
    #[arg(long, value_name = "COLUMN")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub keep: Vec<String>,
    /// The words that mean "missing", with commas between; '' for none [default: NA, N/A, null, ? and the like]
    #[arg(long, value_name = "WORDS", allow_hyphen_values = true)]
    pub missing: Option<String>,
    /// What to do with rows that look like totals or averages [default: skip]
    #[arg(long)]
    pub totals: Option<Handling>,
    /// What to do with a workbook's hidden rows and columns [default: skip]
    #[arg(long)]
    pub hidden: Option<Handling>,
    /// What separates the cells
    #[arg(long)]
    pub delimiter: Option<Delimiter>,
    /// The decimal mark
    #[arg(long)]
    pub decimal: Option<Decimal>,
    /// The order of a date such as 01/02/2024
    #[arg(long)]
    pub dates: Option<DateOrder>,
    /// Years of two digits fall in the hundred years from this one [default: 1969]
    #[arg(long, value_name = "YEAR")]
    pub century: Option<i16>,
    /// The row that names the columns, or 0 if there is none
    #[arg(long, value_name = "ROW")]
    pub header: Option<u64>,
    /// The text encoding, such as windows-1252
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// Whether other hosts hold more of the table, so that nothing can be judged by these rows alone.
    #[arg(skip)]
    #[serde(skip)]
    pub is_part: bool,
    /// The sheet of a workbook [default: the first with a table]
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Delimiter {
    Tab,
    Semicolon,
    Pipe,
    Comma,
    Whitespace,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Decimal {
    Point,
    Comma,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Handling {
    Skip,
    Keep,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DcModel {
    #[default]
    Matpower,
    Pglib,
}

/// A number of the problem that the editor can turn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ProblemOption {
    Bound,
    Agents,
    Variables,
    Seed,
}

impl ProblemOption {
    pub const ALL: [Self; 4] = [Self::Bound, Self::Agents, Self::Variables, Self::Seed];

    pub fn name(self) -> &'static str {
        match self {
            Self::Bound => "bound",
            Self::Agents => "agents",
            Self::Variables => "variables",
            Self::Seed => "seed",
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Bound => "the box |y| ≤ bound",
            Self::Agents => "m, the number of agents",
            Self::Variables => "n, the variables of each agent",
            Self::Seed => "picks the random problem",
        }
    }

    /// The limits on size are checked apart, so that their message names them.
    pub fn range(self) -> Domain {
        match self {
            Self::Bound => Domain::Scale,
            Self::Agents => Domain::Count { least: 2, most: LARGEST_COUNT },
            Self::Variables => Domain::Count { least: 1, most: LARGEST_COUNT },
            Self::Seed => Domain::Count { least: 0, most: LARGEST_COUNT },
        }
    }
}

/// One option as it is typed.
pub struct Flag {
    pub name: &'static str,
    pub value: String,
}

impl Overrides {
    pub fn get(&self, option: ProblemOption) -> Option<f64> {
        match option {
            ProblemOption::Bound => self.bound,
            ProblemOption::Agents => self.agents.map(|count| count as f64),
            ProblemOption::Variables => self.variables.map(|count| count as f64),
            ProblemOption::Seed => self.seed.map(|seed| seed as f64),
        }
    }

    /// `None` goes back to the problem's own value.
    pub fn set(&mut self, option: ProblemOption, value: Option<f64>) {
        match option {
            ProblemOption::Bound => self.bound = value,
            ProblemOption::Agents => self.agents = value.map(|count| count as usize),
            ProblemOption::Variables => self.variables = value.map(|count| count as usize),
            ProblemOption::Seed => self.seed = value.map(|seed| seed as u64),
        }
    }

    /// These where they are given, and `base` elsewhere.
    pub fn over(&self, base: &Self) -> Self {
        let (mine, mut theirs) = (self.clone(), base.clone());
        theirs.set.retain(|theirs| mine.set.iter().all(|mine| mine.name != theirs.name));
        Self {
            set: [theirs.set, mine.set].concat(),
            agents: mine.agents.or(theirs.agents),
            variables: mine.variables.or(theirs.variables),
            bound: mine.bound.or(theirs.bound),
            seed: mine.seed.or(theirs.seed),
            data: mine.data.or(theirs.data),
            train_rows: mine.train_rows.or(theirs.train_rows),
            ridge: mine.ridge.or(theirs.ridge),
            dc: mine.dc.or(theirs.dc),
            link: if mine.link.is_empty() && mine.blocks.is_none() { theirs.link } else { mine.link },
            blocks: mine.blocks.or(theirs.blocks),
            prices: mine.prices.or(theirs.prices),
            solution: mine.solution.or(theirs.solution),
            journal: mine.journal.or(theirs.journal),
            jobs: mine.jobs.or(theirs.jobs),
            keeps_a_journal: mine.keeps_a_journal || theirs.keeps_a_journal,
            closes_bounds: mine.closes_bounds || theirs.closes_bounds,
            no_referee: mine.no_referee || theirs.no_referee,
            needs_no_ridge: mine.needs_no_ridge.or(theirs.needs_no_ridge),
            table: mine.table.over(theirs.table),
        }
    }

    /// The options that are set, as they would be typed.
    pub fn flags(&self) -> Vec<Flag> {
        fn choice(value: Option<impl ValueEnum>) -> Option<String> {
            Some(value?.to_possible_value()?.get_name().to_owned())
        }
        let (count, real, table) = (|count: usize| count.to_string(), crate::base::number::exact, &self.table);
        let single = [
            ("agents", self.agents.map(count)),
            ("variables", self.variables.map(count)),
            ("bound", self.bound.map(real)),
            ("seed", self.seed.map(|seed| seed.to_string())),
            ("data", self.data.as_ref().map(|path| path.display().to_string())),
            ("train-rows", self.train_rows.map(count)),
            ("ridge", self.ridge.map(real)),
            ("dc", choice(self.dc)),
            ("blocks", self.blocks.as_ref().map(|path| path.display().to_string())),
            ("target", table.target.clone()),
            ("delimiter", choice(table.delimiter)),
            ("decimal", choice(table.decimal)),
            ("dates", choice(table.dates)),
            ("century", table.century.map(|year| year.to_string())),
            ("header", table.header.map(|row| row.to_string())),
            ("encoding", table.encoding.clone()),
            ("sheet", table.sheet.clone()),
            ("missing", table.missing.clone()),
            ("totals", choice(table.totals)),
            ("hidden", choice(table.hidden)),
            ("by", table.by.clone()),
            ("model", choice(table.model)),
            ("at-least", table.at_least.map(real)),
        ];
        let ignored = table.ignore.iter().map(|column| ("ignore", Some(column.clone())));
        let kept = table.keep.iter().map(|column| ("keep", Some(column.clone())));
        single
            .into_iter()
            .chain(ignored)
            .chain(kept)
            .chain(self.set.iter().map(|assignment| ("set", Some(assignment.clone().into()))))
            .chain(self.link.iter().map(|glob| ("link", Some(glob.clone()))))
            .filter_map(|(name, value)| Some(Flag { name, value: value? }))
            .collect()
    }
}

impl TableOptions {
    pub fn over(self, base: Self) -> Self {
        Self {
            target: self.target.or(base.target),
            ignore: if self.ignore.is_empty() { base.ignore } else { self.ignore },
            delimiter: self.delimiter.or(base.delimiter),
            decimal: self.decimal.or(base.decimal),
            dates: self.dates.or(base.dates),
            century: self.century.or(base.century),
            header: self.header.or(base.header),
            encoding: self.encoding.or(base.encoding),
            sheet: self.sheet.or(base.sheet),
            keep: if self.keep.is_empty() { base.keep } else { self.keep },
            missing: self.missing.or(base.missing),
            totals: self.totals.or(base.totals),
            hidden: self.hidden.or(base.hidden),
            by: self.by.or(base.by),
            is_part: self.is_part || base.is_part,
            model: self.model.or(base.model),
            at_least: self.at_least.or(base.at_least),
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ModelKind {
    #[default]
    Linear,
    Logistic,
}
