//! An agent's answer is exact.

use ndarray::Array2;

use super::problems::{agent, sample};
use super::{assert_near, begin};
use crate::agents::solvers::LocalSolver;
use crate::base::budget::Budget;
use crate::base::seeded::Seeded;
use crate::base::sparse::nonzeros;
use crate::base::vector::dot;
use crate::formula::atoms::Atom;
use crate::formula::expression::Expression;
use crate::model::agent::Agent;

#[test]
fn a_warm_answer_meets_its_kkt_conditions_at_any_price() {
    for seed in 0..60 {
        let mut random = Seeded::new(seed, 1);
        let size = [1, 2, 5, 10, 13, 30][seed as usize % 6];
        let agent = agent(&mut random, size, 1.0, 1.0);
        let (mut solver, mut answer) = (LocalSolver::new(&agent, &agent.upper.to_vec()), vec![0.0; size]);
        for round in 0..200 {
            // Huge prices on some variables must not cost the others their accuracy.
            let mut price = || {
                random.between(-4.0, 4.0) * if round % 3 == 0 && random.between(0.0, 1.0) < 0.3 { 1e12 } else { 1.0 }
            };
            let prices: Vec<f64> = (0..size).map(|_| price()).collect();
            let value = solver.solve(&agent, &prices, &mut answer, &Budget::unlimited()).unwrap();
            if round % 3 != 0 {
                assert_near(value, agent.value(&answer), 1e-10);
            }
            for (index, gradient) in agent.gradient(&answer).iter().enumerate() {
                let (pull, y) = (prices[index] - gradient, answer[index]);
                assert!((agent.lower[index]..=agent.upper[index]).contains(&y));
                assert!(pull < 1e-10 || y == agent.upper[index], "seed {seed}: {pull}");
                assert!(pull > -1e-10 || y == agent.lower[index], "seed {seed}: {pull}");
            }
        }
    }
}

#[test]
fn no_point_nearby_beats_a_kinked_or_quartic_answer() {
    for seed in 0..40 {
        let mut random = Seeded::new(seed, 2);
        let smooth = agent(&mut random, 3, 1.0, 1.0);
        let weights = random.direction(3);
        let fourth = |index: usize| {
            Expression::product([Expression::variable(index).raised(4.0)]).times(weights[index].abs() + 0.1)
        };
        let agent = match seed % 2 {
            0 => smooth
                .with_terms(Expression::call(Atom::Abs, vec![Expression::linear(nonzeros(&weights), 0.0).times(3.0)])),
            _ => Agent { hessian: Array2::zeros((3, 3)).into(), ..smooth }
                .with_terms(Expression::sum((0..3).map(fourth))),
        };
        let (mut solver, mut answer) = (LocalSolver::new(&agent, &agent.upper.to_vec()), [0.0; 3]);
        for _ in 0..20 {
            let prices = [(); 3].map(|()| random.between(-4.0, 4.0));
            let least =
                solver.solve(&agent, &prices, &mut answer, &Budget::unlimited()).unwrap() - dot(&prices, &answer);
            for reach in [1e-5, 1e-2, 1.0].repeat(20) {
                let near = [0, 1, 2].map(|index| {
                    (answer[index] + random.between(-reach, reach)).clamp(agent.lower[index], agent.upper[index])
                });
                assert!(agent.value(&near) - dot(&prices, &near) >= least - 1e-13, "seed {seed}");
            }
        }
    }
}

#[test]
fn the_dual_is_below_the_optimum_and_touches_it() {
    for seed in 0..200 {
        let super::problems::Sample { problem, scale } = sample(seed);
        let allowance = 1e-10 * problem.optimum().abs().max(1e-2 * scale);
        let mut run = begin(&problem, "sphere+adgd", 0.0);
        for _ in 0..100 {
            run.step();
            assert!(run.record().gap >= -allowance, "seed {seed}: {}", run.record().gap);
        }
        assert_near(
            problem.dual().unwrap().at(&problem.known_optimum().unwrap().multipliers),
            problem.optimum(),
            allowance,
        );
    }
}

#[test]
fn threads_do_not_change_a_bit() {
    let problem = crate::parse("bound = 0.3\n[random]\nagents = 4000\nvariables = 10").unwrap();
    let after_some_steps = |threads: usize| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut run = begin(&problem, "zero+adgd", 0.0);
            for _ in 0..5 {
                run.step();
            }
            (*run.record(), run.multipliers().to_vec())
        })
    };
    assert!(after_some_steps(1) == after_some_steps(3));
}
