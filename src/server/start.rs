//! Where a run begins, and what it does before its rule takes over.

use super::fgor;
use super::parameter::{Parameter, Usual, Value, Values};
use super::priors::{Priors, Yardstick};
use crate::base::domain::{Domain, LARGEST_COUNT};
use crate::base::number::round_to_digits;
use crate::base::seeded::Seeded;
use crate::base::vector::{add_scaled, squared_distance};

/// Not a whole number, so that rounding never decides on which step the walk leaves the region.
const DEFAULT_WALK_STEPS: f64 = 20.5;
/// An α* below this share of 1/L is the rounding of 0.
const NO_ENTRY: f64 = 1e-6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Fgor,
    Ray,
    Sphere,
    Zero,
    Jump,
    Given,
}

pub const BETA: Parameter = Parameter {
    name: "beta",
    meaning: "the ray is entered at λ = s̄/beta",
    range: Domain::Scale,
    default_text: "1/(3α*)",
    default: Usual::Derived(|priors, _| Value::Real(round_to_digits(1.0 / default_position(priors), 4))),
};

pub const WALK: Parameter = Parameter {
    name: "walk",
    meaning: "the step along the ray",
    range: Domain::Scale,
    default_text: "21 steps to the exit",
    default: Usual::Derived(|priors, values| {
        let entry = priors.ray_entry();
        let given = 1.0 / values.of(&BETA);
        let start = if given > entry { given } else { default_position(priors) };
        Value::Real(round_to_digits((start - entry) / DEFAULT_WALK_STEPS, 4))
    }),
};

pub const SEED: Parameter = Parameter {
    name: "seed",
    meaning: "picks the point on the sphere",
    range: Domain::Count { least: 0, most: LARGEST_COUNT },
    default_text: "1",
    default: Usual::Fixed(Value::Count(1)),
};

/// The α of the default start: 3α*, or one step of the problem's own size where α* is 0 or negative.
pub fn default_position(priors: &Priors) -> f64 {
    if priors.ray_entry() > NO_ENTRY * priors.step { 3.0 * priors.ray_entry() } else { priors.reach() }
}

impl Start {
    pub const NAMED: [Self; 6] = [Self::Fgor, Self::Ray, Self::Sphere, Self::Zero, Self::Jump, Self::Given];
    /// Those that need nothing from the user.
    pub const ALL: [Self; 5] = [Self::Fgor, Self::Ray, Self::Sphere, Self::Zero, Self::Jump];

    pub fn name(self) -> &'static str {
        match self {
            Self::Fgor => "fgor",
            Self::Ray => "ray",
            Self::Sphere => "sphere",
            Self::Zero => "zero",
            Self::Jump => "jump",
            Self::Given => "given",
        }
    }

    pub fn formula(self) -> &'static str {
        match self {
            Self::Fgor => "λ = s̄/beta, then λ ← λ − walk·s̄ while all flags are 0",
            Self::Ray => "λ = s̄/beta",
            Self::Sphere => "λ at random, with ‖λ − λ*‖ = ‖s̄/beta − λ*‖",
            Self::Zero => "λ = 0",
            Self::Given => "λ at prices of your own",
            Self::Jump => "λ = s̄/beta, then λ ← α*·s̄",
        }
    }

    pub fn summary(self) -> &'static str {
        match self {
            Self::Fgor => "Walk the ray for one bit an agent a round, then hand over to the rule (Algorithms 1 and 3).",
            Self::Ray => "Start on the ray, with the rule at once. Shows what the walk itself is worth.",
            Self::Sphere => "Start at a random point as far from λ* as the ray's start: the paper's baseline.",
            Self::Zero => "Start at λ = 0, as most people would. Often the fastest.",
            Self::Given => "Start at the prices of --prices, of the problem file, or of the method's own prices=1;2.",
            Self::Jump => "Agents work out where the ray ends, and one round replaces the walk.",
        }
    }

    pub fn is_from_paper(self) -> bool {
        !matches!(self, Self::Jump | Self::Given)
    }

    pub fn needs_the_ray(self) -> bool {
        !matches!(self, Self::Zero | Self::Given)
    }

    pub fn is_on_the_ray(self) -> bool {
        matches!(self, Self::Fgor | Self::Ray | Self::Jump)
    }

    pub fn parameters(self) -> &'static [Parameter] {
        match self {
            Self::Fgor => &[BETA, WALK],
            Self::Ray | Self::Jump => &[BETA],
            Self::Sphere => &[BETA, SEED],
            Self::Zero | Self::Given => &[],
        }
    }

    /// λ⁽⁰⁾. Without a ray, 0 stands in for s̄/beta.
    pub fn first_multipliers(self, priors: &Priors, values: &Values, yardstick: Option<Yardstick<'_>>) -> Vec<f64> {
        let on_ray = match &priors.setup.ray {
            Some(ray) if self.needs_the_ray() => fgor::start(ray, values.of(&BETA)),
            _ => vec![0.0; priors.setup.coupling.row_count()],
        };
        let (Self::Sphere, Some(yardstick)) = (self, yardstick) else { return on_ray };
        let mut point = yardstick.multipliers.to_vec();
        let radius = squared_distance(&on_ray, &point).sqrt();
        // The last stream is one that no generated agent uses.
        let direction = Seeded::new(values.count(&SEED), u64::MAX).direction(point.len());
        add_scaled(&mut point, radius, &direction);
        priors.setup.coupling.confine(&mut point);
        point
    }
}
