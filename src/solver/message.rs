//! What passes between the server and the agents, as plain values.

use std::borrow::Cow;

/// What the server broadcasts.
#[derive(Debug, Clone, PartialEq)]
pub enum Request<'a> {
    /// Answer this first λ, and keep it to walk from.
    Start { multipliers: Cow<'a, [f64]> },
    /// Move λ by this step along the ray, and answer.
    Walk { step: f64 },
    /// Answer the ray's point at α = `entry`.
    Jump { entry: f64 },
    /// Answer this λ.
    Price { multipliers: Cow<'a, [f64]> },
}

/// What the agents answer, end to end. The referee may read all of it, and the server only what its round pays for.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Reply {
    /// yᵢ
    pub answers: Vec<f64>,
    /// fᵢ(yᵢ)
    pub values: Vec<f64>,
    /// Whether every flag is 0.
    pub all_at_corner: bool,
}

impl Reply {
    /// Like `clone_from`, but it reuses the memory.
    pub fn copy_from(&mut self, other: &Self) {
        self.answers.clone_from(&other.answers);
        self.values.clone_from(&other.values);
        self.all_at_corner = other.all_at_corner;
    }
}

/// The agents, wherever they run. A clone carries on exactly as the original would.
pub trait Agents: dyn_clone::DynClone + Send + Sync {
    /// Writes over the last reply, so that a round needs no new memory.
    fn ask(&mut self, request: &Request<'_>, reply: &mut Reply);
}

dyn_clone::clone_trait_object!(Agents);
