//! All that it takes to build a problem again, and the problem that comes of it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::facts::Incumbent;
use super::heading::Heading;
use super::started::Started;
use crate::agents::{dual_kind, solvers};
use crate::base::budget::Budget;
use crate::base::domain::Domain;
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::limits;
use crate::base::text::{quoted, unknown};
use crate::input::attachments::Attachments;
use crate::input::data::Source;
use crate::input::file::{self, Kind, Language};
use crate::input::matpower::grid::Grid;
use crate::input::options::{Assignment, Overrides, ProblemOption, TableOptions};
use crate::input::presets::Preset;
use crate::input::problem_file::{Body, ProblemFile};
use crate::input::programme::decomposition::Decomposition;
use crate::input::random::RandomConsensus;
use crate::input::table::Table;
use crate::input::table::regression::model::Model;
use crate::input::table::regression::{Regression, RegressionSettings};
use crate::input::{given, matpower, programme};
use crate::model::primal::Primal;
use crate::referee::integer::open_bounds;
use crate::run::criterion::Absence;
use crate::run::plan::Plan;
use crate::run::problem::Problem;
use crate::run::snapshot::Snapshot;
use crate::solutions::Solution;

const TABLE_ALONE: &str = "[regression]\n";

#[derive(Debug, Clone)]
pub struct Recipe {
    /// What the problem is called: a preset's name, or a file's without its folders.
    pub name: String,
    /// How the command line gives it.
    pub argument: String,
    /// The file that it is read again from when that is saved. A preset and a scene have none.
    pub file: Option<PathBuf>,
    /// The problem file.
    pub text: Arc<str>,
    pub language: Language,
    /// The command of a program that takes the file's place. Only the command line ever sets it.
    pub program: Option<String>,
    pub overrides: Overrides,
    pub attachments: Attachments,
    /// Editing a bound should not read a large table again.
    kept: Option<Arc<KeptTable>>,
}

#[derive(Debug)]
struct KeptTable {
    source: Source,
    options: TableOptions,
    table: Table,
}

#[derive(Debug, Clone)]
pub struct Loaded {
    pub recipe: Recipe,
    pub problem: Arc<Problem>,
    /// What turns an answer back into the terms of a table, or of a grid.
    pub regression: Option<Arc<Regression>>,
    pub grid: Option<Arc<Grid>>,
    pub heading: Heading,
    /// What was decided for the user.
    pub notes: Vec<String>,
    pub options: Vec<OptionValue>,
    pub incumbent: Incumbent,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OptionValue {
    pub option: ProblemOption,
    pub value: f64,
}

/// What a PROBLEM argument turns out to be.
pub enum Argument {
    Recipe(Box<Recipe>),
    Scene(PathBuf),
}

impl Argument {
    /// A preset's name wins over a file's; `./name` is always the file.
    pub fn resolve(argument: &Path) -> Result<Self> {
        let name = argument.to_string_lossy();
        if let Some(preset) = Preset::named(&name) {
            return Ok(Self::Recipe(Box::new(preset.into())));
        }
        if !argument.exists() && name != file::STANDARD_INPUT && !name.contains(['.', '/', '\\']) {
            return Err(Error::Input(format!(
                "{}, and no file has that name",
                unknown("preset", &name, &Preset::names())
            )));
        }
        let located = |error: Error| error.at(&name);
        let recipe = match file::kind_of(argument).map_err(located)? {
            Kind::Lesson => {
                return Err(located(bad_input!(
                    "it is a lesson, which only the dashboard plays: `fgor {name}`, in a terminal"
                )));
            }
            Kind::Scene => return Ok(Self::Scene(argument.into())),
            Kind::Problem(language) => Recipe {
                language,
                attachments: Attachments { folder: argument.parent().map(Path::to_owned), ..Attachments::default() },
                ..Recipe::new(&name, &file::read_document(argument).map_err(located)?)
            },
            Kind::Table => {
                Recipe::new(&name, TABLE_ALONE).with(&Overrides { data: Some(argument.into()), ..Overrides::default() })
            }
        };
        Ok(Self::Recipe(Box::new(Recipe { file: argument.is_file().then(|| argument.into()), ..recipe })))
    }
}

impl Loaded {
    pub fn bare(recipe: Recipe, problem: Arc<Problem>, heading: Heading) -> Self {
        let (notes, options, incumbent) = Default::default();
        Self { recipe, problem, regression: None, grid: None, heading, notes, options, incumbent }
    }

    /// The fitted model of a run's answer, if the problem is a regression.
    pub fn model(&self, run: &Snapshot) -> Option<Model> {
        let answer = run.answer.as_ref()?;
        Some(
            self.regression
                .as_ref()?
                .model_at_cost(&answer.agreed, answer.objective / self.problem.agent_count() as f64),
        )
    }

    pub(super) fn with_what_is_given(mut self) -> Result<Self> {
        let Recipe { overrides, attachments, .. } = &mut self.recipe;
        let prices = given::prices(overrides, self.heading.prices.clone(), attachments, &self.problem.outline)?;
        let primal = self.problem.primal().map(Arc::as_ref);
        let point = given::solution(overrides, attachments, primal)?;
        let solution = point.zip(primal).map(|(point, primal)| Solution { cost: primal.value(&point), point });
        let has_prices = prices.is_some();
        self.problem =
            Arc::new(Arc::unwrap_or_clone(self.problem).given(prices, solution.as_ref().map(|given| given.cost)));
        self.incumbent.solution = solution.map(Arc::new);
        self.heading.suit(&self.problem);
        if has_prices && (overrides.prices.is_some() || !self.heading.has_own_methods) {
            self.heading.start_from_given();
        }
        Ok(self)
    }

    /// The files that it was read from.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let Recipe { argument, program, attachments, .. } = &self.recipe;
        let of_the_program = program.as_deref().and_then(shlex::split).unwrap_or_default();
        let named = of_the_program.iter().chain([argument]).map(PathBuf::from);
        named
            .chain(self.recipe.overrides.journal.clone())
            .chain(self.recipe.data_file().map(PathBuf::from))
            .chain(attachments.paths.clone())
            .collect()
    }

    pub fn title(&self) -> &str {
        if self.heading.title.is_empty() { &self.recipe.name } else { &self.heading.title }
    }
}

impl From<Preset> for Recipe {
    fn from(preset: Preset) -> Self {
        Self::new(preset.name, preset.text)
    }
}

impl Recipe {
    pub fn new(argument: &str, text: &str) -> Self {
        let name = match argument {
            file::STANDARD_INPUT => "stdin".into(),
            path => path.rsplit(['/', '\\']).next().unwrap_or_default().into(),
        };
        Self {
            name,
            argument: argument.into(),
            text: text.into(),
            language: Language::Toml,
            program: None,
            file: None,
            overrides: Overrides::default(),
            attachments: Attachments::default(),
            kept: None,
        }
    }

    pub fn of_program(command: &str) -> Self {
        Self {
            name: "program".into(),
            program: Some(command.into()),
            ..Self::new(&format!("--program {}", quoted(command)), "")
        }
    }

    /// What its files say now, with the same options.
    pub fn read_again(&self) -> Result<Self> {
        match Argument::resolve(self.file.as_deref().unwrap_or(Path::new("")))? {
            Argument::Recipe(recipe) => Ok(recipe.with(&self.overrides)),
            Argument::Scene(_) => Err(bad_input!("{} is a scene now; press p to open it", self.name)),
        }
    }

    pub fn with(mut self, overrides: &Overrides) -> Self {
        self.overrides = overrides.over(&self.overrides);
        self
    }

    /// The file that the table was read from, once the problem has been built.
    pub fn data_file(&self) -> Option<&Path> {
        match &self.kept.as_ref()?.source {
            Source::File(path) => Some(path),
            Source::Wine => None,
        }
    }

    /// A hash of the table's names and numbers, which saving it in another form does not change.
    pub fn data_fingerprint(&self) -> Option<String> {
        self.data_file().and(self.kept.as_ref()).map(|kept| kept.table.fingerprint())
    }

    /// The problem with its ray, and with its referee unless that is declined.
    pub fn build(&self, budget: &Budget) -> Result<Loaded> {
        let mut loaded = self.build_at_once(budget)?;
        loaded.complete(true, budget)?;
        Ok(loaded)
    }

    /// The problem as soon as its agents can answer.
    pub fn build_at_once(&self, budget: &Budget) -> Result<Loaded> {
        match &self.program {
            Some(_) => self.start_program(budget)?.set_up(budget),
            None => self
                .clone()
                .assemble(budget)
                .and_then(Loaded::with_what_is_given)
                .map_err(|error| error.at(&self.argument)),
        }
    }

    /// Its program as far as the first line, with no call made yet.
    pub fn start_program(&self, budget: &Budget) -> Result<Started> {
        Started::new(self.clone(), budget).map_err(|error| error.at(&self.argument))
    }

    /// What is `set` and is no entry of the data must be an option of the problem.
    fn set_the_options(&mut self) -> Result<()> {
        if self.overrides.set.is_empty() {
            return Ok(());
        }
        let of_data = if self.language == Language::Toml { ProblemFile::data_names(&self.text) } else { Vec::new() };
        let (data, options) =
            std::mem::take(&mut self.overrides.set).into_iter().partition(|set| of_data.contains(&set.name));
        self.overrides.set = data;
        for Assignment { name, value } in options {
            match ProblemOption::ALL.into_iter().find(|option| option.name() == name) {
                Some(option) => self.overrides.set(option, Some(option.range().parse(&name, &value)?)),
                None if name == "ridge" => self.overrides.ridge = Some(Domain::ScaleOrZero.parse(&name, &value)?),
                None if name == "data" => self.overrides.data = Some(value.into()),
                None => {
                    let known = of_data.iter().map(String::as_str).chain(ProblemOption::ALL.map(ProblemOption::name));
                    return Err(Error::Input(unknown("option or entry of [data]", &name, &Vec::from_iter(known))));
                }
            }
        }
        Ok(())
    }

    fn read(&mut self, notes: &mut Vec<String>) -> Result<(ProblemFile, Heading)> {
        let (title, body) = match self.language {
            Language::Toml => {
                return ProblemFile::parse(&self.text, &self.overrides, &mut self.attachments, notes, Heading::read);
            }
            Language::Mps | Language::Lp => {
                let blocks =
                    Decomposition::chosen(&self.overrides, Path::new(&self.name), &mut self.attachments, notes)?;
                let programme = programme::read(&self.text, self.language, &blocks)?;
                notes.extend(programme.notes);
                (programme.title, Body::Stated { primal: programme.primal, corner: None, uses_bound: false })
            }
            Language::Matpower => {
                let case = matpower::read(&self.text, self.overrides.dc.unwrap_or_default())?;
                notes.extend(case.notes);
                (case.title, Body::Grid { primal: case.grid.dispatch(case.generators)?, grid: case.grid })
            }
        };
        Ok((ProblemFile { body, given: Overrides::default() }, Heading::titled(title)))
    }

    fn assemble(mut self, budget: &Budget) -> Result<Loaded> {
        self.set_the_options()?;
        check_ranges(&self.overrides)?;
        budget.reached("reading the problem", 0, 1)?;
        let mut notes = Vec::new();
        if self.overrides.journal.take().is_some() {
            notes.push("--journal keeps a program's replies, and this problem has no program, so none is kept".into());
        }
        let (ProblemFile { body, given }, heading) = self.read(&mut notes)?;
        refuse_what_does_not_apply(&self.overrides, self.language, &body)?;
        let mut given = self.overrides.over(&given);
        let names_a_rule = heading.has_own_methods && !heading.methods.iter().all(Plan::is_proximal);
        given.closes_bounds |= given.needs_no_ridge.is_none() && names_a_rule;
        given.needs_no_ridge.get_or_insert(heading.methods.iter().all(Plan::is_proximal));
        let mut options = Vec::new();
        let mut offer = |option: ProblemOption, value: f64| options.push(OptionValue { option, value });
        let (mut fitted, mut network) = (None, None);
        let problem = match body {
            Body::Stated { primal, corner, uses_bound } => {
                if let Some(bound) = given.bound.filter(|_| uses_bound) {
                    offer(ProblemOption::Bound, bound);
                }
                let closed = given.closes_bounds.then(|| dual_kind::with_implied_bounds(&primal)).flatten();
                self.overrides.closes_bounds = closed.is_some();
                let closed = closed.or_else(|| open_bounds::closed_by_the_cost(&primal, budget));
                let (primal, note) = closed.map_or((primal, None), |(closed, note)| (closed, Some(note)));
                notes.extend(note);
                Problem::at_once(primal, corner, budget)?
            }
            Body::Grid { primal, grid } => {
                network = Some(Arc::new(grid));
                Problem::at_once(primal, None, budget)?
            }
            Body::Random { conditioning } => {
                let (agents, variables) = (given.agents.unwrap_or(4), given.variables.unwrap_or(3));
                let (seed, bound) = (given.seed.unwrap_or(1), given.bound.unwrap_or(2.0));
                limits::check_uniform(agents, variables)?;
                offer(ProblemOption::Bound, bound);
                offer(ProblemOption::Agents, agents as f64);
                offer(ProblemOption::Variables, variables as f64);
                offer(ProblemOption::Seed, seed as f64);
                Problem::at_once(
                    RandomConsensus { agents, variables, seed, conditioning, bound }.generate(),
                    None,
                    budget,
                )?
            }
            Body::Regression { data } => {
                let (regression, primal) = self.regression(data.as_deref(), &given, &mut notes, budget)?;
                offer(ProblemOption::Bound, primal.agents[0].upper[0]);
                // A scene, or a command that repeats the runs, may come to have other methods.
                if given.needs_no_ridge == Some(true) && given.ridge.is_none() && regression.is_least_squares() {
                    self.overrides.ridge = Some(0.0);
                }
                if given.table.by.is_none() {
                    offer(ProblemOption::Agents, primal.agents.len() as f64);
                }
                fitted = Some(Arc::new(regression));
                Problem::at_once(primal, None, budget)?
            }
        };

        let problem = if given.no_referee { problem.without_referee(Absence::Declined) } else { problem };
        Ok(Loaded {
            regression: fitted,
            grid: network,
            notes,
            options,
            ..Loaded::bare(self, Arc::new(problem), heading)
        })
    }

    fn regression(
        &mut self,
        data: Option<&str>,
        given: &Overrides,
        notes: &mut Vec<String>,
        budget: &Budget,
    ) -> Result<(Regression, Primal)> {
        limits::check_agents(given.agents.unwrap_or(0))?;
        require!(
            given.table.by.is_none() || self.overrides.agents.is_none(),
            "--by decides the agents, so leave --agents out"
        );
        let source = match (&given.data, data) {
            (Some(path), _) => Source::File(path.clone()),
            (None, Some(name)) => Source::find(name, self.attachments.folder.as_deref())?,
            (None, None) => return Err(bad_input!("[regression] names no `data`; add it, or give --data FILE")),
        };
        let kept = match self.kept.take().filter(|kept| kept.source == source && kept.options == given.table) {
            Some(kept) => kept,
            None => {
                let table = source.read(&given.table, budget).map_err(|error| match &source {
                    Source::File(path) if path != Path::new(&self.argument) => error.at(path.display()),
                    _ => error,
                })?;
                Arc::new(KeptTable { source, options: given.table.clone(), table })
            }
        };
        notes.extend_from_slice(&kept.table.notes);
        let Overrides { agents, train_rows, ridge, bound, .. } = *given;
        let dataset = Arc::clone(&self.kept.insert(kept).table.dataset);
        Regression::build(
            dataset,
            RegressionSettings {
                agents,
                train_rows,
                ridge,
                bound,
                kind: given.table.model.unwrap_or_default(),
                needs_no_ridge: given.needs_no_ridge == Some(true),
            },
            solvers::minimiser,
            notes,
            budget,
        )
    }
}

fn check_ranges(overrides: &Overrides) -> Result<()> {
    let counts = [
        (ProblemOption::Agents, overrides.agents.map(|count| count as u64)),
        (ProblemOption::Variables, overrides.variables.map(|count| count as u64)),
        (ProblemOption::Seed, overrides.seed),
    ];
    for (option, count) in counts {
        count.map(|count| option.range().parse(option.name(), &count.to_string())).transpose()?;
    }
    overrides.bound.map(limits::check_bound).transpose()?;
    overrides
        .ridge
        .map(|ridge| Domain::ScaleOrZero.check("ridge", ridge).and_then(limits::check_magnitude))
        .transpose()?;
    Ok(())
}

fn refuse_what_does_not_apply(overrides: &Overrides, language: Language, body: &Body) -> Result<()> {
    for flag in overrides.flags() {
        let (applies, reason) = match body {
            _ if flag.name == "set" => continue,
            _ if matches!(flag.name, "blocks" | "link") => {
                (matches!(language, Language::Mps | Language::Lp), "it is no LP or MPS file")
            }
            Body::Stated { uses_bound, .. } => {
                (flag.name == "bound" && *uses_bound, "it spells out its agents and their boxes")
            }
            Body::Random { .. } => {
                (matches!(flag.name, "bound" | "agents" | "variables" | "seed"), "it reads no table")
            }
            Body::Grid { .. } => (flag.name == "dc", "it is a MATPOWER case"),
            Body::Regression { .. } => (!matches!(flag.name, "variables" | "seed" | "dc"), "it comes from a table"),
        };
        require!(applies, "--{} does not apply to this problem, since {reason}", flag.name);
    }
    Ok(())
}
