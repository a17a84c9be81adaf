//! `fgor sweep`

use super::arguments::{Instances, SweepArguments};
use super::console::Console;
use super::run;
use crate::base::error::{Result, require};
use crate::lab::batch;
use crate::lab::finished::{self, Finished};
use crate::lab::ranking::Ranking;
use crate::lab::sweep::{Sweep, Vary};
use crate::report::{self, Format, chart, file, notes};
use crate::run::record::Measure;

pub fn execute(arguments: &SweepArguments, console: &Console) -> Result<()> {
    let SweepArguments { problem, vary, points, aim, against, format, plot, title, force, choices } = arguments;
    plot.as_deref().map(|path| run::claim_figure(path, *force, console)).transpose()?;
    require!(choices.method.len() <= 1, "a sweep takes one method, not {}", choices.method.len());
    let mut scene = choices.open(&Instances::one(problem.as_deref()), console)?;
    plot.as_deref().map(|path| file::refuse_an_input(path, &scene.inputs())).transpose()?;
    let plan = &scene.entries[scene.viewpoint.focus].plan;
    require!(plan.switches.is_empty(), "a sweep takes a method without switches; give one with -m");
    let varied: Vec<Vary> = vary.iter().map(|text| Vary::parse(text, &plan.first)).collect::<Result<_>>()?;
    let sweep = Sweep::new(plan.first.clone(), &varied, *points)?;
    console.note(&notes::of(&scene.loaded));

    let (problem, plans) = (&scene.loaded.problem.clone(), sweep.plans());
    if let Some(warning) = batch::time_needed(problem, plans.len(), scene.settings) {
        console.say("note", &format!("this makes {warning}"));
    }
    let budget = console.budget().within(choices.limits.time_limit);
    let outcomes = batch::each(plans.len(), batch::workers_for(problem), &budget, |index, budget| {
        finished::outcome(&scene.loaded, &plans[index], scene.settings, budget)
    });
    problem.program().inspect(|program| program.finish());
    console.note(&notes::of_runs(problem, outcomes.iter().flatten()));
    let begun = outcomes.iter().flatten().count();
    if begun < outcomes.len() {
        console.say("note", &format!("the sweep was ended after {begun} of {} runs", outcomes.len()));
    }
    if *format == Format::Json {
        Finished::search_for_solutions(&mut [], &mut scene.loaded, &console.budget().within(choices.limits.time_limit));
    }
    let ranking = Ranking::new(problem, against.unwrap_or(Measure::Bits), *aim);
    let mut figure = report::sweep::chart(&scene, &sweep, &outcomes, ranking);
    figure.title = title.clone().unwrap_or(figure.title);
    let written = plot.as_deref().map_or(Ok(()), |path| file::write_text(path, &chart::render(&[figure])));
    console.print(&report::sweep::render(&scene, &sweep, &outcomes, ranking, *format)?, *format)?;
    run::check_the_program(&scene).and(written)?;
    console.check_interruption()
}
