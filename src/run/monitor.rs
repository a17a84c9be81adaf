//! Measures a run for the screen, and says when it has met its goal. No method hears from it, and nothing is charged.

use std::sync::Arc;

use super::problem::Problem;
use super::record::{Record, Settings, Status};
use crate::base::vector::{assign, dot, sum, sum_pairs};
use crate::messages::exchange::{Reply, Request};
use crate::messages::iterate::Iterate;
use crate::messages::transport::Agents;
use crate::model::least_squares::LEAST_RMSE;
use crate::model::rows::dual_kind::DualKind;
use crate::referee::judge::Referee;
use crate::referee::optimum::solution::Optimum;
use crate::server::Server;
use crate::server::update::Answered;

const GROWTH_TO_DIVERGE: f64 = 1e9;

/// Without a referee: the rounding of a gap, for each agent of a standardised table.
const ROUNDING: f64 = 64.0 * f64::EPSILON + 1e-12;

#[derive(Debug, Clone)]
pub struct Monitor {
    problem: Arc<Problem>,
    /// Without one, the gap is the certified f(ŷ) − g.
    referee: Option<Referee>,
    /// What the agents would answer to λ, while they are answering something else. It gives the true g.
    probe: Option<Box<Iterate>>,
    /// A gap of at most this says nothing but that it is rounded.
    rounding: f64,
    hopeless_gap: f64,
}

impl Monitor {
    pub fn new(problem: &Arc<Problem>, first: &Iterate) -> Self {
        let corner_slope = problem.setup.coupling.ray_slope(&problem.setup.corner);
        let mut usual_gap = problem.priors.reach() * dot(&corner_slope, &corner_slope);
        let mut rounding = ROUNDING * problem.agent_count() as f64;
        if let Some(optimum) = problem.known_optimum() {
            usual_gap = usual_gap.max(optimum.value - first.dual_value).max(optimum.value.abs());
            rounding = optimum.rounding();
        }
        let can_diverge = usual_gap > 0.0 && problem.setup.dual_kind != DualKind::Unbounded;
        let hopeless_gap = if can_diverge { GROWTH_TO_DIVERGE * usual_gap } else { f64::INFINITY };
        Self { problem: Arc::clone(problem), referee: problem.referee.clone(), probe: None, rounding, hopeless_gap }
    }

    /// Asks the agents for what the round itself has not shown.
    #[inline]
    pub fn observe(&mut self, here: &mut Iterate, server: &Server, agents: &mut dyn Agents) {
        if self.referee.is_none() {
            let mut costs = Reply::default();
            agents.ask(&Request::Appraise { point: self.problem.answer(server.answers(here)) }, &mut costs);
            here.upper_bound = sum(&costs.values);
        }
        if server.answered != Answered::Otherwise {
            self.probe = None;
        } else if self.problem.setup.dual_kind != DualKind::Unbounded {
            let probe = self.probe.get_or_insert_default();
            assign(&mut probe.multipliers, &here.multipliers);
            agents.ask(&Request::Probe { multipliers: (&here.multipliers).into() }, &mut probe.reply);
            probe.add_up(&self.problem.setup.coupling);
        }
    }

    /// The agents' answers to this iterate's λ.
    #[inline]
    pub fn priced<'a>(&'a self, here: &'a Iterate) -> &'a Iterate {
        self.probe.as_deref().unwrap_or(here)
    }

    /// The record gets the true g, whether or not anyone pays to learn it.
    #[inline]
    pub fn measure(&self, here: &Iterate, record: &mut Record) {
        let priced = self.priced(here);
        record.dual_value = priced.dual_value;
        record.gap = match &self.referee {
            Some(referee) => referee.gap(priced.dual_value, &here.reply.answers),
            None => here.upper_bound - priced.dual_value,
        };
        record.residual = here.residual;
        record.in_region = priced.reply.all_at_corner;
        record.is_trial = false;
    }

    /// Without a referee, it is the most that the certified gap leaves room for.
    pub fn answer_error(&self, record: &Record, answers: &[f64]) -> f64 {
        if let Some(referee) = &self.referee {
            return if self.problem.integers.is_some() {
                referee.bound_error(record.gap)
            } else {
                referee.answer_error(answers)
            };
        }
        let rmse = |cost: f64| (cost.max(0.0) / self.problem.agent_count() as f64).sqrt();
        (rmse(record.dual_value + record.gap) - rmse(record.dual_value)).abs() / rmse(record.dual_value).max(LEAST_RMSE)
    }

    /// The status, if the run has met its goal. The answer's error takes more work than the gap, so it is looked at last.
    #[inline]
    pub fn verdict(&mut self, record: &Record, here: &Iterate, server: &Server, settings: &Settings) -> Option<Status> {
        let Settings { tolerance, accuracy, .. } = *settings;
        let share = if tolerance > 0.0 { tolerance } else { accuracy };
        let is_met = settings.has_a_goal()
            && (tolerance == 0.0 || record.gap <= tolerance.max(self.rounding))
            && (accuracy == 0.0 || self.answer_error(record, server.answers(here)) <= accuracy)
            && self.referee.as_mut().is_none_or(|referee| referee.accepts_prices(&here.multipliers, share));
        if !is_met {
            return None;
        }
        // Far from the optimum, g is the difference of large numbers.
        let priced = self.priced(here);
        let terms = sum_pairs(&priced.multipliers, &priced.slope, |multiplier, slope| (multiplier * slope).abs());
        let is_confirmed = record.gap
            >= -(self.rounding
                + 64.0 * f64::EPSILON * terms
                + self.problem.known_optimum().map_or(0.0, Optimum::harmless_doubt))
            && self.referee.as_ref().is_none_or(|referee| referee.confirms(record.gap, tolerance, accuracy));
        Some(if is_confirmed { Status::Converged } else { Status::Unconfirmed })
    }

    /// Whether all that keeps a run from its tolerance may be the doubt in p*.
    pub fn may_be_there(&self, record: &Record, settings: &Settings) -> bool {
        let is_in_doubt =
            |optimum: &Optimum| optimum.doubt > settings.tolerance.max(self.rounding) && record.gap <= optimum.doubt;
        settings.tolerance > 0.0
            && record.gap > settings.tolerance
            && self.problem.setup.dual_kind != DualKind::Unbounded
            && self.problem.known_optimum().is_some_and(is_in_doubt)
    }

    pub fn is_hopeless(&self, record: &Record) -> bool {
        record.gap > self.hopeless_gap && !record.is_trial
    }
}
