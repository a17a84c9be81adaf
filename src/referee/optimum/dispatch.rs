//! Many agents of one variable that share one row, as in economic dispatch: bisection finds the one price.

use super::solution::Candidate;
use crate::model::agent::Agent;
use crate::model::primal::Primal;

/// With fewer agents the general solve is instant, and needs little memory.
const MANY_AGENTS: usize = 1_000;

/// `None` for any other problem, and if no price meets the row.
pub fn solve(primal: &Primal) -> Option<Candidate> {
    let [row] = primal.coupling.general_rows() else { return None };
    let is_parabola = |agent: &Agent| agent.is_quadratic_on_a_box() && agent.size() == 1 && agent.hessian[[0, 0]] > 0.0;
    if primal.agents.len() < MANY_AGENTS || !primal.agents.iter().all(is_parabola) {
        return None;
    }
    let mut weights = vec![0.0; primal.agents.len()];
    row.add_to(&mut weights, 1.0);
    let answers = |price: f64| -> Vec<f64> {
        let answer = |(agent, weight): (&Agent, &f64)| {
            ((weight * price - agent.linear[0]) / agent.hessian[[0, 0]]).max(agent.lower[0]).min(agent.upper[0])
        };
        primal.agents.iter().zip(&weights).map(answer).collect()
    };
    let unpriced = row.dot(&answers(0.0));
    let target = row.target(unpriced, 0.0);
    let mut price = 0.0;
    if unpriced != target {
        // The load rises with the price.
        let sign = (target - unpriced).signum();
        price = sign * least_that(|size| sign * (row.dot(&answers(sign * size)) - target) >= 0.0)?;
    }
    Some(Candidate { point: answers(price), multipliers: vec![price] })
}

/// The least positive number that is enough, up to 1e100. Such numbers have the order of their bits.
fn least_that(is_enough: impl Fn(f64) -> bool) -> Option<f64> {
    let most: f64 = Some(1e100).filter(|most| is_enough(*most))?;
    let (mut low, mut high) = (0u64, most.to_bits());
    while high - low > 1 {
        let middle = low.midpoint(high);
        if is_enough(f64::from_bits(middle)) {
            high = middle;
        } else {
            low = middle;
        }
    }
    Some(f64::from_bits(high))
}

#[cfg(test)]
mod tests {
    use super::super::general;
    use super::*;
    use crate::base::budget::Budget;
    use crate::model::rows::dual_kind::DualKind;

    #[test]
    fn the_price_is_that_of_the_cone_programme() {
        for limit in [">= 300", "<= 300", "= -200"] {
            let text = format!(
                "bound = 1\n[[agent]]\nfor = 'i in 1..{MANY_AGENTS}'\nvariables = ['x[i]']\ncost = '(1 + i/500)*x[i]^2 + x[i]/3'\n\
                 [constraints]\ndemand = 'sum((i/200 - 1)*x[i] for i in 1..{MANY_AGENTS}) {limit}'"
            );
            let primal = crate::parse(&text).unwrap().primal().unwrap().clone();
            let (ours, theirs) =
                (solve(&primal).unwrap(), general::solve(&primal, DualKind::Smooth, &Budget::unlimited()).unwrap());
            assert!((ours.multipliers[0] - theirs.multipliers[0]).abs() < 1e-7, "{limit}");
            assert!((primal.value(&ours.point) - theirs.value).abs() < 1e-6, "{limit}");
        }
    }
}
