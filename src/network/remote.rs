//! The problem that the hosts' own tables make between them.

use std::sync::Arc;

use super::agents::Hosts;
use super::federation::{Federation, survey};
use super::hub::Hub;
use super::summary::{self, CostSummary};
use crate::base::error::{Error, Result};
use crate::input::options::TableOptions;
use crate::input::table::regression::apart::{Standardisation, TableSummary};
use crate::lab::heading::Heading;
use crate::lab::recipe::{Loaded, Recipe};
use crate::lab::scene::Scene;
use crate::model::names::Names;
use crate::server::method::Method;
use crate::server::rules::admm::ADMM;
use crate::server::start::Start;

/// Waits for the hosts, and has them agree on a problem.
pub fn convene(hub: &Arc<Hub>, table: &TableOptions, ridge: f64, bound: f64) -> Result<Scene> {
    let tokens = hub.first_hosts()?;
    let agents: Vec<String> = tokens
        .iter()
        .map(|token| hub.roster().joined.get(token).map(|guest| guest.name.clone()).unwrap_or_default())
        .collect();
    let options = serde_json::to_string(table).map_err(|error| Error::Failure(error.to_string()))?;
    let surveys: Vec<TableSummary> = tokens.iter().map(|&token| survey(hub, token, &options)).collect::<Result<_>>()?;
    let mut notes = vec![
        "nobody holds the whole problem, so the gap is the certified f(ŷ) − g(λ), and the error is a bound".into(),
    ];
    let standardisation =
        Standardisation::reach(&agents, &surveys.iter().collect::<Vec<_>>(), ridge, bound, &mut notes)?;
    let federation = Federation { options, surveys, standardisation };
    let outlines: Vec<CostSummary> =
        tokens.iter().enumerate().map(|(place, &token)| federation.adopt(hub, token, place)).collect::<Result<_>>()?;
    let names = Names { agents, variables: federation.standardisation.variable_names(), ..Names::default() };
    let problem = Arc::new(summary::problem(&outlines, names, bound)?);
    let regression = Some(Arc::new(federation.standardisation.regression()));
    let hosts = Hosts::seated(hub, &problem, &tokens, Some(federation))?;
    let heading = Heading {
        methods: vec![Method::new(Start::Zero, &ADMM).into()],
        ..Heading::titled("The hosts' own rows".into())
    };
    let loaded = Loaded {
        incumbent: Default::default(),
        recipe: Recipe::new("remote", ""),
        problem,
        regression,
        grid: None,
        heading,
        notes,
        options: Vec::new(),
    };
    Ok(Scene { transport: Some(Arc::new(hosts)), ..Scene::new(loaded) })
}
