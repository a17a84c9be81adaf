//! The presets, starts and rules, with their parameters.

use serde::Serialize;

use super::table::Table;
use super::{Format, JSON_FORMAT, json};
use crate::base::error::Result;
use crate::input::presets::{EXAMPLE_PROGRAMS, PRESETS};
use crate::lab::heading::Heading;
use crate::lab::lesson::BUILT_IN;
use crate::server::bad_link;
use crate::server::method::Method;
use crate::server::parameter::Parameter;
use crate::server::rule::{BITS, DEFLECT, PRECONDITION, SHARED};
use crate::server::rules::{RULES, typed};
use crate::server::start::Start;

#[derive(Serialize)]
struct Catalogue {
    format: u32,
    presets: Vec<PresetFields>,
    lessons: Vec<Titled>,
    programs: Vec<Titled>,
    starts: Vec<Choice>,
    rules: Vec<Choice>,
}

#[derive(Serialize)]
struct PresetFields {
    name: &'static str,
    title: String,
    description: String,
    methods: Vec<String>,
}

#[derive(Serialize)]
struct Titled {
    name: &'static str,
    title: &'static str,
}

#[derive(Serialize)]
struct Choice {
    name: &'static str,
    summary: &'static str,
    from_paper: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    formula: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<&'static str>,
    parameters: Vec<ParameterFields>,
}

#[derive(Serialize)]
struct ParameterFields {
    name: &'static str,
    meaning: &'static str,
    range: String,
    default: &'static str,
}

impl From<&Parameter> for ParameterFields {
    fn from(parameter: &Parameter) -> Self {
        Self {
            name: parameter.name,
            meaning: parameter.meaning,
            range: parameter.range.describe(),
            default: parameter.default_text,
        }
    }
}

impl Catalogue {
    fn new() -> Self {
        let presets = PRESETS.iter().map(|&preset| {
            let heading = Heading::of(preset);
            let methods = heading.methods.iter().map(ToString::to_string).collect();
            PresetFields { name: preset.name, title: heading.title, description: heading.description, methods }
        });
        let starts = Start::NAMED.map(|start| Choice {
            name: start.name(),
            summary: start.summary(),
            from_paper: start.is_from_paper(),
            formula: None,
            source: None,
            parameters: start.parameters().iter().map(Into::into).collect(),
        });
        let rules = RULES.iter().map(|rule| Choice {
            name: rule.name,
            summary: rule.summary,
            from_paper: rule.is_from_paper(),
            formula: Some(rule.formula),
            source: Some(rule.source),
            parameters: Method::new(Start::Zero, rule).parameters().map(Into::into).collect(),
        });
        Self {
            format: JSON_FORMAT,
            presets: presets.collect(),
            lessons: BUILT_IN.map(|lesson| Titled { name: lesson.name, title: lesson.label }).into(),
            programs: EXAMPLE_PROGRAMS.map(|own| Titled { name: own.name, title: own.title }).into(),
            starts: starts.into(),
            rules: rules.collect(),
        }
    }

    fn text(&self) -> String {
        let line = |parameter: &ParameterFields| {
            format!("{:14}{}: {} (default {})\n", "", parameter.name, parameter.meaning, parameter.default)
        };
        let choice = |choice: &Choice| {
            let origin = if choice.from_paper { "" } else { " Not from the paper." };
            let formula = choice.formula.map_or(String::new(), |formula| format!("{:14}{formula}\n", ""));
            let own = choice.parameters.iter().filter(|parameter| {
                SHARED.iter().chain(bad_link::PARAMETERS).all(|shared| shared.name != parameter.name)
            });
            let name = if choice.name.len() < 12 {
                format!("{:12}", choice.name)
            } else {
                format!("{}\n{:14}", choice.name, "")
            };
            format!("  {name}{}{origin}\n{formula}{}", choice.summary, own.map(line).collect::<String>())
        };
        let presets: String =
            self.presets.iter().map(|preset| format!("  {:19}{}\n", preset.name, preset.title)).collect();
        let [lessons, programs] = [&self.lessons, &self.programs]
            .map(|list| list.iter().map(|own| format!("  {:19}{}\n", own.name, own.title)).collect::<String>());
        let [starts, rules] = [&self.starts, &self.rules].map(|choices| choices.iter().map(choice).collect::<String>());
        let of_most = [&[DEFLECT], bad_link::PARAMETERS].concat();
        let [shared, link] = [&[PRECONDITION, BITS], &of_most[..]]
            .map(|list| list.iter().map(|parameter| line(&parameter.into())).collect::<String>());
        let own = format!(
            "  {:12}Your own formula for γ, as in step(a/(b + k)).\n{:14}{}\n",
            "step(...)",
            "",
            typed::NAMES_IN_WORDS
        );
        format!(
            "Presets\n{presets}\nLessons\n{lessons}\nExample programs\n{programs}\nStarts\n{starts}\nRules\n{rules}{own}  {:12}{}  {:12}{}\nA method is START+RULE[:name=value,...], such as fgor+const:gamma=0.1\n",
            "most rules",
            shared.trim_start(),
            "many rules",
            link.trim_start()
        )
    }

    fn csv(&self) -> Result<String> {
        let mut table = Table::new(["kind", "name", "summary", "parameters"]);
        for preset in &self.presets {
            table.push(["preset", preset.name, &preset.title, ""].map(String::from));
        }
        for (kind, choices) in [("start", &self.starts), ("rule", &self.rules)] {
            for choice in choices {
                let parameters: Vec<&str> = choice.parameters.iter().map(|parameter| parameter.name).collect();
                table.push([kind, choice.name, choice.summary, &parameters.join(" ")].map(String::from));
            }
        }
        table.csv()
    }
}

pub fn render(format: Format) -> Result<String> {
    match format {
        Format::Text => Ok(Catalogue::new().text()),
        Format::Json => json(&Catalogue::new()),
        Format::Csv => Catalogue::new().csv(),
    }
}
