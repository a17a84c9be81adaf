//! g along the ray, as in the paper's Figure 2: straight inside the region, and bending from the exit on.

use super::plane::Spot;
use crate::run::problem::Problem;
use crate::server::start::default_position;

const SAMPLES: u32 = 20;
/// The first frame waits for the samples, so a problem whose round takes more multiply-adds than this has none.
const MOST_WORK: usize = 50_000;
/// How far the picture goes past the exit, as a share of the straight part.
const PAST_THE_EXIT: f64 = 0.75;

/// Each spot is an α, and g there in the user's own sign.
#[derive(Debug, Clone, PartialEq)]
pub struct Profile {
    /// Where the default start lies.
    pub start: Spot,
    /// From the exit on.
    pub bend: Vec<Spot>,
}

impl Profile {
    pub fn of(problem: &Problem) -> Option<Self> {
        let ray = problem.setup.ray.as_ref()?;
        if problem.outline.work > MOST_WORK || problem.outline.has_integers() {
            return None;
        }
        let mut dual = problem.dual()?;
        let mut at = |alpha: f64| Spot { x: alpha, y: problem.outline.sense.apply(dual.at(&ray.point(alpha))) };
        let start = at(default_position(&problem.priors));
        let mut end = ray.entry - PAST_THE_EXIT * (start.x - ray.entry);
        if problem.setup.has_inequalities {
            // Past α = 0 a price would change its sign.
            end = end.max(0.0);
        }
        let share = |sample: u32| f64::from(sample) / f64::from(SAMPLES);
        Some(Self {
            start,
            bend: (0..=SAMPLES).map(|sample| at(ray.entry + (end - ray.entry) * share(sample))).collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kinked_bowl_has_the_line_of_the_papers_figure() {
        // The paper has g = −155 at λ = −10 and a slope of 16, up to the exit at λ = −0.5.
        let profile = Profile::of(&crate::load("kink").unwrap()).unwrap();
        assert!((profile.bend[0].y - (-155.0 + 16.0 * 9.5)).abs() < 1e-9);
        assert!((profile.start.y - (-155.0 + 16.0 * 8.5)).abs() < 1e-9);
        assert!(profile.bend.iter().all(|spot| spot.y <= 1.0 + 1e-9));
    }
}
