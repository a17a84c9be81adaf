//! The results of a sweep.

use std::collections::BTreeMap;

use serde::Serialize;

use super::runs::{self, Scalars, Summary};
use super::table::Table;
use super::{Format, json, notes};
use crate::base::error::Result;
use crate::lab::ranking::Ranking;
use crate::lab::scene::Scene;
use crate::lab::sweep::Sweep;
use crate::run::snapshot::Snapshot;

#[derive(Serialize)]
struct PointFields {
    #[serde(flatten)]
    scalars: Scalars,
    varied: BTreeMap<&'static str, f64>,
}

/// Points that were not begun are left out.
pub fn render(
    scene: &Scene,
    sweep: &Sweep,
    outcomes: &[Option<Snapshot>],
    ranking: Ranking,
    format: Format,
) -> Result<String> {
    let done = || outcomes.iter().enumerate().filter_map(|(index, outcome)| Some((index, outcome.as_ref()?)));
    match format {
        Format::Csv => runs::csv(&scene.loaded, &Vec::from_iter(outcomes.iter().flatten())),
        Format::Json => {
            let varied = |index| sweep.values_at(index).map(|(parameter, value)| (parameter.name, value)).collect();
            let points = done().map(|(index, outcome)| PointFields {
                scalars: Scalars::of(&scene.loaded, outcome),
                varied: varied(index),
            });
            json(&Summary::new(
                scene,
                points.collect(),
                &notes::of_runs(&scene.loaded.problem, outcomes.iter().flatten()),
            ))
        }
        Format::Text => {
            let best = ranking.winner(outcomes);
            let mut table = Table::new(
                sweep
                    .axes
                    .iter()
                    .map(|axis| axis.vary.parameter.name)
                    .chain(runs::text_columns(&scene.loaded.problem))
                    .chain([""]),
            );
            for (index, outcome) in done() {
                let values = sweep.values_at(index).map(|(parameter, value)| parameter.range.spell(value));
                table.push(values.chain(runs::text_cells(outcome)).chain((best == Some(index)).then(|| "best".into())));
            }
            let verdict = match best.and_then(|best| outcomes[best].as_ref()) {
                Some(best) if best.converged() => format!("Fewest {}: {}", ranking.measure.name(), best.plan),
                Some(best) => format!("Best bound: {}", best.plan),
                None => "No run converged.".into(),
            };
            Ok(format!("{}{}\n{verdict}\n", runs::heading(&scene.loaded), table.text()))
        }
    }
}
