//! Looks for a point that shows a cost to be undefined or not convex. Only for a quadratic is finding none a proof.

use ndarray::ArrayView1;

use crate::base::cholesky::is_positive_semidefinite;
use crate::base::number::short;
use crate::base::seeded::Seeded;
use crate::model::agent::Agent;

const SEGMENTS: usize = 24;
const POINTS: usize = 200;
/// How far an open side is searched. exp stays finite within the first.
const REACHES: [f64; 2] = [20.0, 1e6];
const NOISE: f64 = 1e-9;

struct Search<'a> {
    agent: &'a Agent,
    names: &'a [String],
}

pub fn check(agent: &Agent, names: &[String]) -> Result<(), String> {
    let search = Search { agent, names };
    let start = agent.starting_point();
    if agent.hessian().is_some() {
        return search.curves_up_at(&start);
    }
    let mut random = Seeded::new(0, 0);
    let is_open = (0..agent.size()).any(|index| agent.is_open(index));
    for reach in &REACHES[..1 + usize::from(is_open)] {
        let near = |bounds: &ndarray::Array1<f64>, side: f64| -> Vec<f64> {
            bounds
                .iter()
                .zip(&start)
                .map(|(&bound, start)| if bound.is_finite() { bound } else { start + side * reach })
                .collect()
        };
        let (lower, upper) = (near(&agent.lower, -1.0), near(&agent.upper, 1.0));
        search.along(&lower, &upper)?;
        // A wide box would hide what happens near 0.
        let close = |side: f64| -> Vec<f64> {
            (0..start.len()).map(|index| (start[index] + side).clamp(lower[index], upper[index])).collect()
        };
        search.along(&close(-2.0), &close(2.0))?;
        for _ in 0..if agent.size() > 1 { SEGMENTS } else { 0 } {
            let mut end = || -> Vec<f64> {
                let coordinate = |(&lower, &upper): (&f64, &f64)| {
                    lower + (upper - lower) * random.between(-0.5, 1.5).clamp(0.0, 1.0)
                };
                lower.iter().zip(&upper).map(coordinate).collect()
            };
            search.along(&end(), &end())?;
        }
    }
    Ok(())
}

impl Search<'_> {
    fn spelled(&self, point: &[f64]) -> String {
        let parts = self.names.iter().zip(point).take(8).map(|(name, value)| format!("{name} = {}", short(*value, 6)));
        parts.collect::<Vec<_>>().join(", ")
    }

    fn curves_up_at(&self, point: &[f64]) -> Result<(), String> {
        let hessian = self.agent.hessian_at(point).into_owned();
        if hessian.iter().any(|entry| entry.is_nan() || entry.abs() > 1e100)
            || is_positive_semidefinite(&hessian, NOISE)
        {
            return Ok(());
        }
        Err(format!("it is not convex: it curves downwards at {}", self.spelled(point)))
    }

    /// A convex cost's slope never falls along a line, which also shows up a pole between two points.
    fn along(&self, from: &[f64], to: &[f64]) -> Result<(), String> {
        let agent = self.agent;
        let direction = &ArrayView1::from(to) - &ArrayView1::from(from);
        let point = |share: f64| -> Vec<f64> {
            let coordinate = |index: usize| (1.0 - share) * from[index] + share * to[index];
            (0..from.len()).map(|index| coordinate(index).clamp(agent.lower[index], agent.upper[index])).collect()
        };
        let slope = |share: f64| agent.subgradients(&point(share)).centre.dot(&direction);
        for index in 0..=POINTS {
            let (mut before, mut share) =
                (index.saturating_sub(1) as f64 / POINTS as f64, index as f64 / POINTS as f64);
            let here = point(share);
            let value = agent.value(&here);
            let is_far_out = (0..here.len()).any(|own| agent.is_open(own) && here[own].abs() > REACHES[0]);
            if is_far_out && (value.is_infinite() || slope(share).is_nan()) {
                continue;
            } else if !value.is_finite() {
                return Err(format!(
                    "it is not defined at {}, which is in its box; narrow `lower` or `upper`",
                    self.spelled(&here)
                ));
            } else if value.abs() > 1e100 && !is_far_out {
                return Err(format!(
                    "it is past the limit of 1e100 at {}; narrow `lower` or `upper`",
                    self.spelled(&here)
                ));
            }
            let fall = |before: f64, after: f64| slope(before) - slope(after);
            let size = agent.gradient(&here).abs().dot(&direction.abs()) + value.abs();
            // At the ends a root's slope is only a stand-in.
            if (2..POINTS).contains(&index) && fall(before, share) > NOISE * size {
                for _ in 0..50 {
                    let middle = 0.5 * (before + share);
                    if fall(before, middle) > fall(middle, share) { share = middle } else { before = middle }
                }
                return Err(format!("it is not convex: its slope falls at {}", self.spelled(&point(share))));
            }
            if (1..POINTS).contains(&index) && index % (1 + agent.size() / 2) == 0 && !is_far_out {
                self.curves_up_at(&here)?;
            }
        }
        Ok(())
    }
}
