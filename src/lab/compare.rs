//! Every rule against every start.

use crate::run::plan::Plan;
use crate::server::method::Method;
use crate::server::rules::RULES;
use crate::server::start::Start;

/// A row of starts for each rule. Every rule is on its defaults, and every start shares what `like` says of it.
pub fn plans(like: &Method) -> Vec<Plan> {
    RULES.iter().flat_map(|rule| Start::ALL.map(|start| like.with_rule(rule).with_start(start).into())).collect()
}
