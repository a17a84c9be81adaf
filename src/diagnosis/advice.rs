//! What theory has to say about a choice of parameters.

use crate::base::number::short;
use crate::base::vector::dot;
use crate::run::problem::Problem;
use crate::server::method::Method;
use crate::server::rule::{GAMMA, Needs, safe_step};
use crate::server::rules::block_admm::BLOCK_ADMM;
use crate::server::start::{BETA, Start, WALK};

pub fn warnings(problem: &Problem, method: &Method) -> Vec<String> {
    if let Some(obstacle) = problem.obstacle(method) {
        return vec![obstacle.into()];
    }
    let method = method.resolved(&problem.priors);
    let yardstick = (method.is_typed() && method.rule.needs == Needs::Optimum)
        .then(|| "it reads p*, which no real server knows, so it is a yardstick".into());
    let of_blocks = (*method.rule == BLOCK_ADMM && problem.agent_count() > 2)
        .then(|| "with more than two agents it can diverge, where parallel-admm does not".into());
    [start_warning(problem, &method), step_warning(problem, &method), yardstick, of_blocks]
        .into_iter()
        .flatten()
        .collect()
}

fn start_warning(problem: &Problem, method: &Method) -> Option<String> {
    let ray = problem.setup.ray.as_ref().filter(|_| matches!(method.start, Start::Fgor | Start::Ray))?;
    let first = 1.0 / method.values.of(&BETA);
    if first < ray.entry {
        let limit = short(1.0 / ray.entry, 4);
        return Some(format!("beta > 1/α* = {limit} starts outside the FGOR region, so the walk has no steps"));
    }
    let walk = method.values.real(&WALK)?;
    let landing = first - walk * (((first - ray.entry) / walk).floor() + 1.0);
    let nearest = ray.position(&problem.known_optimum()?.multipliers);
    let distance = |alpha: f64| (alpha - nearest).abs() * dot(&ray.slope, &ray.slope).sqrt();
    (landing < nearest && distance(landing) > 0.5 * distance(ray.entry)).then(|| {
        let (landing, nearest) = (short(landing, 3), short(nearest, 3));
        format!(
            "the walk overshoots: it lands at α = {landing}, well past α = {nearest}, the line's nearest point to λ*"
        )
    })
}

pub fn step_warning(problem: &Problem, method: &Method) -> Option<String> {
    let limit = method.rule.stable_below? * safe_step(&problem.priors, &method.values);
    if problem.lipschitz().is_none() {
        return Some("no finite L is known, so no constant step is sure to converge".into());
    }
    let multiple = method.rule.stable_below?;
    (method.values.of(&GAMMA) > limit)
        .then(|| format!("γ > {multiple}/L = {}: steps this long can overshoot λ* and never settle", short(limit, 4)))
}
