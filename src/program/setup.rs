//! What the server is told of a program before the first round.

use super::oracle::{Occasion, Program};
use super::shape::{self, Shape};
use crate::base::budget::Budget;
use crate::base::sparse::term;
use crate::model::names::Names;
use crate::model::outline::Outline;
use crate::model::rows::coupling::{Coupling, SparseRow};

pub struct Opening {
    pub outline: Outline,
    /// The answers to prices of 0.
    pub first: Vec<f64>,
    pub shape: Shape,
    /// If the program could not bear the trial prices.
    pub note: Option<String>,
}

/// Asks for the answers to prices of 0, which most runs begin with anyway.
/// If the program fails on them, the runs will say so.
pub fn open(program: &mut Program, budget: &Budget) -> Opening {
    let zeros = vec![0.0; program.header.row_count()];
    let answers = program.paid_answer(&zeros, Occasion::Round(0), budget);
    let outline = outline(program);
    let mut first = vec![0.0; outline.variable_count()];
    let Some(answers) = answers else { return Opening { outline, first, shape: Shape::UNKNOWN, note: None } };
    program.spell_out(&answers, &mut first);
    let ask = |prices: &[f64]| program.paid_answer(prices, Occasion::TrialPrices, budget);
    let shape = shape::find(&program.header, answers, ask);
    // The trial prices can be far larger than any that a run comes to, so a failure there need not cost the runs.
    let note = program.start_afresh().map(|failure| {
        let cause = failure.lines().next().unwrap_or_default().trim_end_matches(". The end of its log:");
        format!("{cause}; it is started again, and the default steps are only a guess")
    });
    Opening { outline, first, shape, note }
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
