//! What a run is asked to do, and what it reports.

use serde::{Deserialize, Serialize};

use super::clock::Seconds;
use crate::base::budget::{Ending, Unfinished};
use crate::base::domain::Domain;
use crate::base::number::{compact, duration};
use crate::messages::transport::Failure;
use crate::messages::wire::Wire;

/// When a run stops, and how its numbers travel. Start from [`Settings::default`].
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// Stop at this dual gap. With 0 the gap is not tested.
    pub tolerance: f64,
    /// Go on until [the answer's error](crate::Run::answer_error) is within this. With 0 it is not tested.
    #[serde(default)]
    pub accuracy: f64,
    /// Stop at this k.
    pub max_iterations: Option<u64>,
    /// The format of every number sent.
    pub wire: Wire,
}

impl Settings {
    pub(crate) const ITERATION_LIMIT: u64 = 10_000;
    pub(crate) const TOLERANCES: Domain = Domain::ScaleOrZero;

    /// With neither a tolerance nor an accuracy, a run never stops early.
    pub(crate) fn has_a_goal(self) -> bool {
        self.tolerance > 0.0 || self.accuracy > 0.0
    }

    /// For work that nobody steps by hand, which has to end.
    pub(crate) fn limited(self) -> Self {
        Self { max_iterations: self.max_iterations.or(Some(Self::ITERATION_LIMIT)), ..self }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self { tolerance: 1e-5, accuracy: 0.0, max_iterations: Some(Self::ITERATION_LIMIT), wire: Wire::F64 }
    }
}

/// What progress is measured in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Measure {
    #[default]
    Iterations,
    Bits,
    Seconds,
}

impl Measure {
    pub fn next(self) -> Self {
        match self {
            Self::Iterations => Self::Bits,
            Self::Bits => Self::Seconds,
            Self::Seconds => Self::Iterations,
        }
    }

    pub fn among(self, iterations: u64, bits: u64, seconds: Seconds) -> f64 {
        match self {
            Self::Iterations => iterations as f64,
            Self::Bits => bits as f64,
            Self::Seconds => seconds.0,
        }
    }

    pub fn of(self, record: &Record) -> f64 {
        self.among(record.iteration, record.bits, record.seconds)
    }

    /// The same, but above 0, so that it has a ratio and a place on a log scale.
    pub fn cost(self, record: &Record) -> f64 {
        const NANOSECOND: f64 = 1e-9;
        self.of(record).max(if self == Self::Seconds { NANOSECOND } else { 1.0 })
    }

    /// An amount in a few letters.
    pub fn spell(self, amount: f64) -> String {
        if self == Self::Seconds { duration(amount) } else { compact(amount) }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Iterations => "iterations",
            Self::Bits => "bits",
            Self::Seconds => "seconds",
        }
    }
}

/// The kind of step taken from a record.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Along the ray: a step of the walk, or the jump.
    Fgor,
    /// A step of the rule.
    Rule,
}

impl Phase {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Fgor => "fgor",
            Self::Rule => "rule",
        }
    }
}

/// Why a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The gap is within the tolerance and the answer within the accuracy, where each is asked for.
    Converged,
    /// k reached the limit.
    IterationLimit,
    /// The gap grew a billionfold, or a number no longer fits the wire.
    Diverged,
    /// The steps no longer change λ.
    Stalled,
    /// The user ended it.
    Stopped,
    /// The time that was allowed ran out.
    TimeLimit,
    /// The method needs what the problem does not give: a finite dual, or a known optimum.
    CannotRun,
    /// A host of its agents went away, and none came in its place.
    HostLost,
    /// It has met its goal as far as can be told, but p* is not confirmed that closely, or g has passed it.
    Unconfirmed,
    /// An agent's solver reached its bound on work, and has no exact answer.
    WorkLimit,
    /// The user's program has crashed, or has sent a reply that cannot be used.
    ProgramFailed,
    /// At these prices an agent has no best answer, since one of its variables runs off along an open bound.
    UnboundedAgent,
}

impl From<Failure> for Status {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::HostLost => Self::HostLost,
            Failure::ProgramFailed => Self::ProgramFailed,
            Failure::Unfinished(Unfinished::WorkLimit) => Self::WorkLimit,
            Failure::Unfinished(Unfinished::Unbounded { .. }) => Self::UnboundedAgent,
            Failure::Unfinished(Unfinished::Ended(ending)) => ending.into(),
        }
    }
}

impl From<Ending> for Status {
    fn from(ending: Ending) -> Self {
        match ending {
            Ending::Stopped => Self::Stopped,
            Ending::TimeLimit => Self::TimeLimit,
        }
    }
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::IterationLimit => "iteration-limit",
            Self::Diverged => "diverged",
            Self::Stalled => "stalled",
            Self::Stopped => "stopped",
            Self::TimeLimit => "time-limit",
            Self::CannotRun => "cannot-run",
            Self::HostLost => "host-lost",
            Self::Unconfirmed => "unconfirmed",
            Self::WorkLimit => "work-limit",
            Self::ProgramFailed => "program-failed",
            Self::UnboundedAgent => "unbounded-agent",
        }
    }
}

impl Record {
    /// k = 0, before anything is measured.
    pub(crate) const BLANK: Self = Self {
        iteration: 0,
        fgor_iterations: 0,
        phase: Phase::Rule,
        step: 0.0,
        in_region: false,
        is_trial: false,
        dual_value: 0.0,
        gap: 0.0,
        residual: 0.0,
        bits: 0,
        seconds: Seconds(0.0),
    };
}

/// A run at one iterate. Every number in it is finite.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// k
    pub iteration: u64,
    /// The steps along the ray so far; k₀ once the rule has taken over.
    pub fgor_iterations: u64,
    /// The kind of step taken from here.
    pub phase: Phase,
    /// The size γ of the step taken from here, or ADMM's ρ.
    pub step: f64,
    /// Whether there is a ray, and every flag is 0.
    pub in_region: bool,
    /// Whether a line search only tried this point, and did not keep it. A run never ends on such a point.
    pub is_trial: bool,
    /// g(λ)
    pub dual_value: f64,
    /// p* − g(λ). Where g is −∞ for most λ, the answer's error. With no referee, the run's own estimate.
    pub gap: f64,
    /// ‖Ay − b‖₂
    pub residual: f64,
    /// The bits spent to get here.
    pub bits: u64,
    pub(crate) seconds: Seconds,
}
