//! Measures a run for the screen, and says when it has met its goal. No method hears from it, and nothing is charged.

use std::sync::Arc;

use super::criterion::{Candidate, Criterion};
use super::estimate::{self, Bound, Estimate, Sizes};
use super::problem::Problem;
use super::record::{Record, Settings, Status};
use crate::agents::dual::{ClosedDual, Dual};
use crate::base::tolerance::{SCALE_AT_ZERO, SOLUTION_SLACK, SUM_ROUNDING};
use crate::base::vector::{assign, dot, sum, sum_pairs};
use crate::messages::exchange::{Reply, Request};
use crate::messages::iterate::Iterate;
use crate::messages::transport::Agents;
use crate::server::Server;
use crate::server::update::Answered;

const GROWTH_TO_DIVERGE: f64 = 1e9;
/// A bound that is this many times any cost seen so far seems to climb without end. At the second, the run ends.
const SUSPICIOUS_CLIMB: f64 = 1e3;
const ENDLESS_CLIMB: f64 = 1e12;
const EARLY_ROUNDS: u64 = 20;
const MANY_AGENTS: usize = 500;
const JUDGED_EVERY: u64 = 64;

#[derive(Debug, Clone)]
pub struct Monitor {
    problem: Arc<Problem>,
    /// What the agents would answer to λ, while they are answering something else. It gives the true g.
    probe: Option<Box<Iterate>>,
    /// The best g so far. Where g is −∞ for most λ, it is the latest g of `closed_dual`.
    pub best: Bound,
    /// The cost of the best feasible solution that the agents have reported.
    pub feasible: Option<f64>,
    /// Whether an agent's solver has ever stopped at its limit.
    pub was_inexact: bool,
    rounds: u64,
    closed_dual: Option<Box<ClosedDual>>,
    /// The dual with its open bounds closed round the optimum. It is made when the prices are first looked at.
    dual_round_optimum: Option<Box<Dual>>,
    /// With no referee: the run's answer at this record, with its estimate.
    judged: Judged,
    /// The size of the costs that the agents have answered with.
    cost_size: f64,
    sizes: Sizes,
    hopeless_gap: f64,
    /// The largest residual of the first rounds. Where g is no bound, divergence shows only in that.
    early_residual: f64,
}

#[derive(Debug, Clone, Copy, Default)]
struct Judged {
    is_mixture: bool,
    estimate: Estimate,
}

impl Monitor {
    pub fn new(problem: &Arc<Problem>, first: &Iterate) -> Self {
        let corner_slope = problem.setup.coupling.ray_slope(&problem.setup.corner);
        let reference = problem.known_optimum().map_or(first.dual_value, |optimum| optimum.value);
        let usual_gap = (problem.priors.reach() * dot(&corner_slope, &corner_slope))
            .max(reference - first.dual_value)
            .max(reference.abs());
        let can_diverge = usual_gap > 0.0 && problem.criterion.has_a_bound();
        let first_gain = problem.priors.step * first.residual * first.residual;
        let cost_size = sum(&first.reply.values).abs() + first_gain;
        let changing = (sum(&first.reply.values) - problem.constant.unwrap_or(0.0)).abs() + first_gain;
        let floor = if changing > 0.0 { (SCALE_AT_ZERO * changing).min(1.0) } else { 1.0 };
        Self {
            problem: Arc::clone(problem),
            probe: None,
            best: Bound { value: f64::NEG_INFINITY, multipliers: first.multipliers.clone() },
            feasible: problem.priors.given.cost,
            was_inexact: false,
            rounds: 0,
            closed_dual: None,
            dual_round_optimum: None,
            judged: Judged::default(),
            cost_size,
            sizes: Sizes { floor, first_bound: first.dual_value, first_gain },
            early_residual: 0.0,
            hopeless_gap: if can_diverge { GROWTH_TO_DIVERGE * usual_gap } else { f64::INFINITY },
        }
    }

    /// Asks the agents for what the round itself has not shown. A round that they have not finished counts for nothing.
    #[inline]
    pub fn observe(&mut self, here: &Iterate, server: &Server, agents: &mut dyn Agents) {
        let mut costs = Reply::default();
        if matches!(self.problem.criterion, Criterion::Certified) {
            let answers = server.mixture().map_or(&here.reply.answers[..], |mixture| mixture.answers);
            agents.ask(&Request::Appraise { point: self.problem.answer(answers) }, &mut costs);
        }
        if server.answered != Answered::Otherwise {
            self.probe = None;
        } else if self.problem.criterion.has_a_bound() {
            let probe = self.probe.get_or_insert_default();
            assign(&mut probe.multipliers, &here.multipliers);
            agents.ask(&Request::Probe { multipliers: (&here.multipliers).into() }, &mut probe.reply);
            probe.add_up(&self.problem.setup);
        }
        if agents.can_fail() && agents.failure().is_some() {
            return;
        }
        let dual_value = self.priced(here).dual_value;
        if dual_value > self.best.value && self.problem.criterion.has_a_bound() {
            self.best.value = dual_value;
            assign(&mut self.best.multipliers, &here.multipliers);
        }
        match self.problem.criterion {
            Criterion::Certified => {
                let estimate = Estimate::new(&self.problem, &[], sum(&costs.values), &self.best, self.sizes);
                self.judged = Judged { is_mixture: server.mixture().is_some(), estimate };
            }
            Criterion::Estimated { has_a_bound, .. } => {
                if !has_a_bound {
                    self.close_the_dual(here);
                }
                self.cost_size = self.cost_size.max(sum(&here.reply.values).abs());
                self.feasible = self.feasible.into_iter().chain(here.reply.feasible).reduce(f64::min);
                if self.rounds.is_multiple_of(JUDGED_EVERY) || !self.has_cheap_rounds(server) {
                    self.judge_anew(here, server);
                }
            }
            _ => {}
        }
        if self.rounds < EARLY_ROUNDS {
            self.early_residual = self.early_residual.max(here.residual);
        }
        self.was_inexact |= here.reply.inexactness > 0.0;
        self.rounds += 1;
    }

    pub fn has_observed(&self) -> bool {
        self.rounds > 0
    }

    /// With many agents of one whole variable each, judging an answer costs far more than the round.
    fn has_cheap_rounds(&self, server: &Server) -> bool {
        let outline = &self.problem.outline;
        outline.has_integers()
            && outline.agent_count() == outline.variable_count()
            && outline.agent_count() > MANY_AGENTS
            && !server.keeps_cuts()
    }

    fn judge_anew(&mut self, here: &Iterate, server: &Server) {
        self.judged = self.judge(here, server);
        if let Some(cost) = self.feasible {
            self.judged.estimate = self.judged.estimate.or_solution(cost, &self.best);
        }
    }

    /// Makes up for the rounds in which the answer was not judged.
    pub fn catch_up(&mut self, here: &Iterate, server: &Server) {
        if self.problem.criterion.is_estimated() && self.has_cheap_rounds(server) {
            self.judge_anew(here, server);
        }
    }

    /// Where g is −∞ for most λ, an answer is held against the g of the problem with its bounds closed round it.
    fn close_the_dual(&mut self, here: &Iterate) {
        let Some(primal) = self.problem.primal() else { return };
        let answers = &here.reply.answers;
        let kept = self.closed_dual.take().filter(|closed| closed.is_round(answers));
        let closed = self.closed_dual.insert(kept.unwrap_or_else(|| Box::new(ClosedDual::new(primal, answers))));
        self.best = Bound { value: closed.dual.at(&here.multipliers), multipliers: here.multipliers.clone() };
    }

    /// The better of the last answer and the method's mixture, by their estimates.
    fn judge(&self, here: &Iterate, server: &Server) -> Judged {
        let last =
            Judged { is_mixture: false, estimate: self.estimate_of(&here.reply.answers, sum(&here.reply.values)) };
        let Some(mixture) = server.mixture() else { return last };
        let mixed = Judged { is_mixture: true, estimate: self.estimate_of(mixture.answers, mixture.cost) };
        if last.estimate.error() < mixed.estimate.error() { last } else { mixed }
    }

    /// The cost that the agents have reported counts only where it cannot be worked out here.
    fn estimate_of(&self, answers: &[f64], reported_cost: f64) -> Estimate {
        let cost = self.problem.cost(answers).unwrap_or(reported_cost);
        Estimate::new(&self.problem, answers, cost, &self.best, self.sizes)
    }

    /// The agents' answers to this iterate's λ.
    #[inline]
    pub fn priced<'a>(&'a self, here: &'a Iterate) -> &'a Iterate {
        self.probe.as_deref().unwrap_or(here)
    }

    /// The run's answer: the better of what the agents last said and the method's mixture.
    pub fn answers<'a>(&self, here: &'a Iterate, server: &'a Server) -> &'a [f64] {
        let last = &here.reply.answers[..];
        let Some(mixture) = server.mixture() else { return last };
        let is_mixture = match &self.problem.criterion {
            Criterion::Optimum(referee) | Criterion::AnswerError(referee) => {
                referee.answer_error(mixture.answers) <= referee.answer_error(last)
            }
            Criterion::LagrangianBound(_) => true,
            Criterion::Certified | Criterion::Estimated { .. } => self.judged.is_mixture,
        };
        if is_mixture { mixture.answers } else { last }
    }

    #[inline]
    fn candidate<'a>(&self, dual_value: f64, answers: &'a [f64]) -> Candidate<'a> {
        Candidate { dual_value, answers, estimate: self.judged.estimate, agents: self.problem.agent_count() }
    }

    /// The record gets the true g, whether or not anyone pays to learn it.
    #[inline]
    pub fn measure(&self, here: &Iterate, record: &mut Record) {
        let priced = self.priced(here);
        record.dual_value = priced.dual_value;
        record.gap = self.problem.criterion.gap(self.candidate(priced.dual_value, &here.reply.answers));
        record.residual = here.residual;
        record.in_region = priced.reply.all_at_corner && self.problem.setup.ray.is_some();
        record.is_trial = false;
    }

    pub fn answer_error(&self, record: &Record, answers: &[f64]) -> f64 {
        self.problem.criterion.error(self.candidate(record.dual_value, answers))
    }

    /// The estimate of these answers, which must be the run's own. With a referee, it is worked out only when asked for.
    pub fn estimate(&self, here: &Iterate, answers: &[f64], has_ended: bool) -> Estimate {
        let Some(cost) = self.problem.criterion.referee().and(self.problem.cost(answers)) else {
            return self.judged.estimate;
        };
        let mut bound = self.best.clone();
        if has_ended
            && !self.problem.criterion.has_a_bound()
            && let Some(primal) = self.problem.primal()
        {
            let value = ClosedDual::new(primal, answers).dual.at(&here.multipliers);
            bound = Bound { value, multipliers: here.multipliers.clone() };
        }
        Estimate::new(&self.problem, answers, cost, &bound, self.sizes)
    }

    /// The status, if the run has met its goal.
    #[inline]
    pub fn verdict(&mut self, record: &Record, here: &Iterate, server: &Server, settings: &Settings) -> Option<Status> {
        let criterion = &self.problem.criterion;
        let by_the_gap = Settings { accuracy: 0.0, ..*settings };
        let latest = self.candidate(record.dual_value, &here.reply.answers);
        if settings.tolerance > 0.0 && !criterion.is_met(record.gap, latest, &by_the_gap) || !settings.has_a_goal() {
            return None;
        }
        let candidate = self.candidate(record.dual_value, self.answers(here, server));
        if !criterion.is_met(record.gap, candidate, settings) {
            return None;
        }
        // Far from the optimum, g is the difference of large numbers.
        let priced = self.priced(here);
        let terms = sum_pairs(&priced.multipliers, &priced.slope, |multiplier, slope| (multiplier * slope).abs());
        let mut overshoot = criterion.rounding(candidate) + SUM_ROUNDING * terms;
        let mut is_confirmed = true;
        if let Some(referee) = criterion.referee() {
            let share = if settings.tolerance > 0.0 { settings.tolerance } else { settings.accuracy };
            if !referee.accepts_prices(&mut self.dual_round_optimum, &here.multipliers, share) {
                return None;
            }
            overshoot += referee.optimum.harmless_doubt();
            is_confirmed = referee.confirms(record.gap, settings.tolerance, settings.accuracy);
        }
        Some(if is_confirmed && record.gap >= -overshoot { Status::Converged } else { Status::Unconfirmed })
    }

    /// By how much its bound may pass the cost of a solution with neither being wrong.
    pub fn slack(&self) -> f64 {
        match self.problem.known_optimum() {
            Some(optimum) => SOLUTION_SLACK * optimum.scale() + optimum.harmless_doubt() + optimum.rounding(),
            None => self.judged.estimate.slack(),
        }
    }

    /// What is wrong, if its bound has passed a solution.
    pub fn contradiction(&self) -> Option<String> {
        if !self.problem.criterion.has_a_bound() {
            return None;
        }
        estimate::contradiction(self.best.value, self.feasible?, self.slack(), self.problem.outline.sense)
    }

    /// Whether a step from this record would gain less than the rounding of a program's printed numbers can show.
    pub fn is_within_the_printing(&self, record: &Record) -> bool {
        let promise = self.problem.priors.step * record.residual * record.residual;
        self.problem.printed_digits.is_some() && promise <= self.judged.estimate.rounding()
    }

    /// Whether all that keeps a run from its tolerance may be the doubt in p*.
    pub fn may_be_there(&self, record: &Record, settings: &Settings) -> bool {
        let Some(optimum) = self.problem.known_optimum() else { return false };
        settings.tolerance > 0.0
            && record.gap > settings.tolerance
            && self.problem.criterion.has_a_bound()
            && optimum.doubt > settings.tolerance.max(optimum.rounding())
            && record.gap <= optimum.doubt
    }

    #[inline]
    pub fn is_hopeless(&self, record: &Record) -> bool {
        if !self.problem.criterion.has_a_bound() {
            return self.early_residual > 0.0 && record.residual > GROWTH_TO_DIVERGE * self.early_residual.max(1.0);
        }
        let is_estimated = self.problem.criterion.is_estimated();
        let shortfall = if is_estimated { self.best.value - record.dual_value } else { record.gap };
        shortfall > self.hopeless_gap && !record.is_trial || self.has_climbed(ENDLESS_CLIMB)
    }

    /// Whether the bound seems to climb without end, as it does where no answers can meet the rows.
    pub fn seems_endless(&self) -> bool {
        self.has_climbed(SUSPICIOUS_CLIMB)
    }

    #[inline]
    fn has_climbed(&self, factor: f64) -> bool {
        self.problem.criterion.goes_by_the_bound() && self.cost_size > 0.0 && self.best.value > factor * self.cost_size
    }
}
