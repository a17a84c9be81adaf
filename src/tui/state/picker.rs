//! The list of problems.

use std::sync::Arc;

use super::preview::{Preview, WholeRun};
use super::{Answer, Opener, moved};
use crate::base::error::Result;
use crate::input::options::Overrides;
use crate::input::presets::{PRESETS, Preset};
use crate::lab::scene::Scene;
use crate::solver::plan::Plan;
use crate::solver::rules::{RULES, RuleInfo};
use crate::tui::jobs::{Jobs, Lane};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Item {
    Tour,
    Preset(Preset),
    File,
}

#[derive(Default)]
pub struct Picker {
    pub cursor: usize,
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

impl Picker {
    pub fn items() -> Vec<Item> {
        [Item::Tour].into_iter().chain(PRESETS.iter().copied().map(Item::Preset)).chain([Item::File]).collect()
    }

    pub(super) fn on(name: &str) -> Self {
        let cursor = Self::items().iter().position(|item| matches!(item, Item::Preset(preset) if preset.name == name));
        Self { cursor: cursor.unwrap_or(0), ..Self::default() }
    }

    pub fn item(&self) -> Item {
        Self::items()[self.cursor]
    }

    /// One step past either end comes round, which puts the last item one key from the first.
    pub(super) fn move_cursor(&mut self, by: isize) {
        let count = Self::items().len();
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
        let question = Question { item: self.item(), rule: self.rule };
        if self.asked.replace(question) == Some(question) {
            return;
        }
        self.preview = None;
        let preset = match question.item {
            Item::Tour => PRESETS[0],
            Item::Preset(preset) => preset,
            Item::File => return jobs.cancel(Lane::Preview),
        };
        let opener = Arc::clone(opener);
        jobs.start(Lane::Preview, move |reporter| {
            let scene = Self::with_rule(opener(preset.name.as_ref(), &Overrides::default(), reporter)?, question.rule);
            let runs = scene
                .entries
                .iter()
                .map(|entry| WholeRun::new(&scene.loaded, &entry.plan, scene.settings, reporter))
                .collect::<Result<_>>()?;
            Ok(Answer::Previewed(Box::new(Preview { loaded: scene.loaded, tolerance: scene.settings.tolerance, runs })))
        });
    }
}
