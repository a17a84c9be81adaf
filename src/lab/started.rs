//! A program that has printed its first line, and has not been called yet.

use std::sync::Arc;

use super::heading::Heading;
use super::recipe::{Loaded, Recipe};
use super::saved;
use crate::base::budget::Budget;
use crate::base::error::{Result, bad_input};
use crate::base::text::quoted;
use crate::input::options::Overrides;
use crate::program::journal::Journal;
use crate::program::oracle::Program;
use crate::run::problem::Problem;

pub struct Started {
    recipe: Recipe,
    program: Program,
    journal: Option<Arc<Journal>>,
    notes: Vec<String>,
}

fn open_the_journal(overrides: &mut Overrides, notes: &mut Vec<String>) -> Result<Option<Arc<Journal>>> {
    if overrides.journal.is_none() && overrides.keeps_a_journal {
        match saved::new_journal() {
            Ok(path) => overrides.journal = Some(path),
            Err(error) => notes.push(format!("no journal is kept, so --resume would call the program again: {error}")),
        }
    }
    let Some(path) = &overrides.journal else { return Ok(None) };
    Journal::open(path, if saved::holds(path) { saved::MOST_BYTES } else { u64::MAX }).map(Some)
}

impl Started {
    pub(super) fn new(mut recipe: Recipe, budget: &Budget) -> Result<Self> {
        if let Some(flag) = recipe.overrides.flags().first() {
            return Err(bad_input!("--{} does not apply to a program", flag.name));
        }
        recipe.overrides.no_referee = false;
        let mut notes = Vec::new();
        let journal = open_the_journal(&mut recipe.overrides, &mut notes)?;
        let jobs = recipe.overrides.jobs.map_or(1, usize::from);
        let program = Program::start(recipe.program.as_deref().unwrap_or_default(), jobs, budget)?;
        for key in program.header.unknown.keys() {
            notes.push(format!("the program's first line has the key {}, which means nothing here", quoted(key)));
        }
        Ok(Self { recipe, program, journal, notes })
    }

    /// Checks the journal, and tries a few prices.
    pub fn set_up(self, budget: &Budget) -> Result<Loaded> {
        let Self { recipe, mut program, journal, mut notes } = self;
        let argument = recipe.argument.clone();
        if let Some(journal) = journal {
            program.keep_a_journal(&journal, budget).map_err(|error| error.at(&argument))?;
        }
        let heading = Heading::of_program(program.header.title.clone());
        let problem = Arc::new(Problem::of_program(program, &mut notes, budget));
        Loaded { notes, ..Loaded::bare(recipe, problem, heading) }
            .with_what_is_given()
            .map_err(|error| error.at(&argument))
    }
}
