//! One run of dual decomposition: it carries the messages between the server and the agents, under a referee.

pub mod advice;
pub mod plan;
pub mod problem;
pub mod record;
mod recovery;
#[cfg(test)]
mod tests;
mod unrefereed;

use std::sync::Arc;

use problem::Problem;
use record::{Phase, Record, Settings, Status};

use crate::agents::local::LocalAgents;
use crate::base::pass::VERY_LONG;
use crate::base::vector::{assign, sum};
use crate::messages::exchange::{Agents, Format, Reply, Request};
use crate::messages::transport::Traffic;
use crate::model::dual_kind::DualKind;
use crate::model::rows::coupling::Coupling;
use crate::model::rows::tally::Tally;
use crate::referee::judge::Referee;
use crate::server::average::Average;
use crate::server::ledger::{Round, Tariff};
use crate::server::method::Method;
use crate::server::rules::admm::Admm;
use crate::server::rules::{BITS, Build, Needs, PRECONDITION, Rule};
use crate::server::start::{BETA, Start, WALK};
use crate::server::{Ascent, Engine, Move, Server, Stage};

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
    referee: Referee,
    reply: Reply,
    tally: Tally,
    record: Record,
    last_round: Option<Round>,
    status: Option<Status>,
    /// The last point that a line search kept.
    kept: Option<Box<Kept>>,
    /// Under ADMM, what the agents would answer to λ itself, which gives the true g.
    probe: Option<Box<Probe>>,
    average: Average,
    /// Only if the agents are on other hosts.
    journal: Option<Box<recovery::Journal>>,
    cannot_run: bool,
}

#[derive(Clone, Default)]
struct Probe {
    reply: Reply,
    tally: Tally,
}

#[derive(Clone, Default)]
struct Kept {
    multipliers: Vec<f64>,
    reply: Reply,
    tally: Tally,
}

/// What a run would report if it ended now.
#[derive(Debug, Clone, PartialEq)]
pub struct Findings {
    pub record: Record,
    pub multipliers: Vec<f64>,
    pub answers: Vec<f64>,
    pub answer_error: f64,
    pub traffic: Option<Traffic>,
}

impl Run {
    /// A run at k = 0. Parameters that the method leaves out get their defaults for this problem.
    pub fn new(problem: &Arc<Problem>, method: &Method, settings: Settings) -> Self {
        Self::with_agents(problem, method, settings, Box::new(LocalAgents::new(&problem.primal, 0, &problem.setup)))
    }

    pub(crate) fn with_agents(
        problem: &Arc<Problem>,
        method: &Method,
        settings: Settings,
        mut agents: Box<dyn Agents>,
    ) -> Self {
        let method = method.resolved(problem);
        let multipliers = method.start.first_multipliers(problem, &method.values);
        let stage = first_stage(problem, &method);

        let mut reply = Reply::default();
        agents.ask(&Request::Start { multipliers: (&multipliers).into() }, &mut reply);
        let mut tally = Tally::default();
        tally.add_up(&problem.setup.coupling, &multipliers, &reply.answers, &reply.values);
        let mut run = Self {
            problem: Arc::clone(problem),
            agents,
            server: Server::new(
                &problem.setup,
                multipliers,
                stage,
                engine_for(problem, &method),
                format_for(&method, settings),
            ),
            referee: Referee::new(problem, tally.dual_value),
            reply,
            tally,
            record: Record::BLANK,
            last_round: None,
            status: None,
            kept: None,
            probe: None,
            average: Average::default(),
            journal: None,
            cannot_run: method.obstacle(problem).is_some(),
            method,
            settings,
        };
        run.take_probe();
        run.measure();
        run.look_ahead();
        run
    }

    /// Takes one step, and returns the status if the run has now ended. An ended run stays where it is.
    pub fn step(&mut self) -> Option<Status> {
        match (self.status, &self.journal) {
            (Some(_), _) => {}
            // Inside the pool, the step's several hand-overs between threads wake nobody.
            (None, None) if self.reply.answers.len() >= VERY_LONG => rayon::scope(|_| self.advance()),
            (None, None) => self.advance(),
            (None, Some(_)) => self.step_on_hosts(),
        }
        self.status
    }

    #[inline]
    fn advance(&mut self) {
        self.record.iteration += 1;
        self.record.bits = self.record.bits.saturating_add(self.tariff().cost(self.next_round()));
        self.record.fgor_iterations += u64::from(self.record.phase == Phase::Fgor);
        self.last_round = Some(self.next_round());
        if self.problem.setup.dual_kind == DualKind::Nonsmooth
            && matches!(self.next_round(), Round::Rule { .. })
            && !self.record.is_trial
        {
            self.average.add(&self.reply.answers, self.record.step);
        }
        self.agents.ask(&self.server.advance(), &mut self.reply);
        let Reply { answers, values, .. } = &self.reply;
        self.tally.add_up(&self.problem.setup.coupling, &self.server.multipliers, answers, values);
        self.take_probe();
        self.measure();
        self.look_ahead();
    }

    /// Carries on from this λ with a rule of your own. A run that is still on its ray finishes the walk first.
    pub fn set_rule(&mut self, rule: impl Rule + 'static) {
        let ascent = Ascent::new(Box::new(rule), self.method.values.is_on(&PRECONDITION));
        self.server.hand_over(Engine::Ascent(ascent), self.server.format, None);
        self.look_ahead();
    }

    /// Carries on from this λ with this method's rule and, while the walk lasts, its `walk`.
    pub(crate) fn switch(&mut self, method: &Method) {
        self.method = method.resolved(&self.problem);
        let (engine, format) = (engine_for(&self.problem, &self.method), format_for(&self.method, self.settings));
        self.server.hand_over(engine, format, self.method.values.get(&WALK));
        self.cannot_run = self.method.obstacle(&self.problem).is_some();
        self.look_ahead();
        self.note_switch(method);
    }

    /// Ends a run that could go on, at its last kept point.
    pub(crate) fn end(&mut self, status: Status) {
        if self.status.is_none() {
            self.end_as(status);
        }
    }

    fn end_as(&mut self, status: Status) {
        self.status = Some(status);
        if self.record.is_trial {
            self.go_back_to_kept();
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
        &self.server.multipliers
    }

    /// Each agent's answer. Where a cost is not strictly convex, a stepsize rule's is the mean of its answers so far.
    pub fn solution(&self) -> impl Iterator<Item = &[f64]> {
        self.problem.primal.parts().map(|(_, span)| &self.answers()[span])
    }

    /// Each agent's flag: whether it has left its corner.
    pub fn flags(&self) -> impl Iterator<Item = bool> {
        self.problem.setup.flags(&self.probe.as_ref().map_or(&self.reply, |probe| &probe.reply).answers)
    }

    /// How wrong the answer is, as a share: of a table's best RMSE, or else of p* or of a row's terms.
    pub fn answer_error(&self) -> f64 {
        self.referee.answer_error(&self.record, self.answers())
    }

    pub(crate) fn findings(&self) -> Findings {
        let (record, multipliers, answers) = match &self.kept {
            Some(kept) if self.record.is_trial => (
                self.measured(&kept.reply, &kept.tally),
                &kept.multipliers[..],
                self.average.mean().unwrap_or(&kept.reply.answers),
            ),
            _ => (self.record, self.multipliers(), self.answers()),
        };
        Findings {
            record,
            multipliers: multipliers.to_vec(),
            answers: answers.to_vec(),
            answer_error: self.referee.answer_error(&record, answers),
            traffic: self.agents.traffic(),
        }
    }

    /// All agents' answers, end to end.
    #[inline]
    pub(crate) fn answers(&self) -> &[f64] {
        self.average.mean().unwrap_or(&self.reply.answers)
    }

    /// What the agents said this round, which is not averaged.
    pub(crate) fn latest_answers(&self) -> &[f64] {
        &self.reply.answers
    }

    /// The method in force, with every default filled in.
    pub(crate) fn method(&self) -> &Method {
        &self.method
    }

    /// The round that led here.
    pub(crate) fn last_round(&self) -> Option<Round> {
        self.last_round
    }

    pub(crate) fn next_round(&self) -> Round {
        self.server.chosen.round
    }

    pub(crate) fn prices(&self) -> Vec<f64> {
        self.problem.primal.prices(self.multipliers())
    }

    pub(crate) fn tariff(&self) -> Tariff {
        Tariff {
            agents: self.problem.agent_count() as u64,
            variables: self.reply.answers.len() as u64,
            multipliers: self.server.multipliers.len() as u64,
            is_consensus: matches!(self.problem.setup.coupling, Coupling::Chain { .. }),
            format: self.server.format,
        }
    }

    #[inline]
    fn take_probe(&mut self) {
        if !self.problem.has_referee() {
            let mut costs = Reply::default();
            self.agents.ask(
                &Request::Appraise { point: self.problem.answer(self.average.mean().unwrap_or(&self.reply.answers)) },
                &mut costs,
            );
            self.tally.ceiling = sum(&costs.values);
        }
        if self.server.is_priced {
            self.probe = None;
            return;
        }
        self.average = Average::default();
        self.kept = None;
        if self.problem.setup.dual_kind != DualKind::Unbounded {
            let Probe { reply, tally } = &mut **self.probe.get_or_insert_default();
            self.agents.ask(&Request::Probe { multipliers: (&self.server.multipliers).into() }, reply);
            tally.add_up(&self.problem.setup.coupling, &self.server.multipliers, &reply.answers, &reply.values);
        }
    }

    /// The record gets the true g, whether or not anyone pays to learn it.
    #[inline]
    fn measured(&self, reply: &Reply, tally: &Tally) -> Record {
        let (priced, dual_value) =
            self.probe.as_ref().map_or((reply, tally.dual_value), |probe| (&probe.reply, probe.tally.dual_value));
        Record {
            dual_value,
            gap: self.referee.gap(dual_value, tally.ceiling, &reply.answers),
            residual: tally.residual,
            in_region: priced.all_at_corner,
            is_trial: false,
            ..self.record
        }
    }

    #[inline]
    fn measure(&mut self) {
        self.record = self.measured(&self.reply, &self.tally);
    }

    /// The step from a record is chosen on arrival, so that the record can show it.
    fn look_ahead(&mut self) {
        if let Some(request) = self.server.prompt(&self.reply) {
            self.agents.ask(&request, &mut self.reply);
        }
        self.server.choose(&self.reply, &self.tally);
        let Move { round, step } = self.server.chosen;
        self.record.phase = if round.is_on_the_ray() { Phase::Fgor } else { Phase::Rule };
        self.record.step = if step.is_finite() { step } else { 0.0 };
        let has_kept = self.server.has_kept();
        self.record.is_trial = has_kept == Some(false) && self.kept.is_some();
        if has_kept == Some(true) {
            self.keep();
        }
        self.status = self.verdict();
        match self.status {
            // A trial that meets the goal is as good as any point.
            Some(Status::Converged) => self.record.is_trial = false,
            Some(_) if self.record.is_trial => self.go_back_to_kept(),
            _ => {}
        }
    }

    fn keep(&mut self) {
        let kept = self.kept.get_or_insert_default();
        assign(&mut kept.multipliers, &self.server.multipliers);
        kept.reply.copy_from(&self.reply);
        kept.tally.copy_from(&self.tally);
    }

    fn go_back_to_kept(&mut self) {
        if let Some(kept) = self.kept.take() {
            self.server.multipliers = kept.multipliers;
            self.reply = kept.reply;
            self.tally = kept.tally;
            self.server.is_priced = false;
            self.measure();
        }
    }

    fn verdict(&mut self) -> Option<Status> {
        if self.cannot_run {
            Some(Status::CannotRun)
        } else if self.referee.is_satisfied(&self.record, self.answers(), &self.settings)
            && self.referee.accepts_prices(&self.server.multipliers, &self.settings)
        {
            Some(Status::Converged)
        } else if !self.server.can_go_on() {
            // A search that runs out of numbers still stands on a good point.
            let is_search =
                self.server.has_kept().is_some() && self.kept.is_some() && self.server.format == Format::default();
            Some(if is_search { Status::Stalled } else { Status::Diverged })
        } else if self.referee.is_hopeless(&self.record) && !self.record.is_trial {
            Some(Status::Diverged)
        } else if self.settings.has_a_goal() && self.server.still_rounds >= STILL_ROUNDS_TO_STALL {
            Some(Status::Stalled)
        } else if self.settings.max_iterations.is_some_and(|limit| self.record.iteration >= limit) {
            Some(Status::IterationLimit)
        } else {
            None
        }
    }
}

fn first_stage(problem: &Problem, method: &Method) -> Stage {
    match method.start {
        Start::Fgor if problem.ray.is_ok() => Stage::Walking { step: method.values.of(&WALK) },
        Start::Jump if problem.ray.is_ok() => Stage::Jumping { from: 1.0 / method.values.of(&BETA) },
        _ => Stage::Rule,
    }
}

fn engine_for(problem: &Problem, Method { rule, values, .. }: &Method) -> Engine {
    match rule.build {
        Build::Admm => Engine::Admm(Admm::new(values)),
        Build::Ascent(build) => {
            let optimum = (rule.needs == Needs::Optimum).then(|| problem.optimum());
            Engine::Ascent(Ascent::new(build(values, optimum), values.is_on(&PRECONDITION)))
        }
    }
}

fn format_for(method: &Method, settings: Settings) -> Format {
    Format { wire: settings.wire, bits: Some(method.values.count(&BITS) as u32).filter(|bits| *bits > 0) }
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
