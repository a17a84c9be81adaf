//! What the server is told of a program before the first round.

use super::oracle::{Occasion, Program, prices_of};
use crate::base::budget::Budget;
use crate::base::sparse::term;
use crate::base::vector::dot;
use crate::model::names::Names;
use crate::model::outline::Outline;
use crate::model::rows::coupling::{Coupling, SparseRow};

/// The first step is to gain about this share of the costs.
const FIRST_GAIN: f64 = 0.1;
/// Where the first answers cost nothing, steps from 1e-6 upwards are tried, each this many times the last.
const GROWTH: f64 = 10.0;
const MOST_TRIALS: i32 = 19;

pub struct Opening {
    pub outline: Outline,
    /// The answers to prices of 0.
    pub first: Vec<f64>,
    /// What stands in for 1/L.
    pub step: f64,
}

/// Asks for the answers to prices of 0, which most runs begin with anyway.
/// If the program fails on them, the runs will say so.
pub fn open(program: &Program, budget: &Budget) -> Opening {
    let zeros = vec![0.0; program.header.row_count()];
    let answers = program.answer(&zeros, Occasion::Round(0), budget);
    let outline = outline(program);
    let (mut first, mut slope) = (vec![0.0; outline.variable_count()], zeros.clone());
    let Ok(answers) = answers else { return Opening { outline, first, step: 1.0 } };
    program.spell_out(&answers, &mut first);
    outline.coupling.slope(&first, &zeros, &mut slope);
    let costs: f64 = answers.each.iter().map(|answer| answer.cost.abs()).sum();
    let by_costs = [costs, answers.feasible.unwrap_or(0.0).abs()].map(|size| FIRST_GAIN * size / dot(&slope, &slope));
    let step =
        by_costs.into_iter().find(|step| step.is_normal()).or_else(|| step_by_trial(program, &first, &slope, budget));
    Opening { outline, first, step: step.unwrap_or(1.0) }
}

/// The longest step that changes no answer.
fn step_by_trial(program: &Program, first: &[f64], slope: &[f64], budget: &Budget) -> Option<f64> {
    let mut point = Vec::new();
    for step in (0..MOST_TRIALS).map(|power| 1e-6 * GROWTH.powi(power)).filter(|_| dot(slope, slope) > 0.0) {
        let multipliers: Vec<f64> = slope.iter().map(|own| -step * own).collect();
        program.spell_out(&*program.answer(&prices_of(&multipliers), Occasion::TrialPrices, budget).ok()?, &mut point);
        if point != first {
            return Some(step / GROWTH);
        }
    }
    None
}

/// Each row adds up every agent's usage of it.
fn outline(program: &Program) -> Outline {
    let (header, offsets) = (&program.header, program.offsets());
    let equal = header.equal.iter().map(|&limit| [limit, limit]);
    let at_most = header.at_most.iter().map(|&limit| [f64::NEG_INFINITY, limit]);
    let row = |(index, [lower, upper]): (usize, [f64; 2])| SparseRow {
        entries: offsets[..header.agents.len()].iter().map(|start| term(start + index, 1.0)).collect(),
        lower,
        upper,
    };
    let coupling = Coupling::general(equal.chain(at_most).enumerate().map(row).collect());
    let names = Names { agents: header.agents.clone(), rows: header.names.clone(), ..Names::default() };
    Outline {
        sense: header.sense(),
        holds_usages: true,
        ..Outline::without_costs(coupling, offsets, names, f64::INFINITY)
    }
}
