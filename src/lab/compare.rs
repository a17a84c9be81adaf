//! Every rule against every start.

use crate::run::plan::Plan;
use crate::server::method::Method;
use crate::server::parameter::Parameter;
use crate::server::rules::RULES;
use crate::server::start::Start;

/// A row of starts for each rule, all of which share what `like` says of the start and the link. The rules that the
/// user has typed come first, with their own values. The others are on their defaults.
pub fn plans<'a>(like: &Method, methods: impl IntoIterator<Item = &'a Method>) -> Vec<Plan> {
    let mut rows: Vec<Method> = Vec::new();
    for typed in methods.into_iter().filter(|method| method.is_typed()) {
        let row = like.with_rule(typed.rule).taking(typed.rule.parameters.iter().chain(typed.rule.shared), typed);
        if !rows.contains(&row) {
            rows.push(row);
        }
    }
    rows.extend(RULES.iter().map(|rule| like.with_rule(rule)));
    rows.iter().flat_map(|row| Start::ALL.map(|start| row.with_start(start).into())).collect()
}

/// Those of `like` that every cell takes over, and that are not on their defaults.
pub fn shared_parameters(like: &Method) -> Vec<&'static Parameter> {
    let shared = like.with_rule(like.rule);
    shared.parameters().filter(|parameter| shared.values.get(parameter).is_some()).collect()
}
