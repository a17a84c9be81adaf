//! The server. It knows the priced rows and what it has received, and runs a start and then a method.
//!
//! A round has two halves. [`Server::choose`] picks the next λ from the agents' last replies, without sending it, so
//! that a paused screen can show the step. [`Server::advance`] then sends it, and the agents answer.

mod ascent;
pub mod average;
pub mod bad_link;
mod cuts;
mod fgor;
pub mod ledger;
mod link;
pub mod method;
mod nearest;
pub mod parameter;
pub mod priors;
pub mod rule;
pub mod rules;
mod splitting;
pub mod start;
pub mod update;

use std::sync::Arc;

use crate::base::vector::{has_finite_square, set_along};
use crate::messages::exchange::{Format, Request};
use crate::messages::iterate::Iterate;
use crate::messages::transport::Agents;
use crate::messages::wire::Wire;
use ascent::Ascent;
use average::{Average, Mixture};
use bad_link::{BadLink, Delivery, Faults};
use fgor::Walk;
use ledger::{Round, RoundKind};
use method::Method;
use parameter::Values;
use priors::{Priors, Yardstick};
use rule::Rule;
use start::{BETA, Start, WALK};
use update::{Answered, Handover, Messages, Move, Update};

/// Who picks the step.
#[derive(Debug, Clone, Copy, PartialEq)]
enum State {
    Walking(Walk),
    Jumping {
        from: f64,
    },
    /// The method has taken over for good.
    Updating,
}

#[derive(Clone)]
pub struct Server {
    priors: Arc<Priors>,
    state: State,
    update: Box<dyn Update>,
    pub format: Format,
    pub answered: Answered,
    pub next: Vec<f64>,
    pub chosen: Move,
    /// The rounds in a row that have changed nothing.
    pub still_rounds: u32,
    rounds: u64,
    bad_link: Option<Box<BadLink>>,
}

impl Server {
    /// The method must have its defaults filled in.
    pub fn new(priors: &Arc<Priors>, method: &Method, wire: Wire, yardstick: Option<Yardstick<'_>>) -> Self {
        let values = &method.values;
        let state = match (method.start, &priors.setup.ray) {
            (Start::Fgor, Some(ray)) => State::Walking(Walk::new(ray, values.of(&BETA), values.of(&WALK))),
            (Start::Jump, Some(_)) => State::Jumping { from: 1.0 / values.of(&BETA) },
            _ => State::Updating,
        };
        let format = method.format(wire);
        let answered = Answered::TheStart;
        Self {
            priors: Arc::clone(priors),
            state,
            update: method.build(
                Handover { priors: Arc::clone(priors), format, answered, answer: Average::default() },
                yardstick,
            ),
            format,
            answered,
            next: vec![0.0; priors.setup.coupling.row_count()],
            chosen: Move::new(Round::WALK, 0.0),
            still_rounds: 0,
            rounds: 0,
            bad_link: Faults::of(&method.values).map(|faults| Box::new(BadLink::new(faults, 0))),
        }
    }

    /// Has the agents answer round 0 in the method's own way, if it has one.
    pub fn open(&mut self, here: &mut Iterate, agents: &mut dyn Agents) {
        if self.state == State::Updating && self.update.opens_at_once() {
            self.choose(here, agents);
            self.advance(here, agents);
            self.rounds = 0;
        }
    }

    /// The method, unless the walk still has the steps.
    pub fn update(&self) -> Option<&dyn Update> {
        if self.chosen.round.is_on_the_ray() { None } else { Some(&*self.update) }
    }

    /// Carries on from this λ with another method and, while the walk lasts, with its `walk`.
    pub fn switch(&mut self, method: &Method, yardstick: Option<Yardstick<'_>>) {
        if let (State::Walking(walk), Some(step)) = (&mut self.state, method.values.real(&WALK)) {
            walk.step = step;
        }
        self.format = method.format(self.format.wire);
        let faults = Faults::of(&method.values);
        if faults != self.bad_link.as_ref().map(|link| link.faults) {
            self.bad_link = faults.map(|faults| Box::new(BadLink::new(faults, self.rounds)));
        }
        self.hand_over(|handover| method.build(handover, yardstick));
    }

    pub fn set_rule(&mut self, rule: Box<dyn Rule>, values: &Values) {
        self.hand_over(|handover| Box::new(Ascent::new(rule, values, handover)));
    }

    fn hand_over(&mut self, build: impl FnOnce(Handover) -> Box<dyn Update>) {
        let answer = self.update.answer().cloned().unwrap_or_default();
        self.update =
            build(Handover { priors: Arc::clone(&self.priors), format: self.format, answered: self.answered, answer });
        self.still_rounds = 0;
    }

    /// Has the agents told what the method needs to hear, and chooses the step from here without taking it.
    #[inline]
    pub fn choose(&mut self, here: &mut Iterate, agents: &mut dyn Agents) {
        if let Some(link) = &mut self.bad_link {
            link.carry(self.rounds, here, &self.priors.setup);
        }
        self.chosen = match self.choose_on_the_ray(here) {
            Some(along_the_ray) => along_the_ray,
            None => self.choose_by_the_method(here, agents),
        };
        if self.priors.setup.has_inequalities {
            self.priors.setup.coupling.confine(&mut self.next);
        }
    }

    /// `None` if it is the method's turn.
    #[inline]
    fn choose_on_the_ray(&mut self, here: &Iterate) -> Option<Move> {
        match self.state {
            State::Walking(walk) => {
                let heard = self.bad_link.as_ref().map_or(here, |link| &link.heard);
                walk.choose(&self.priors.setup, heard, &mut self.next)
            }
            State::Jumping { from } => {
                let ray = self.priors.setup.ray.as_ref()?;
                let entry = self.received_entry();
                set_along(&mut self.next, &ray.origin, entry, &ray.slope);
                Some(Move::new(Round::jump(self.format.wire), from - entry))
            }
            State::Updating => None,
        }
    }

    #[inline]
    fn choose_by_the_method(&mut self, here: &mut Iterate, agents: &mut dyn Agents) -> Move {
        if let Some(request) = self.update.prompt(here) {
            agents.ask(&request, &mut here.reply);
        }
        let heard = self.bad_link.as_ref().map_or(&*here, |link| &link.heard);
        let mut chosen = self.update.choose(heard, &mut self.next);
        if matches!(self.state, State::Walking(_)) {
            chosen.round = chosen.round.after_exit();
        }
        chosen
    }

    /// Takes the chosen step, and has the agents answer it.
    #[inline]
    pub fn advance(&mut self, here: &mut Iterate, agents: &mut dyn Agents) {
        let round = self.chosen.round;
        let has_moved = if round.is_on_the_ray() {
            self.next != here.multipliers
        } else {
            self.update.advance(self.bad_link.as_ref().map_or(&*here, |link| &link.heard), &self.next, &self.chosen)
        };
        self.rounds += 1;
        self.still_rounds = if has_moved { 0 } else { self.still_rounds.saturating_add(1) };
        std::mem::swap(&mut here.multipliers, &mut self.next);
        let request = match round.kind {
            RoundKind::Walk => Request::Walk { step: self.chosen.step },
            RoundKind::Jump => Request::Jump { entry: self.received_entry() },
            _ => self.update.request(&here.multipliers),
        };
        match &mut self.state {
            State::Walking(walk) if round.kind == RoundKind::Walk => walk.advance(),
            state => *state = State::Updating,
        }
        if !round.is_on_the_ray() {
            self.answered = if request.is_priced() { Answered::Prices } else { Answered::Otherwise };
        }
        agents.ask(&request, &mut here.reply);
        here.add_up(&self.priors.setup);
    }

    /// Rounding keeps order, so the largest of the agents' rounded α* is the rounded largest.
    fn received_entry(&self) -> f64 {
        self.format.wire.round(self.priors.ray_entry())
    }

    /// A finite ‖λ‖² keeps g finite too, so a run that cannot go on ends on its last good record.
    #[inline]
    pub fn can_go_on(&self) -> bool {
        self.chosen.step.is_finite() && has_finite_square(&self.next)
    }

    /// The method's mixture of the agents' answers, if it keeps one.
    #[inline]
    pub fn mixture(&self) -> Option<Mixture<'_>> {
        self.update.answer().and_then(Average::mean)
    }

    /// What becomes of the message that this agent sends now.
    pub fn delivery(&self, agent: usize) -> Delivery {
        match &self.bad_link {
            Some(link) if link.loses(self.rounds, agent) => Delivery::Lost,
            Some(link) if link.faults.delay > 0 => Delivery::Late(link.faults.delay),
            _ => Delivery::OnTime,
        }
    }

    /// Since the link became what it is.
    pub fn lost_messages(&self) -> u64 {
        self.bad_link.as_ref().map_or(0, |link| link.lost)
    }

    pub fn keeps_cuts(&self) -> bool {
        !self.chosen.round.is_on_the_ray() && self.update.keeps_cuts()
    }

    pub fn kept(&self) -> Option<&Iterate> {
        self.update.kept()
    }

    pub fn describe(&self) -> Messages {
        match self.chosen.round.kind {
            RoundKind::Walk => Messages::new("each sends its flag", "one bit: walk on"),
            RoundKind::Jump => Messages::new("each sends its own α*", "the largest α*"),
            _ => self.update.describe(self.chosen.round.is_exit),
        }
    }
}
