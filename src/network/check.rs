//! A host's reply is checked before anything reads it.

use std::ops::Range;

use crate::messages::coding::{Packet, SCALE_BITS};
use crate::messages::exchange::{Encoding, NO_CURVATURE, Reply, Request};
use crate::model::rows::coupling::Coupling;
use crate::run::problem::Problem;

/// Past this, g would overflow.
const LARGEST: f64 = 1e300;

/// In quarter powers of 2: from about 1e-75 to 1e75.
const CURVATURES: std::ops::RangeInclusive<i16> = -1_000..=1_000;

/// What is wrong with the reply of the host of these agents, if anything. `encoding` is what they should say in it.
pub fn trouble(
    problem: &Problem,
    agents: Range<usize>,
    request: &Request<'_>,
    encoding: Encoding,
    reply: &Reply,
) -> Option<&'static str> {
    let span = problem.setup.offsets[agents.start]..problem.setup.offsets[agents.end];
    let variables = if matches!(request, Request::Appraise { .. }) { 0 } else { span.len() };
    let is_packed =
        |packets: &[Packet], is_said: bool, numbers: usize| match (packets, encoding.format.bits.filter(|_| is_said)) {
            ([], None) => true,
            ([packet], Some(bits)) => {
                packet.bits == (agents.len() * SCALE_BITS as usize + numbers * bits as usize) as u64
                    && packet.bytes.len() as u64 == packet.bits.div_ceil(8)
            }
            _ => false,
        };
    let curvatures = match problem.setup.coupling {
        _ if !encoding.curvatures => 0,
        Coupling::Chain { .. } => agents.len(),
        Coupling::General { .. } => span.len(),
    };
    let has_its_shape = reply.answers.len() == variables
        && reply.values.len() == agents.len()
        && is_packed(&reply.coded_answers, encoding.answers, variables)
        && is_packed(&reply.coded_values, encoding.values, agents.len())
        && reply.curvatures.len() == curvatures
        && reply.curvatures.iter().all(|own| *own == NO_CURVATURE || CURVATURES.contains(own));
    let bounds = problem.outline.lower[span.clone()].iter().zip(&problem.outline.upper[span.clone()]);
    if !has_its_shape {
        Some("sent a malformed answer")
    } else if !reply.answers.iter().chain(&reply.values).all(|number| number.abs() <= LARGEST) {
        Some("sent a NaN or an infinity")
    } else if !reply.answers.iter().zip(bounds).all(|(answer, (lower, upper))| lower <= answer && answer <= upper) {
        Some("sent an answer outside its box")
    } else if variables > 0 && agents.clone().any(|index| breaks_its_rows(problem, index, span.start, reply)) {
        Some("sent an answer that breaks its own constraints")
    } else if reply.all_at_corner && reply.answers != problem.setup.corner[span] {
        Some("sent a false flag")
    } else {
        None
    }
}

/// `first` is the place in y at which the reply begins.
fn breaks_its_rows(problem: &Problem, index: usize, first: usize, reply: &Reply) -> bool {
    let span = problem.outline.span(index);
    let agent = problem.agent(index).filter(|agent| agent.constraints.is_some());
    agent.is_some_and(|agent| agent.violation(&reply.answers[span.start - first..span.end - first]) > 1e-3)
}
