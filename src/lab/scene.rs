//! A saved dashboard. It holds the problem's text and each run's plan, so opening it replays the runs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::family::Instance;
use super::recipe::{Argument, Loaded, Recipe};
use super::saved;
use super::viewpoint::{View, Viewpoint};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::text::shell_word;
use crate::base::vector::largest_magnitude;
use crate::input::file::{Language, STANDARD_INPUT, read_document};
use crate::input::options::Overrides;
use crate::input::syntax;
use crate::messages::transport::Transport;
use crate::referee::optimum::solution::Optimum;
use crate::run::plan::Plan;
use crate::run::problem::Problem;
use crate::run::record::Settings;
use crate::server::method::Method;

pub use crate::run::record::Measure;

const FORMAT: u64 = 5;

/// As many as can be told apart on a screen.
pub const MOST_RUNS: usize = 8;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    #[serde(rename = "method")]
    pub plan: Plan,
    /// The furthest k that it has been stepped to.
    #[serde(default)]
    pub reached: u64,
    /// Which letter and colour it has.
    #[serde(default)]
    pub slot: usize,
    /// What the user calls it.
    #[serde(default)]
    pub label: Option<String>,
}

/// A problem with its runs: what the command line or a scene asks for.
#[derive(Debug, Clone)]
pub struct Scene {
    pub loaded: Loaded,
    pub settings: Settings,
    pub entries: Vec<Entry>,
    pub viewpoint: Viewpoint,
    /// Whether it came from a scene file.
    pub is_saved: bool,
    /// Whether the limit on k is only where the user left off.
    pub is_cut_short: bool,
    /// The hosts that carry its agents, if they are not in this process.
    pub transport: Option<Arc<dyn Transport>>,
    /// Empty unless the problem is one of several instances, and then its place among them.
    pub family: Arc<[Instance]>,
    pub instance: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SceneFile {
    kind: SceneTag,
    format: u64,
    settings: Settings,
    #[serde(default)]
    viewpoint: Viewpoint,
    run: Vec<Entry>,
    problem: ProblemPart,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum SceneTag {
    Scene,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ProblemPart {
    name: String,
    data_fingerprint: Option<String>,
    /// A program's command, which is only ever text here.
    program: Option<String>,
    /// How the program was called. Only the dashboard's own scenes say so, and only they are believed.
    journal: Option<PathBuf>,
    jobs: Option<u16>,
    #[serde(default)]
    language: Language,
    text: String,
    #[serde(default)]
    overrides: Overrides,
    /// The data and the blocks that the problem has read.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    files: BTreeMap<String, String>,
}

#[derive(Deserialize)]
struct FormatOnly {
    format: u64,
}

pub struct SavedProgram {
    pub command: String,
    pub journal: Option<PathBuf>,
}

/// What a scene says of its program, without building anything. The scene of a program is small.
pub fn program_in(path: &Path) -> Option<SavedProgram> {
    if path.metadata().ok()?.len() > 16 << 20 {
        return None;
    }
    let SceneFile { problem, .. } = toml::from_str(&read_document(path).ok()?).ok()?;
    Some(SavedProgram { command: problem.program?, journal: problem.journal })
}

/// A row that has no price at λ* has nothing to show. In consensus, the Prices view follows the first variable.
fn first_priced_row(problem: &Problem) -> usize {
    let Some(Optimum { multipliers, .. }) = problem.known_optimum() else { return 0 };
    let noise = 1e-6 * largest_magnitude(multipliers.iter().copied());
    (0..problem.outline.coupling.general_rows().len()).find(|&row| multipliers[row].abs() > noise).unwrap_or(0)
}

impl Scene {
    /// The problem's own methods, at k = 0.
    pub fn new(loaded: Loaded) -> Self {
        let plans = loaded.heading.methods.clone();
        let settings = Settings { max_iterations: None, ..loaded.heading.settings() };
        Self {
            loaded,
            settings,
            entries: Vec::new(),
            viewpoint: Viewpoint::default(),
            is_saved: false,
            is_cut_short: false,
            transport: None,
            family: Arc::default(),
            instance: 0,
        }
        .with_plans(plans)
    }

    pub fn with_plans(self, plans: Vec<Plan>) -> Self {
        let entries =
            plans.into_iter().enumerate().map(|(slot, plan)| Entry { plan, reached: 0, slot, label: None }).collect();
        let (measure, subject) = (self.loaded.heading.against, first_priced_row(&self.loaded.problem));
        Self { entries, viewpoint: Viewpoint { measure, subject, ..Viewpoint::default() }, ..self }
    }

    /// The focused run's method at the position.
    pub fn focused_method(&self) -> &Method {
        self.entries[self.viewpoint.focus].plan.method_at(self.viewpoint.position)
    }

    pub fn plans(&self) -> Vec<Plan> {
        self.entries.iter().map(|entry| entry.plan.clone()).collect()
    }

    pub fn check_fits_a_screen(&self) -> Result<()> {
        let count = self.entries.len();
        require!(
            count <= MOST_RUNS,
            "the dashboard shows at most {MOST_RUNS} runs, not {count}; `fgor run` takes any number"
        );
        Ok(())
    }

    /// The same runs, stopped where the dashboard shows them.
    pub fn so_far(&self) -> Self {
        let limit = self.settings.max_iterations.unwrap_or(u64::MAX).min(self.viewpoint.position);
        Self {
            settings: Settings { max_iterations: Some(limit), ..self.settings },
            is_cut_short: self.settings.max_iterations != Some(limit),
            ..self.clone()
        }
    }

    /// Until λ* is known, the Prices view has no row to prefer.
    pub fn follow_a_priced_row(&mut self) {
        if self.viewpoint.subject == 0 && self.viewpoint.view != View::Prices && !self.is_saved {
            self.viewpoint.subject = first_priced_row(&self.loaded.problem);
        }
    }

    /// Whether one of its runs starts from a ray that has not been looked for.
    pub fn needs_the_ray(&self) -> bool {
        self.loaded.problem.awaits_its_ray() && self.entries.iter().any(|entry| entry.plan.first.start.needs_the_ray())
    }

    /// Waits for all that its runs need, while the budget lasts.
    pub fn completed(mut self, budget: &Budget) -> Result<Self> {
        let wants_the_ray = self.entries.iter().any(|entry| entry.plan.first.start.needs_the_ray());
        self.loaded.complete(wants_the_ray, budget)?;
        if !self.family.is_empty() {
            let mut family = self.instances();
            for other in &mut family {
                other.loaded.complete(wants_the_ray, budget)?;
            }
            self.family = family.into();
        }
        self.follow_a_priced_row();
        Ok(self)
    }

    /// The files that any of its instances was read from.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.instances().iter().flat_map(|instance| instance.loaded.inputs()).collect()
    }

    /// Its family, or else its one problem.
    pub fn instances(&self) -> Vec<Instance> {
        let mut instances = self.family.to_vec();
        match instances.get_mut(self.instance) {
            Some(shown) => shown.loaded = self.loaded.clone(),
            None => instances.push(Instance { name: self.loaded.recipe.name.clone(), loaded: self.loaded.clone() }),
        }
        instances
    }

    /// Opens a preset, a problem file, a table or a scene, and waits for its referee.
    pub fn open(argument: &Path, overrides: &Overrides, budget: &Budget) -> Result<Self> {
        Self::open_at_once(argument, overrides, budget)?.completed(budget)
    }

    /// Opens it as soon as its agents can answer.
    pub fn open_at_once(argument: &Path, overrides: &Overrides, budget: &Budget) -> Result<Self> {
        match Argument::resolve(argument)? {
            Argument::Recipe(recipe) => Ok(Self::new(recipe.with(overrides).build_at_once(budget)?)),
            Argument::Scene(path) => Self::read(&path, None, overrides, budget),
        }
    }

    /// Starts the program that the user has named, with the runs of this scene if there is one.
    pub fn of_program(command: &str, saved: Option<&Path>, overrides: &Overrides, budget: &Budget) -> Result<Self> {
        match saved.map(Argument::resolve).transpose()? {
            None => Ok(Self::new(Recipe::of_program(command).with(overrides).build_at_once(budget)?)),
            Some(Argument::Scene(path)) => Self::read(&path, Some(command), overrides, budget),
            Some(Argument::Recipe(_)) => {
                Err(bad_input!("--program takes the place of the problem, so give only one of the two"))
            }
        }
    }

    fn read(path: &Path, program: Option<&str>, overrides: &Overrides, budget: &Budget) -> Result<Self> {
        let read = || Self::parse(&read_document(path)?, path, program, overrides, budget);
        let mut scene = read().map_err(|error| error.at(path.display()))?;
        scene.loaded.recipe.argument = path.display().to_string();
        Ok(scene)
    }

    /// `path` is where the text is from, and `program` the command that the user has given.
    pub fn parse(
        text: &str,
        path: &Path,
        program: Option<&str>,
        overrides: &Overrides,
        budget: &Budget,
    ) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new(""));
        let complaint = |error| syntax::complaint(text, &error);
        let FormatOnly { format } = toml::from_str(text).map_err(complaint)?;
        require!(
            format <= FORMAT,
            "scene format {format} is newer than this fgor, which reads format {FORMAT}; upgrade it"
        );
        let SceneFile { settings, mut viewpoint, run: mut entries, mut problem, .. } =
            toml::from_str(text).map_err(complaint)?;
        Settings::TOLERANCES.check("tolerance", settings.tolerance)?;
        Settings::TOLERANCES.check("accuracy", settings.accuracy)?;
        require!(
            (1..=MOST_RUNS).contains(&entries.len()),
            "a scene has from 1 to {MOST_RUNS} runs, not {}",
            entries.len()
        );
        viewpoint.focus = viewpoint.focus.min(entries.len() - 1);

        problem.overrides.data = problem.overrides.data.map(|data| folder.join(data));
        let is_resumed = saved::holds(path);
        if is_resumed {
            // Another command has other replies.
            problem.overrides.journal = problem.journal.filter(|_| program == problem.program.as_deref());
            problem.overrides.jobs = problem.jobs;
        }
        let recipe = match (program, &problem.program) {
            (Some(command), Some(_)) => Recipe::of_program(command),
            (None, None) => Recipe::new(&problem.name, &problem.text),
            (Some(_), None) => return Err(bad_input!("it holds its own problem, so leave --program out")),
            (None, Some(saved)) => {
                let command = shell_word(saved);
                let path = if is_resumed { "--resume".into() } else { shell_word(&path.to_string_lossy()) };
                return Err(bad_input!(
                    "its agents are a program, and a file never starts one. If you trust this command, run:\n  fgor {path} --program {command}"
                ));
            }
        };
        let mut recipe = recipe.with(&problem.overrides).with(overrides);
        recipe.language = problem.language;
        recipe.attachments.texts = problem.files.into_iter().map(|(name, text)| (name, text.into())).collect();
        // A scene that was saved with no ridge says so.
        recipe.overrides.needs_no_ridge = Some(false);
        if let Some(gone) = recipe.overrides.data.as_ref().filter(|data| !data.exists() && *data != STANDARD_INPUT) {
            return Err(bad_input!("its data file {} is gone; put it back, or give --data FILE", gone.display()));
        }
        let mut loaded = recipe.build_at_once(budget)?;
        let is_changed = |_: &&Path| {
            problem.data_fingerprint.is_some() && problem.data_fingerprint != loaded.recipe.data_fingerprint()
        };
        if let Some(changed) = loaded.recipe.data_file().filter(is_changed) {
            loaded.notes.insert(
                0,
                format!(
                    "the data in {} has changed since this scene was saved, so its runs may differ",
                    changed.display()
                ),
            );
        }
        // What equals today's default goes back to being one, so that it follows the problem when that is edited.
        for entry in entries.iter_mut() {
            entry.plan = entry.plan.simplified(&loaded.problem.priors);
        }
        Ok(Self {
            loaded,
            settings,
            entries,
            viewpoint: viewpoint.migrated(),
            is_saved: true,
            is_cut_short: false,
            transport: None,
            family: Arc::default(),
            instance: 0,
        })
    }

    /// The file's text. Data in or below `folder` is named relative to it, so that the two can be moved together.
    pub fn to_text(&self, folder: &Path) -> Result<String> {
        spelled(&self.to_file(folder)?)
    }

    /// The same for the dashboard's own scene, which also says where the program's replies are.
    pub fn to_saved_text(&self, folder: &Path) -> Result<String> {
        let overrides = &self.loaded.recipe.overrides;
        let mut file = self.to_file(folder)?;
        file.problem.journal = overrides.journal.as_deref().and_then(|path| std::path::absolute(path).ok());
        file.problem.jobs = overrides.jobs;
        spelled(&file)
    }

    fn to_file(&self, folder: &Path) -> Result<SceneFile> {
        let Loaded { recipe, problem, .. } = &self.loaded;
        require!(problem.answers_here(), "a scene holds its problem, and this one stays with the hosts");
        require!(
            recipe.data_file().is_none_or(|data| data != STANDARD_INPUT),
            "a scene names its table, and this one was piped in; save it as a file, and open that"
        );
        let data = recipe.data_file().map(|data| {
            let whole = |path: &Path| Path::new(".").join(path).canonicalize().unwrap_or_else(|_| path.to_owned());
            whole(data).strip_prefix(whole(folder)).map_or_else(|_| whole(data), Path::to_owned)
        });
        Ok(SceneFile {
            kind: SceneTag::Scene,
            format: FORMAT,
            settings: self.settings,
            viewpoint: self.viewpoint.clone(),
            run: self
                .entries
                .iter()
                .map(|entry| Entry { plan: entry.plan.resolved(&problem.priors), ..entry.clone() })
                .collect(),
            problem: ProblemPart {
                name: recipe.name.clone(),
                data_fingerprint: recipe.data_fingerprint(),
                program: recipe.program.clone(),
                journal: None,
                jobs: None,
                language: recipe.language,
                text: recipe.text.to_string(),
                overrides: Overrides { data, blocks: None, ..recipe.overrides.clone() },
                files: recipe.attachments.texts.iter().map(|(name, text)| (name.clone(), text.to_string())).collect(),
            },
        })
    }
}

fn spelled(file: &SceneFile) -> Result<String> {
    toml::to_string_pretty(file).map_err(|error| Error::Failure(format!("the scene cannot be spelled: {error}")))
}
