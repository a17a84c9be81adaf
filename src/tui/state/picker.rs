//! The list of lessons and problems.

use std::sync::Arc;

use super::answer::{Answer, Jobs};
use super::launch::Opener;
use super::list::moved;
use super::preview::{Preview, WholeRun};
use crate::base::error::Result;
use crate::input::options::Overrides;
use crate::input::presets::{PRESETS, Preset};
use crate::lab::heading::Heading;
use crate::lab::lesson::{BUILT_IN, BuiltIn};
use crate::lab::scene::Scene;
use crate::run::plan::Plan;
use crate::server::rule::RuleInfo;
use crate::server::rules;
use crate::tui::jobs::Lane;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Item {
    Lesson(BuiltIn),
    Preset(Preset),
    /// The scene that the dashboard last showed.
    Resume,
    /// Unfolds the whole list.
    More,
    File,
}

pub struct Listed {
    pub item: Item,
    pub group: &'static str,
    pub label: &'static str,
    pub title: String,
    /// Only the few that the picker opens on have one.
    pub plain_title: Option<&'static str>,
    pub description: String,
}

pub struct Picker {
    all: Vec<Listed>,
    /// Among those that the filter lets through.
    pub cursor: usize,
    pub filter: Option<String>,
    is_unfolded: bool,
    /// `None` keeps each problem's own methods.
    pub rule: Option<&'static RuleInfo>,
    pub preview: Option<Result<Preview>>,
    asked: Option<Question>,
}

#[derive(Clone, Copy, PartialEq)]
struct Question {
    item: Item,
    rule: Option<&'static RuleInfo>,
}

const FILE: &str = "A table (CSV, text or a workbook), whose rows are dealt out among agents that fit one model.\n\n\
    Or a problem file or a lesson, which `fgor show NAME` prints to edit; an LP, MPS or MATPOWER file; or a scene that you \
    wrote with w.";

const FEATURED: [(&str, &str); 6] = [
    ("tour", "New here? Take the tour"),
    ("wine-interior", "Six labs fit one model of wine"),
    ("quad-4x3", "Four agents agree on a point"),
    ("dispatch-30", "Power plants meet a demand"),
    ("charging", "Twelve cars charge overnight"),
    ("assignment", "Machines share out jobs"),
];

impl Listed {
    fn new(item: Item, group: &'static str, label: &'static str, title: String, description: String) -> Self {
        let plain_title = FEATURED.iter().find(|(name, _)| *name == label).map(|(_, title)| *title);
        Self { item, group, label, title, plain_title, description }
    }

    fn matches(&self, filter: &str) -> bool {
        let plain_title = self.plain_title.unwrap_or_default();
        let words = format!("{} {} {plain_title} {}", self.label, self.title, self.group).to_lowercase();
        filter.to_lowercase().split_whitespace().all(|word| words.contains(word))
    }
}

impl Picker {
    /// With the cursor on this preset, or else on the tour.
    pub fn on(name: &str) -> Self {
        let mut all = Vec::new();
        for built_in in BUILT_IN {
            let lesson = built_in.lesson().unwrap_or_default();
            all.push(Listed::new(Item::Lesson(built_in), "Lessons", built_in.name, lesson.title, lesson.description));
        }
        for &preset in PRESETS {
            let heading = Heading::of(preset);
            all.push(Listed::new(Item::Preset(preset), preset.group, preset.name, heading.title, heading.description));
        }
        let more = format!(
            "{} lessons and {} problems are built in. Enter lists them all, and / finds one by a word.",
            BUILT_IN.len(),
            PRESETS.len()
        );
        all.push(Listed::new(Item::More, "", "More…", "More problems and lessons".into(), more));
        all.push(Listed::new(Item::File, "Your own", "Open a file…", "Open a file".into(), FILE.into()));
        let named = all.iter().find(|listed| listed.label == name).map(|listed| listed.item);
        let mut picker =
            Self { all, cursor: 0, filter: None, is_unfolded: false, rule: None, preview: None, asked: None };
        if let Some(item) = named {
            picker.go_to(item);
        }
        picker
    }

    pub fn offering_to_resume(mut self) -> Self {
        let description =
            "The problem and the runs that were last on the screen, at the same round. `fgor --resume` opens them too.";
        let resume =
            Listed::new(Item::Resume, "Your own", "Resume…", "Go on where you left off".into(), description.into());
        self.all.insert(self.all.len() - 1, resume);
        self
    }

    /// Whether only the featured entries are listed.
    pub fn is_folded(&self) -> bool {
        !self.is_unfolded && self.filter.is_none()
    }

    /// Opening a file is always among them.
    pub fn listed(&self) -> Vec<&Listed> {
        if self.is_folded() {
            let featured = FEATURED.iter().filter_map(|(name, _)| self.all.iter().find(|listed| listed.label == *name));
            return featured
                .chain(self.all.iter().filter(|listed| matches!(listed.item, Item::More | Item::Resume | Item::File)))
                .collect();
        }
        let filter = self.filter.as_deref().unwrap_or_default();
        self.all
            .iter()
            .filter(|listed| listed.item == Item::File || listed.item != Item::More && listed.matches(filter))
            .collect()
    }

    fn go_to(&mut self, item: Item) {
        self.is_unfolded |= self.listed().iter().all(|listed| listed.item != item);
        self.cursor = self.listed().iter().position(|listed| listed.item == item).unwrap_or(0);
    }

    pub(super) fn unfold(&mut self) {
        self.is_unfolded = true;
        self.cursor = 0;
    }

    pub fn chosen(&self) -> &Listed {
        let listed = self.listed();
        listed[self.cursor.min(listed.len() - 1)]
    }

    pub(super) fn edit_filter(&mut self, change: impl FnOnce(&mut String)) {
        change(self.filter.get_or_insert_default());
        self.cursor = 0;
    }

    pub(super) fn clear_filter(&mut self) {
        let item = self.chosen().item;
        self.filter = None;
        self.go_to(item);
    }

    /// One step past either end comes round, which puts the last item one key from the first.
    pub(super) fn move_cursor(&mut self, by: isize) {
        let count = self.listed().len();
        self.cursor = if by.abs() == 1 {
            (self.cursor + count).saturating_add_signed(by) % count
        } else {
            moved(self.cursor, by, count)
        };
    }

    pub(super) fn turn_rule(&mut self, by: isize) {
        let rules = rules::by_group();
        let place = rules.iter().position(|rule| Some(*rule) == self.rule).unwrap_or(rules.len());
        self.rule = rules.get((place as isize + by).rem_euclid(rules.len() as isize + 1) as usize).copied();
    }

    pub(super) fn with_rule(scene: Scene, rule: Option<&'static RuleInfo>) -> Scene {
        let Some(rule) = rule.filter(|_| !scene.is_saved) else { return scene };
        let mut plans: Vec<Plan> = scene.entries.iter().map(|entry| entry.plan.first.with_rule(rule).into()).collect();
        plans.dedup();
        scene.with_plans(plans)
    }

    pub(super) fn ask(&mut self, jobs: &mut Jobs, opener: &Opener) {
        let question = Question { item: self.chosen().item, rule: self.rule };
        if self.asked.replace(question) == Some(question) {
            return;
        }
        self.preview = None;
        let opener = Arc::clone(opener);
        jobs.start(Lane::Preview, move |reporter| {
            let open = |preset: Preset| opener(preset.name.as_ref(), &Overrides::default(), &reporter.budget);
            let scene = match question.item {
                Item::Lesson(built_in) => built_in.lesson()?.steps.pop().unwrap_or_default().scene(&reporter.budget)?,
                Item::Preset(preset) => Self::with_rule(open(preset)?, question.rule),
                Item::More | Item::Resume | Item::File => return Ok(Answer::Done),
            };
            let scene = scene.completed(&reporter.budget)?;
            let runs = scene
                .entries
                .iter()
                .map(|entry| WholeRun::new(&scene.loaded, &entry.plan, scene.settings, &reporter.budget))
                .collect::<Result<_>>()?;
            Ok(Answer::Previewed(Box::new(Preview { loaded: scene.loaded, tolerance: scene.settings.tolerance, runs })))
        });
    }
}
