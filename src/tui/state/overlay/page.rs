//! Pages to read: the help with its glossary, the problem's notes, and errors.

use crate::base::error::Error;
use crate::base::number::exact;
use crate::lab::live::shown::ShownRun;
use crate::lab::scene::Scene;
use crate::lab::viewpoint::View;
use crate::report::{answer, labels, notes};
use crate::tui::keymap::{self, Scope};

pub struct Page {
    pub title: String,
    pub blocks: Vec<Block>,
    pub scroll: usize,
}

pub enum Block {
    Heading(String),
    Text(String),
    /// Terms with their meanings, in two columns if they are short.
    Terms(Vec<Term>),
}

pub struct Term {
    pub name: String,
    pub meaning: String,
}

/// The manual's table, so that the two cannot differ.
fn glossary() -> impl Iterator<Item = [&'static str; 2]> {
    let rows = include_str!("../../../../docs/glossary.md")
        .lines()
        .filter_map(|line| line.strip_prefix("| ")?.strip_suffix(" |"));
    rows.filter_map(|row| row.split_once(" | ")).skip(1).map(<[&str; 2]>::from)
}

fn terms<'a>(pairs: impl IntoIterator<Item = [&'a str; 2]>) -> Block {
    Block::Terms(pairs.into_iter().map(|[name, meaning]| Term { name: name.into(), meaning: meaning.into() }).collect())
}

fn keys(scopes: &[Scope]) -> Block {
    terms(
        scopes
            .iter()
            .flat_map(|&scope| keymap::of(scope))
            .filter(|binding| !binding.help.is_empty())
            .map(|binding| [binding.label, binding.help]),
    )
}

impl Page {
    pub fn help() -> Self {
        let mut blocks = vec![Block::Heading("Keys".into()), keys(&[Scope::Dashboard, Scope::Anywhere])];
        blocks.extend([Block::Heading("Symbols".into()), terms(glossary())]);
        let views = View::ALL[1..].iter().map(|&view| (format!("In {}", view.name()), Scope::In(view)));
        for (heading, scope) in views.chain([
            ("In the editor".into(), Scope::Editor),
            ("While tuning".into(), Scope::Tuner),
            ("In a lesson".into(), Scope::Lesson),
        ]) {
            blocks.extend([Block::Heading(heading), keys(&[scope])]);
        }
        Self { title: "Help".into(), blocks, scroll: 0 }
    }

    pub fn about(scene: &Scene, focused: Option<&ShownRun>) -> Self {
        let (loaded, problem) = (&scene.loaded, &scene.loaded.problem);
        let [optimum, lipschitz, entry] = labels::constants(problem);
        let lipschitz = notes::on_the_step(problem).unwrap_or(lipschitz);
        let (tolerance, wire) = (exact(scene.settings.tolerance), scene.settings.wire.to_string());
        let introduction = format!("{}\n{}", labels::shape(problem), loaded.heading.description);
        let mut blocks = vec![Block::Heading(loaded.title().into()), Block::Text(introduction)];
        let standing = focused.map(|run| &run.snapshot);
        let notes = [notes::of(loaded), notes::of_runs(problem, standing)].concat();
        if !notes.is_empty() {
            blocks.extend([
                Block::Heading("Notes".into()),
                Block::Text(notes.iter().map(|note| format!("• {note}\n")).collect()),
            ]);
        }
        if let Some(program) = problem.program() {
            // A failure quotes the log too, which follows here whole.
            let failure = program.failure().and_then(|message| message.split(". The end of its log").next());
            blocks.extend(
                failure
                    .into_iter()
                    .flat_map(|cause| [Block::Heading("What went wrong".into()), Block::Text(cause.into())]),
            );
            let log = program.log();
            if !log.is_empty() {
                blocks.extend([Block::Heading("The program's log".into()), Block::Text(log.join("\n"))]);
            }
        }
        if let Some(standing) = standing {
            blocks.extend([
                Block::Heading("Result of the focused run".into()),
                Block::Text(answer::text(loaded, scene.settings, standing)),
            ]);
        }
        let numbers = [
            [problem.criterion.symbol(), &optimum],
            ["L", &lipschitz],
            ["α*", &entry],
            ["tolerance", &tolerance],
            ["accuracy", &exact(scene.settings.accuracy)],
            ["wire", &wire],
        ];
        blocks.extend([Block::Heading("Numbers".into()), terms(numbers), Block::Heading("Runs".into())]);
        blocks.extend(scene.entries.iter().map(|entry| Block::Text(entry.plan.resolved(&problem.priors).to_string())));
        Self { title: loaded.recipe.name.clone(), blocks, scroll: 0 }
    }

    pub fn trouble(title: &str, error: &Error) -> Self {
        Self { title: title.into(), blocks: vec![Block::Text(error.to_string())], scroll: 0 }
    }
}
