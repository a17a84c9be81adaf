//! Every rule against every start.

use super::scene::Scene;
use crate::run::plan::Plan;
use crate::server::method::Method;
use crate::server::parameter::Parameter;
use crate::server::rule::Group;
use crate::server::rules;
use crate::server::start::Start;

/// A row of starts for each rule, all of which share what `like` says of the start and the link. The rules that the
/// user has typed, and the textbook's methods that a run uses, come first, with their own values. The others are on their defaults.
///
/// A program's calls are dear, so it has no cells that cannot run, and none on the ray unless a run starts there.
pub fn plans(scene: &Scene) -> Vec<Plan> {
    let like = scene.focused_method();
    let mut rows: Vec<Method> = Vec::new();
    let is_unusual = |method: &&Method| method.is_typed() || method.rule.group == Group::Taught;
    for typed in scene.entries.iter().map(|entry| entry.plan.method_at(u64::MAX)).filter(is_unusual) {
        let row = like.with_rule(typed.rule).taking(typed.rule.parameters.iter().chain(typed.rule.shared), typed);
        if !rows.contains(&row) {
            rows.push(row);
        }
    }
    rows.extend(rules::for_any_problem().map(|rule| like.with_rule(rule)));
    let mut starts = Start::ALL.to_vec();
    let problem = &scene.loaded.problem;
    if problem.program().is_some() {
        let uses_the_ray = scene.entries.iter().any(|entry| entry.plan.first.start.is_on_the_ray());
        starts.retain(|start| *start == Start::Zero || uses_the_ray && start.is_on_the_ray());
        rows.retain(|row| problem.obstacle(&row.with_start(Start::Zero)).is_none());
    }
    rows.iter().flat_map(|row| starts.iter().map(|&start| row.with_start(start).into())).collect()
}

/// Whether the cells cannot be run until the ray has been found.
pub fn awaits_the_ray(scene: &Scene) -> bool {
    scene.loaded.problem.awaits_its_ray() && plans(scene).iter().any(|plan| plan.first.start.needs_the_ray())
}

/// Those of `like` that every cell takes over, and that are not on their defaults.
pub fn shared_parameters(like: &Method) -> Vec<&'static Parameter> {
    let shared = like.with_rule(like.rule);
    shared.parameters().filter(|parameter| shared.values.get(parameter).is_some()).collect()
}
