//! Menus, filled from the lists of rules, starts and exports.

use std::path::PathBuf;

use crate::export::Export;
use crate::lab::sweep::Vary;
use crate::server::method::Method;
use crate::server::parameter::Parameter;
use crate::server::rule::RuleInfo;
use crate::server::rules::{self, typed};
use crate::server::start::Start;

#[derive(Clone, Default)]
pub enum Choice {
    SwitchRule(&'static RuleInfo),
    StartWith(&'static RuleInfo),
    Rerun(Start),
    AddFrom(Start),
    Add(Method),
    /// The same with a rule that is then typed.
    Typed(Box<Choice>),
    Export(Export),
    Replace(Export, PathBuf),
    /// The axis, and its parameter or none.
    Vary(usize, Option<&'static Parameter>),
    #[default]
    Nothing,
}

pub struct Menu {
    pub title: String,
    pub items: Vec<MenuItem>,
    pub cursor: usize,
}

#[derive(Default)]
pub struct MenuItem {
    /// The heading that it stands under, if the menu has any.
    pub group: &'static str,
    pub label: &'static str,
    pub aside: String,
    /// These are shown while the cursor is on the item.
    pub formula: &'static str,
    pub detail: String,
    pub choice: Choice,
}

fn origin(from_paper: bool) -> &'static str {
    if from_paper { "" } else { " Not from the paper." }
}

impl Menu {
    pub fn rules(title: &str, current: Option<&RuleInfo>, choice: impl Fn(&'static RuleInfo) -> Choice) -> Self {
        let rules = rules::by_group();
        let item = |&rule: &&'static RuleInfo| MenuItem {
            group: rule.group.title(),
            label: rule.gist,
            aside: rule.name.into(),
            formula: rule.formula,
            detail: rule.summary.into(),
            choice: choice(rule),
        };
        let typed = typed::example().map(|rule| MenuItem {
            aside: "step(…)".into(),
            formula: "γ = any formula",
            choice: Choice::Typed(Box::new(choice(rule))),
            ..item(&rule)
        });
        let cursor = current.map_or(0, |current| rules.iter().position(|rule| *rule == current).unwrap_or(rules.len()));
        Self { title: title.into(), items: rules.iter().map(item).chain(typed).collect(), cursor }
    }

    pub fn starts(title: &str, current: Start, choice: impl Fn(Start) -> Choice) -> Self {
        let item = |start: Start| MenuItem {
            label: start.name(),
            aside: start.formula().into(),
            detail: format!("{}{}", start.summary(), origin(start.is_from_paper())),
            choice: choice(start),
            ..MenuItem::default()
        };
        Self {
            title: title.into(),
            items: Start::NAMED.map(item).into(),
            cursor: Start::NAMED.iter().position(|start| *start == current).unwrap_or(0),
        }
    }

    pub fn exports() -> Self {
        let item = |export: Export| MenuItem {
            label: export.name(),
            aside: format!("NAME{}", export.suffix()),
            detail: export.summary().into(),
            choice: Choice::Export(export),
            ..MenuItem::default()
        };
        Self { title: "Write".into(), items: Export::ALL.map(item).into(), cursor: 0 }
    }

    pub fn replace(export: Export, path: PathBuf) -> Self {
        let item = |label, aside: &str, choice| MenuItem {
            label,
            aside: aside.into(),
            detail: format!("{} already exists.", path.display()),
            choice,
            ..MenuItem::default()
        };
        let items = vec![
            item("keep it", "and choose another name", Choice::Nothing),
            item("replace it", "what it holds is lost", Choice::Replace(export, path.clone())),
        ];
        Self { title: "Replace the file?".into(), items, cursor: 0 }
    }

    /// The method's parameters, less the one on the other axis.
    pub fn parameters(axis: usize, method: &Method, varied: &[Vary]) -> Self {
        let on_axis = |axis: usize| varied.get(axis).map(|vary| vary.parameter.name);
        let item = |parameter: &'static Parameter| MenuItem {
            label: parameter.name,
            aside: parameter.meaning.into(),
            detail: format!("It is {}.", parameter.range.describe()),
            choice: Choice::Vary(axis, Some(parameter)),
            ..MenuItem::default()
        };
        let mut items: Vec<MenuItem> =
            method.parameters().filter(|parameter| Some(parameter.name) != on_axis(1 - axis)).map(item).collect();
        if axis == 1 {
            items.push(MenuItem {
                label: "nothing",
                aside: "a curve, not a map".into(),
                choice: Choice::Vary(axis, None),
                ..MenuItem::default()
            });
        }
        let cursor = items.iter().position(|item| Some(item.label) == on_axis(axis)).unwrap_or(0);
        Self { title: if axis == 0 { "Vary across" } else { "Vary up" }.into(), items, cursor }
    }
}
