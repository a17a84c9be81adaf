//! One run of dual decomposition, one step at a time.

use std::sync::Arc;

use super::agents::Agents;
use super::ledger::{Round, Tariff};
use super::method::Method;
use super::record::{Phase, Record, Settings, Status};
use super::rules::{PRECONDITION, Rule};
use super::server::{Server, Truth};
use super::start::{BETA, Start, WALK};
use crate::base::vector::{dot, norm, set_along};
use crate::problem::Problem;

/// Adaptive rules need a few dozen rounds to grow a step that is too short to move λ.
const STILL_ROUNDS_TO_STALL: u32 = 100;
const GROWTH_TO_DIVERGE: f64 = 1e9;

/// What the run does before the rule takes over for good.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Stage {
    Walking { step: f64 },
    Jumping { from: f64 },
    Rule,
}

/// A run is a value: a clone carries on exactly as the original would.
#[derive(Clone)]
pub struct Run {
    problem: Arc<Problem>,
    method: Method,
    settings: Settings,
    agents: Agents,
    server: Server,
    stage: Stage,
    multipliers: Vec<f64>,
    slope: Vec<f64>,
    record: Record,
    /// The step from this record is worked out on arrival, so that the record can show it.
    next: Vec<f64>,
    next_round: Round,
    last_round: Option<Round>,
    status: Option<Status>,
    still_rounds: u32,
    hopeless_gap: f64,
}

impl Run {
    /// A run at k = 0. Parameters that the method leaves out get their defaults for this problem.
    pub fn new(problem: &Arc<Problem>, method: &Method, settings: Settings) -> Self {
        let method = method.resolved(problem);
        let multipliers = method.start.first_multipliers(problem, &method.values);
        let stage = match method.start {
            Start::Fgor if problem.ray.is_ok() => Stage::Walking { step: method.values.of(&WALK) },
            Start::Jump if problem.ray.is_ok() => Stage::Jumping { from: 1.0 / method.values.of(&BETA) },
            _ => Stage::Rule,
        };
        let (phase, in_region) = (Phase::Rule, false);
        let (iteration, fgor_iterations, bits, step, dual_value, gap, residual) = Default::default();
        let mut run = Self {
            problem: Arc::clone(problem),
            agents: Agents::new(Arc::clone(problem)),
            server: server_for(problem, &method),
            slope: multipliers.clone(),
            next: multipliers.clone(),
            record: Record { iteration, fgor_iterations, phase, step, in_region, dual_value, gap, residual, bits },
            next_round: Round::Walk,
            last_round: None,
            status: None,
            still_rounds: 0,
            hopeless_gap: f64::INFINITY,
            method,
            settings,
            stage,
            multipliers,
        };
        run.observe();
        let corner_slope = problem.primal.slope(&problem.corner);
        let natural_gap =
            problem.curvature.step.max(problem.ray_entry().unwrap_or(0.0).abs()) * dot(&corner_slope, &corner_slope);
        run.hopeless_gap = GROWTH_TO_DIVERGE * run.record.gap.max(natural_gap).max(problem.optimum().abs());
        run.plan();
        run
    }

    /// Takes one step, and returns the status if the run has now ended. An ended run stays where it is.
    pub fn step(&mut self) -> Option<Status> {
        if self.status.is_some() {
            return self.status;
        }
        self.record.iteration += 1;
        self.record.bits = self.record.bits.saturating_add(self.tariff().cost(self.next_round));
        self.record.fgor_iterations += u64::from(self.record.phase == Phase::Fgor);
        if self.next_round != Round::Walk {
            self.stage = Stage::Rule;
        }
        self.last_round = Some(self.next_round);
        self.still_rounds = if self.next == self.multipliers { self.still_rounds.saturating_add(1) } else { 0 };
        std::mem::swap(&mut self.multipliers, &mut self.next);
        self.observe();
        self.plan();
        self.status
    }

    /// Carries on from this λ with a rule of your own. A run that is still on its ray finishes the walk first.
    pub fn set_rule(&mut self, rule: impl Rule + 'static) {
        self.hand_over(Server::new(Box::new(rule), self.method.values.of(&PRECONDITION) != 0.0));
    }

    /// Carries on from this λ with this method's rule and, while the walk lasts, its `walk`.
    pub(crate) fn switch(&mut self, method: &Method) {
        self.method = method.resolved(&self.problem);
        if let (Stage::Walking { step }, Some(walk)) = (&mut self.stage, self.method.values.get(&WALK)) {
            *step = walk;
        }
        self.hand_over(server_for(&self.problem, &self.method));
    }

    /// The run at its current iterate.
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// Why the run ended, or `None` while it can still step.
    pub fn status(&self) -> Option<Status> {
        self.status
    }

    /// λ
    pub fn multipliers(&self) -> &[f64] {
        &self.multipliers
    }

    /// Each agent's answer yᵢ(λ).
    pub fn solution(&self) -> impl Iterator<Item = &[f64]> {
        self.problem.primal.parts().map(|(_, span)| &self.agents.answers()[span])
    }

    /// Each agent's flag: whether it has left its corner.
    pub fn flags(&self) -> impl Iterator<Item = bool> {
        self.agents.flags()
    }

    /// The method in force, with every default filled in.
    pub(crate) fn method(&self) -> &Method {
        &self.method
    }

    pub(crate) fn agents(&self) -> &Agents {
        &self.agents
    }

    /// The round that led here.
    pub(crate) fn last_round(&self) -> Option<Round> {
        self.last_round
    }

    pub(crate) fn next_round(&self) -> Round {
        self.next_round
    }

    pub(crate) fn tariff(&self) -> Tariff {
        Tariff {
            agents: self.problem.agent_count() as u64,
            variables: self.agents.answers().len() as u64,
            multipliers: self.multipliers.len() as u64,
            wire: self.settings.wire,
        }
    }

    fn hand_over(&mut self, server: Server) {
        (self.server, self.still_rounds) = (server, 0);
        self.plan();
    }

    /// Agents answer λ, and the record gets the true g, whether or not anyone pays to learn it.
    fn observe(&mut self) {
        self.record.dual_value = self.agents.dual_value_at(&self.multipliers, &mut self.slope);
        self.record.gap = self.problem.optimum() - self.record.dual_value;
        self.record.residual = norm(&self.slope);
        self.record.in_region = self.agents.all_at_corner();
    }

    fn plan(&mut self) {
        let Self { record, settings, .. } = *self;
        let (round, step) = match (self.stage, &self.problem.ray) {
            (Stage::Walking { step }, Ok(ray)) if record.in_region => {
                set_along(&mut self.next, &self.multipliers, -step, &ray.slope);
                (Round::Walk, step)
            }
            (Stage::Jumping { from }, Ok(ray)) => {
                // Rounding keeps order, so the largest rounded α* is the rounded largest.
                let entry = settings.wire.round(ray.entry);
                set_along(&mut self.next, &ray.origin, entry, &ray.slope);
                (Round::Jump, from - entry)
            }
            (stage, _) => {
                let (agents, multipliers, slope) = (&self.agents, &self.multipliers[..], &self.slope[..]);
                let truth =
                    Truth { agents, multipliers, slope, residual: record.residual, dual_value: record.dual_value };
                let step = self.server.propose(&self.problem, settings.wire, &truth, &mut self.next);
                (Round::Rule { exit: stage != Stage::Rule, values: self.server.needs_values }, step)
            }
        };
        self.next_round = round;
        self.record.phase = if matches!(round, Round::Rule { .. }) { Phase::Rule } else { Phase::Fgor };
        self.record.step = if step.is_finite() { step } else { 0.0 };

        // A finite ‖λ‖² keeps g finite too, so the run ends on its last good record.
        let can_go_on = step.is_finite() && dot(&self.next, &self.next).is_finite();
        let stops_early = settings.tolerance > 0.0;
        self.status = if stops_early && record.gap <= settings.tolerance {
            Some(Status::Converged)
        } else if !can_go_on || record.gap > self.hopeless_gap && self.hopeless_gap > 0.0 {
            Some(Status::Diverged)
        } else if stops_early && self.still_rounds >= STILL_ROUNDS_TO_STALL {
            Some(Status::Stalled)
        } else {
            settings.max_iterations.filter(|&limit| record.iteration >= limit).map(|_| Status::IterationLimit)
        };
    }
}

fn server_for(problem: &Problem, method: &Method) -> Server {
    Server::new(method.rule.instantiate(problem, &method.values), method.values.of(&PRECONDITION) != 0.0)
}

impl std::fmt::Debug for Run {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Run")
            .field("record", &self.record)
            .field("status", &self.status)
            .finish_non_exhaustive()
    }
}
