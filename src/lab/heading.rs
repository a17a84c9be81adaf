//! What a problem file says beside the problem: its title, its methods and its accuracy.

use crate::base::error::Result;
use crate::input::presets::Preset;
use crate::input::problem_file::node::{Document, Node};
use crate::referee::answer::USUAL_ACCURACY;
use crate::run::plan::Plan;
use crate::run::problem::Problem;
use crate::run::record::{Measure, Settings};
use crate::server::method::Method;
use crate::server::rules::adgd::ADGD;
use crate::server::rules::admm::ADMM;
use crate::server::rules::bundle::BUNDLE;
use crate::server::rules::level::LEVEL;
use crate::server::start::Start;

#[derive(Debug, Clone, Default)]
pub struct Heading {
    pub title: String,
    pub description: String,
    /// Never empty.
    pub methods: Vec<Plan>,
    /// Whether the file names them.
    pub has_own_methods: bool,
    pub prices: Option<Vec<f64>>,
    pub accuracy: Option<f64>,
    pub against: Measure,
}

fn usual_methods() -> Vec<Plan> {
    [Method::new(Start::Fgor, &ADGD), Method::new(Start::Sphere, &ADGD), Method::new(Start::Zero, &ADMM)]
        .map(Plan::from)
        .into()
}

impl Heading {
    /// For a file that says nothing but its name.
    pub fn titled(title: String) -> Self {
        Self { title, methods: usual_methods(), ..Self::default() }
    }

    /// A program's users seldom know its optimum, so it opens with two methods that need no target.
    pub fn of_program(title: String) -> Self {
        let methods = [&BUNDLE, &LEVEL].map(|rule| Method::new(Start::Zero, rule).into());
        Self { title, methods: methods.into(), ..Self::default() }
    }

    /// Without building the problem. A test reads every preset, so none is ever blank.
    pub fn of(preset: Preset) -> Self {
        Document::parse(preset.text, preset.text, 0)
            .and_then(|document| Self::read(document.root()))
            .unwrap_or_default()
    }

    /// Leaves out the methods that cannot run on this problem, and replaces the usual ones where they do not suit it.
    pub fn suit(&mut self, problem: &Problem) {
        if problem.suits_the_bundle() && self.methods == usual_methods() {
            let starts = problem.ray_entry().map(|_| Start::Fgor).into_iter().chain([Start::Zero]);
            let bundles = starts.map(|start| Method::new(start, &BUNDLE));
            self.methods = bundles.chain([Method::new(Start::Zero, &ADMM)]).map(Plan::from).collect();
        }
        // Where g is −∞ for most λ, other rules run only when they are asked for.
        let can_run = |plan: &Plan| {
            (problem.criterion.has_a_bound() || plan.is_proximal())
                && (problem.obstacle(&plan.first).is_none() || problem.keeps_waiting(&plan.first))
        };
        if self.methods.iter().any(can_run) {
            self.methods.retain(can_run);
        }
    }

    /// Methods that differed only in their starts become one.
    pub fn start_from_given(&mut self) {
        for plan in std::mem::take(&mut self.methods) {
            let given = plan.map(|method| method.with_start(Start::Given));
            if !self.methods.contains(&given) {
                self.methods.push(given);
            }
        }
    }

    /// An accuracy that the file asks for is the only test. Otherwise the usual one stands beside the usual gap.
    pub fn settings(&self) -> Settings {
        match self.accuracy {
            Some(accuracy) if accuracy > 0.0 => Settings { tolerance: 0.0, accuracy, ..Settings::default() },
            accuracy => Settings { accuracy: accuracy.unwrap_or(USUAL_ACCURACY), ..Settings::default() },
        }
    }

    pub fn read(root: Node<'_>) -> Result<Self> {
        let plan = |node: Node<'_>| node.locate(node.text()?.parse());
        let methods =
            root.optional("methods", |list| list.items("a list of methods")?.into_iter().map(plan).collect())?;

        Ok(Self {
            title: root.optional("title", Node::text)?.unwrap_or_default(),
            description: root.optional("description", Node::text)?.unwrap_or_default().trim().to_owned(),
            has_own_methods: root.get("methods").is_some(),
            prices: root.optional("prices", |list| list.one_or_many().into_iter().map(Node::number).collect())?,
            methods: methods.filter(|methods: &Vec<Plan>| !methods.is_empty()).unwrap_or_else(usual_methods),
            against: root.optional("against", Node::choice)?.unwrap_or_default(),
            accuracy: root.optional("accuracy", |node| node.number_in(Settings::TOLERANCES))?,
        })
    }
}
