//! What passes between the server and the agents, as plain values.

use std::borrow::Cow;

use super::coding::{Codec, Packet, SCALE_BITS};
use super::setup::Setup;
use super::wire::Wire;

/// What the server broadcasts.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub enum Request<'a> {
    /// Answer this λ, and keep it to go on from.
    Start { multipliers: Cow<'a, [f64]> },
    /// Move λ by this step along the ray, and answer.
    Walk { step: f64 },
    /// Answer the ray's point at α = `entry`.
    Jump { entry: f64 },
    /// Say this much from now on, beginning with the answer that is already worked out.
    Speak(Encoding),
    /// Answer this λ.
    Price { multipliers: Numbers<'a> },
    /// Begin ADMM, and answer its first v.
    Split(Cow<'a, AdmmStart>),
    /// Move v, multiply ρ by 2^(`rescale`/4), and answer.
    Pull { guide: Numbers<'a>, rescale: i8 },
    /// Answer this λ only so that g can be measured, and forget it. No rule hears of it, and the ledger is not charged.
    Probe { multipliers: Cow<'a, [f64]> },
    /// Answer with each cost at this common point, which likewise only measures the run.
    Appraise { point: Cow<'a, [f64]> },
    /// Minimise the augmented Lagrangian at this λ. Only agents that are all in one process can.
    Augmented { multipliers: Cow<'a, [f64]>, rho: f64, order: Order },
    /// Minimise the cost + (ρ/2)‖y − point‖².
    Approach { point: Cow<'a, [f64]>, rho: f64 },
}

/// How the agents minimise the augmented Lagrangian, whose square ties them to each other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub enum Order {
    Together,
    /// One after another, each with the others at their latest answers. In the first round those are 0.
    InTurn {
        is_first: bool,
    },
}

impl Request<'_> {
    /// Whether the agents answer it with their minimisers at λ, from which g follows.
    pub fn is_priced(&self) -> bool {
        !matches!(self, Self::Split(_) | Self::Pull { .. } | Self::Augmented { .. } | Self::Approach { .. })
    }
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub enum Numbers<'a> {
    Plain(#[cfg_attr(feature = "network", serde(with = "super::narrow"))] Cow<'a, [f64]>),
    Coded(Cow<'a, Packet>),
}

/// How numbers travel, in both directions.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Format {
    pub wire: Wire,
    /// The bits of a coded difference, if numbers are sent so.
    pub bits: Option<u32>,
}

impl Format {
    pub fn number_bits(self) -> u64 {
        self.bits.map_or(self.wire.bits(), u64::from)
    }

    /// A coded message begins with its scale.
    pub fn message_bits(self, numbers: usize) -> u64 {
        self.bits.map_or(0, |_| u64::from(SCALE_BITS)) + numbers as u64 * self.number_bits()
    }
}

/// What agents say beside their flags.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Encoding {
    pub answers: bool,
    pub values: bool,
    pub curvatures: bool,
    pub format: Format,
}

/// What ADMM's server broadcasts each round.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub enum AdmmUpdate {
    /// The n numbers of z, in consensus.
    Mean,
    /// The p multipliers of the projection.
    Prices,
    /// All of v, which Anderson's mixing has moved in a way that no agent could follow.
    Point,
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct AdmmStart {
    pub rho: f64,
    /// Each variable's own factor on ρ, in quarter powers of 2. Empty if they are all 1.
    pub weights: Vec<i16>,
    pub relaxation: f64,
    pub guide: AdmmUpdate,
    pub format: Format,
    /// λ, where ADMM goes on from the answers just sent. Otherwise it begins at the λ that the agents hold, and y = 0.
    pub warm: Option<Vec<f64>>,
    /// The mean of those answers, from which a coded z goes on. Otherwise empty.
    pub centre: Vec<f64>,
}

/// What the agents answer, end to end. The referee may read all of it, and the server only what its round pays for.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Reply {
    /// yᵢ
    #[cfg_attr(feature = "network", serde(with = "super::narrow"))]
    pub answers: Vec<f64>,
    /// fᵢ(yᵢ)
    #[cfg_attr(feature = "network", serde(with = "super::narrow"))]
    pub values: Vec<f64>,
    /// Whether every flag is 0.
    pub all_at_corner: bool,
    /// In a coded run, these two are all that the server hears.
    pub coded_answers: Vec<Packet>,
    pub coded_values: Vec<Packet>,
    /// In quarter powers of 2: one for each agent in consensus, and otherwise for each variable.
    pub curvatures: Vec<i16>,
    /// By how much the answers may fall short of the best, where a solve is inexact. g is lower by this, and so stays a bound.
    #[cfg_attr(feature = "network", serde(skip))]
    pub inexactness: f64,
    /// The cost of a whole feasible solution, if the agents have found one.
    #[cfg_attr(feature = "network", serde(skip))]
    pub feasible: Option<f64>,
}

impl Reply {
    /// Stands in for the reply of agents that have failed, so that whoever reads it before noticing finds its shape.
    pub fn placeholder(setup: &Setup) -> Self {
        Self { answers: setup.corner.clone(), values: vec![0.0; setup.agent_count()], ..Self::default() }
    }
}

/// The curvature of a variable that has no cost.
pub const NO_CURVATURE: i16 = i16::MIN;

/// One end of the server's broadcast.
#[derive(Debug, Clone, Default)]
pub struct Broadcast {
    wire: Wire,
    codec: Option<Codec>,
    packet: Packet,
}

impl Broadcast {
    /// Both ends must know `shared`.
    pub fn new(format: Format, shared: &[f64]) -> Self {
        Self {
            wire: format.wire,
            codec: format.bits.map(|bits| Codec::whole(bits, shared.to_vec())),
            packet: Packet::default(),
        }
    }

    /// Turns the numbers into what the agents will make of them.
    #[inline]
    pub fn prepare(&mut self, numbers: &mut [f64]) {
        match &mut self.codec {
            Some(codec) if numbers.iter().all(|number| number.is_finite()) => {
                self.packet = codec.pack(numbers);
                numbers.copy_from_slice(&codec.last);
            }
            _ => self.wire.round_all(numbers),
        }
    }

    #[inline]
    pub fn send<'a>(&'a self, prepared: &'a [f64]) -> Numbers<'a> {
        if self.codec.is_some() { Numbers::Coded(Cow::Borrowed(&self.packet)) } else { Numbers::Plain(prepared.into()) }
    }

    #[inline]
    pub fn receive<'a>(&'a mut self, numbers: &'a Numbers<'_>) -> &'a [f64] {
        match (numbers, &mut self.codec) {
            (Numbers::Plain(numbers), _) => numbers,
            (Numbers::Coded(packet), Some(codec)) => codec.unpack(std::slice::from_ref(&**packet)),
            (Numbers::Coded(_), None) => &[],
        }
    }
}
