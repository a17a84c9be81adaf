//! One run of dual decomposition: the loop that joins the server, the agents and the referee, and decides the status.
//!
//! [`Run::step`] plays one round. A run holds all of its own state, so a clone of it is a checkpoint.

pub mod clock;
pub mod criterion;
pub mod drive;
pub mod estimate;
mod monitor;
pub mod plan;
pub mod problem;
pub mod record;
pub mod snapshot;
pub mod source;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::base::budget::{Budget, Unfinished};
use crate::base::pass::VERY_LONG;
use crate::messages::exchange::{Format, Request};
use crate::messages::iterate::Iterate;
use crate::messages::transport::{Agents, Failure};
use crate::server::Server;
use crate::server::bad_link::Delivery;
use crate::server::ledger::Round;
use crate::server::method::Method;
use crate::server::rule::Rule;
use crate::server::update::{Answered, Messages, Move, State, Update};
use clock::Clock;
use monitor::Monitor;
use problem::Problem;
use record::{Phase, Record, Settings, Status};

/// Adaptive rules need a few dozen rounds to grow a step that is too short to move λ.
const STILL_ROUNDS_TO_STALL: u32 = 100;

/// A run is a value: a clone carries on exactly as the original would.
#[derive(Clone)]
pub struct Run {
    problem: Arc<Problem>,
    method: Method,
    settings: Settings,
    agents: Box<dyn Agents>,
    server: Server,
    monitor: Monitor,
    here: Iterate,
    /// What there is of the answers, if the agents have not finished even round 0.
    partial_answers: Option<Vec<f64>>,
    record: Record,
    clock: Clock,
    status: Option<Status>,
}

/// Why this method cannot take a step with these agents, if it cannot.
fn obstacle(problem: &Problem, method: &Method, agents: &dyn Agents) -> Option<&'static str> {
    match problem.obstacle(method) {
        None if agents.transport().is_some() => method.obstacle_with_hosts(),
        obstacle => obstacle,
    }
}

impl Run {
    /// A run at k = 0. Parameters that the method leaves out get their defaults for this problem.
    pub fn new(problem: &Arc<Problem>, method: &Method, settings: Settings) -> Self {
        Self::with_agents(problem, method, settings, problem.agents(&Budget::unlimited()))
    }

    pub(crate) fn with_agents(
        problem: &Arc<Problem>,
        method: &Method,
        settings: Settings,
        mut agents: Box<dyn Agents>,
    ) -> Self {
        let clock = Clock::new(problem.outline.work, agents.calls().is_some() || agents.transport().is_some());
        let began = clock.start(0);
        let method = method.resolved(&problem.priors);
        let yardstick = problem.yardstick_for(&method);
        let multipliers = method.first_multipliers(&problem.priors, yardstick);
        let mut here = Iterate { multipliers, ..Iterate::default() };
        agents.ask(&Request::Start { multipliers: (&here.multipliers).into() }, &mut here.reply);
        // Where an answer could be infinite, the agents give none until they are asked.
        if !problem.criterion.has_a_bound() && !method.rule.needs.has_a_square() {
            agents.ask(&Request::Probe { multipliers: (&here.multipliers).into() }, &mut here.reply);
        }
        here.add_up(&problem.setup);
        let mut server = Server::new(&problem.priors, &method, settings.wire, yardstick);
        if obstacle(problem, &method, &*agents).is_none() {
            server.open(&mut here, &mut *agents);
        }
        let mut run = Self {
            problem: Arc::clone(problem),
            server,
            monitor: Monitor::new(problem, &here),
            method,
            settings,
            agents,
            here,
            partial_answers: None,
            record: Record::BLANK,
            clock,
            status: None,
        };
        run.measure();
        if !run.has_answered() {
            let unknown = vec![f64::NAN; run.here.reply.answers.len()];
            run.partial_answers = Some(run.agents.partial_answers().unwrap_or(unknown));
        }
        run.take_up_method();
        run.record.seconds = run.clock.stop(began, || run.agents.calls());
        run
    }

    /// Takes one step, and returns the status if the run has now ended. An ended run stays where it is.
    pub fn step(&mut self) -> Option<Status> {
        match self.status {
            Some(_) => {}
            None if self.agents.can_fail() => self.advance_or_go_back(),
            // Inside the pool, the step's several hand-overs between threads wake nobody.
            None if self.here.reply.answers.len() >= VERY_LONG => rayon::scope(|_| self.advance()),
            None => self.advance(),
        }
        self.status
    }

    /// One round: the server steps, the agents answer, the referee measures, and the server chooses again.
    #[inline]
    fn advance(&mut self) {
        let began = self.clock.start(self.record.iteration);
        self.record.iteration += 1;
        self.record.bits = self.record.bits.saturating_add(self.next_round().bits(&self.problem.setup));
        self.record.fgor_iterations += u64::from(self.record.phase == Phase::Fgor);
        self.server.advance(&mut self.here, &mut *self.agents);
        self.measure();
        self.look_ahead();
        self.record.seconds = self.clock.stop(began, || self.agents.calls());
    }

    /// A round that the agents do not finish ends the run where it stood.
    fn advance_or_go_back(&mut self) {
        let record = self.record;
        let here = self.here.clone();
        self.advance();
        if let Some(failure) = self.agents.failure() {
            self.record = record;
            self.here = here;

            self.end_as(failure.into());
        }
    }

    #[inline]
    fn measure(&mut self) {
        self.monitor.observe(&self.here, &self.server, &mut *self.agents);
        self.monitor.measure(&self.here, &mut self.record);
    }

    /// The step from a record is chosen on arrival, so that the record can show it.
    #[inline]
    fn look_ahead(&mut self) {
        self.server.choose(&mut self.here, &mut *self.agents);
        let Move { round, step, is_trial } = self.server.chosen;
        self.record.phase = if round.is_on_the_ray() { Phase::Fgor } else { Phase::Rule };
        self.record.step = if step.is_finite() { step } else { 0.0 };
        self.record.is_trial = is_trial;
        self.status = None;
        if let Some(status) = self.monitor.verdict(&self.record, &self.here, &self.server, &self.settings) {
            // A trial that meets the goal is as good as any point.
            self.record.is_trial = false;
            self.end_as(if self.doubt().is_some() { Status::Unconfirmed } else { status });
        } else if let Some(status) = self.reason_to_give_up() {
            self.end_as(if self.monitor.may_be_there(&self.record, &self.settings) {
                Status::Unconfirmed
            } else {
                status
            });
        }
    }

    fn reason_to_give_up(&self) -> Option<Status> {
        if !self.server.can_go_on() {
            // A search that runs out of numbers still stands on a good point.
            let is_search = self.server.kept().is_some() && self.server.format == Format::default();
            // So does a run whose gap is too small for any number.
            let has_arrived = self.record.gap.abs() <= self.settings.tolerance.max(f64::MIN_POSITIVE.sqrt());
            Some(if is_search || has_arrived { Status::Stalled } else { Status::Diverged })
        } else if self.monitor.is_hopeless(&self.record) {
            Some(Status::Diverged)
        } else if self.settings.has_a_goal() && self.server.still_rounds >= STILL_ROUNDS_TO_STALL {
            let has_arrived = self.monitor.is_within_the_printing(&self.record) && self.doubt().is_none();
            Some(if has_arrived { Status::Converged } else { Status::Stalled })
        } else if self.settings.max_iterations.is_some_and(|limit| self.record.iteration >= limit) {
            Some(Status::IterationLimit)
        } else {
            None
        }
    }

    /// The first choice of a method that has just taken over.
    fn take_up_method(&mut self) {
        self.look_ahead();
        if let Some(failure) = self.agents.failure() {
            self.end_as(failure.into());
        } else if obstacle(&self.problem, &self.method, &*self.agents).is_some() {
            self.end_as(Status::CannotRun);
        }
    }

    /// Carries on from this λ with a rule of your own. A run that is still on its ray finishes the walk first.
    pub fn set_rule(&mut self, rule: impl Rule + 'static) {
        self.server.set_rule(Box::new(rule), &self.method.values);
        self.take_up_method();
    }

    /// Carries on from this λ with this method's rule and, while the walk lasts, its `walk`.
    pub(crate) fn switch(&mut self, method: &Method) {
        self.method = method.resolved(&self.problem.priors);
        self.server.switch(&self.method, self.problem.yardstick_for(&self.method));
        self.take_up_method();
    }

    /// Ends a run that could go on, at its last kept point.
    pub(crate) fn end(&mut self, status: Status) {
        if self.status.is_none() {
            self.end_as(status);
        }
    }

    fn end_as(&mut self, status: Status) {
        self.status = Some(status);
        self.monitor.catch_up(&self.here, &self.server);
        if self.record.is_trial
            && let Some(kept) = self.server.kept()
        {
            let answers = std::mem::take(&mut self.here.reply.answers);
            self.here.copy_from(kept);
            if self.problem.criterion.is_estimated() {
                // The estimate belongs to the trial's answers, so those stay.
                self.here.reply.answers = answers;
            }
            self.server.answered = Answered::Otherwise;
            self.monitor.measure(&self.here, &mut self.record);
        }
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
        &self.here.multipliers
    }

    /// Each agent's answer. Where a cost is not strictly convex, it is the mean of the answers so far, if that is better.
    pub fn solution(&self) -> impl Iterator<Item = &[f64]> {
        self.problem.outline.parts(self.monitor.answers(&self.here, &self.server))
    }

    /// Each agent's flag: whether it has left its corner.
    pub fn flags(&self) -> impl Iterator<Item = bool> {
        self.problem.setup.flags(&self.monitor.priced(&self.here).reply.answers)
    }

    /// How wrong the answer is, as a share: of a table's best RMSE, or else of p* or of a row's terms.
    pub fn answer_error(&self) -> f64 {
        self.monitor.answer_error(&self.record, self.monitor.answers(&self.here, &self.server))
    }

    /// Whether the agents have answered its record. A later round that fails leaves the run at the one before.
    pub(crate) fn has_answered(&self) -> bool {
        self.monitor.has_observed()
    }

    /// The height of its record on the main plot.
    pub(crate) fn height(&self) -> f64 {
        if self.has_answered() {
            self.problem.criterion.height(&self.record, self.problem.outline.sense)
        } else {
            f64::NAN
        }
    }

    /// Its best g so far.
    pub(crate) fn bound(&self) -> f64 {
        self.monitor.best.value
    }

    /// The same, where g is a bound at all.
    pub(crate) fn known_bound(&self) -> Option<f64> {
        (self.problem.criterion.has_a_bound() && self.bound().is_finite()).then(|| self.bound())
    }

    /// What the agents said this round, which is not averaged.
    /// It is NaN for an agent that has no answer.
    pub(crate) fn latest_answers(&self) -> &[f64] {
        self.partial_answers.as_deref().unwrap_or(&self.here.reply.answers)
    }

    /// What becomes of the message that this agent sends now.
    pub(crate) fn delivery(&self, agent: usize) -> Delivery {
        self.server.delivery(agent)
    }

    pub(crate) fn lost_messages(&self) -> u64 {
        self.server.lost_messages()
    }

    /// s, if the method keeps it as a cut.
    pub(crate) fn latest_cut(&self) -> Option<&[f64]> {
        self.server.keeps_cuts().then_some(&self.here.slope)
    }

    /// The method in force, with every default filled in.
    pub(crate) fn method(&self) -> &Method {
        &self.method
    }

    pub(crate) fn problem(&self) -> &Problem {
        &self.problem
    }

    /// s
    pub(crate) fn slope(&self) -> &[f64] {
        &self.here.slope
    }

    /// What has shown that its g is no bound.
    pub(crate) fn doubt(&self) -> Option<Arc<str>> {
        self.agents.doubt().or_else(|| self.monitor.contradiction().map(Arc::from))
    }

    /// The cost of the best solution that it knows of.
    pub(crate) fn feasible(&self) -> Option<f64> {
        self.monitor.feasible
    }

    /// The variable that has run off along an open bound, and whether it rose.
    pub(crate) fn runaway(&self) -> Option<(usize, bool)> {
        let Failure::Unfinished(Unfinished::Unbounded { variable, rises }) = self.agents.failure()? else {
            return None;
        };
        Some((variable, rises))
    }

    pub(crate) fn seems_endless(&self) -> bool {
        self.monitor.seems_endless()
    }

    /// What its method holds beside λ.
    pub(crate) fn state(&self) -> State {
        self.server.update().map(Update::state).unwrap_or_default()
    }

    /// ADMM's primal and dual residuals.
    pub(crate) fn residuals(&self) -> Option<[f64; 2]> {
        self.server.update()?.residuals()
    }

    /// The least cost of a solution that it is told of, or that one of its answers is now.
    pub(crate) fn feasible_now(&self) -> Option<f64> {
        if !self.has_answered() {
            return self.feasible();
        }
        let problem = &self.problem;
        let latest = &self.here.reply.answers[..];
        let mixture =
            if problem.outline.has_integers() { None } else { self.server.mixture().map(|mixture| mixture.answers) };
        let feasible = [latest].into_iter().chain(mixture).filter(|answers| problem.is_feasible(answers));
        let costs = feasible.filter_map(|answers| problem.cost(answers));
        costs.chain(self.feasible()).reduce(f64::min)
    }

    pub(crate) fn next_multipliers(&self) -> &[f64] {
        &self.server.next
    }

    pub(crate) fn next_round(&self) -> Round {
        self.server.chosen.round
    }

    pub(crate) fn next_messages(&self) -> Messages {
        self.server.describe()
    }

    pub(crate) fn format(&self) -> Format {
        self.server.format
    }

    pub(crate) fn prices(&self) -> Vec<f64> {
        self.problem.outline.prices(self.multipliers())
    }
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
