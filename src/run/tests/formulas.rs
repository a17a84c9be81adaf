//! Formulas that are composed at random: the proof against chords, answers against Clarabel, and other units.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rayon::prelude::*;

use super::{begin, finish};
use crate::agents::solvers::{LocalSolver, cone};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::seeded::Seeded;
use crate::base::vector::dot;
use crate::formula::parser::{Parser, parse};
use crate::formula::scope::{Data, Scope, Variables};
use crate::lab::recipe::{Loaded, Recipe};
use crate::run::Run;
use crate::run::criterion::Criterion;
use crate::run::plan::Plan;
use crate::run::problem::Problem;
use crate::run::record::{Settings, Status};

fn pick<T: Copy>(random: &mut Seeded, choices: &[T]) -> T {
    choices[random.between(0.0, choices.len() as f64) as usize]
}

/// Any function of any others, so that many are not convex.
fn compose(random: &mut Seeded, depth: u32) -> String {
    if depth == 0 {
        return pick(random, &["x", "y", "(x - 1.5)", "(2*y - x)", "(x + y)", "(3.5 - y)", "(0.5*x + 1)"]).into();
    }
    #[rustfmt::skip]
let form = pick(random, &[
"(A + B)", "(A + 0.3*B)", "max(A, B)", "(-min(A, B))", "abs(A)", "norm(A, B)", "huber(A, 1)", "A^2", "A^1.5", "exp(A/4)",
"(-log(A))", "(-sqrt(A))", "(1/A)", "(A^2/B)", "log(exp(A) + exp(B))", "(A*log(A))", "(A*B)", "(-A)", "(A/(A + 1))",
]);
    let (first, second) = (compose(random, depth - 1), pick(random, &[0, depth - 1]));
    form.replace('A', &first).replace('B', &compose(random, second))
}

fn stated(cost: &str, cost_unit: f64, row_unit: f64) -> Result<Loaded> {
    let agent = |names: &str, cost: &str| {
        format!("[[agent]]\nvariables = {names}\ncost = '{cost_unit:e}*({cost})'\nlower = 0.1\nupper = 3\n")
    };
    let text = agent("['x', 'y']", cost)
        + &agent("'z'", "(z - 2)^2")
        + &format!("[constraints]\nrow = '{row_unit:e}*(x + y - z) = 0'");
    Recipe::new("a", &text).build(&Budget::unlimited())
}

fn proved(seeds: std::ops::Range<u64>) -> Vec<(String, Arc<Problem>)> {
    let costs = seeds.into_par_iter().map(|seed| compose(&mut Seeded::new(seed, 0), 1 + seed as u32 % 3));
    costs
        .filter_map(|cost| {
            Some((cost.clone(), stated(&cost, 1.0, 1.0).ok().filter(|loaded| loaded.notes.is_empty())?.problem))
        })
        .collect()
}

#[test]
fn a_proved_formula_is_what_was_typed_and_lies_below_its_chords() {
    let problems = proved(0..400);
    assert!((150..350).contains(&problems.len()), "{}", problems.len());
    let (data, names) = (Data::new(), Variables::new(&["x".into(), "y".into()]));
    for (cost, problem) in problems {
        let typed = Scope::new(&data, &names).expression(&parse(&cost, Parser::sum).unwrap()).unwrap();
        let (agent, mut random) = (&problem.primal().unwrap().agents[0], Seeded::new(1, 0));
        for _ in 0..200 {
            let [from, to] = [(); 2].map(|()| [(); 2].map(|()| random.between(0.1, 3.0)));
            let middle = [0, 1].map(|index| 0.5 * (from[index] + to[index]));
            let [first, second, between] = [from, to, middle].map(|point| typed.value(&point));
            if first.is_finite() && second.is_finite() {
                let noise = 1e-9 * (1.0 + first.abs() + second.abs());
                assert!(between <= 0.5 * (first + second) + noise, "{cost} from {from:?} to {to:?}");
                assert!((agent.value(&from) - first).abs() <= noise, "{cost} at {from:?}");
            }
        }
    }
}

#[test]
fn a_warm_answer_is_as_good_as_clarabels() {
    for (cost, problem) in
        proved(400..640).into_iter().filter(|(_, problem)| problem.primal().unwrap().agents[0].has_cones())
    {
        let (agent, mut random) = (&problem.primal().unwrap().agents[0], Seeded::new(2, 0));
        let mut solver = LocalSolver::new(agent, &agent.starting_point());
        for _ in 0..6 {
            let prices = [(); 2].map(|()| random.between(-5.0, 5.0));
            let ours = solver.answer(agent, &prices).unwrap_or_else(|| panic!("{cost} at {prices:?}"));
            let Ok(theirs) = cone::minimiser(agent, &prices, &agent.starting_point(), &Budget::unlimited()) else {
                continue;
            };
            let [ours, theirs] = [ours, theirs].map(|point| agent.value(&point) - dot(&prices, &point));
            assert!(
                (-1e-6..=1e-10).contains(&((ours - theirs) / (1.0 + theirs.abs()))),
                "{cost} at {prices:?}: {ours} against {theirs}"
            );
        }
    }
}

#[test]
fn other_units_change_neither_the_optimum_nor_what_converged_means() {
    let settings = Settings { accuracy: 0.01, ..Settings::default() };
    proved(640..720).into_par_iter().for_each(|(cost, problem)| {
        let size = problem.optimum().abs().max(1e-3);
        for (cost_unit, row_unit) in [(1e-6, 1.0), (1e6, 1.0), (1.0, 1e-6), (1.0, 1e6)] {
            let scaled = stated(&cost, cost_unit, row_unit).unwrap().problem;
            assert!(
                (scaled.optimum() / cost_unit - problem.optimum()).abs() <= 1e-7 * size.max(1.0),
                "{cost} in {cost_unit}, {row_unit}"
            );
            let run = finish(Run::new(&scaled, &"zero+admm".parse().unwrap(), settings));
            let answer = run.solution().collect::<Vec<_>>().concat();
            assert_eq!(run.status(), Some(Status::Converged), "{cost} in {cost_unit}, {row_unit}");
            assert!(
                problem.criterion.referee().unwrap().answer_error(&answer) <= 0.02,
                "{cost} in {cost_unit}, {row_unit}"
            );
        }
    });
}

#[test]
fn a_doubtful_optimum_is_never_converged_to() {
    let problem = crate::load("quad-4x3").unwrap();
    for shift in [-1e-2, 1e-2] {
        let mut wrong = Problem::clone(&problem);
        let Criterion::Optimum(referee) = &mut wrong.criterion else { panic!("expected a referee") };
        let optimum = Arc::make_mut(&mut referee.optimum);
        optimum.value += shift;
        optimum.doubt = 2e-2;
        assert_eq!(finish(begin(&Arc::new(wrong), "zero+adgd", 1e-5)).status(), Some(Status::Unconfirmed), "{shift}");
    }
}

#[test]
fn a_round_that_is_interrupted_leaves_the_run_where_it_stood() {
    let kinks: Vec<String> = (1..=60).map(|index| format!("abs(x + {}*y - {})", index % 7, index % 11)).collect();
    let problem = stated(&format!("({})^2 + exp(x*9 - y)", kinks.join(" + ")), 1.0, 1.0).unwrap().problem;
    let flag = Arc::new(AtomicBool::new(false));
    let plan: Plan = "zero+const:gamma=1e6".parse().unwrap();
    let mut run = plan.begin(&problem, Settings::default(), None, &Budget::stopped_by(Arc::clone(&flag)));
    let before = crate::run::snapshot::Snapshot::of(&run, &plan);
    flag.store(true, std::sync::atomic::Ordering::Relaxed);
    assert_eq!((run.step(), crate::run::snapshot::Snapshot::of(&run, &plan)), (Some(Status::Stopped), before));
}
