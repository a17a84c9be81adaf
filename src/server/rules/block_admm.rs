//! ADMM in blocks (Boyd, Parikh, Chu, Peleato and Eckstein, 2011, section 3.1). With more than two it can diverge
//! (Chen, He, Ye and Yuan, 2016).
//!
//! yᵢ ← the minimiser of cost + price·excess + (ρ/2)·excess², for each agent i in turn
//! price ← price + ρ·excess

use super::multipliers::{MULTIPLIERS, Multipliers, RHO};
use crate::base::vector::dot;
use crate::messages::exchange::{Order, Request};
use crate::messages::iterate::Iterate;
use crate::server::ledger::RoundKind;
use crate::server::rule::{Build, RuleInfo};
use crate::server::update::{Messages, Move, Update};

pub const BLOCK_ADMM: RuleInfo = RuleInfo {
    name: "block-admm",
    gist: "The same square, one agent after another",
    formula: "yᵢ = argmin cost + price·excess + (ρ/2)·excess² in turn, price ← price + ρ·excess",
    summary: "The textbook's ADMM, for equalities. With more than two agents it can diverge.",
    source: "Glowinski and Marroco, 1975; Gabay and Mercier, 1976",
    build: Build::Update(|values, handover| {
        let before = vec![0.0; handover.priors.setup.corner.len()];
        Box::new(BlockAdmm { prices: Multipliers::new(values.of(&RHO), &handover), before, residuals: None })
    }),
    ..MULTIPLIERS
};

#[derive(Clone)]
struct BlockAdmm {
    /// The prices move as in the method of multipliers.
    prices: Multipliers,
    /// The answers of the round before.
    before: Vec<f64>,
    residuals: Option<[f64; 2]>,
}

impl BlockAdmm {
    /// Each agent has answered before the later ones moved, so it is off by ρ·Aᵢᵀ Σⱼ Aⱼ(yⱼ − before), over j > i.
    fn dual_residual(&self, answers: &[f64]) -> f64 {
        let setup = &self.prices.setup;
        let (mut later, mut pull) = (vec![0.0; answers.len()], vec![0.0; answers.len()]);
        let mut loads = vec![0.0; setup.coupling.row_count()];
        let mut squared = 0.0;
        for ends in setup.offsets.windows(2).rev() {
            setup.coupling.apply(&later, &mut loads);
            setup.coupling.prices(&loads, &mut pull);
            squared += dot(&pull[ends[0]..ends[1]], &pull[ends[0]..ends[1]]);
            for index in ends[0]..ends[1] {
                later[index] = answers[index] - self.before[index];
            }
        }
        self.prices.rho * squared.sqrt()
    }
}

impl Update for BlockAdmm {
    fn choose(&mut self, here: &Iterate, next: &mut [f64]) -> Move {
        let chosen = self.prices.choose(here, next);
        if self.prices.rounds == 0 {
            return chosen;
        }
        self.residuals = Some([here.residual, self.dual_residual(&here.reply.answers)]);
        // Each agent is told what the others have left of every row.
        self.prices.exchange(RoundKind::Step, self.prices.setup.agent_count() * next.len())
    }

    fn advance(&mut self, here: &Iterate, next: &[f64], chosen: &Move) -> bool {
        let has_moved = self.before != here.reply.answers;
        if self.prices.rounds > 0 {
            self.before.clone_from(&here.reply.answers);
        }
        self.prices.advance(here, next, chosen) || has_moved
    }

    fn request<'a>(&'a self, multipliers: &'a [f64]) -> Request<'a> {
        let order = Order::InTurn { is_first: self.prices.rounds == 1 };
        Request::Augmented { multipliers: multipliers.into(), rho: self.prices.rho, order }
    }

    fn describe(&self, _: bool) -> Messages {
        Messages::new("each sends its answer y, in turn", "to each in turn: λ, with the others' excess")
    }

    fn opens_at_once(&self) -> bool {
        true
    }

    fn residuals(&self) -> Option<[f64; 2]> {
        self.residuals
    }
}
