//! Pages to read: the help with its glossary, the problem's notes, and errors.

use crate::base::error::Error;
use crate::base::number::exact;
use crate::lab::live::shown::ShownRun;
use crate::lab::scene::{Scene, View};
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

const GLOSSARY: &[[&str; 2]] = &[
    ["λ", "The prices, or multipliers: one for each row of the coupling Ay = b. λ* is the best, or one of several."],
    ["yᵢ", "Agent i's answer to its price (Aᵀλ)ᵢ. y* is its part of the optimum."],
    ["m n", "The number of agents, and of variables for each."],
    ["g(λ)", "The dual function: a lower bound on the best cost, which the server climbs."],
    ["p*", "The best cost, from a central solve. The dual gap is p* − g(λ), and tol is the gap at which a run stops."],
    [
        "bound",
        "The best g so far. With no p* to compare with, est. gap is the cost of the run's answer and of its violations, less that bound.",
    ],
    ["s", "Ay − b: how far the agents are from agreeing. It is −∇g, and ‖s‖ is the residual."],
    ["error", "How wrong the answer is, as a share: of a table's best RMSE, or else of p* or of a row's terms."],
    ["γ", "The step in λ ← λ − γs. A rule picks γⱼ for its j-th step; Δλ and Δs are the last changes."],
    [
        "ρ v z",
        "ADMM pulls each agent towards its part of v with strength ρ. z is the nearest point to 2y − v that meets the rows.",
    ],
    ["L", "The largest curvature of g. A constant step below 2/L is safe."],
    ["ȳ s̄", "A corner of the agents' boxes, and s at that corner."],
    [
        "flag",
        "0 while an agent answers with its corner ȳᵢ, else 1. Bold 0 and 1 were sent; small ₀ and ₁ are only shown; ~ is a group with both.",
    ],
    ["region", "Where all flags are 0, so that the gradient is fixed. FGOR is short for fixed gradient over rays."],
    [
        "α α*",
        "The place along the ray λ = α·s̄, and where the ray leaves the region. Off the ray, α is that of its nearest point.",
    ],
    ["k", "The iteration. k₀ counts the steps along the ray, and k* is the first k within the tolerance."],
    ["saved", "How much less a run has sent so far than the run that has sent the most."],
    ["margin", "How far an agent's price can move before it leaves its corner. It is negative once it has."],
    [
        "f* V ν",
        "The conjugate f*(ν) = max ν·y − f(y), and the set V of the gradients of f. R(Aᵀ) holds the prices ν = Aᵀλ.",
    ],
    [
        "A B …",
        "Each run's letter, at the head of its curve. ○ marks its exit, ◇ a switch, × a trial that was not kept, and a faint curve what lies ahead.",
    ],
];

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
        blocks.extend([Block::Heading("Symbols".into()), terms(GLOSSARY.iter().copied())]);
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
        let standing = focused.map(|run| run.standing(loaded));
        let notes = [notes::of(loaded), notes::of_runs(problem, standing.iter().map(|run| &run.outcome))].concat();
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
        if let Some(standing) = &standing {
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
