//! Runs with the referee and without it.

use std::sync::Arc;

use super::{begin, finish};
use crate::base::budget::Budget;
use crate::input::presets::Preset;
use crate::lab::recipe::Recipe;
use crate::run::criterion::Absence;
use crate::run::problem::Problem;
use crate::run::record::Status;
use crate::run::snapshot::Snapshot;
use crate::server::method::Method;
use crate::server::rules::RULES;
use crate::server::start::Start;

fn at_once(name: &str) -> Arc<Problem> {
    Recipe::from(Preset::named(name).unwrap()).build_at_once(&Budget::unlimited()).unwrap().problem
}

fn iterates(problem: &Arc<Problem>, method: &Method) -> Vec<Vec<u64>> {
    let mut run = begin(problem, &method.to_string(), 0.0);
    let mut step = |_| {
        run.step();
        run.multipliers().iter().chain(run.latest_answers()).map(|value| value.to_bits()).collect()
    };
    (0..30).map(&mut step).collect()
}

#[test]
fn the_iterates_are_the_same_with_the_referee_early_late_or_absent() {
    for name in ["quad-4x3", "rate-control", "quartic", "polygons", "assignment", "farmer"] {
        let (early, waiting) = (crate::load(name).unwrap(), at_once(name));
        let absent = Arc::new(Problem::clone(&at_once(name)).without_referee(Absence::Declined));
        let methods = RULES.iter().flat_map(|rule| [Start::Fgor, Start::Zero].map(|start| Method::new(start, rule)));
        let methods: Vec<Method> = methods.filter(|method| !method.needs_the_optimum()).collect();
        let before: Vec<_> = methods.iter().map(|method| iterates(&waiting, method)).collect();
        let late = Arc::new(
            Problem::clone(&waiting).with_referee(waiting.find_optimum(&Budget::unlimited()).unwrap().unwrap()),
        );
        assert_eq!((late.optimum(), absent.known_optimum().is_none()), (early.optimum(), true));
        for (method, before) in methods.iter().zip(before) {
            for problem in [&early, &late, &absent] {
                assert!(iterates(problem, method) == before, "{name}, {method}");
            }
        }
    }
}

#[test]
fn a_run_that_converges_on_its_own_estimate_is_that_near_the_optimum() {
    for seed in 0..60 {
        let sample = super::problems::sample(seed);
        let (alone, tolerance) =
            (Arc::new(Problem::clone(&sample.problem).without_referee(Absence::Declined)), 1e-5 * sample.scale);
        for method in ["zero+admm", "fgor+lbfgs"] {
            let run = finish(begin(&alone, method, tolerance));
            assert_eq!(run.status(), Some(Status::Converged), "seed {seed}, {method}");
            let found = Snapshot::of(&run, &method.parse().unwrap());
            super::assert_near(found.bound.unwrap(), sample.problem.optimum(), tolerance);
            super::assert_near(found.answer.unwrap().objective, sample.problem.optimum(), 3.0 * tolerance);
        }
    }
}

#[test]
fn a_referee_that_is_called_off_stands_down_and_the_runs_go_on() {
    let waiting = at_once("dispatch-30");
    assert!(waiting.keeps_waiting(&"sphere+adgd".parse().unwrap()));
    let problem = Arc::new(Problem::clone(&waiting).without_referee(Absence::StoodDown("out of time".into())));
    assert!(!problem.keeps_waiting(&"sphere+adgd".parse().unwrap()));
    assert_eq!(finish(begin(&problem, "zero+polyak", 1e-5)).status(), Some(Status::CannotRun));
    assert_eq!(finish(begin(&problem, "fgor+adgd", 1e-5)).status(), Some(Status::Converged));
}
