//! A lesson: steps of text, each over live runs.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use super::observable::Quantity;
use super::recipe::Argument;
use super::scene::{Measure, Scene};
use super::viewpoint::{Panel, View, Viewpoint};
use crate::base::budget::Budget;
use crate::base::error::{Result, require};
use crate::base::text::{at_line, unknown};
use crate::input::file::{self, Kind};
use crate::input::options::{Assignment, Overrides};
use crate::input::presets::Preset;
use crate::input::problem_file::ProblemFile;
use crate::input::syntax;
use crate::run::plan::Plan;
use crate::run::record::Settings;

const FORMAT: u64 = 3;
const USUAL_SPEED: u32 = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BuiltIn {
    pub name: &'static str,
    pub label: &'static str,
    pub text: &'static str,
}

pub const BUILT_IN: [BuiltIn; 7] = [
    BuiltIn { name: "tour", label: "Take the tour", text: include_str!("../../presets/tour.lesson") },
    BuiltIn { name: "stepsize", label: "Choose a stepsize", text: include_str!("../../presets/stepsize.lesson") },
    BuiltIn { name: "prices", label: "Prices and ADMM", text: include_str!("../../presets/prices.lesson") },
    BuiltIn { name: "bits", label: "What a bit buys", text: include_str!("../../presets/bits.lesson") },
    BuiltIn { name: "relaxation", label: "Relax the integers", text: include_str!("../../presets/relaxation.lesson") },
    BuiltIn { name: "augmented", label: "Add a square", text: include_str!("../../presets/augmented.lesson") },
    BuiltIn { name: "cuts", label: "Build the dual", text: include_str!("../../presets/cuts.lesson") },
];

#[derive(Debug, Clone, Default)]
pub struct Lesson {
    pub title: String,
    pub description: String,
    /// Never empty, and each has its problem.
    pub steps: Vec<Step>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct LessonFile {
    #[serde(default, rename = "kind")]
    _kind: Option<LessonTag>,
    #[serde(default, rename = "format")]
    _format: u64,
    #[serde(default)]
    title: String,
    #[serde(default)]
    description: String,
    step: Vec<Spanned<Step>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum LessonTag {
    Lesson,
}

#[derive(Deserialize)]
struct FormatOnly {
    #[serde(default)]
    format: u64,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Step {
    pub title: String,
    pub text: String,
    problem: Option<PathBuf>,
    options: Option<Overrides>,
    methods: Option<Vec<Plan>>,
    tolerance: Option<f64>,
    accuracy: Option<f64>,
    view: View,
    against: Option<Measure>,
    quantity: Quantity,
    /// The row or the variable that the Prices view follows, from 1.
    follow: usize,
    pub from: u64,
    pub stop: Option<u64>,
    speed: Option<u32>,
    /// Whether it waits for the student to start it.
    pub paused: bool,
    /// With none, the view shows its usual ones.
    panels: Vec<Panel>,
    /// Whether the working has the Agents view to itself.
    working: bool,
    log_x: bool,
    /// What the runs are called, in the order of the methods.
    labels: Vec<String>,
    pub question: Option<Question>,
    #[serde(skip)]
    pub question_line: usize,
}

/// It has either `of` and `round`, or `choices` and `right`.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Question {
    pub text: String,
    /// `price`, `bound`, `excess`, or a variable's name.
    pub of: Option<String>,
    pub row: Option<RowName>,
    pub round: Option<u64>,
    #[serde(default)]
    pub choices: Vec<String>,
    /// Counted from 1.
    pub right: Option<usize>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "a row's name, or its number from 1")]
pub enum RowName {
    Number(usize),
    Name(String),
}

/// Only where each question stands in the file.
#[derive(Deserialize)]
struct QuestionPlaces {
    step: Vec<QuestionPlace>,
}

#[derive(Deserialize)]
struct QuestionPlace {
    question: Option<Spanned<serde::de::IgnoredAny>>,
}

impl Question {
    fn check(&self) -> Result<()> {
        if self.of.is_some() {
            require!(
                self.choices.is_empty() && self.right.is_none(),
                "a question has either `of` or `choices`, not both"
            );
            return Ok(());
        }
        let count = self.choices.len();
        require!(count >= 2, "a question needs `of`, or at least two `choices`");
        require!(
            self.right.is_some_and(|right| (1..=count).contains(&right)),
            "`right` must be a number from 1 to {count}"
        );
        Ok(())
    }
}

impl BuiltIn {
    pub fn named(name: &str) -> Option<Self> {
        BUILT_IN.into_iter().find(|lesson| lesson.name.eq_ignore_ascii_case(name))
    }

    pub fn lesson(self) -> Result<Lesson> {
        Lesson::parse(self.text, Path::new(""))
    }
}

impl Lesson {
    /// `None` if the argument is something else. A file wins over a built-in lesson of the same name.
    pub fn find(argument: &Path) -> Result<Option<Self>> {
        let name = argument.to_string_lossy();
        if let Some(built_in) = BuiltIn::named(&name).filter(|_| !argument.is_file()) {
            return built_in.lesson().map(Some);
        }
        if Preset::named(&name).is_some() || file::kind_of(argument) != Ok(Kind::Lesson) {
            return Ok(None);
        }
        let read = || Self::parse(&file::read_document(argument)?, argument.parent().unwrap_or(Path::new("")));
        read().map(Some).map_err(|error| error.at(&name))
    }

    /// With other numbers for each step whose problem has these entries in its data.
    pub fn with(mut self, set: &[Assignment]) -> Result<Self> {
        for assignment in set {
            let mut known = Vec::new();
            for step in &mut self.steps {
                let names = step.data_names();
                if names.contains(&assignment.name) {
                    let changed = Overrides { set: vec![assignment.clone()], ..Overrides::default() };
                    step.options = Some(changed.over(&step.options.take().unwrap_or_default()));
                }
                known.extend(names);
            }
            known.sort();
            known.dedup();
            let names: Vec<&str> = known.iter().map(String::as_str).collect();
            require!(
                known.contains(&assignment.name),
                "--set: {}",
                unknown("entry of the lesson's [data]", &assignment.name, &names)
            );
        }
        Ok(self)
    }

    /// Paths in it are relative to `folder`.
    pub fn parse(text: &str, folder: &Path) -> Result<Self> {
        let complaint = |error| syntax::complaint(text, &error);
        let FormatOnly { format } = toml::from_str(text).map_err(complaint)?;
        require!(
            format <= FORMAT,
            "lesson format {format} is newer than this fgor, which reads format {FORMAT}; upgrade it"
        );
        let LessonFile { title, description, step: written, .. } = toml::from_str(text).map_err(complaint)?;
        let mut steps: Vec<Step> = Vec::new();
        let QuestionPlaces { step: places } = toml::from_str(text).map_err(complaint)?;
        for (step, place) in written.into_iter().zip(places) {
            let offset = step.span().start;
            let mut step =
                step.into_inner().completed(steps.last(), folder).map_err(|cause| at_line(text, offset, cause))?;
            if let Some((question, place)) = step.question.as_ref().zip(place.question) {
                question.check().map_err(|cause| at_line(text, place.span().start, cause))?;
                step.question_line = 1 + text.bytes().take(place.span().start).filter(|byte| *byte == b'\n').count();
            }
            steps.push(step);
        }
        require!(!steps.is_empty(), "a lesson needs at least one [[step]]");
        Ok(Self { title, description: description.trim().into(), steps })
    }
}

impl Step {
    /// A step that names no problem goes on with the last one's, and with its methods and limits.
    fn completed(mut self, before: Option<&Self>, folder: &Path) -> Result<Self> {
        if let Some(options) = &mut self.options {
            options.data = options.data.take().map(|data| folder.join(data));
        }
        match (&mut self.problem, before) {
            (Some(problem), _) if Preset::named(&problem.to_string_lossy()).is_none() => {
                *problem = folder.join(&*problem);
                require!(problem.is_file(), "this step's problem {} is neither a preset nor a file", problem.display());
            }
            (None, Some(before)) => {
                self.problem.clone_from(&before.problem);
                self.options = self.options.or(before.options.clone());
                self.methods = self.methods.or(before.methods.clone());
                self.tolerance = self.tolerance.or(before.tolerance);
                self.accuracy = self.accuracy.or(before.accuracy);
            }
            _ => {}
        }
        require!(self.problem.is_some(), "the first step needs a `problem`");
        require!(self.stop.is_none_or(|stop| stop >= self.from), "`stop` must not come before `from`");
        Settings::TOLERANCES.check("tolerance", self.tolerance.unwrap_or(0.0))?;
        Settings::TOLERANCES.check("accuracy", self.accuracy.unwrap_or(0.0))?;
        self.text = self.text.trim().into();
        Ok(self)
    }

    fn data_names(&self) -> Vec<String> {
        match self.problem.as_deref().map(Argument::resolve) {
            Some(Ok(Argument::Recipe(recipe))) => ProblemFile::data_names(&recipe.text),
            _ => Vec::new(),
        }
    }

    pub fn scene(&self, budget: &Budget) -> Result<Scene> {
        let problem = self.problem.as_deref().unwrap_or(Path::new(""));
        let closes_bounds = self.methods.iter().flatten().any(|plan| !plan.is_proximal());
        let mut scene =
            Scene::open(problem, &Overrides { closes_bounds, ..self.options.clone().unwrap_or_default() }, budget)?;
        if let Some(methods) = self.methods.clone().filter(|methods| !methods.is_empty()) {
            scene = scene.with_plans(methods);
        }
        if self.tolerance.or(self.accuracy).is_some() {
            scene.settings.tolerance = self.tolerance.unwrap_or(0.0);
            scene.settings.accuracy = self.accuracy.unwrap_or(0.0);
        }
        scene.check_fits_a_screen()?;
        for (entry, label) in scene.entries.iter_mut().zip(&self.labels) {
            entry.label = Some(label.clone());
        }
        scene.viewpoint = Viewpoint {
            position: self.from,
            view: self.view,
            measure: self.against.unwrap_or(scene.viewpoint.measure),
            quantity: self.quantity,
            subject: self.follow.saturating_sub(1),
            panels: self.panels.clone(),
            working: self.working,
            log_x: self.log_x,
            speed: self.speed.or(Some(USUAL_SPEED)),
            ..Viewpoint::default()
        }
        .migrated();
        Ok(scene)
    }
}
