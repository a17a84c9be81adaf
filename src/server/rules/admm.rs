//! ADMM as a method: its parameters, its opening round, and what its rounds cost. Its iteration is in `splitting`.

use std::sync::Arc;

use crate::base::domain::Domain;
use crate::base::number::counted;
use crate::base::vector::{assign, squared_distance};
use crate::messages::coding::SCALE_BITS;
use crate::messages::exchange::{AdmmUpdate, Encoding, Format, Request};
use crate::messages::iterate::Iterate;
use crate::messages::setup::Setup;
use crate::messages::uplink::Uplink;
use crate::model::rows::coupling::Coupling;
use crate::server::average::Average;
use crate::server::ledger::{Round, RoundKind};
use crate::server::parameter::{Parameter, Usual, Value, Values};
use crate::server::rule::{BITS, Build, Group, Needs, PRECONDITION, RuleInfo, SHARED_PRECONDITIONED};
use crate::server::splitting::{Mixing, Options, Splitting};
use crate::server::update::{Answered, Handover, Messages, Move, Update};

pub const ADMM: RuleInfo = RuleInfo {
    name: "admm",
    gist: "Pull the agents towards agreement",
    formula: "y = prox(v), z = 2y − v on the rows, v ← v + a·(z − y)",
    summary: "Pulls each agent towards a common point. Needs no tuning, and solves linear costs too.",
    source: "Boyd, Parikh, Chu, Peleato and Eckstein, 2011",
    group: Group::RealWork,
    is_schedule: false,
    needs: Needs::Proximal,
    parameters: &[RHO, RELAXATION, MEMORY],
    shared: SHARED_PRECONDITIONED,
    stable_below: None,
    needs_every_message: Some("each agent keeps its own multipliers, which would drift from the server's"),
    build: Build::Update(|values, handover| Box::new(Admm::new(values, handover))),
};

pub const RHO: Parameter = Parameter {
    name: "rho",
    meaning: "ρ, the strength of the pull",
    range: Domain::ScaleOrAuto,
    default_text: "auto: from the agents' curvatures, and rescaled on the way",
    default: Usual::Fixed(Value::Auto),
};

const RELAXATION: Parameter = Parameter {
    name: "relaxation",
    meaning: "a; 1 is the plain step, and more is over-relaxation",
    range: Domain::Relaxation,
    default_text: "1.6",
    default: Usual::Fixed(Value::Real(1.6)),
};

const MEMORY: Parameter = Parameter {
    name: "memory",
    meaning: "the steps that Anderson's mixing keeps; 0 turns it off",
    range: Domain::Count { least: 0, most: 200 },
    default_text: "40; 5 past 50,000 variables; 0 with bits",
    default: Usual::Derived(|priors, values| match priors.setup.corner.len() {
        _ if values.count(&BITS) > 0 => Value::Count(0),
        ..=50_000 => Value::Count(40),
        _ => Value::Count(5),
    }),
};

/// A curvature, a weight or ρ, as a power of 2^¼.
const POWER_BITS: u64 = 16;
const MEASURED: &str = "From the agents' curvatures the server chose ρ = {step}. Each agent now answers a point v, and pays (ρ/2)‖y − v‖² for straying from it.";
const GIVEN: &str =
    "ADMM begins with ρ = {step}. Each agent now answers a point v, and pays (ρ/2)‖y − v‖² for straying from it.";

#[derive(Clone)]
struct Admm {
    options: Options,
    setup: Arc<Setup>,
    format: Format,
    /// Whether it goes on from the answers to another method's λ, and not from y = 0.
    is_warm: bool,
    /// `None` until the agents have been told what to say.
    uplink: Option<Uplink>,
    /// Made when the opening round is chosen.
    splitting: Option<Splitting>,
    /// The answer of the method before, which stands until the opening round.
    inherited: Option<Average>,
    /// The answers of the round before, for the dual residual.
    before: Vec<f64>,
    residuals: Option<[f64; 2]>,
}

impl Admm {
    fn new(values: &Values, Handover { priors, format, answered, answer }: Handover) -> Self {
        let options = Options {
            rho: values.real(&RHO),
            relaxation: values.of(&RELAXATION),
            memory: values.count(&MEMORY) as usize,
            equilibrates: values.is_on(&PRECONDITION),
        };
        let setup = Arc::clone(&priors.setup);
        let is_warm = answered != Answered::TheStart;
        Self {
            options,
            setup,
            format,
            is_warm,
            uplink: None,
            splitting: None,
            inherited: Some(answer),
            before: Vec::new(),
            residuals: None,
        }
    }

    fn encoding(&self) -> Encoding {
        Encoding { answers: true, format: self.format, ..Encoding::default() }
    }

    fn has_weights(&self) -> bool {
        self.splitting.as_ref().is_some_and(|splitting| !splitting.opening.weights.is_empty())
    }

    fn open(&mut self, here: &Iterate, next: &mut [f64]) -> Move {
        let heard = match &mut self.uplink {
            Some(uplink) if self.is_warm => Some(uplink.heard(&here.reply).to_vec()),
            _ => None,
        };
        next.copy_from_slice(&here.multipliers);
        if self.is_warm {
            self.format.wire.round_all(next);
        }
        self.splitting =
            Splitting::new(self.options, self.format, &self.setup, &here.reply.curvatures, next, heard.as_deref());
        self.uplink = Some(Uplink::new(self.encoding(), &self.setup.offsets, heard.as_deref()));
        Move::new(self.opening_round(), self.splitting.as_ref().map_or(f64::NAN, Splitting::rho))
    }

    fn opening_round(&self) -> Round {
        let measures = self.options.rho.is_none();
        let whole = self.format.wire.bits();
        let variables = self.setup.corner.len() as u64;
        let mut round = Round::silent(RoundKind::SetUp(if measures { MEASURED } else { GIVEN }));
        if self.is_warm {
            // Agents send y, and the server λ and a coded z's start, all whole.
            let centre = self.splitting.as_ref().map_or(0, |splitting| splitting.opening.centre.len());
            round.per_variable += whole;
            round.broadcast += (self.setup.coupling.row_count() + centre) as u64 * whole;
        }
        if measures {
            match self.setup.coupling {
                Coupling::Chain { .. } => round.per_agent += POWER_BITS,
                Coupling::General { .. } => round.per_variable += POWER_BITS,
            }
            round.broadcast += POWER_BITS;
        }
        round.broadcast += u64::from(self.has_weights()) * variables * POWER_BITS;
        round
    }
}

impl Update for Admm {
    fn prompt(&mut self, _: &Iterate) -> Option<Request<'static>> {
        if self.uplink.is_some() {
            return None;
        }
        let format = Format { bits: None, ..self.format };
        let encoding =
            Encoding { answers: self.is_warm, values: false, curvatures: self.options.rho.is_none(), format };
        self.uplink = Some(Uplink::new(encoding, &self.setup.offsets, None));
        Some(Request::Speak(encoding))
    }

    fn choose(&mut self, here: &Iterate, next: &mut [f64]) -> Move {
        let encoding = self.encoding();
        let (Some(splitting), Some(uplink)) = (&mut self.splitting, &mut self.uplink) else {
            return self.open(here, next);
        };
        uplink.listen(&here.reply);
        if !self.before.is_empty() {
            let moved = squared_distance(&here.reply.answers, &self.before).sqrt();
            self.residuals = Some([here.residual, splitting.rho() * moved]);
        }
        assign(&mut self.before, &here.reply.answers);
        let deed = match splitting.propose(&self.setup.coupling, uplink.heard(&here.reply), &here.multipliers, next) {
            Mixing::Plain => "projected it on the rows, and moved v by z − y",
            Mixing::Mixed => "projected it on the rows, and mixed its last steps into a new v",
            Mixing::TakenBack => "projected it on the rows, and took back a mix that had failed",
        };
        let mut round = Round::exchange(RoundKind::Update(deed), encoding, splitting.guide.len());
        round.broadcast += u64::from(splitting.reviews_rho()) * u64::from(SCALE_BITS);
        Move::new(round, splitting.rho())
    }

    fn advance(&mut self, _: &Iterate, _: &[f64], _: &Move) -> bool {
        self.inherited = None;
        self.splitting.as_ref().is_some_and(|splitting| splitting.has_moved)
    }

    fn request<'a>(&'a self, multipliers: &'a [f64]) -> Request<'a> {
        self.splitting.as_ref().map_or(Request::Start { multipliers: multipliers.into() }, Splitting::request)
    }

    fn describe(&self, is_exit: bool) -> Messages {
        let (Some(splitting), None) = (&self.splitting, &self.inherited) else {
            let measures = self.options.rho.is_none();
            return Messages::new(
                listed(&[(is_exit, "its flag"), (self.is_warm, "its answer y"), (measures, "its curvature")]),
                listed(&[
                    (is_exit, "stop walking"),
                    (self.is_warm, "λ"),
                    (measures, "ρ"),
                    (self.has_weights(), "each variable's weight"),
                ]),
            );
        };
        let guide = match splitting.opening.guide {
            AdmmUpdate::Mean => "the common point z",
            AdmmUpdate::Prices => "the new λ",
            AdmmUpdate::Point => "the mixed point v",
        };
        let rho = if splitting.reviews_rho() { ", and ρ" } else { "" };
        Messages::exchange(
            self.encoding(),
            false,
            &format!("{guide}, {}{rho}", counted(splitting.guide.len(), "number")),
        )
    }

    fn residuals(&self) -> Option<[f64; 2]> {
        self.residuals
    }

    fn answer(&self) -> Option<&Average> {
        self.inherited.as_ref()
    }
}

fn listed(parts: &[(bool, &str)]) -> String {
    let sent: Vec<&str> = parts.iter().filter(|(is_sent, _)| *is_sent).map(|(_, what)| *what).collect();
    if sent.is_empty() { "nothing".into() } else { sent.join(", ") }
}
