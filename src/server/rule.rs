//! What a stepsize rule is, what it sees, and the parameters that rules share.

use super::parameter::{Parameter, Usual, Value, Values};
use super::priors::Priors;
use super::rules::typed::StepFormula;
use super::update::{Handover, Update};
use crate::base::domain::Domain;
use crate::base::number::round_to_digits;
use crate::base::vector::set_along;
use crate::model::rows::coupling::Coupling;
use crate::model::rows::metric::Metric;

/// How the server picks the next λ. Any `Clone` type can be a rule; see the [crate] page for an example.
pub trait Rule: dyn_clone::DynClone + Send + Sync {
    /// Writes the next λ to `next`, and returns the step γ to record. Called once for each λ.
    fn propose(&mut self, seen: &Observation<'_>, next: &mut [f64]) -> f64;

    /// Whether the rule reads [`Observation::dual_value`]. The ledger charges m numbers a round for it.
    fn needs_dual_value(&self) -> bool {
        false
    }

    /// For a rule with a line search: whether it kept the point that it was last shown. No promise is made about this item.
    #[doc(hidden)]
    fn has_kept(&self) -> Option<bool> {
        None
    }
}

dyn_clone::clone_trait_object!(Rule);

/// All that the server has received at the current λ.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Observation<'a> {
    /// j: the rule's own steps, counted from 1.
    pub step_number: u64,
    /// λ
    pub multipliers: &'a [f64],
    /// s = Ay − b = −∇g
    pub slope: &'a [f64],
    /// s, or (AAᵀ)⁻¹s in a preconditioned run. With `deflect`, it is a running mean of those.
    pub direction: &'a [f64],
    /// g(λ), if the rule pays for it.
    pub dual_value: Option<f64>,
    /// ‖s‖ in the run's metric, or the length of a deflected direction if that is more.
    pub(crate) slope_norm: f64,
    /// The cost of a feasible solution that the agents have found.
    pub(crate) feasible: Option<f64>,
    pub(crate) metric: Option<&'a Metric>,
    /// The rows, if some multipliers stop at 0.
    pub(crate) inequalities: Option<&'a Coupling>,
}

impl Observation<'_> {
    /// Writes λ − γ·direction to `next`, and returns γ.
    #[inline]
    pub fn descend(&self, step: f64, next: &mut [f64]) -> f64 {
        set_along(next, self.multipliers, -step, self.direction);
        step
    }

    /// −g, which is what the rules minimise.
    pub(crate) fn loss(&self) -> f64 {
        -self.dual_value.unwrap_or(f64::NAN)
    }
}

/// Everything that the parser, the menus, the editor, `list` and sweeps know of a rule.
#[derive(Debug)]
pub struct RuleInfo {
    pub name: &'static str,
    /// What it does, in a few plain words.
    pub gist: &'static str,
    pub formula: &'static str,
    pub summary: &'static str,
    pub source: &'static str,
    pub group: Group,
    pub needs: Needs,
    /// Whether it sets its step without looking at the run, so that the step is the user's own doing.
    pub is_schedule: bool,
    pub parameters: &'static [Parameter],
    /// Those that other rules have too.
    pub shared: &'static [Parameter],
    /// The multiple of 1/L up to which a fixed `gamma` is known to be safe.
    pub stable_below: Option<f64>,
    /// Why it cannot bear messages that are lost or late, if it cannot.
    pub needs_every_message: Option<&'static str>,
    pub build: Build,
}

/// Where a rule is from, in the order of the menus.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Paper,
    Textbook,
    /// With no safeguard, scaling or acceleration, so that a pencil gives the same.
    Taught,
    RealWork,
    Typed,
}

impl Group {
    pub fn title(self) -> &'static str {
        match self {
            Self::Paper => "The paper's",
            Self::Textbook => "The textbook's",
            Self::Taught => "Exactly as taught",
            Self::RealWork => "For real work",
            Self::Typed => "Your own",
        }
    }
}

impl RuleInfo {
    pub fn is_from_paper(&self) -> bool {
        self.group == Group::Paper
    }
}

#[derive(Debug)]
pub enum Build {
    Ascent(fn(&Values, &Priors) -> Box<dyn Rule>),
    /// For a rule that is told p*.
    Yardstick(fn(f64) -> Box<dyn Rule>),
    Typed(StepFormula),
    /// For a method that is no stepsize rule.
    Update(fn(&Values, Handover) -> Box<dyn Update>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Needs {
    Slope,
    DualValue,
    /// g and p*.
    Optimum,
    /// Answers to a point and not to a price, which are finite even where g is not.
    Proximal,
    /// Answers to the augmented Lagrangian, which are finite too.
    Augmented,
}

impl Needs {
    /// Whether the agents add a square to their costs, so that their answers say nothing of g.
    pub fn has_a_square(self) -> bool {
        matches!(self, Self::Proximal | Self::Augmented)
    }
}

impl PartialEq for RuleInfo {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

pub const PRECONDITION: Parameter = Parameter {
    name: "precondition",
    meaning: "work in the metric (AAᵀ)⁻¹, or for admm on an equilibrated A",
    range: Domain::Switch,
    default_text: "true for lbfgs, bundle and admm",
    default: Usual::Fixed(Value::Switch(false)),
};

pub const BITS: Parameter = Parameter {
    name: "bits",
    meaning: "send only changes, in this many bits a number; 0 sends whole numbers",
    range: Domain::Count { least: 0, most: 16 },
    default_text: "0",
    default: Usual::Fixed(Value::Count(0)),
};

pub const DEFLECT: Parameter = Parameter {
    name: "deflect",
    meaning: "θ: step along d ← (1 − θ)·s + θ·d, which damps a zigzag",
    range: Domain::Chance,
    default_text: "0.7 for level, and otherwise 0",
    default: Usual::Fixed(Value::Real(0.0)),
};

/// What every stepsize rule has beside its own.
pub const SHARED: &[Parameter] = &[PRECONDITION, BITS, DEFLECT];
pub const SHARED_PRECONDITIONED: &[Parameter] =
    &[Parameter { default: Usual::Fixed(Value::Switch(true)), ..PRECONDITION }, BITS];

pub const GAMMA: Parameter = Parameter {
    name: "gamma",
    meaning: "the first step",
    range: Domain::Scale,
    default_text: "1/L",
    default: Usual::Derived(|priors, values| steps(1.0, priors, values)),
};

/// 1/L in the run's metric.
pub fn safe_step(priors: &Priors, values: &Values) -> f64 {
    if values.is_on(&PRECONDITION) { round_to_digits(priors.preconditioned_step, 3) } else { priors.step }
}

/// A multiple of 1/L, short enough to read.
pub fn steps(multiple: f64, priors: &Priors, values: &Values) -> Value {
    Value::Real(round_to_digits(multiple * safe_step(priors, values), 4))
}
