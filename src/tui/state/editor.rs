//! A draft of the focused run's parameters and the problem's, with its whole curve beside the old one.

use super::answer::{Answer, Jobs};
use super::dashboard::Dashboard;
use super::list::moved;
use super::preview::{Preview, WholeRun};
use crate::base::domain::Domain;
use crate::base::error::Error;
use crate::formula::syntax::Mistake;
use crate::input::options::{Overrides, ProblemOption};
use crate::lab::recipe::Loaded;
use crate::lab::scene::Entry;
use crate::run::plan::Plan;
use crate::run::record::Settings;
use crate::server::method::Method;
use crate::server::parameter::Parameter;
use crate::server::rules::typed;
use crate::server::start::{BETA, SEED};
use crate::tui::jobs::Lane;

const LONGEST_NUMBER: usize = 24;

#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    /// The step, of a rule that is or could be typed.
    Formula,
    Parameter(&'static Parameter),
    ProblemOption(ProblemOption),
    Tolerance,
    Accuracy,
}

#[derive(Clone, PartialEq)]
struct Draft {
    plan: Plan,
    overrides: Overrides,
    settings: Settings,
}

/// The three things that fields change.
#[derive(Clone)]
struct Values {
    method: Method,
    overrides: Overrides,
    settings: Settings,
}

pub struct Editor {
    pub method: Method,
    overrides: Overrides,
    pub settings: Settings,
    /// The last problem that was built. It lags behind the overrides while the next is being built.
    pub loaded: Loaded,
    pub fields: Vec<Field>,
    pub cursor: usize,
    pub typed: Option<String>,
    before_typing: Option<Values>,
    pub complaint: Option<String>,
    /// The byte of the typed formula that the complaint is about.
    pub caret: Option<usize>,
    pub position: u64,
    /// Whether the new values take over at the position, and not from the start.
    pub from_here: bool,
    pub before: Option<WholeRun>,
    /// Whether the run was added only to be typed, so that nobody has seen what it was.
    pub is_new_run: bool,
    /// The other runs with their slots, as they were. They come with the first preview.
    pub others: Vec<WholeRun>,
    pub other_entries: Vec<Entry>,
    pub after: Option<Preview>,
    pub accepts_when_built: bool,
    original: Draft,
    original_problem: Loaded,
    asked: Option<Draft>,
}

impl Field {
    pub fn name(self) -> &'static str {
        match self {
            Self::Formula => "formula",
            Self::Parameter(parameter) => parameter.name,
            Self::ProblemOption(option) => option.name(),
            Self::Tolerance => "tolerance",
            Self::Accuracy => "accuracy",
        }
    }

    pub fn meaning(self) -> String {
        match self {
            Self::Formula => typed::NAMES_IN_WORDS.into(),
            Self::Parameter(parameter) => format!("{} (default {})", parameter.meaning, parameter.default_text),
            Self::ProblemOption(option) => option.meaning().into(),
            Self::Tolerance => "runs stop at this dual gap; 0 turns that off".into(),
            Self::Accuracy => "runs go on until the answer's error is within this; 0 turns that off".into(),
        }
    }

    pub fn range(self) -> Domain {
        match self {
            Self::Parameter(parameter) => parameter.range,
            Self::ProblemOption(option) => option.range(),
            Self::Formula | Self::Tolerance | Self::Accuracy => Settings::TOLERANCES,
        }
    }
}

/// A typed rule's formula leads its parameters. A built-in one's comes after them, where it is out of the way.
fn fields_of(method: &Method, loaded: &Loaded) -> Vec<Field> {
    let mut fields: Vec<Field> = method.parameters().map(Field::Parameter).collect();
    if typed::formula_of(method.rule).is_some() {
        fields.insert(
            method.start.parameters().len() + if method.is_typed() { 0 } else { method.rule.parameters.len() },
            Field::Formula,
        );
    }
    let options = loaded.options.iter().map(|setting| Field::ProblemOption(setting.option));
    fields.into_iter().chain(options).chain([Field::Tolerance, Field::Accuracy]).collect()
}

impl Editor {
    pub(super) fn new(dashboard: &Dashboard) -> Self {
        let (scene, method, plan) =
            (&dashboard.scene, dashboard.focused_method().clone(), dashboard.focused().plan.clone());

        let overrides = scene.loaded.recipe.overrides.clone();
        Self {
            fields: fields_of(&method, &scene.loaded),
            cursor: method.start.parameters().len(),
            from_here: dashboard.end_of(&plan).is_none(),
            position: dashboard.position(),
            original: Draft { plan, overrides: overrides.clone(), settings: scene.settings },
            original_problem: scene.loaded.clone(),
            loaded: scene.loaded.clone(),
            settings: scene.settings,
            method,
            overrides,
            typed: None,
            before_typing: None,
            complaint: None,
            caret: None,
            before: None,
            is_new_run: false,
            after: None,
            others: Vec::new(),
            other_entries: scene
                .entries
                .iter()
                .filter(|entry| !std::ptr::eq(*entry, dashboard.focused()))
                .cloned()
                .collect(),
            accepts_when_built: false,
            asked: None,
        }
    }

    /// With an empty line to type in. Until something is typed, an example is shown.
    pub(super) fn for_a_new_formula(dashboard: &Dashboard) -> Self {
        let mut editor = Self::new(dashboard);
        if let Some(example) = typed::example().filter(|_| !editor.method.is_typed()) {
            editor.set_method(editor.method.with_rule(example));
        }
        editor.remember();
        editor.typed = Some(String::new());
        editor
    }

    /// Leaves the cursor on its formula.
    fn set_method(&mut self, method: Method) {
        self.fields = fields_of(&method, &self.original_problem);
        self.cursor = self.fields.iter().position(|field| *field == Field::Formula).unwrap_or(0);
        self.method = method;
    }

    pub fn is_on_the_formula(&self) -> bool {
        self.fields[self.cursor] == Field::Formula
    }

    /// Whether letters are text, and no keys.
    pub(super) fn takes_every_letter(&self) -> bool {
        self.typed.is_some() || self.is_on_the_formula() && self.method.is_typed()
    }

    pub fn formula(&self) -> &str {
        self.typed
            .as_deref()
            .filter(|_| self.is_on_the_formula())
            .or(typed::formula_of(self.method.rule))
            .unwrap_or_default()
    }
    pub(super) fn clear_formula(&mut self) {
        if self.is_on_the_formula() {
            self.type_formula(String::new());
        }
    }

    /// The rule follows whenever the text is a formula. A name keeps the value that it had before the typing began.
    fn type_formula(&mut self, text: String) {
        self.remember();
        match (typed::rule(&text), &self.before_typing) {
            (Ok(rule), Some(Values { method: before, .. })) => {
                let named = before.resolved(&self.loaded.problem.priors);
                self.set_method(before.with_rule(rule).taking(rule.shared, before).taking(rule.parameters, &named));
                self.reconsider();
            }
            (Err(Mistake { offset, cause }), _) => {
                self.refuse(&Error::Input(cause));
                self.caret = offset;
            }
            (Ok(_), None) => {}
        }
        self.typed = Some(text);
    }

    fn remember(&mut self) {
        if self.before_typing.is_none() {
            self.before_typing = Some(Values {
                method: self.method.clone(),
                overrides: self.overrides.clone(),
                settings: self.settings,
            });
        }
    }

    pub fn value(&self, field: Field) -> f64 {
        match field {
            Field::Parameter(parameter) => self.method.resolved(&self.loaded.problem.priors).values.of(parameter),
            Field::ProblemOption(option) => {
                let own = self.original_problem.options.iter().find(|setting| setting.option == option);
                self.overrides.get(option).or(own.map(|setting| setting.value)).unwrap_or_default()
            }
            Field::Formula => f64::NAN,
            Field::Tolerance => self.settings.tolerance,
            Field::Accuracy => self.settings.accuracy,
        }
    }

    pub fn is_changed(&self, field: Field) -> bool {
        match field {
            Field::Parameter(parameter) => {
                self.method.values.get(parameter) != self.original_method().values.get(parameter)
            }
            Field::ProblemOption(option) => self.overrides.get(option) != self.original.overrides.get(option),
            Field::Formula => self.method.rule != self.original_method().rule,
            Field::Tolerance => self.settings.tolerance != self.original.settings.tolerance,
            Field::Accuracy => self.settings.accuracy != self.original.settings.accuracy,
        }
    }

    fn original_method(&self) -> &Method {
        self.original.plan.method_at(self.position)
    }

    /// A change to where the run starts, or to the problem, cannot wait until the position.
    pub fn takes_over_here(&self) -> bool {
        let moves_the_start = [&BETA, &SEED].into_iter().any(|parameter| self.is_changed(Field::Parameter(parameter)));
        self.from_here && self.position > 0 && !moves_the_start && self.overrides == self.original.overrides
    }

    pub fn plan(&self) -> Plan {
        let plan = &self.original.plan;
        if self.takes_over_here() && self.method != *self.original_method() {
            return plan.switched(self.position, self.method.clone());
        }
        let is_edited = |method: &Method| std::ptr::eq(method, self.original_method());
        plan.map(|method| {
            if is_edited(method) { self.method.clone() } else { method.clone().taking([&BETA, &SEED], &self.method) }
        })
    }

    pub(super) fn is_built(&self) -> bool {
        self.loaded.recipe.overrides == self.overrides
    }

    pub(super) fn ask(&mut self, jobs: &mut Jobs) {
        let draft = Draft { plan: self.plan(), overrides: self.overrides.clone(), settings: self.settings };
        // A whole curve is worked out on this machine, which needs the costs.
        if self.asked.replace(draft.clone()).as_ref() == Some(&draft) || !self.loaded.problem.answers_here() {
            return;
        }
        if draft.overrides == self.original.overrides {
            self.loaded = self.original_problem.clone();
        }
        let (is_built, mut loaded) = (self.is_built(), self.loaded.clone());
        let (problem, settings) = (self.original_problem.clone(), self.original.settings);
        let originals = [&self.original.plan].into_iter().chain(self.other_entries.iter().map(|entry| &entry.plan));
        let originals: Vec<Plan> = originals.filter(|_| self.before.is_none()).cloned().collect();
        jobs.start(Lane::Preview, move |reporter| {
            if !is_built {
                loaded.recipe.overrides = draft.overrides;
                loaded = loaded.recipe.build_at_once(&reporter.budget)?;
                loaded.wait_briefly_for_the_referee(&reporter.budget)?;
                reporter.share(Answer::Rebuilt(Box::new(loaded.clone())));
            }
            let preview = |runs| {
                Answer::Previewed(Box::new(Preview {
                    loaded: loaded.clone(),
                    tolerance: draft.settings.tolerance,
                    runs,
                }))
            };
            let mut runs = vec![WholeRun::growing(&loaded, &draft.plan, draft.settings, &reporter.budget, |part| {
                reporter.share(preview(vec![part]));
            })?];
            if !originals.is_empty() {
                reporter.share(preview(runs.clone()));
            }
            for plan in &originals {
                runs.push(WholeRun::new(&problem, plan, settings, &reporter.budget)?);
            }
            Ok(preview(runs))
        });
    }

    /// The first preview also brings the runs as they were.
    pub(super) fn take_preview(&mut self, mut preview: Preview) {
        let mut originals = preview.runs.split_off(1).into_iter();
        if let Some(before) = originals.next() {
            self.before = Some(before);
            self.others = originals.collect();
        }
        self.after = Some(preview);
    }

    pub(super) fn refuse(&mut self, error: &Error) {
        (self.complaint, self.accepts_when_built) = (Some(error.to_string()), false);
    }

    pub(super) fn move_cursor(&mut self, by: isize) {
        if self.complaint.is_none() || self.typed.is_none() {
            (self.cursor, self.typed, self.before_typing) = (moved(self.cursor, by, self.fields.len()), None, None);
        }
    }

    fn set(&mut self, value: Option<f64>) {
        match self.fields[self.cursor] {
            Field::Parameter(parameter) => {
                self.method = value.map_or(self.method.without(parameter), |value| self.method.with(parameter, value));
            }
            Field::ProblemOption(option) => self.overrides.set(option, value.or(self.original.overrides.get(option))),
            Field::Formula => {}

            Field::Tolerance => self.settings.tolerance = value.unwrap_or(self.loaded.heading.settings().tolerance),
            Field::Accuracy => self.settings.accuracy = value.unwrap_or(self.loaded.heading.settings().accuracy),
        }
        self.reconsider();
    }

    /// Forgets the last refusal, and has the draft looked at again.
    fn reconsider(&mut self) {
        (self.complaint, self.caret, self.asked, self.accepts_when_built) = (None, None, None, false);
    }

    pub(super) fn nudge(&mut self, notches: i32) {
        if self.is_on_the_formula() {
            return;
        }
        let field = self.fields[self.cursor];
        (self.typed, self.before_typing) = (None, None);
        self.set(Some(field.range().nudge(self.value(field), notches)));
    }

    pub(super) fn use_default(&mut self) {
        (self.typed, self.before_typing) = (None, None);
        self.set(None);
    }

    /// Adds a character, or takes one off. The value follows whenever the text is a right one.
    pub(super) fn type_in(&mut self, character: Option<char>) {
        if self.is_on_the_formula() {
            let mut text = self.formula().to_owned();
            match character {
                Some(character) => text.extend((text.len() <= typed::LONGEST).then_some(character)),
                None => _ = text.pop(),
            }
            return self.type_formula(text);
        }
        let (field, mut text) = (self.fields[self.cursor], self.typed.take());
        self.remember();
        match character {
            Some(_) if text.as_ref().is_some_and(|text| text.len() >= LONGEST_NUMBER) => {}
            Some(character) => text.get_or_insert_default().push(character),
            None => _ = text.get_or_insert_with(|| field.range().spell(self.value(field))).pop(),
        }
        match field.range().parse(field.name(), text.as_deref().unwrap_or_default()) {
            Ok(value) => self.set(Some(value)),
            Err(error) => self.refuse(&error),
        }
        self.typed = text;
    }

    pub(super) fn drop_typed(&mut self) {
        if let Some(Values { method, overrides, settings }) = self.before_typing.take() {
            if self.is_on_the_formula() {
                self.set_method(method.clone());
            }
            (self.method, self.overrides, self.settings) = (method, overrides, settings);
        }
        self.typed = None;
        self.reconsider();
    }
}
