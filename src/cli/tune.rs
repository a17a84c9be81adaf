//! `fgor tune`

use super::arguments::TuneArguments;
use super::console::Console;
use super::run;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, require};
use crate::base::number::counted;
use crate::lab::ranking::Ranking;
use crate::lab::tune::Search;
use crate::report::notes;

pub fn execute(arguments: &TuneArguments, console: &Console) -> Result<()> {
    let TuneArguments { problem, aim, hold, search_seed, choices, outputs } = arguments;
    require!(choices.method.len() <= 1, "tune takes one method, not {}", choices.method.len());
    run::claim(outputs, console)?;
    let scene = choices.open(problem.as_deref(), console)?;
    let given = scene.entries[scene.viewpoint.focus].plan.clone();
    require!(given.switches.is_empty(), "tune takes a method without switches; give one with -m");
    let ranking = Ranking::new(&scene.loaded.problem, scene.viewpoint.measure, *aim);
    let measure = ranking.measure;
    let search = Search::new(&scene.loaded.problem, &given.first, scene.settings, ranking, hold)?;
    console.note(&notes::of(&scene.loaded));
    let budget = console.budget().within(choices.limits.time_limit);
    let mut count = 0;
    let elite = search.run(*search_seed, &budget, |trials| count += trials.len());
    let best = elite.first().ok_or_else(|| Error::Failure("the search was ended before its first trial".into()))?;
    let verdict = if best.cost.is_some() {
        format!("has the fewest {}", measure.name())
    } else if ranking.by_bound {
        "has the best bound".into()
    } else {
        "came nearest, though none converged,".into()
    };
    console.say(
        "note",
        &format!("the first run {verdict} of {}; the second is the method as given", counted(count, "trial")),
    );
    let mut scene = scene.with_plans(vec![best.method.clone().into(), given]);
    scene.viewpoint.measure = measure;
    run::write(&scene, outputs, &Budget::unlimited(), choices.limits.time_limit, console)?;
    console.check_interruption()
}
