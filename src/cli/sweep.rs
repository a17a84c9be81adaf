//! `fgor sweep`

use super::arguments::SweepArguments;
use super::console::Console;
use super::run;
use super::timekeeper::Timekeeper;
use crate::base::error::{Error, Result, require};
use crate::lab::batch;
use crate::lab::outcome::{Finished, Outcome};
use crate::lab::ranking::Ranking;
use crate::lab::sweep::{Sweep, Vary};
use crate::report::{self, Format, notes};
use crate::run::record::Measure;

pub fn execute(arguments: &SweepArguments, console: &Console) -> Result<()> {
    let SweepArguments { problem, vary, points, aim, format, choices } = arguments;
    require!(choices.method.len() <= 1, "a sweep takes one method, not {}", choices.method.len());
    let scene = choices.open(problem.as_deref(), console)?;
    let plan = &scene.entries[scene.viewpoint.focus].plan;
    require!(plan.switches.is_empty(), "a sweep takes a method without switches; give one with -m");
    let varied: Vec<Vary> = vary.iter().map(|text| Vary::parse(text, &plan.first)).collect::<Result<_>>()?;
    let sweep = Sweep::new(plan.first.clone(), &varied, *points)?;
    console.note(&notes::of(&scene.loaded));

    let timekeeper = Timekeeper::start(console, choices.limits.time_limit)?.cancelling();
    let (problem, plans) = (&scene.loaded.problem, sweep.plans());
    let outcomes = batch::each(plans.len(), batch::workers_for(problem), &timekeeper, |index, watcher| {
        Outcome::of(&scene.loaded, &plans[index], scene.settings, watcher)
    });
    console.note(&notes::of_runs(&scene.loaded.problem, outcomes.iter().flatten()));
    if *format == Format::Json {
        Finished::search_for_solutions(&mut [], &scene.loaded.problem, &timekeeper.afresh());
    }
    let ranking = Ranking::new(problem, Measure::Bits, *aim);
    console.print(&report::sweep::render(&scene, &sweep, &outcomes, ranking, *format)?, *format)?;
    run::check_the_program(&scene)?;
    match outcomes.iter().flatten().count() {
        done if done < outcomes.len() => {
            Err(Error::Failure(format!("cancelled after {done} of {} runs, which are above", outcomes.len())))
        }
        _ => Ok(()),
    }
}
