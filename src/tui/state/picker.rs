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
use crate::server::rules::RULES;
use crate::tui::jobs::Lane;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Item {
    Lesson(BuiltIn),
    Preset(Preset),
    File,
}

pub struct Listed {
    pub item: Item,
    pub group: &'static str,
    pub label: &'static str,
    pub title: String,
    pub description: String,
}

pub struct Picker {
    all: Vec<Listed>,
    /// Among those that the filter lets through.
    pub cursor: usize,
    pub filter: Option<String>,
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

impl Picker {
    /// With the cursor on this preset, or else on the tour.
    pub fn on(name: &str) -> Self {
        let mut lessons = BUILT_IN.into_iter().map(|built_in| {
            let lesson = built_in.lesson().unwrap_or_default();
            Listed {
                item: Item::Lesson(built_in),
                group: if built_in == BUILT_IN[0] { PRESETS[0].group } else { "More lessons" },
                label: built_in.label,
                title: lesson.title,
                description: lesson.description,
            }
        });
        let presets = PRESETS.iter().map(|&preset| {
            let heading = Heading::of(preset);
            Listed {
                item: Item::Preset(preset),
                group: preset.group,
                label: preset.name,
                title: heading.title,
                description: heading.description,
            }
        });
        let file = Listed {
            item: Item::File,
            group: "Your own",
            label: "Open a file…",
            title: "Open a file".into(),
            description: FILE.into(),
        };
        let (first, later): (Vec<Listed>, Vec<Listed>) = presets.partition(|listed| listed.group == PRESETS[0].group);
        let all: Vec<Listed> =
            lessons.next().into_iter().chain(first).chain(lessons).chain(later).chain([file]).collect();
        let cursor = all.iter().position(|listed| listed.label == name).unwrap_or(0);
        Self { all, cursor, filter: None, rule: None, preview: None, asked: None }
    }

    /// Those with every word of the filter. Opening a file is always among them.
    pub fn listed(&self) -> Vec<&Listed> {
        let filter = self.filter.as_deref().unwrap_or_default().to_lowercase();
        let passes = |listed: &&Listed| {
            let words = format!("{} {} {}", listed.label, listed.title, listed.group).to_lowercase();
            listed.item == Item::File || filter.split_whitespace().all(|word| words.contains(word))
        };
        self.all.iter().filter(passes).collect()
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
        self.cursor = self.all.iter().position(|listed| listed.item == item).unwrap_or(0);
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
        let place = RULES.iter().position(|rule| Some(*rule) == self.rule).unwrap_or(RULES.len());
        self.rule = RULES.get((place as isize + by).rem_euclid(RULES.len() as isize + 1) as usize).copied();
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
            let open = |preset: Preset| opener(preset.name.as_ref(), &Overrides::default(), reporter);
            let scene = match question.item {
                Item::Lesson(built_in) if built_in == BUILT_IN[0] => open(PRESETS[0])?,
                Item::Lesson(built_in) => built_in.lesson()?.steps.pop().unwrap_or_default().scene(reporter)?,
                Item::Preset(preset) => Self::with_rule(open(preset)?, question.rule),
                Item::File => return Ok(Answer::Done),
            };
            let scene = scene.completed(None, reporter)?;
            let runs = scene
                .entries
                .iter()
                .map(|entry| WholeRun::new(&scene.loaded, &entry.plan, scene.settings, reporter))
                .collect::<Result<_>>()?;
            Ok(Answer::Previewed(Box::new(Preview { loaded: scene.loaded, tolerance: scene.settings.tolerance, runs })))
        });
    }
}
