//! The results of a sweep.

use std::collections::BTreeMap;

use serde::Serialize;

use super::axis::Axis;
use super::chart::{Chart, Line};
use super::runs::{self, Scalars, Summary};
use super::table::Table;
use super::{Format, json, notes};
use crate::base::error::Result;
use crate::lab::geometry::plane::Spot;
use crate::lab::ranking::Ranking;
use crate::lab::scene::Scene;
use crate::lab::sweep::{Spacing, Sweep, Vary};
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

/// What converging costs, or else the best bound, against the first parameter. A second has a line for each of its values.
pub fn chart(scene: &Scene, sweep: &Sweep, outcomes: &[Option<Snapshot>], ranking: Ranking) -> Chart {
    let by_bound = ranking.insists_on_bounds || ranking.by_bound && !outcomes.iter().flatten().any(Snapshot::converged);
    let height = |outcome: &Option<Snapshot>| match outcome {
        Some(run) if by_bound => run.believed_bound().unwrap_or(f64::NAN),
        Some(run) if run.converged() => ranking.measure.cost(&run.record),
        _ => f64::NAN,
    };
    let heights: Vec<f64> = outcomes.iter().map(height).collect();
    let held = Axis::holding(heights.iter().copied());
    let up = if by_bound { held } else { Axis::log(held.low.max(1e-9) / 1.2, held.high * 1.5) };
    let swept = &sweep.axes[0];
    let mut lines = Vec::new();
    // More lines than there are colours cannot be told apart.
    let stride = sweep.axes.get(1).map_or(1, |second| second.values.len().div_ceil(8));
    for (row, heights) in heights.chunks(swept.values.len()).enumerate().step_by(stride) {
        let label = match sweep.axes.get(1) {
            Some(second) => {
                format!("{} = {}", second.vary.parameter.name, second.vary.parameter.range.spell(second.values[row]))
            }
            None => sweep.method.name(),
        };
        let points: Vec<Spot> = swept.values.iter().zip(heights).map(|(&x, &y)| Spot { x, y }).collect();
        let crosses =
            points.iter().filter(|point| point.y.is_nan()).map(|point| Spot { y: up.high, ..*point }).collect();
        lines.push(Line { crosses, ..Line::new(label, lines.len(), points) });
    }
    let Vary { parameter, low, high, spacing } = swept.vary;
    let across = if spacing == Spacing::Log { Axis::log(low, high) } else { Axis::linear(low, high) };
    let quantity = if by_bound { "best bound".into() } else { format!("{} to converge", ranking.measure.name()) };
    Chart {
        title: scene.loaded.title().into(),
        subtitle: format!("{} · {}", scene.loaded.recipe.name, sweep.method.name()),
        lines,
        crosses_mean: if by_bound { "it has no bound" } else { "it has not converged" },
        ..Chart::new(across, parameter.name, up, &quantity)
    }
}
