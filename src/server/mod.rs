//! The server. It knows the coupling and what it has received, and runs a start and a rule.

mod ascent;
pub mod average;
pub mod ledger;
pub mod method;
pub mod parameter;
pub mod rules;
pub mod splitting;
pub mod start;

use std::borrow::Cow;
use std::sync::Arc;

use ledger::Round;
use rules::admm::Admm;
use splitting::Splitting;

use crate::base::pass::has_finite_square;
use crate::base::vector::set_along;
use crate::messages::exchange::{Broadcast, Encoding, Format, Reply, Request};
use crate::messages::setup::Setup;
use crate::messages::uplink::Uplink;
use crate::model::rows::tally::Tally;

pub use ascent::Ascent;

/// What the server does before the rule takes over for good.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Stage {
    Walking {
        step: f64,
    },
    Jumping {
        from: f64,
    },
    /// The agents' last answers are not to this λ, or they have not kept it, so it is sent again.
    Repricing,
    Rule,
}

#[derive(Clone)]
pub enum Engine {
    Ascent(Ascent),
    /// Until its opening round.
    Admm(Admm),
    Splitting(Box<Splitting>),
}

/// The step that the server has chosen from the current λ.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Move {
    pub round: Round,
    pub step: f64,
}

#[derive(Clone)]
pub struct Server {
    setup: Arc<Setup>,
    stage: Stage,
    engine: Engine,
    pub format: Format,
    /// `None` until the agents have been told what the engine needs to hear.
    uplink: Option<Uplink>,
    broadcast: Broadcast,
    /// What the answers add up to as they are heard, where that is not exactly.
    heard: Tally,
    pub multipliers: Vec<f64>,
    next: Vec<f64>,
    pub chosen: Move,
    /// Whether a rule has taken a step yet.
    has_stepped: bool,
    /// Whether the agents' last answers are to the current λ, and not to ADMM's v.
    pub is_priced: bool,
    /// The rounds in a row that have changed nothing.
    pub still_rounds: u32,
}

impl Server {
    pub fn new(setup: &Arc<Setup>, multipliers: Vec<f64>, stage: Stage, engine: Engine, format: Format) -> Self {
        Self {
            setup: Arc::clone(setup),
            stage,
            engine,
            format,
            uplink: None,
            broadcast: Broadcast::default(),
            heard: Tally::default(),
            next: multipliers.clone(),
            multipliers,
            chosen: Move { round: Round::Walk, step: 0.0 },
            has_stepped: false,
            is_priced: true,
            still_rounds: 0,
        }
    }

    /// Carries on from this λ with another rule and, while the walk lasts, another `walk`.
    pub fn hand_over(&mut self, engine: Engine, format: Format, walk: Option<f64>) {
        let needs_pricing =
            matches!(engine, Engine::Ascent(_)) && (!self.is_priced || (self.has_stepped && format.bits.is_some()));
        self.stage = match self.stage {
            Stage::Walking { step } => Stage::Walking { step: walk.unwrap_or(step) },
            Stage::Repricing | Stage::Rule if needs_pricing => Stage::Repricing,
            Stage::Repricing => Stage::Rule,
            other => other,
        };
        self.engine = engine;
        self.format = format;
        self.uplink = None;
        self.still_rounds = 0;
    }

    /// What the agents must be told before the engine can choose its first step.
    #[inline]
    pub fn prompt(&mut self, reply: &Reply) -> Option<Request<'static>> {
        let is_turn = match self.stage {
            Stage::Walking { .. } => !reply.all_at_corner,
            stage => stage == Stage::Rule,
        };
        if self.uplink.is_some() || !is_turn {
            return None;
        }
        let encoding = match &self.engine {
            Engine::Ascent(ascent) => {
                Encoding { answers: true, values: ascent.needs_values, curvatures: false, format: self.format }
            }
            Engine::Admm(admm) => Encoding {
                answers: self.has_stepped,
                values: false,
                curvatures: admm.rho.is_none(),
                format: Format { bits: None, ..self.format },
            },
            Engine::Splitting(_) => return None,
        };
        self.uplink = Some(Uplink::new(encoding, &self.setup.offsets, None));
        self.broadcast = Broadcast::new(encoding.format, &self.multipliers);
        Some(Request::Speak(encoding))
    }

    /// Chooses the step from the current λ, without taking it. `exact` is the reply's tally, which spares the server
    /// adding it up again where the wire loses nothing.
    #[inline]
    pub fn choose(&mut self, reply: &Reply, exact: &Tally) {
        self.chosen = match (self.stage, &self.setup.ray) {
            (Stage::Walking { step }, Some(ray)) if reply.all_at_corner => {
                set_along(&mut self.next, &self.multipliers, -step, &ray.slope);
                Move { round: Round::Walk, step }
            }
            (Stage::Jumping { from }, Some(ray)) => {
                let entry = self.received_entry();
                set_along(&mut self.next, &ray.origin, entry, &ray.slope);
                Move { round: Round::Jump, step: from - entry }
            }
            (Stage::Repricing, _) => {
                self.next.copy_from_slice(&self.multipliers);
                self.format.wire.round_all(&mut self.next);
                Move { round: Round::Reprice, step: 0.0 }
            }
            _ => self.ask_engine(reply, exact),
        };
        if self.setup.has_inequalities {
            self.setup.coupling.confine(&mut self.next);
        }
    }

    #[inline]
    fn ask_engine(&mut self, reply: &Reply, exact: &Tally) -> Move {
        let exit = self.stage != Stage::Rule;
        let uplink = self.uplink.get_or_insert_default();
        uplink.listen(reply);
        match &mut self.engine {
            Engine::Ascent(ascent) => {
                let tally = if uplink.loses_nothing() {
                    exact
                } else {
                    let values = uplink.heard_values(reply);
                    self.heard.add_up(&self.setup.coupling, &self.multipliers, uplink.heard(reply), &values);
                    &self.heard
                };
                let step = ascent.propose(&self.setup, &self.multipliers, tally, &mut self.next);
                self.broadcast.prepare(&mut self.next);
                Move { round: Round::Rule { exit, values: ascent.needs_values }, step }
            }
            Engine::Splitting(splitting) => {
                let pull =
                    splitting.propose(&self.setup.coupling, uplink.heard(reply), &self.multipliers, &mut self.next);
                Move { round: Round::Pull(pull), step: splitting.rho() }
            }
            Engine::Admm(admm) => {
                let admm = *admm;
                self.open(admm, exit, reply)
            }
        }
    }

    fn open(&mut self, admm: Admm, exit: bool, reply: &Reply) -> Move {
        let heard = self.uplink.as_mut().filter(|_| self.has_stepped).map(|uplink| uplink.heard(reply).to_vec());
        self.next.copy_from_slice(&self.multipliers);
        if self.has_stepped {
            self.format.wire.round_all(&mut self.next);
        }
        let splitting = Splitting::new(admm, self.format, &self.setup, &reply.curvatures, &self.next, heard.as_deref());
        let weighs = splitting.as_ref().is_some_and(|splitting| !splitting.opening.weights.is_empty());
        let round = Round::Open { exit, warm: self.has_stepped, measures: admm.rho.is_none(), weighs };
        let Some(splitting) = splitting else { return Move { round, step: f64::NAN } };
        let encoding = Encoding { answers: true, format: self.format, ..Encoding::default() };
        self.uplink = Some(Uplink::new(encoding, &self.setup.offsets, heard.as_deref()));
        let step = splitting.rho();
        self.engine = Engine::Splitting(Box::new(splitting));
        Move { round, step }
    }

    /// Whether a line search has kept the current λ. `None` if none is at work.
    #[inline]
    pub fn has_kept(&self) -> Option<bool> {
        match (&self.engine, self.chosen.round) {
            (Engine::Ascent(ascent), Round::Rule { values: true, .. }) => ascent.has_kept(),
            _ => None,
        }
    }

    /// Rounding keeps order, so the largest of the agents' rounded α* is the rounded largest.
    fn received_entry(&self) -> f64 {
        self.format.wire.round(self.setup.ray.as_ref().map_or(0.0, |ray| ray.entry))
    }

    /// A finite ‖λ‖² keeps g finite too, so a run that cannot go on ends on its last good record.
    #[inline]
    pub fn can_go_on(&self) -> bool {
        self.chosen.step.is_finite() && has_finite_square(&self.next)
    }

    /// Takes the chosen step, and returns what to broadcast.
    #[inline]
    pub fn advance(&mut self) -> Request<'_> {
        let round = self.chosen.round;
        let has_moved = match &self.engine {
            Engine::Splitting(splitting) => splitting.has_moved,
            _ => self.next != self.multipliers,
        };
        self.still_rounds = if has_moved { 0 } else { self.still_rounds.saturating_add(1) };
        std::mem::swap(&mut self.multipliers, &mut self.next);
        if round != Round::Walk {
            self.stage = Stage::Rule;
        }
        self.has_stepped |= !matches!(round, Round::Walk | Round::Jump);
        self.is_priced = !matches!(round, Round::Open { .. } | Round::Pull(_));
        match (round, &self.engine) {
            (Round::Rule { .. }, _) => Request::Price { multipliers: self.broadcast.send(&self.multipliers) },
            (Round::Walk, _) => Request::Walk { step: self.chosen.step },
            (Round::Jump, _) => Request::Jump { entry: self.received_entry() },
            (Round::Open { .. }, Engine::Splitting(splitting)) => Request::Split(Cow::Borrowed(&splitting.opening)),
            (Round::Pull(_), Engine::Splitting(splitting)) => splitting.request(),
            (Round::Reprice | Round::Open { .. } | Round::Pull(_), _) => {
                Request::Start { multipliers: (&self.multipliers).into() }
            }
        }
    }
}
