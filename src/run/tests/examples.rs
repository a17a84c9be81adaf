//! The numbers of the paper's worked examples, computed from the presets.

use std::sync::Arc;

use super::{assert_near, begin, finish};
use crate::lab::geometry::conjugate::Oracle;
use crate::lab::geometry::plane::Spot;
use crate::run::problem::Problem;
use crate::run::record::Status;

/// g, and whether both variables are at a bound.
fn dual(problem: &Arc<Problem>, multiplier: f64) -> (f64, bool) {
    let mut dual = problem.dual().unwrap();
    (dual.at(&[multiplier]), dual.answers.iter().all(|answer| answer.abs() == 2.0))
}

fn assert_region_begins_at(problem: &Arc<Problem>, edge: f64) {
    for side in [-1.0, 1.0] {
        assert!(dual(problem, side * edge).1 && !dual(problem, side * edge * (1.0 - 1e-9)).1);
    }
}

fn assert_v_is_the_polygon(preset: &str, corners: &[[f64; 2]]) {
    let problem = crate::load(preset).unwrap();
    let mut oracle = Oracle::new(problem.primal().unwrap());
    let centre = [0, 1].map(|axis| corners.iter().map(|corner| corner[axis]).sum::<f64>() / corners.len() as f64);
    for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        for (share, stretch) in
            [0.0, 0.25, 0.5, 0.75].into_iter().flat_map(|share| [(share, 1.0 - 1e-9), (share, 1.0 + 1e-9)])
        {
            let [x, y] = [0, 1]
                .map(|axis| centre[axis] + stretch * (from[axis] + share * (to[axis] - from[axis]) - centre[axis]));
            assert_eq!(oracle.at(Spot { x, y }).inside, stretch < 1.0, "({x}, {y})");
        }
    }
}

#[test]
fn v_is_a_square_for_the_bowl_and_a_hexagon_for_the_kink() {
    assert_v_is_the_polygon("bowl", &[[0.0, 0.0], [4.0, 0.0], [4.0, -4.0], [0.0, -4.0]]);
    assert_v_is_the_polygon("kink", &[[-3.0, -3.0], [-3.0, 1.0], [-1.0, 3.0], [3.0, 3.0], [3.0, -1.0], [1.0, -3.0]]);
}

#[test]
fn the_kink_walks_as_in_figure_2() {
    let problem = crate::load("kink").unwrap();
    assert_near(problem.optimum(), 1.0, 1e-10);
    assert_region_begins_at(&problem, 0.5);
    let mut run = begin(&problem, "fgor+const:beta=1.6,walk=0.125", 1e-5);
    for (multiplier, value) in [(-10.0, -155.0), (-8.0, -123.0), (-6.0, -91.0)] {
        assert_eq!((run.multipliers(), run.record().dual_value), (&[multiplier][..], value));
        run.step();
    }
}

#[test]
fn the_flat_kink_has_a_plateau() {
    let problem = crate::load("kink-flat").unwrap();
    assert_near(problem.optimum(), 1.0, 1e-10);
    assert_region_begins_at(&problem, 3.0);
    for multiplier in [-1.0, -0.3, 0.0, 0.7, 1.0] {
        assert_near(dual(&problem, multiplier).0, 1.0, 1e-15);
    }
    assert!(dual(&problem, 1.001).0 < 1.0);
}

#[test]
fn the_weak_coupling_has_the_ray_of_figure_4() {
    let problem = crate::load("kink-ray").unwrap();
    let ray = problem.setup.ray.as_ref().unwrap();
    let outward = problem.primal().unwrap().prices(&ray.slope);
    for (value, expected) in [
        (ray.slope[0], 0.16),
        (outward[0], -0.008),
        (outward[1], 0.0048),
        (ray.point(ray.entry)[0], 50.0),
        (problem.optimum(), 1.0),
    ] {
        assert_near(value, expected, 1e-10 * f64::abs(expected));
    }
    assert!(dual(&problem, 78.72).1);
}

#[test]
fn the_quartic_has_no_lipschitz_constant() {
    let problem = crate::load("quartic").unwrap();
    assert_eq!(problem.lipschitz(), None);
    let mut dual = problem.dual().unwrap();
    dual.at(&[4e-12]);
    assert_near(dual.slope[0], 1e-4, 1e-18);
}

#[test]
fn the_power_plants_reach_the_published_cost() {
    let problem = crate::load("dispatch-30").unwrap();
    let run = finish(begin(&problem, "fgor+adgd", 1e-11));
    assert_eq!((run.status(), run.record().fgor_iterations), (Some(Status::Converged), 21));
    assert_near(run.record().dual_value, 767.6021, 5e-5);
    assert_near(run.multipliers()[0], 3.390527, 1e-6);
}
