//! ADMM at the server, in the form of Douglas and Rachford (Boyd, Parikh, Chu, Peleato and Eckstein, 2011).
//!
//! Agents answer v with y. The server projects 2y − v on the rows to get z, and v ← v + a·(z − y).

mod anderson;
mod balance;
mod projection;

use std::borrow::Cow;

use anderson::Anderson;
use balance::Rescaler;
use projection::Projection;

use crate::base::vector::{assign, mean_of_parts, norm};
use crate::messages::coding::quarter_power;
use crate::messages::exchange::{AdmmStart, AdmmUpdate, Broadcast, Format, Request};
use crate::messages::proximal::{ProximalCentre, keep_prices};
use crate::messages::setup::Setup;
use crate::model::rows::coupling::Coupling;

#[derive(Debug, Clone, Copy)]
pub struct Options {
    /// `None` leaves it to the server.
    pub rho: Option<f64>,
    pub relaxation: f64,
    pub memory: usize,
    pub equilibrates: bool,
}

#[derive(Debug, Clone)]
pub struct Splitting {
    pub opening: AdmmStart,
    proximal: ProximalCentre,
    projection: Projection,
    broadcast: Broadcast,
    /// What is about to be broadcast.
    pub guide: Vec<f64>,
    rescale: i8,
    rescaler: Option<Rescaler>,
    anderson: Option<Anderson>,
    /// While v is a mix: where the plain step would have led.
    fallback: Option<Fallback>,
    /// The square roots of the weights of the variables, and then of the slacks.
    roots: Vec<f64>,
    rounds: u64,
    pub has_moved: bool,
}

#[derive(Debug, Clone)]
struct Fallback {
    landing: Vec<f64>,
    residual: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mixing {
    Plain,
    Mixed,
    /// The last mix made things worse, so this is the plain step that it stood for.
    TakenBack,
}

impl Splitting {
    /// `heard` are the answers to go on from, if there are any.
    pub fn new(
        admm: Options,
        format: Format,
        setup: &Setup,
        curvatures: &[i16],
        multipliers: &[f64],
        heard: Option<&[f64]>,
    ) -> Option<Self> {
        let coupling = &setup.coupling;
        let total = setup.corner.len();
        let mut weights = if admm.equilibrates { balance::equilibrating(coupling, total) } else { Vec::new() };
        let rho = admm.rho.unwrap_or_else(|| balance::rho(curvatures, &mut weights));
        let guide = match coupling {
            _ if admm.memory > 0 => AdmmUpdate::Point,
            Coupling::Chain { .. } => AdmmUpdate::Mean,
            Coupling::General { .. } => AdmmUpdate::Prices,
        };
        let mut centre = match (heard, coupling, format.bits) {
            (Some(heard), Coupling::Chain { variables, .. }, Some(_)) => mean_of_parts(heard, *variables),
            _ => Vec::new(),
        };
        format.wire.round_all(&mut centre);
        let opening = AdmmStart {
            rho,
            weights,
            relaxation: admm.relaxation,
            guide,
            format,
            warm: heard.map(|_| multipliers.to_vec()),
            centre,
        };
        let shared = heard.map_or_else(|| vec![0.0; total], <[f64]>::to_vec);
        let proximal = ProximalCentre::new(&opening, coupling, 0..total, total, multipliers, &shared);
        let projection = Projection::new(coupling, &proximal, multipliers, &shared)?;
        let weights = proximal.weights.iter().chain(projection.slacks.iter().map(|slack| &slack.weight));
        Some(Self {
            roots: weights.map(|weight| weight.sqrt()).collect(),
            broadcast: Broadcast::new(format, &proximal.first_guide(&opening, coupling, multipliers)),
            opening,
            proximal,
            projection,
            guide: Vec::new(),
            rescale: 0,
            rescaler: admm.rho.is_none().then(Rescaler::default),
            anderson: (admm.memory > 0).then(|| Anderson::new(admm.memory)),
            fallback: None,
            rounds: 0,
            has_moved: true,
        })
    }

    /// NaN once a number has overflowed.
    pub fn rho(&self) -> f64 {
        if norm(&self.proximal.point).is_finite() { self.proximal.rho } else { f64::NAN }
    }

    pub fn request(&self) -> Request<'_> {
        match self.rounds {
            0 => Request::Split(Cow::Borrowed(&self.opening)),
            _ => Request::Pull { guide: self.broadcast.send(&self.guide), rescale: self.rescale },
        }
    }

    /// Whether this round also says how ρ changes.
    pub fn reviews_rho(&self) -> bool {
        self.rescaler.is_some() && Rescaler::is_due(self.rounds)
    }

    /// Moves v, and writes the λ that the projection gives to `next`.
    pub fn propose(&mut self, coupling: &Coupling, heard: &[f64], multipliers: &[f64], next: &mut [f64]) -> Mixing {
        self.rounds += 1;
        let reviews_rho = self.reviews_rho();
        let mean = self.projection.find(coupling, &self.proximal, heard, next);
        let before = self.whole_point();
        let answers: Vec<f64> =
            heard.iter().copied().chain(self.projection.slacks.iter().map(|slack| slack.answer)).collect();
        let exact = next.to_vec();
        self.projection.confine(next);
        let mixing = if self.proximal.guide == AdmmUpdate::Point {
            self.take_mixed_step(coupling, &answers, &before, mean, &exact, reviews_rho)
        } else {
            self.rescale = if reviews_rho { self.review(&before, &answers) } else { 0 };
            self.guide = mean.unwrap_or(exact);
            self.broadcast.prepare(&mut self.guide);
            self.projection.follow(&self.guide, &self.proximal);
            Mixing::Plain
        };
        self.proximal.follow(&self.guide, heard, coupling);
        if self.rescale != 0 {
            self.proximal.rescale(self.rescale, heard);
            for slack in &mut self.projection.slacks {
                keep_prices(
                    std::slice::from_mut(&mut slack.point),
                    &[slack.answer],
                    quarter_power(self.rescale.into()),
                );
            }
        }
        if mixing == Mixing::TakenBack {
            next.copy_from_slice(multipliers);
        }
        self.has_moved =
            !self.proximal.point.iter().chain(self.projection.slacks.iter().map(|slack| &slack.point)).eq(&before);
        mixing
    }

    /// v, with the slacks' part after the agents'.
    fn whole_point(&self) -> Vec<f64> {
        self.proximal.point.iter().copied().chain(self.projection.slacks.iter().map(|slack| slack.point)).collect()
    }

    fn review(&mut self, point: &[f64], answers: &[f64]) -> i8 {
        let rho = self.proximal.rho;
        let weighted = answers.iter().zip(&self.roots).map(|(answer, root)| answer * root).collect();
        let prices = (0..point.len()).map(|index| rho * (point[index] - answers[index]) * self.roots[index]).collect();
        self.rescaler.as_mut().map_or(0, |rescaler| rescaler.review(weighted, prices, rho))
    }

    /// Leaves the new v in the guide and the slacks.
    fn take_mixed_step(
        &mut self,
        coupling: &Coupling,
        answers: &[f64],
        before: &[f64],
        mean: Option<Vec<f64>>,
        multipliers: &[f64],
        reviews_rho: bool,
    ) -> Mixing {
        let count = self.proximal.point.len();
        self.proximal.guide = if mean.is_some() { AdmmUpdate::Mean } else { AdmmUpdate::Prices };
        self.proximal.follow(mean.as_deref().unwrap_or(multipliers), &answers[..count], coupling);
        self.proximal.guide = AdmmUpdate::Point;
        self.projection.follow(multipliers, &self.proximal);
        let mut landing = self.whole_point();
        let residual: Vec<f64> =
            (0..landing.len()).map(|index| (landing[index] - before[index]) * self.roots[index]).collect();
        let length = norm(&residual);
        let failed = self.fallback.take().filter(|fallback| length > fallback.residual || length.is_nan());
        self.rescale = if reviews_rho && failed.is_none() { self.review(before, answers) } else { 0 };
        let mut mixing = Mixing::Plain;
        if let Some(anderson) = &mut self.anderson {
            if let Some(fallback) = failed {
                landing = fallback.landing;
                mixing = Mixing::TakenBack;
                anderson.forget();
            } else if self.rescale != 0 {
                keep_prices(&mut landing[..count], answers, quarter_power(self.rescale.into()));
                anderson.forget();
            } else {
                let fallback = Fallback { landing: landing.clone(), residual: length };
                if anderson.mix(&residual, &mut landing, &self.roots) {
                    self.fallback = Some(fallback);
                    mixing = Mixing::Mixed;
                }
            }
        }
        for (slack, point) in self.projection.slacks.iter_mut().zip(&landing[count..]) {
            slack.point = *point;
        }
        assign(&mut self.guide, &landing[..count]);
        self.broadcast.prepare(&mut self.guide);
        mixing
    }
}
