//! ADMM with all the agents at once (Boyd, Parikh, Chu, Peleato and Eckstein, 2011, sections 7.1 and 7.3).
//!
//! yᵢ ← the minimiser of cost + (ρ/2)‖y − z + u‖², for each agent by itself
//! z ← the projection of y + u on the rows
//! u ← u + y − z

use super::multipliers::{MULTIPLIERS, Multipliers, TAKING_OVER};
use crate::base::number::round_to_digits;
use crate::base::vector::{scale, squared_distance};
use crate::messages::exchange::Request;
use crate::messages::iterate::Iterate;
use crate::server::ledger::{Round, RoundKind};
use crate::server::nearest::nearest;
use crate::server::parameter::{Parameter, Usual, Value};
use crate::server::rule::{Build, Needs, RuleInfo};
use crate::server::update::{Messages, Move, State, Update};

pub const PARALLEL_ADMM: RuleInfo = RuleInfo {
    name: "parallel-admm",
    gist: "A square for each agent, all at once",
    formula: "y = argmin cost + (ρ/2)‖y − z + u‖², z ← the projection of y + u, u ← u + y − z",
    summary: "The textbook's ADMM for consensus and sharing. It converges with any number of agents.",
    source: "Boyd, Parikh, Chu, Peleato and Eckstein, 2011",
    needs: Needs::Proximal,
    parameters: &[RHO],
    build: Build::Update(|values, handover| {
        let zeros = vec![0.0; handover.priors.setup.corner.len()];
        let now = Pair { consensus: zeros.clone(), scaled_prices: zeros };
        Box::new(ParallelAdmm {
            base: Multipliers::new(values.of(&RHO), &handover),
            next: now.clone(),
            now,
            residuals: None,
        })
    }),
    ..MULTIPLIERS
};

const RHO: Parameter = Parameter {
    meaning: "ρ, the weight of the square",
    default_text: "about the costs' least curvature",
    default: Usual::Derived(|priors, _| Value::Real(round_to_digits(priors.preconditioned_step, 2))),
    ..super::multipliers::RHO
};

/// z and u
#[derive(Clone, PartialEq)]
struct Pair {
    consensus: Vec<f64>,
    scaled_prices: Vec<f64>,
}

#[derive(Clone)]
struct ParallelAdmm {
    base: Multipliers,
    now: Pair,
    next: Pair,
    residuals: Option<[f64; 2]>,
}

impl Update for ParallelAdmm {
    fn choose(&mut self, here: &Iterate, next: &mut [f64]) -> Move {
        let rho = self.base.rho;
        let coupling = &self.base.setup.coupling;
        let answers = &here.reply.answers;
        next.copy_from_slice(&here.multipliers);
        if self.base.rounds == 0 {
            // u = −Aᵀλ/ρ, which is 0 from the start `zero`.
            coupling.prices(next, &mut self.next.scaled_prices);
            self.next.scaled_prices.iter_mut().for_each(|price| *price = 0.0 - *price / rho);
            return Move::new(Round::silent(TAKING_OVER), rho);
        }
        let shifted: Vec<f64> = answers.iter().zip(&self.now.scaled_prices).map(|(y, u)| y + u).collect();
        scale(next, 1.0 / rho);
        let consensus = nearest(coupling, &shifted, next);
        scale(next, rho);
        let scaled_prices = shifted.iter().zip(&consensus).map(|(shifted, z)| shifted - z).collect();
        let moved = squared_distance(&consensus, &self.now.consensus).sqrt();
        self.residuals = Some([squared_distance(answers, &consensus).sqrt(), rho * moved]);
        self.next = Pair { consensus, scaled_prices };
        let sent = if coupling.general_rows().is_empty() { self.base.setup.offsets[1] } else { next.len() };
        self.base.exchange(RoundKind::Update("projected y + u on the rows to get z, and added y − z to u"), sent)
    }

    fn advance(&mut self, _: &Iterate, _: &[f64], _: &Move) -> bool {
        self.base.rounds += 1;
        std::mem::replace(&mut self.now, self.next.clone()) != self.next
    }

    fn request<'a>(&'a self, _: &'a [f64]) -> Request<'a> {
        let point: Vec<f64> = self.now.consensus.iter().zip(&self.now.scaled_prices).map(|(z, u)| z - u).collect();
        Request::Approach { point: point.into(), rho: self.base.rho }
    }

    fn describe(&self, _: bool) -> Messages {
        Messages::new("each sends its answer y", "the mean z, or the λ from which each gets its z")
    }

    fn opens_at_once(&self) -> bool {
        true
    }

    fn state(&self) -> State {
        State {
            consensus: self.now.consensus.clone(),
            scaled_prices: self.now.scaled_prices.clone(),
            ..State::default()
        }
    }

    fn residuals(&self) -> Option<[f64; 2]> {
        self.residuals
    }
}
