//! `fgor tune`

use super::arguments::TuneArguments;
use super::console::Console;
use super::run;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, require};
use crate::base::number::{duration, grouped};
use crate::lab::finished::Finished;
use crate::lab::ranking::Ranking;
use crate::lab::scene::Scene;
use crate::lab::tune::{Search, Tuning};
use crate::report::{Format, notes, runs, tuning};
use crate::server::method::Method;

pub fn execute(arguments: &TuneArguments, console: &Console) -> Result<()> {
    let TuneArguments { instances, aim, hold, search_seed, calls, choices, outputs } = arguments;
    for plan in choices.plans()? {
        require!(plan.switches.is_empty(), "tune takes methods without switches");
    }
    run::claim(outputs, console)?;
    // The set-up of a program draws on the same calls.
    let allowance = console.catch_signals()?.with_calls(calls.unwrap_or(u64::MAX));
    let mut scene = choices.open_within(instances, &allowance)?;
    let spent = calls.unwrap_or(u64::MAX) - allowance.calls_left().unwrap_or(0);
    outputs.names.labels_for(2)?;
    scene.viewpoint.measure = outputs.against.unwrap_or(scene.viewpoint.measure);
    let plans =
        if choices.method.is_empty() { vec![scene.entries[scene.viewpoint.focus].plan.clone()] } else { scene.plans() };
    require!(plans[0].switches.is_empty(), "tune takes a method without switches; give one with -m");
    let methods: Vec<Method> = plans.into_iter().map(|plan| plan.first).collect();
    let ranking = Ranking::new(&scene.loaded.problem, scene.viewpoint.measure, *aim);
    let mut search = Search::new(&scene, &methods, ranking, hold)?;
    search.seed = *search_seed;
    search.calls = calls.or(search.calls).map(|calls| calls.saturating_sub(spent));
    console.note(&notes::of(&scene.loaded));
    if let Some((calls, seconds)) = search.calls.zip(search.seconds()) {
        let (calls, rounds) = (grouped(calls + spent), grouped(search.most_rounds()));
        let plan = format!(
            "this makes up to {calls} calls, in runs of up to {rounds} rounds, and takes about {}",
            duration(seconds)
        );
        console.say("note", &format!("{plan}; --calls and --max-iter change that"));
    }

    let budget = console.budget().within(choices.limits.time_limit);
    search.add_other_seeds(&budget);
    let Some(mut found) = search.run(&budget, drop) else {
        run::check_the_program(&scene)?;
        return Err(Error::Failure("the search ran out of time or of calls before its first round".into()));
    };
    found.calls += spent;
    let mut scene = scene.with_plans(vec![found.best.method.clone().into(), methods[0].clone().into()]);
    scene.viewpoint.measure = ranking.measure;
    scene.settings.max_iterations = found.cut_short_at.or(search.settings.max_iterations);
    scene.is_cut_short = found.cut_short_at.is_some();
    scene.loaded.notes.extend(tuning::on_the_walk(&found));
    let summary = |scene: &Scene, runs: &[Finished]| summary(&search, &found, scene, runs, outputs.format);
    run::write(&scene, outputs, &Budget::unlimited(), choices.limits.time_limit, console, summary)?;
    console.check_interruption()
}

fn summary(search: &Search, found: &Tuning, scene: &Scene, finished: &[Finished], format: Format) -> Result<String> {
    match format {
        Format::Json => runs::as_json(scene, finished, Some(found.into())),
        Format::Csv => runs::render(scene, finished, format),
        Format::Text => {
            let shown: Vec<_> = finished.iter().skip(usize::from(!found.is_better)).map(|run| &run.snapshot).collect();
            let place = if search.is_a_family() { "On the first instance:\n" } else { "" };
            let working = if finished.iter().any(|run| !run.working.is_empty()) {
                crate::report::working::text(&scene.loaded.problem.outline, finished)
            } else {
                String::new()
            };
            Ok(format!("{}\n{place}{}{working}", tuning::text(search, found), runs::table(&scene.loaded, &shown)))
        }
    }
}
