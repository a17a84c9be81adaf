//! A family of instances: several files, one problem over the values of an option, or a program with several arguments.

use std::path::PathBuf;

use super::recipe::{Loaded, Recipe};
use super::scene::Scene;
use crate::base::budget::Budget;
use crate::base::error::{Result, bad_input, require};
use crate::base::text::{quoted, shell_word};
use crate::input::options::{Assignment, Overrides};

const MOST_INSTANCES: usize = 10_000;

/// How to open one instance.
#[derive(Debug, Clone)]
pub struct Member {
    /// What tells it from the others.
    pub name: String,
    /// With a command, it is that program's scene.
    pub problem: Option<PathBuf>,
    pub command: Option<String>,
    pub overrides: Overrides,
}

#[derive(Debug, Clone)]
pub struct Instance {
    pub name: String,
    pub loaded: Loaded,
}

/// `1..12` counts in whole numbers, and anything else is a list with commas.
fn values_of(Assignment { name, value }: &Assignment) -> Result<Vec<String>> {
    let is_a_range = !value.contains([',', '/']) && value.contains("..");
    let values: Vec<String> = match value.split_once("..").filter(|_| is_a_range) {
        Some((first, last)) => {
            let [first, last] = [first, last].map(|end| end.trim().parse::<i64>().ok());
            let (first, last) = first.zip(last).ok_or_else(|| {
                bad_input!("--over {name}={value}: a range counts in whole numbers; otherwise give a list, as in 0.5,1")
            })?;
            (first..=last).take(MOST_INSTANCES + 1).map(|number| number.to_string()).collect()
        }
        None => value.split(',').map(str::trim).filter(|value| !value.is_empty()).map(String::from).collect(),
    };
    require!(!values.is_empty(), "--over {name}={value}: that range is empty");
    Ok(values)
}

/// Puts each value for its `{NAME}`. The command is split first, so that a value is never more than part of one word.
fn filled_in(command: &str, values: &[Assignment]) -> Result<String> {
    if let Some(unused) = values.iter().find(|value| !command.contains(&format!("{{{}}}", value.name))) {
        return Err(bad_input!(
            "the program's command has no {{{0}}}, so {1} means nothing to it",
            unused.name,
            quoted(&unused.name)
        ));
    }
    let Some(words) = shlex::split(command).filter(|_| !values.is_empty()) else { return Ok(command.into()) };
    let fill = |word: &String| {
        let mut pieces = word.split('{');
        let mut filled = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let value = piece
                .split_once('}')
                .and_then(|(name, rest)| Some((values.iter().rfind(|value| value.name == name)?, rest)));
            filled += &value.map_or_else(|| format!("{{{piece}"), |(value, rest)| format!("{}{rest}", value.value));
        }
        shlex::try_quote(&filled).map_or_else(|_| shell_word(&filled), Into::into)
    };
    Ok(words.iter().map(fill).collect::<Vec<_>>().join(" "))
}

/// Each argument with each choice of the values in `over`. There is at least one.
pub fn members(
    arguments: &[PathBuf],
    command: Option<&str>,
    over: &[Assignment],
    overrides: &Overrides,
) -> Result<Vec<Member>> {
    require!(command.is_some() || !arguments.is_empty(), "give a PROBLEM, or --program COMMAND");
    let takes_arguments = command.is_some_and(|command| command.contains("{}"));
    require!(
        command.is_none() || takes_arguments || arguments.len() <= 1,
        "to give the program each of these arguments in turn, put {{}} in its command"
    );
    let mut choices: Vec<Vec<Assignment>> = vec![Vec::new()];
    for range in over {
        let values = values_of(range)?;
        require!(
            choices.len() * values.len() * arguments.len().max(1) <= MOST_INSTANCES,
            "a family has at most {MOST_INSTANCES} instances"
        );
        let with = |earlier: &[Assignment], value: &String| {
            [earlier, &[Assignment { name: range.name.clone(), value: value.clone() }]].concat()
        };
        choices = choices.iter().flat_map(|earlier| values.iter().map(move |value| with(earlier, value))).collect();
    }
    let arguments: Vec<Option<&PathBuf>> =
        if arguments.is_empty() { vec![None] } else { arguments.iter().map(Some).collect() };
    let mut members = Vec::new();
    for (argument, choice) in
        arguments.iter().flat_map(|argument| choices.iter().map(move |choice| (*argument, choice)))
    {
        let word = argument.map(|path| path.to_string_lossy().into_owned());
        let of_the_argument = word.clone().filter(|_| arguments.len() > 1 || choice.is_empty());
        let name: Vec<String> = of_the_argument.into_iter().chain(choice.iter().cloned().map(String::from)).collect();
        let mut member = Member {
            name: if name.is_empty() { "program".into() } else { name.join(" ") },
            problem: argument.cloned(),
            command: None,
            overrides: Overrides { set: choice.clone(), ..Overrides::default() }.over(overrides),
        };
        if let Some(command) = command {
            let mut values = std::mem::take(&mut member.overrides.set);
            if takes_arguments {
                values.extend(word.map(|value| Assignment { name: String::new(), value }));
                member.problem = None;
            }
            member.command = Some(filled_in(command, &values)?);
        }
        members.push(member);
    }
    Ok(members)
}

impl Member {
    fn open(&self, budget: &Budget) -> Result<Scene> {
        match (&self.command, self.problem.as_deref()) {
            (Some(command), saved) => Scene::of_program(command, saved, &self.overrides, budget),
            (None, problem) => Scene::open_at_once(problem.unwrap_or("".as_ref()), &self.overrides, budget),
        }
    }
}

/// The first instance's scene, with the whole family in it. No program is called until all of them have started.
pub fn open(members: &[Member], budget: &Budget) -> Result<Scene> {
    let Some((first, others)) = members.split_first() else { return Err(bad_input!("the family is empty")) };
    if others.is_empty() {
        return first.open(budget);
    }
    let located = |member: &Member, error: crate::Error| error.at(format!("instance {}", quoted(&member.name)));
    let mut scenes = Vec::new();
    if first.command.is_some() && first.problem.is_none() {
        let mut started = Vec::new();
        let mut overrides = first.overrides.clone();
        if overrides.keeps_a_journal && overrides.journal.is_none() {
            overrides.journal = super::saved::new_journal().ok();
        }
        for member in members {
            let recipe = Recipe::of_program(member.command.as_deref().unwrap_or_default()).with(&overrides);
            started.push(recipe.start_program(budget).map_err(|error| located(member, error))?);
        }
        for program in started {
            scenes.push(Scene::new(program.set_up(budget)?));
        }
    } else {
        for member in members {
            scenes.push(member.open(budget).map_err(|error| located(member, error))?);
        }
    }
    let instances = members
        .iter()
        .zip(&scenes)
        .map(|(member, scene)| Instance { name: member.name.clone(), loaded: scene.loaded.clone() });
    let family = instances.collect();
    Ok(Scene { family, ..scenes.swap_remove(0) })
}
