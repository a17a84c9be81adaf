//! The real dual function over the part of the plane that the runs cross.

use std::sync::Arc;

use super::field::{Field, Sample, Window};
use super::plane::{Plane, Spot};
use crate::base::budget::Budget;
use crate::base::error::{Result, bad_input};
use crate::run::problem::Problem;
use crate::server::method::Method;
use crate::server::rules::adgd::ADGD;
use crate::server::start::Start;

/// Multiply-adds to spend on one picture.
const BUDGET: f64 = 1.5e8;

#[derive(Debug, Clone)]
pub struct Landscape {
    /// g in the user's own sign, and whether λ is in the FGOR region.
    pub field: Field,
    pub optimum: Spot,
    pub ray: Option<Segment>,
    /// Whether g is made of flat pieces.
    pub has_ridges: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Segment {
    pub from: Spot,
    pub to: Spot,
}

impl Landscape {
    /// The window holds λ*, the ray's end and every method's start. `zoom` narrows it towards λ*.
    pub fn new(problem: &Arc<Problem>, methods: &[Method], zoom: f64, budget: &Budget) -> Result<Self> {
        let plane = Plane::new(problem);
        let (Some(primal), Some(mut dual), Some(best)) = (problem.primal(), problem.dual(), problem.known_optimum())
        else {
            return Err(bad_input!("The picture is drawn round the optimum, which is not known."));
        };
        let mut multipliers = best.multipliers.clone();
        let optimum = plane.project(&multipliers);
        let start = |method: &Method| {
            let values = method.resolved(&problem.priors).values;
            plane.project(&method.start.first_multipliers(&problem.priors, &values, problem.yardstick_for(method)))
        };
        let mut spots: Vec<Spot> =
            methods.iter().chain([&Method::new(Start::Ray, &ADGD)]).map(start).chain([optimum]).collect();
        let is_line = problem.multiplier_count() == 1;
        if is_line {
            // Both flanks belong in the picture.
            spots.extend(spots.clone().iter().map(|spot| Spot { x: 2.0 * optimum.x - spot.x, y: 0.0 }));
        }
        for spot in spots.iter_mut() {
            *spot = Spot { x: optimum.x + (spot.x - optimum.x) / zoom, y: optimum.y + (spot.y - optimum.y) / zoom }
        }
        let window = Window::round(&spots, if is_line { 0.04 } else { 0.12 });

        let side = ((BUDGET / problem.outline.work as f64).sqrt() as usize).clamp(16, 200);
        let (columns, rows) = if is_line { ((side * side).min(1201), 1) } else { (side, side * 3 / 4) };
        let has_ridges = primal.agents.iter().all(|agent| agent.has_linear_cost() && agent.convex_rows().is_empty());

        let field = Field::sample(window, columns, rows, budget, |spot| {
            plane.lift(spot, &mut multipliers);
            // Where a multiplier has a forbidden sign, there is no dual to draw.
            let height = Some(problem.outline.sense.apply(dual.at(&multipliers)))
                .filter(|height| height.is_finite())
                .unwrap_or(f64::NAN);
            let mut piece = xxhash_rust::xxh3::Xxh3::new();
            for answer in dual.answers.iter().filter(|_| has_ridges && !height.is_nan()) {
                piece.update(&(*answer as f32).to_le_bytes());
            }
            Sample {
                height,
                piece: piece.digest(),
                inside: !height.is_nan() && problem.setup.ray.is_some() && dual.answers == problem.setup.corner,
            }
        })?;

        let ray = problem.setup.ray.as_ref().map(|ray| {
            let (from, on) = (plane.project(&ray.point(ray.entry)), plane.project(&ray.point(ray.entry + 1.0)));
            let across = (window.high.x - window.low.x).hypot(window.high.y - window.low.y)
                + (from.x - optimum.x).hypot(from.y - optimum.y);
            let reach = across / (on.x - from.x).hypot(on.y - from.y);
            Segment { from, to: Spot { x: from.x + reach * (on.x - from.x), y: from.y + reach * (on.y - from.y) } }
        });
        Ok(Self { field, optimum, ray, has_ridges })
    }
}
