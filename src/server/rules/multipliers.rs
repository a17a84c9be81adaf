//! The method of multipliers (Boyd, Parikh, Chu, Peleato and Eckstein, 2011, section 2.3).
//!
//! y ← the minimiser of cost + price·excess + (ρ/2)·excess², over all the agents together
//! price ← price + ρ·excess, stopped at 0 on a row with one side

use std::sync::Arc;

use crate::base::domain::Domain;
use crate::messages::exchange::{Encoding, Format, Order, Request};
use crate::messages::iterate::Iterate;
use crate::messages::setup::Setup;
use crate::server::ledger::{Round, RoundKind};
use crate::server::parameter::{Parameter, Usual};
use crate::server::rule::{Build, Group, Needs, RuleInfo, steps};
use crate::server::update::{Handover, Messages, Move, Update};

pub const MULTIPLIERS: RuleInfo = RuleInfo {
    name: "multipliers",
    gist: "Add a square, and solve all together",
    formula: "y = argmin cost + price·excess + (ρ/2)·excess², price ← price + ρ·excess",
    summary: "The method of multipliers. It solves linear costs too, but needs all the costs in one place.",
    source: "Hestenes, 1969; Powell, 1969",
    group: Group::Taught,
    is_schedule: false,
    needs: Needs::Augmented,
    parameters: &[RHO],
    shared: &[],
    stable_below: None,
    needs_every_message: Some("the textbook's method has no lost or late messages"),
    build: Build::Update(|values, handover| Box::new(Multipliers::new(values.of(&RHO), &handover))),
};

pub const RHO: Parameter = Parameter {
    name: "rho",
    meaning: "ρ, the weight of the square and the step",
    range: Domain::Scale,
    default_text: "2/L",
    default: Usual::Derived(|priors, values| steps(2.0, priors, values)),
};

/// The round in which a method takes over from another, and λ stays.
pub const TAKING_OVER: RoundKind =
    RoundKind::SetUp("{rule} takes over at the same prices, and the agents answer with its square in their costs.");

#[derive(Clone)]
pub struct Multipliers {
    pub rho: f64,
    pub setup: Arc<Setup>,
    format: Format,
    /// The rounds that the agents have answered with the square.
    pub rounds: u64,
}

impl Multipliers {
    pub fn new(rho: f64, handover: &Handover) -> Self {
        Self { rho, setup: Arc::clone(&handover.priors.setup), format: handover.format, rounds: 0 }
    }

    /// Each agent sends its answer, and the server so many numbers.
    pub fn exchange(&self, kind: RoundKind, numbers: usize) -> Move {
        let encoding = Encoding { answers: true, format: self.format, ..Encoding::default() };
        Move::new(Round::exchange(kind, encoding, numbers), self.rho)
    }
}

impl Update for Multipliers {
    fn choose(&mut self, here: &Iterate, next: &mut [f64]) -> Move {
        next.copy_from_slice(&here.multipliers);
        if self.rounds == 0 {
            return Move::new(Round::silent(TAKING_OVER), self.rho);
        }
        let mut loads = vec![0.0; next.len()];
        self.setup.coupling.apply(&here.reply.answers, &mut loads);
        let rows = self.setup.coupling.general_rows();
        for (index, (multiplier, load)) in next.iter_mut().zip(loads).enumerate() {
            // λ ← λ − ρ·(Ay − s), for the s within the row's limits that is nearest to Ay − λ/ρ.
            let shifted = load - *multiplier / self.rho;
            let slack = rows.get(index).map_or(0.0, |row| shifted.clamp(row.lower, row.upper));
            *multiplier = self.rho * (slack - shifted);
        }
        self.format.wire.round_all(next);
        self.exchange(RoundKind::Step, next.len())
    }

    fn advance(&mut self, here: &Iterate, next: &[f64], _: &Move) -> bool {
        self.rounds += 1;
        here.multipliers != next
    }

    fn request<'a>(&'a self, multipliers: &'a [f64]) -> Request<'a> {
        Request::Augmented { multipliers: multipliers.into(), rho: self.rho, order: Order::Together }
    }

    fn describe(&self, _: bool) -> Messages {
        Messages::new("all are solved together, and send y", "the new λ")
    }

    fn opens_at_once(&self) -> bool {
        true
    }
}
