//! Stepsize rules. A new rule is one file and one line in [`RULES`].

pub mod adgd;
pub mod admm;
mod armijo;
mod bb;
pub mod bundle;
pub mod held_karp;
pub mod lbfgs;
pub mod level;
mod line_search;
mod nesterov;
mod polyak;
pub mod schedules;
pub mod typed;
mod volume;

use super::rule::RuleInfo;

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
];

/// In the order of the menus.
pub fn by_group() -> Vec<&'static RuleInfo> {
    let mut rules = RULES.to_vec();
    rules.sort_by_key(|rule| rule.group);
    rules
}
