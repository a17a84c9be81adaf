//! `fgor compare`

use super::arguments::CompareArguments;
use super::console::Console;
use super::run;
use crate::base::error::Result;
use crate::lab::batch;
use crate::lab::contest::Contest;
use crate::lab::ranking::Ranking;
use crate::report::{chart, contest, file, notes};

pub fn execute(arguments: &CompareArguments, console: &Console) -> Result<()> {
    let CompareArguments { instances, aim, against, format, plot, names, force, choices } = arguments;
    plot.as_deref().map(|path| run::claim_figure(path, *force, console)).transpose()?;
    let scene = choices.open(instances, console)?;
    plot.as_deref().map(|path| file::refuse_an_input(path, &scene.inputs())).transpose()?;
    let (plans, family) = (scene.plans(), scene.instances());
    if let Some(warning) = batch::time_needed(&scene.loaded.problem, plans.len() * family.len(), scene.settings) {
        console.say("note", &format!("this makes {warning}"));
    }
    let ranking = Ranking::new(&scene.loaded.problem, against.unwrap_or(scene.viewpoint.measure), *aim);
    let given = names.labels_for(plans.len())?;
    let labels: Vec<String> =
        given.iter().cloned().chain(plans.iter().skip(given.len()).map(ToString::to_string)).collect();
    let budget = console.budget().within(choices.limits.time_limit);
    let contest = Contest::play(plans, family, scene.settings, ranking, &budget);

    let mut findings = notes::of(&scene.loaded);
    for (place, instance) in contest.instances.iter().enumerate() {
        instance.loaded.problem.program().inspect(|program| program.finish());
        let of_runs =
            notes::of_runs(&instance.loaded.problem, contest.runs.iter().filter_map(|runs| runs[place].as_ref()));
        findings.extend(of_runs.iter().map(|note| format!("{}: {note}", instance.name)));
    }
    let unbegun = contest.runs.iter().flatten().filter(|run| run.is_none()).count();
    findings.extend((unbegun > 0).then(|| format!("it was ended with {unbegun} of its runs not begun")));
    console.note(&findings);
    let mut profile = contest::profile(&contest, &labels);
    profile.title = names.title.clone().unwrap_or(profile.title);
    let written = plot.as_deref().map_or(Ok(()), |path| file::write_text(path, &chart::render(&[profile])));
    console.print(&contest::render(&contest, &labels, scene.settings, &findings, *format)?, *format)?;
    run::check_the_program(&scene).and(written)?;
    console.check_interruption()
}
