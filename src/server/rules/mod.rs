//! Stepsize rules. A new rule is one file and one line in [`RULES`].

pub mod adgd;
pub mod admm;
mod armijo;
mod bb;
pub mod block_admm;
pub mod bundle;
pub mod cutting_plane;
pub mod held_karp;
pub mod lbfgs;
pub mod level;
mod line_search;
pub mod multipliers;
mod nesterov;
pub mod parallel_admm;
mod polyak;
pub mod schedules;
pub mod typed;
mod volume;

use super::rule::{Group, RuleInfo};

pub static RULES: &[&RuleInfo] = &[
    &schedules::CONST,
    &schedules::HARMONIC,
    &schedules::SQRT,
    &schedules::GEOMETRIC,
    &schedules::STEP_DECAY,
    &adgd::ADGD,
    &polyak::POLYAK,
    &bb::BB,
    &armijo::ARMIJO,
    &nesterov::NESTEROV,
    &held_karp::HELD_KARP,
    &level::LEVEL,
    &volume::VOLUME,
    &bundle::BUNDLE,
    &admm::ADMM,
    &lbfgs::LBFGS,
    &multipliers::MULTIPLIERS,
    &block_admm::BLOCK_ADMM,
    &parallel_admm::PARALLEL_ADMM,
    &cutting_plane::CUTTING_PLANE,
];

/// All but those that are there to be checked with a pencil, and may take very long.
pub fn for_any_problem() -> impl Iterator<Item = &'static RuleInfo> + Clone {
    RULES.iter().copied().filter(|rule| rule.group != Group::Taught)
}

/// In the order of the menus.
pub fn by_group() -> Vec<&'static RuleInfo> {
    let mut rules = RULES.to_vec();
    rules.sort_by_key(|rule| rule.group);
    rules
}
