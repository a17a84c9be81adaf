//! Kelley's cutting planes (1960), which are Dantzig and Wolfe's master problem (1960) seen from the dual.
//!
//! Each round's answers y give a cut: g(λ) ≤ cost(y) − λ·(Ay − b), for every λ.
//! λ ← the maximiser of the lowest cut, within ±box
//!
//! The duals of the cuts add up to 1, and mix the past answers into a point that meets the rows.

use std::sync::Arc;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution, Variable};

use super::multipliers::MULTIPLIERS;
use crate::base::domain::Domain;
use crate::base::number::round_to_digits;
use crate::base::vector::{add_scaled, largest_magnitude, sum};
use crate::messages::exchange::Request;
use crate::messages::iterate::Iterate;
use crate::messages::setup::Setup;
use crate::model::rows::coupling::SparseRow;
use crate::server::average::Average;
use crate::server::ledger::RoundKind;
use crate::server::link::Link;
use crate::server::parameter::{Parameter, Usual, Value};
use crate::server::priors::Priors;
use crate::server::rule::{Build, Needs, RuleInfo};
use crate::server::update::{Handover, Messages, Move, State, Update, Weight};

/// A price within this share of the box's edge is on it.
const ON_THE_BOX: f64 = 1e-9;

pub const CUTTING_PLANE: RuleInfo = RuleInfo {
    name: "cutting-plane",
    gist: "Go to the top of all the cuts so far",
    formula: "λ = argmax of the lowest cut, within ±box",
    summary: "Kelley's method, or Dantzig–Wolfe from the dual. It is exact in the end, but its prices jump about.",
    source: "Kelley, 1960; Dantzig and Wolfe, 1960",
    needs: Needs::DualValue,
    parameters: &[BOX],
    build: Build::Update(|values, handover| Box::new(CuttingPlane::new(values.of(&BOX), &handover))),
    ..MULTIPLIERS
};

const BOX: Parameter = Parameter {
    name: "box",
    meaning: "no price is larger than this",
    range: Domain::Scale,
    default_text: "a hundred first steps",
    default: Usual::Derived(|priors, _| Value::Real(round_to_digits(100.0 * usual_price(priors), 1))),
};

/// No cut is ever dropped, so past this many the method stands still.
const MOST_CUTS: usize = 2_000;
const BOX_BINDS: &str = "its box binds: a price stands at ±box, so the best prices may lie beyond; give a larger `box`";

fn usual_price(priors: &Priors) -> f64 {
    let limits = priors.setup.coupling.general_rows().iter().map(SparseRow::demand);
    let slope = largest_magnitude(priors.setup.coupling.ray_slope(&priors.setup.corner).into_iter().chain(limits));
    priors.reach() * if slope > 0.0 { slope } else { 1.0 }
}

struct Cut {
    /// The method's own round in which it was made.
    round: usize,
    answers: Vec<f64>,
    cost: f64,
    /// Ay
    loads: Vec<f64>,
}

/// The linear programme: maximise λ·b + height, with height + λ·Ay ≤ cost for each cut.
#[derive(Clone)]
struct Master {
    solution: Solution,
    /// A row's multiplier is the sum of its parts, one for each end that it can price.
    parts: Vec<Vec<Variable>>,
    height: Variable,
}

#[derive(Clone)]
struct CuttingPlane {
    link: Link,
    setup: Arc<Setup>,
    limit: f64,
    rounds: usize,
    cuts: Vec<Arc<Cut>>,
    master: Option<Master>,
    state: State,
    mixture: Average,
    box_binds: bool,
}

impl Cut {
    fn terms(&self, parts: &[Vec<Variable>], height: Variable) -> Vec<(Variable, f64)> {
        let loaded = parts.iter().zip(&self.loads).filter(|(_, load)| **load != 0.0);
        loaded.flat_map(|(parts, &load)| parts.iter().map(move |&part| (part, load))).chain([(height, 1.0)]).collect()
    }
}

impl Master {
    fn new(rows: &[SparseRow], limit: f64, cuts: &[Arc<Cut>]) -> Option<Self> {
        let mut problem = Problem::new(OptimizationDirection::Maximize);
        let mut parts: Vec<Vec<Variable>> = Vec::new();
        for row in rows {
            let sides = if row.is_equality() {
                vec![(row.lower, (-limit, limit))]
            } else {
                vec![(row.lower, (0.0, limit)), (row.upper, (-limit, 0.0))]
            };
            parts.push(
                sides
                    .into_iter()
                    .filter(|(end, _)| end.is_finite())
                    .map(|(end, range)| problem.add_var(end, range))
                    .collect(),
            );
        }
        let height = problem.add_var(1.0, (f64::NEG_INFINITY, f64::INFINITY));
        for cut in cuts {
            problem.add_constraint(&cut.terms(&parts, height)[..], ComparisonOp::Le, cut.cost);
        }
        Some(Self { solution: problem.solve().ok()?.into_solution().ok()?, parts, height })
    }

    /// The simplex method goes on from where it stood.
    fn with(self, cut: &Cut) -> Option<Self> {
        let (outcome, _) =
            self.solution.add_constraint(&cut.terms(&self.parts, self.height)[..], ComparisonOp::Le, cut.cost).ok()?;
        Some(Self { solution: outcome.into_solution().ok()?, ..self })
    }
}

impl CuttingPlane {
    fn new(limit: f64, handover: &Handover) -> Self {
        Self {
            link: Link::new(handover, true),
            setup: Arc::clone(&handover.priors.setup),
            limit,
            rounds: 0,
            cuts: Vec::new(),
            master: None,
            state: State::default(),
            mixture: Average::default(),
            box_binds: false,
        }
    }

    fn add_a_cut(&mut self, answers: Vec<f64>, cost: f64) {
        if self.cuts.len() >= MOST_CUTS || self.cuts.iter().any(|cut| cut.answers == answers) {
            return;
        }
        let mut loads = vec![0.0; self.setup.coupling.row_count()];
        self.setup.coupling.apply(&answers, &mut loads);
        let cut = Arc::new(Cut { round: self.rounds, answers, cost, loads });
        self.cuts.push(Arc::clone(&cut));
        let warm = self.master.take().and_then(|master| master.with(&cut));
        self.master = warm.or_else(|| Master::new(&self.setup.coupling.to_rows(), self.limit, &self.cuts));
    }

    /// Writes the model's maximiser to `next`, and keeps its maximum and the mixture.
    fn read_the_master(&mut self, next: &mut [f64]) -> Option<()> {
        let Master { solution, parts, .. } = self.master.as_ref()?;
        for (multiplier, parts) in next.iter_mut().zip(parts) {
            *multiplier = parts.iter().map(|part| solution.var_value(*part)).sum::<f64>() + 0.0;
        }
        let (mut mean, mut cost, mut weights) = (vec![0.0; self.setup.corner.len()], 0.0, Vec::new());
        for (cut, &share) in self.cuts.iter().zip(solution.duals()?).filter(|(_, share)| **share > 0.0) {
            add_scaled(&mut mean, share, &cut.answers);
            cost += share * cut.cost;
            weights.push(Weight { age: self.rounds - cut.round, share });
        }
        self.mixture = Average::new(mean, cost, 1.0);
        self.state = State { model: Some(solution.objective()), weights, ..State::default() };
        self.box_binds = largest_magnitude(next.iter().copied()) >= self.limit * (1.0 - ON_THE_BOX);
        Some(())
    }
}

impl Update for CuttingPlane {
    fn prompt(&mut self, here: &Iterate) -> Option<Request<'static>> {
        self.link.prompt(here)
    }

    fn choose(&mut self, here: &Iterate, next: &mut [f64]) -> Move {
        if let Some(repricing) = self.link.reprice(here, next) {
            return repricing;
        }
        let heard = &self.link.hear(here).reply;
        let answers = heard.answers.clone();
        let cost = sum(&heard.values);
        self.add_a_cut(answers, cost);
        // Where the simplex method has failed, λ stays, and the run stalls.
        next.copy_from_slice(&here.multipliers);
        self.read_the_master(next);
        Move::new(self.link.send(RoundKind::Update("added a cut, and went to the top of all the cuts"), next), 0.0)
    }

    fn advance(&mut self, here: &Iterate, next: &[f64], _: &Move) -> bool {
        self.link.advance();
        self.rounds += 1;
        here.multipliers != next
    }

    fn request<'a>(&'a self, multipliers: &'a [f64]) -> Request<'a> {
        self.link.request(multipliers)
    }

    fn describe(&self, is_exit: bool) -> Messages {
        self.link.describe(is_exit)
    }

    fn answer(&self) -> Option<&Average> {
        Some(&self.mixture)
    }

    fn keeps_cuts(&self) -> bool {
        true
    }

    fn state(&self) -> State {
        self.state.clone()
    }

    fn remark(&self) -> Option<&'static str> {
        self.box_binds.then_some(BOX_BINDS)
    }
}
