//! The gradient really is fixed along every ray.

use super::problems::sample;
use super::{assert_near, begin, finish};
use crate::base::vector::dot;
use crate::probing::ray::NoRay;
use crate::run::record::{Phase, Status};

const THREE_VARIABLES: &str = "bound = 1\n[[agent]]\nquadratic = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]\n[coupling]\n";

#[test]
fn the_flags_are_all_zero_just_where_alpha_reaches_the_entry() {
    let mut rays = 0;
    for problem in (0..200).map(|seed| sample(seed).problem) {
        let Some(ray) = &problem.setup.ray else { continue };
        let mut dual = problem.dual().unwrap();
        let unit = ray.entry.abs().max(problem.priors.step);
        for beyond in [1e9, 1.0, 1e-8, -1e-8, -1.0] {
            dual.at(&ray.point(ray.entry + beyond * unit));
            assert_eq!(dual.answers == problem.setup.corner, beyond > 0.0);
            assert_eq!(dual.slope == ray.slope, beyond > 0.0);
        }
        rays += 1;
    }
    assert!(rays > 150, "{rays}");
}

#[test]
fn every_walk_step_raises_the_dual_by_the_same_amount() {
    for problem in (0..60).map(|seed| sample(seed).problem) {
        let Some(ray) = &problem.setup.ray else { continue };
        let mut run = begin(&problem, "fgor+const", 0.0);
        let (first, rise) = (*run.record(), run.record().step * dot(&ray.slope, &ray.slope));
        while run.record().phase == Phase::Fgor {
            assert_near(run.record().dual_value - first.dual_value, run.record().iteration as f64 * rise, 1e-9 * rise);
            run.step();
        }
        assert_eq!(run.record().fgor_iterations, 21);
    }
}

#[test]
fn the_jump_lands_on_the_entry_for_one_number_each() {
    for problem in (0..60).map(|seed| sample(seed).problem) {
        let Some(ray) = &problem.setup.ray else { continue };
        let mut run = begin(&problem, "jump+const", 0.0);
        run.step();
        assert_eq!(run.multipliers(), ray.point(ray.entry));
        assert_eq!((run.record().bits, run.record().phase), ((problem.agent_count() as u64 + 1) * 64, Phase::Rule));
    }
}

#[test]
fn a_ray_off_the_line_is_found_where_the_line_misses() {
    let problem =
        crate::parse(&format!("{THREE_VARIABLES}matrix = [[1, 0, 1], [0, 1, -1]]\nrhs = [1, -1]\ncorner = [1, 1, 1]"))
            .unwrap();
    assert!(problem.setup.ray.as_ref().unwrap().is_off_the_line());
    let run = finish(begin(&problem, "fgor+adgd", 1e-8));
    assert_eq!((run.status(), run.record().fgor_iterations), (Some(Status::Converged), 21));
}

#[test]
fn a_variable_in_no_row_rests_at_its_own_minimum_along_the_ray() {
    let problem = crate::parse(&format!("{THREE_VARIABLES}matrix = [[1, 1, 0]]\nrhs = [1]")).unwrap();
    assert!(problem.setup.ray.is_some());
    assert_eq!(problem.setup.corner[2], 0.0);
}

#[test]
fn without_a_ray_the_rule_carries_on_alone() {
    let cases = [
        ("matrix = [[1, 1, 0]]\nrhs = [1]\ncorner = [-1, -1, 1]", NoRay::Uncoupled { variable: 2 }),
        ("matrix = [[1, 1, 1]]\nrhs = [1]\ncorner = [1, 1, -1]", NoRay::FeasibleCorner),
        ("matrix = [[1, 1, 1]]\nrhs = [0.5]\ncorner = [1, 1, -1]", NoRay::PointsInward { variable: 2 }),
    ];
    for (coupling, cause) in cases {
        let problem = crate::parse(&format!("{THREE_VARIABLES}{coupling}")).unwrap();
        assert_eq!(problem.no_ray, Some(cause));
        let run = finish(begin(&problem, "fgor+adgd", 1e-8));
        assert_eq!((run.status(), run.record().fgor_iterations), (Some(Status::Converged), 0));
    }
}

#[test]
fn the_library_returns_the_ray_however_dear_it_is() {
    let text = "[[agent]]\nfor = 'i in 1..2600'\nvariables = ['x[i]']\ncost = '-x[i]'\nbinary = ['x']\n\
        [constraints]\ntotal = 'sum(x[i] for i in 1..2600) <= 1000'";
    // Every agent takes its item at a price below 1, so from a price of 1 on the corner is 0, with s̄ = −1000.
    assert_near(crate::parse(text).unwrap().ray_entry().unwrap(), 1e-3, 1e-12);
}
