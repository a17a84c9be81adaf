//! The agents of this process. Each knows its own cost and box, and answers what the server broadcasts.

use std::ops::Range;
use std::sync::Arc;

use super::curvature;
use super::team::Team;
use crate::base::vector::{add_scaled, assign, sum_pairs};
use crate::messages::anchor::Anchor;
use crate::messages::exchange::{Agents, Broadcast, Numbers, Opening, Reply, Request, Speech};
use crate::messages::setup::Brief;
use crate::messages::uplink::Voice;
use crate::model::dual_kind::Terrain;
use crate::model::primal::Primal;
use crate::model::rows::coupling::Coupling;

/// Some consecutive agents, or all of them.
#[derive(Debug, Clone)]
pub struct LocalAgents {
    brief: Arc<Brief>,
    /// These agents alone.
    own: Arc<Primal>,
    /// Their variables' place in y.
    span: Range<usize>,
    /// `None` where an answer to λ could be infinite.
    team: Option<Team>,
    /// λ at the start and on the ray, where the server does not send it.
    held: Vec<f64>,
    prices: Vec<f64>,
    voice: Voice,
    broadcast: Broadcast,
    pulled: Option<Box<Pulled>>,
}

/// The agents under ADMM, each with (ρ/2)‖y − v‖² added to its cost.
#[derive(Debug, Clone)]
struct Pulled {
    anchor: Anchor,
    stiffness: Vec<f64>,
    team: Team,
}

impl Pulled {
    fn new(anchor: Anchor, own: &Primal, near: &[f64]) -> Self {
        let stiffness = anchor.stiffness();
        let stiff = Arc::new(own.with_agents(|agent, span| agent.stiffened(&stiffness[span])));
        Self { team: Team::new(&stiff, Terrain::Smooth, near), stiffness, anchor }
    }
}

impl LocalAgents {
    /// `first` is the place of the first of these agents among all.
    pub fn new(own: &Arc<Primal>, first: usize, brief: &Arc<Brief>) -> Self {
        let span = brief.offsets[first]..brief.offsets[first + own.agents.len()];
        let corner = &brief.corner[span.clone()];
        let team = (brief.terrain != Terrain::Bottomless).then(|| Team::new(own, brief.terrain, corner));
        Self {
            brief: Arc::clone(brief),
            own: Arc::clone(own),
            span,
            team,
            held: Vec::new(),
            prices: vec![0.0; brief.corner.len()],
            voice: Voice::default(),
            broadcast: Broadcast::default(),
            pulled: None,
        }
    }

    #[inline]
    fn answer_prices(&mut self, reply: &mut Reply) {
        reply.answers.resize(self.span.len(), 0.0);
        reply.values.resize(self.own.agents.len(), 0.0);
        match &mut self.team {
            Some(team) => team.respond(&self.prices[self.span.clone()], &mut reply.answers, &mut reply.values),
            None => {
                reply.answers = self.own.starting_point();
                reply.values = self.own.parts().map(|(agent, span)| agent.value(&reply.answers[span])).collect();
            }
        }
        reply.all_at_corner = self.team.is_some() && reply.answers == self.brief.corner[self.span.clone()];
    }

    fn answer_held(&mut self, reply: &mut Reply) {
        if self.brief.has_inequalities {
            self.brief.coupling.confine(&mut self.held);
        }
        self.brief.coupling.prices(&self.held, &mut self.prices);
        self.answer_prices(reply);
    }

    #[inline]
    fn answer_broadcast(&mut self, multipliers: &Numbers<'_>, reply: &mut Reply) {
        let mut received = self.broadcast.receive(multipliers);
        if self.brief.has_inequalities {
            assign(&mut self.held, received);
            self.brief.coupling.confine(&mut self.held);
            received = &self.held;
        }
        self.brief.coupling.prices(received, &mut self.prices);
        self.answer_prices(reply);
        self.voice.speak(reply);
    }

    fn begin_speaking(&mut self, speech: Speech, reply: &mut Reply) {
        self.voice = Voice::new(speech, &self.own.offsets, None);
        self.broadcast = Broadcast::new(speech.format, &self.held);
        self.voice.speak(reply);
        reply.curvatures = match (speech.curvatures, &self.brief.coupling) {
            (false, _) => Vec::new(),
            (true, Coupling::Chain { .. }) => self.own.agents.iter().map(curvature::of_agent).collect(),
            (true, Coupling::General { .. }) => self.own.agents.iter().flat_map(curvature::of_each_variable).collect(),
        };
    }

    fn split(&mut self, opening: &Opening, reply: &mut Reply) {
        let shared = if opening.warm.is_some() { self.voice.heard(reply).to_vec() } else { vec![0.0; self.span.len()] };
        let (coupling, multipliers) = (&self.brief.coupling, opening.warm.as_ref().unwrap_or(&self.held));
        let anchor = Anchor::new(opening, coupling, self.span.clone(), self.prices.len(), multipliers, &shared);
        self.voice = Voice::new(
            Speech { answers: true, format: opening.format, ..Speech::default() },
            &self.own.offsets,
            Some(&shared),
        );
        self.broadcast = Broadcast::new(opening.format, &anchor.first_guide(opening, coupling, multipliers));
        self.pulled = Some(Box::new(Pulled::new(anchor, &self.own, &reply.answers)));
        reply.curvatures.clear();
        self.answer_anchor(reply);
    }

    fn pull(&mut self, guide: &Numbers<'_>, rescale: i8, reply: &mut Reply) {
        let Some(pulled) = &mut self.pulled else { return };
        let heard = self.voice.heard(reply);
        pulled.anchor.follow(self.broadcast.receive(guide), heard, &self.brief.coupling);
        if rescale != 0 {
            pulled.anchor.rescale(rescale, heard);
            **pulled = Pulled::new(pulled.anchor.clone(), &self.own, &reply.answers);
        }
        self.answer_anchor(reply);
    }

    fn answer_anchor(&mut self, reply: &mut Reply) {
        let Some(pulled) = &mut self.pulled else { return };
        let Pulled { anchor, stiffness, team } = &mut **pulled;
        let prices = &mut self.prices[self.span.clone()];
        prices.iter_mut().zip(&anchor.point).zip(&*stiffness).for_each(|((price, point), own)| *price = own * point);
        team.respond(prices, &mut reply.answers, &mut reply.values);
        for (value, ends) in reply.values.iter_mut().zip(self.own.offsets.windows(2)) {
            let span = ends[0]..ends[1];
            *value -=
                0.5 * sum_pairs(&stiffness[span.clone()], &reply.answers[span], |own, answer| own * answer * answer);
        }
        reply.all_at_corner = false;
        self.voice.speak(reply);
    }
}

impl Agents for LocalAgents {
    fn ask(&mut self, request: &Request<'_>, reply: &mut Reply) {
        match (request, &self.brief.ray) {
            (Request::Price { multipliers }, _) => self.answer_broadcast(multipliers, reply),
            (Request::Start { multipliers }, _) => {
                assign(&mut self.held, multipliers);
                self.pulled = None;
                self.voice = Voice::default();
                self.answer_held(reply);
            }
            (Request::Walk { step }, Some(ray)) => {
                add_scaled(&mut self.held, -step, &ray.slope);
                self.answer_held(reply);
            }
            (Request::Jump { entry }, Some(ray)) => {
                self.held = ray.point(*entry);
                self.answer_held(reply);
            }
            (Request::Walk { .. } | Request::Jump { .. }, None) => {}
            (Request::Speak(speech), _) => self.begin_speaking(*speech, reply),
            (Request::Split(opening), _) => self.split(opening, reply),
            (Request::Pull { guide, rescale }, _) => self.pull(guide, *rescale, reply),
            (Request::Appraise { point }, _) => {
                reply.answers.clear();
                reply.values = self.own.agents.iter().map(|agent| agent.value(point)).collect();
            }
            (Request::Probe { multipliers }, _) => {
                self.brief.coupling.prices(multipliers, &mut self.prices);
                self.answer_prices(reply);
            }
        }
    }
}
