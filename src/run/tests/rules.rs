//! Every rule on its defaults is safe, and the adaptive ones get there.

use rayon::prelude::*;

use super::problems::{Sample, sample};
use super::{begin, finish};
use crate::messages::wire::Wire;
use crate::run::Run;
use crate::run::record::{Settings, Status};
use crate::run::snapshot::Snapshot;
use crate::server::rules::for_any_problem;
use crate::server::start::Start;

/// A `beta` that starts a million times further out than the region's edge.
fn deep(problem: &crate::Problem) -> f64 {
    1e-6 / problem.ray_entry().unwrap_or(0.0).abs().max(problem.priors.step)
}

#[test]
fn lbfgs_converges_from_every_start_at_every_scale() {
    (0..200).into_par_iter().for_each(|seed| {
        let Sample { problem, scale } = sample(seed);
        let usual = Start::ALL.map(|start| format!("{}+lbfgs", start.name()));
        for method in usual.into_iter().chain([format!("ray+lbfgs:beta={}", deep(&problem))]) {
            let run = finish(begin(&problem, &method, 1e-5 * scale));
            assert!(
                run.status() == Some(Status::Converged) && run.record().iteration < 1000,
                "seed {seed}, {method}: {run:?}"
            );
        }
    });
}

#[test]
fn no_rule_diverges_on_its_defaults_even_from_deep_inside_the_region() {
    (0..200).into_par_iter().for_each(|seed| {
        let Sample { problem, scale } = sample(seed);
        let settings = Settings { tolerance: 1e-5 * scale, max_iterations: Some(200), ..Settings::default() };
        // A round of the bundle method takes a thousand times as long as the others'.
        let rules = for_any_problem().filter(|rule| rule.name != "bundle" || seed % 9 == 0);
        for (name, precondition) in rules.flat_map(|rule| [(rule.name, false), (rule.name, true)]) {
            let usual = Start::ALL.map(|start| format!("{}+{name}:", start.name()));
            for method in usual.into_iter().chain([format!("ray+{name}:beta={},", deep(&problem))]) {
                let mut run =
                    Run::new(&problem, &format!("{method}precondition={precondition}").parse().unwrap(), settings);
                while run.step().is_none() {
                    let record = run.record();
                    assert!(
                        [record.step, record.gap, record.residual].iter().all(|value| value.is_finite()),
                        "seed {seed}, {method}"
                    );
                }
                assert_ne!(run.status(), Some(Status::Diverged), "seed {seed}, {method}{precondition}");
            }
        }
    });
}

#[test]
fn adgd_reaches_the_central_optimum_of_coupled_problems() {
    for seed in (1..200).step_by(2) {
        let Sample { problem, scale } = sample(seed);
        let settings = Settings { tolerance: 1e-8 * scale, max_iterations: Some(200_000), ..Settings::default() };
        let run = finish(Run::new(&problem, &"fgor+adgd".parse().unwrap(), settings));
        assert_eq!(run.status(), Some(Status::Converged), "seed {seed}: {run:?}");
        assert!(run.record().gap > -1e-9 * scale, "seed {seed}");
    }
}

#[test]
fn a_run_that_never_stops_stays_at_the_optimum() {
    for (seed, rule) in
        (0..24).flat_map(|seed| ["adgd", "polyak", "bb", "armijo", "nesterov", "lbfgs"].map(|rule| (seed, rule)))
    {
        let Sample { problem, scale } = sample(seed);
        let mut run = begin(&problem, &format!("zero+{rule}:precondition=true"), 0.0);
        for _ in 0..3000 {
            run.step();
        }
        assert!(run.status().is_none() && run.record().gap < 1e-6 * scale, "seed {seed}, {rule}: {run:?}");
    }
}

#[test]
fn rules_that_read_the_dual_pay_for_it() {
    let problem = crate::load("quad-4x3").unwrap();
    for rule in for_any_problem().filter(|rule| rule.name != "admm") {
        let mut run = begin(&problem, &format!("sphere+{}", rule.name), 0.0);
        for _ in 0..10 {
            run.step();
        }
        let values = if ["polyak", "armijo", "lbfgs", "held-karp", "level", "volume", "bundle"].contains(&rule.name) {
            4
        } else {
            0
        };
        assert_eq!(run.record().bits, 10 * (21 + values) * 64, "{}", rule.name);
    }
}

#[test]
fn a_narrow_wire_really_rounds_and_leaves_a_floor() {
    let problem = crate::load("quad-4x3").unwrap();
    let floor = |wire: Wire| {
        let run = finish(Run::new(
            &problem,
            &"zero+const".parse().unwrap(),
            Settings { tolerance: 0.0, max_iterations: Some(2000), wire, ..Settings::default() },
        ));
        assert!(run.multipliers().iter().all(|&value| wire.round(value) == value));
        assert_eq!(run.record().bits, 2000 * 21 * wire.bits());
        run.record().residual
    };
    assert!(floor(Wire::F64) < 1e-13 && (1e-9..1e-5).contains(&floor(Wire::F32)) && floor(Wire::F16) > 1e-5);
}

#[test]
fn a_switch_keeps_the_multipliers_and_restarts_the_count() {
    let problem = crate::load("quad-4x3").unwrap();
    let mut run = begin(&problem, "zero+const", 0.0);
    for _ in 0..7 {
        run.step();
    }
    let before = run.multipliers().to_vec();
    run.switch(&"zero+harmonic:gamma=0.5".parse().unwrap());
    assert_eq!((run.multipliers(), run.record().step), (&before[..], 0.5));
    run.step();
    assert_eq!(run.record().step, 0.25);
}

#[test]
fn a_line_search_that_is_cut_short_reports_its_last_kept_point() {
    let problem = crate::load("quad-4x10").unwrap();
    for rule in ["armijo", "lbfgs"] {
        let method = format!("ray+{rule}");
        let mut whole = begin(&problem, &method, 0.0);
        let (mut kept, mut trials) = (whole.multipliers().to_vec(), 0);
        for limit in 1..30 {
            whole.step();
            if whole.record().is_trial {
                trials += 1;
            } else {
                kept = whole.multipliers().to_vec();
            }
            let settings = Settings { tolerance: 0.0, max_iterations: Some(limit), ..Settings::default() };
            let cut = finish(Run::new(&problem, &method.parse().unwrap(), settings));
            assert_eq!((cut.multipliers(), cut.record().iteration), (&kept[..], limit), "{rule}");
            let found = |run: &Run| Snapshot { status: Status::Stopped, ..Snapshot::of(run, &method.parse().unwrap()) };
            assert_eq!(found(&cut), found(&whole));
            super::assert_near(cut.record().dual_value, problem.dual().unwrap().at(&kept), 1e-9);
        }
        assert!(trials > 0, "{rule}");
    }
}

#[test]
fn a_deflected_step_goes_along_the_running_mean_of_the_slopes() {
    let problem = crate::load("quad-4x3").unwrap();
    let (mut run, mut dual) = (begin(&problem, "zero+const:gamma=0.1,deflect=0.6", 0.0), problem.dual().unwrap());
    let (mut multipliers, mut mean) = (vec![0.0; 9], vec![0.0; 9]);
    for round in 0..10 {
        dual.at(&multipliers);
        run.step();
        for row in 0..9 {
            mean[row] = if round == 0 { dual.slope[row] } else { 0.4 * dual.slope[row] + 0.6 * mean[row] };
            multipliers[row] -= 0.1 * mean[row];
            super::assert_near(run.multipliers()[row], multipliers[row], 1e-12);
        }
    }
}

#[test]
fn the_rules_that_need_no_target_come_near_the_optimum_of_every_kind_of_problem() {
    for name in ["quad-4x3", "rate-control", "polygons", "grid-5", "assignment", "fisher"] {
        let problem = crate::load(name).unwrap();
        for method in ["zero+level", "fgor+level", "zero+volume", "fgor+volume", "zero+held-karp"] {
            let settings = Settings { max_iterations: Some(3_000), ..Settings::default() };
            let shortfall = problem.optimum() - finish(Run::new(&problem, &method.parse().unwrap(), settings)).bound();
            assert!(shortfall <= 1e-3 * problem.optimum().abs(), "{name}, {method}: {shortfall}");
        }
    }
}
