//! The agents of this process. Each knows its own cost and box, and answers what the server broadcasts.

use std::ops::Range;
use std::sync::Arc;

use super::augmented::{self, Augmented};
use super::curvature;
use super::receiver::Receiver;
use super::team::Team;
use crate::base::budget::{Budget, Unfinished};
use crate::base::tolerance::RUNAWAY;
use crate::base::vector::sum_pairs;
use crate::formula::interval::Interval;
use crate::messages::exchange::{AdmmStart, Broadcast, Encoding, Numbers, Reply, Request};
use crate::messages::proximal::ProximalCentre;
use crate::messages::setup::Setup;
use crate::messages::transport::{Agents, Failure};
use crate::messages::uplink::Uplink;
use crate::model::agent::Agent;
use crate::model::primal::Primal;
use crate::model::rows::coupling::Coupling;
use crate::model::rows::dual_kind::DualKind;

/// An open bound is closed this far out.
const FAR: f64 = 10.0 * RUNAWAY;

/// Makes the answer of each agent that runs off NaN. `first` is the place of these answers in y.
fn check_finite(primal: &Primal, answers: &mut [f64], first: usize) -> Result<(), Unfinished> {
    let mut checked = Ok(());
    for (agent, span) in primal.parts() {
        let answer = &mut answers[span.clone()];
        if let Some(far) = (0..answer.len()).find(|&index| agent.is_open(index) && answer[index].abs() >= RUNAWAY) {
            checked = checked
                .and(Err(Unfinished::Unbounded { variable: first + span.start + far, rises: answer[far] > 0.0 }));
            answer.fill(f64::NAN);
        }
    }
    checked
}

/// Some consecutive agents, or all of them.
#[derive(Debug, Clone)]
pub struct LocalAgents {
    setup: Arc<Setup>,
    /// These agents alone.
    share: Arc<Primal>,
    /// Their variables' place in y.
    span: Range<usize>,
    /// Where an answer to λ could be infinite, it is made only once a rule asks for one.
    team: Option<Team>,
    receiver: Receiver,
    prices: Vec<f64>,
    uplink: Uplink,
    pulled: Option<Box<Pulled>>,
    augmented: Option<Box<Augmented>>,
    budget: Budget,
    /// Whether an agent's solve can fail.
    can_fail: bool,
    may_run_away: bool,
    failure: Option<Unfinished>,
    partial_answers: Option<Vec<f64>>,
}

/// The agents under ADMM, each with (ρ/2)‖y − v‖² added to its cost.
#[derive(Debug, Clone)]
struct Pulled {
    proximal: ProximalCentre,
    stiffness: Vec<f64>,
    team: Team,
}

impl Pulled {
    fn new(proximal: ProximalCentre, share: &Primal, near: &[f64]) -> Self {
        let stiffness = proximal.stiffness();
        let stiff = Arc::new(share.with_agents(|agent, span| agent.stiffened(&stiffness[span])));
        Self { team: Team::new(&stiff, DualKind::Smooth, near), stiffness, proximal }
    }
}

impl LocalAgents {
    /// `first` is the place of the first of these agents among all.
    pub fn new(share: &Arc<Primal>, first: usize, setup: &Arc<Setup>) -> Self {
        let span = setup.offsets[first]..setup.offsets[first + share.agents.len()];
        let corner = &setup.corner[span.clone()];
        let team = (setup.dual_kind != DualKind::Unbounded)
            .then(|| Team::at_corner(share, setup.dual_kind, corner, setup.ray.is_some()));
        Self {
            setup: Arc::clone(setup),
            share: Arc::clone(share),
            span,
            team,
            receiver: Receiver::default(),
            prices: vec![0.0; setup.corner.len()],
            uplink: Uplink::default(),

            pulled: None,
            augmented: None,
            budget: Budget::unlimited(),
            can_fail: !share.agents.iter().all(Agent::is_quadratic_on_a_box) || setup.dual_kind != DualKind::Smooth,
            may_run_away: setup.dual_kind != DualKind::Smooth,
            failure: None,
            partial_answers: None,
        }
    }

    /// A long round is given up when this says so.
    pub fn until(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// On failure, records it and fills the reply with placeholders.
    #[inline]
    fn note(&mut self, solved: Result<(), Unfinished>, reply: &mut Reply) {
        if let Err(failure) = solved {
            self.failure = self.failure.or(Some(failure));
            reply.answers = self.share.starting_point();
            reply.values.fill(0.0);
        }
    }

    #[inline]
    fn answer_prices(&mut self, reply: &mut Reply) {
        reply.answers.resize(self.span.len(), 0.0);
        reply.values.resize(self.share.agents.len(), 0.0);
        match &mut self.team {
            Some(team) => {
                let mut solved =
                    team.respond(&self.prices[self.span.clone()], &mut reply.answers, &mut reply.values, &self.budget);
                if self.may_run_away {
                    // Where g is finite, only a variable with no price can run off, and it does so in the first round.
                    self.may_run_away = self.setup.dual_kind == DualKind::Unbounded;
                    solved = solved.and_then(|()| check_finite(&self.share, &mut reply.answers, self.span.start));
                    if matches!(solved, Err(Unfinished::Unbounded { .. }))
                        && reply.answers.iter().any(|value| value.is_nan())
                    {
                        self.partial_answers = Some(reply.answers.clone());
                    }
                }
                if self.setup.binaries.is_some() {
                    reply.inexactness = team.inexactness();
                }
                self.note(solved, reply);
            }
            None => {
                reply.answers = self.share.starting_point();
                reply.values = self
                    .share
                    .parts()
                    .map(|(agent, span)| agent.value(&reply.answers[span]))
                    .map(|cost| if cost.is_finite() { cost } else { 0.0 })
                    .collect();
            }
        }
        reply.all_at_corner = self.team.is_some() && reply.answers == self.setup.corner[self.span.clone()];
    }

    fn begin_speaking(&mut self, encoding: Encoding, reply: &mut Reply) {
        self.uplink = Uplink::new(encoding, &self.share.offsets, None);
        self.receiver.listen_for(encoding.format);
        self.uplink.speak(reply);
        reply.curvatures = match (encoding.curvatures, &self.setup.coupling) {
            (false, _) => Vec::new(),
            (true, Coupling::Chain { .. }) => self.share.agents.iter().map(curvature::of_agent).collect(),
            (true, Coupling::General { .. }) => {
                self.share.agents.iter().flat_map(curvature::of_each_variable).collect()
            }
        };
    }

    fn split(&mut self, opening: &AdmmStart, reply: &mut Reply) {
        let shared =
            if opening.warm.is_some() { self.uplink.heard(reply).to_vec() } else { vec![0.0; self.span.len()] };
        let coupling = &self.setup.coupling;
        let multipliers = opening.warm.as_ref().unwrap_or(&self.receiver.held);
        let proximal =
            ProximalCentre::new(opening, coupling, self.span.clone(), self.prices.len(), multipliers, &shared);
        self.uplink = Uplink::new(
            Encoding { answers: true, format: opening.format, ..Encoding::default() },
            &self.share.offsets,
            Some(&shared),
        );
        self.receiver.broadcast = Broadcast::new(opening.format, &proximal.first_guide(opening, coupling, multipliers));
        self.pulled = Some(Box::new(Pulled::new(proximal, &self.share, &reply.answers)));
        reply.curvatures.clear();
        self.answer_centre(reply);
    }

    fn pull(&mut self, guide: &Numbers<'_>, rescale: i8, reply: &mut Reply) {
        let Some(pulled) = &mut self.pulled else { return };
        let heard = self.uplink.heard(reply);
        pulled.proximal.follow(self.receiver.broadcast.receive(guide), heard, &self.setup.coupling);
        if rescale != 0 {
            pulled.proximal.rescale(rescale, heard);
            **pulled = Pulled::new(pulled.proximal.clone(), &self.share, &reply.answers);
        }
        self.answer_centre(reply);
    }

    fn answer_with_a_square(&mut self, request: &Request<'_>, reply: &mut Reply) {
        let solved = if self.span.len() == self.prices.len() {
            augmented::answer(&mut self.augmented, &self.share, request, &mut reply.answers, &self.budget)
        } else {
            Err(Unfinished::WorkLimit)
        };
        reply.values = self.share.parts().map(|(agent, span)| agent.value(&reply.answers[span])).collect();
        reply.all_at_corner = false;
        self.can_fail = true;
        self.note(solved, reply);
    }

    fn answer_centre(&mut self, reply: &mut Reply) {
        let Some(pulled) = &mut self.pulled else { return };
        let Pulled { proximal, stiffness, team } = &mut **pulled;
        let prices = &mut self.prices[self.span.clone()];
        for ((price, point), weight) in prices.iter_mut().zip(&proximal.point).zip(&*stiffness) {
            *price = weight * point;
        }
        let solved = team.respond(prices, &mut reply.answers, &mut reply.values, &self.budget);
        for (value, (agent, span)) in reply.values.iter_mut().zip(self.share.parts()) {
            let answer = &reply.answers[span.clone()];
            let pull = 0.5 * sum_pairs(&stiffness[span], answer, |weight, answer| weight * answer * answer);
            *value -= pull;
            // Far from the origin, the subtraction leaves too few digits.
            if pull > 1e4 * value.abs() {
                *value = agent.value(answer);
            }
        }
        self.note(solved, reply);
        reply.all_at_corner = false;
        self.uplink.speak(reply);
    }
}

impl Agents for LocalAgents {
    fn can_fail(&self) -> bool {
        self.can_fail
    }

    fn failure(&self) -> Option<Failure> {
        self.failure.map(Failure::Unfinished)
    }

    fn partial_answers(&self) -> Option<Vec<f64>> {
        self.partial_answers.clone()
    }

    fn ask(&mut self, request: &Request<'_>, reply: &mut Reply) {
        if let Some(multipliers) = self.receiver.multipliers(request, &self.setup) {
            self.setup.coupling.prices(multipliers, &mut self.prices);
            if self.team.is_none() && !matches!(request, Request::Start { .. }) {
                let far = Arc::new(self.share.closed_by(&vec![Interval { low: -FAR, high: FAR }; self.span.len()]));
                self.team = Some(Team::new(&far, DualKind::Nonsmooth, &self.share.starting_point()));
            }
            self.answer_prices(reply);
        }
        match request {
            Request::Price { .. } => self.uplink.speak(reply),
            Request::Start { .. } => {
                self.pulled = None;
                self.uplink = Uplink::default();
            }
            Request::Speak(encoding) => self.begin_speaking(*encoding, reply),
            Request::Split(opening) => self.split(opening, reply),
            Request::Pull { guide, rescale } => self.pull(guide, *rescale, reply),
            Request::Augmented { .. } | Request::Approach { .. } => self.answer_with_a_square(request, reply),
            Request::Appraise { point } => {
                reply.answers.clear();
                reply.values = self.share.agents.iter().map(|agent| agent.value(point)).collect();
            }
            Request::Walk { .. } | Request::Jump { .. } | Request::Probe { .. } => {}
        }
    }
}
