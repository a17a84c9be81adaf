use ndarray::{Array1, Array2};

use super::{LARGE, LargeBox};
use crate::agents::solvers::box_solver::BoxSolver;
use crate::agents::solvers::solver::Solver;
use crate::base::budget::Budget;
use crate::base::seeded::Seeded;
use crate::input::random::RandomConsensus;
use crate::model::agent::Agent;

/// Returns the cost.
fn solve_and_check(solver: &mut LargeBox, agent: &Agent, prices: &[f64], answer: &mut [f64], scale: f64) -> f64 {
    let value = solver.solve(agent, prices, answer, &Budget::unlimited()).unwrap();
    assert!((value / agent.value(answer) - 1.0).abs() < 1e-9);
    for (index, (gradient, price)) in agent.gradient(answer).iter().zip(prices).enumerate() {
        let (own, rise) = (answer[index], (price - gradient) / scale);
        assert!((agent.lower[index]..=agent.upper[index]).contains(&own));
        assert!((own == agent.upper[index] || rise < 1e-10) && (own == agent.lower[index] || rise > -1e-10));
    }
    value
}

#[test]
fn it_meets_the_kkt_conditions_after_any_change_of_price() {
    for conditioning in [10.0, 1e6] {
        let primal = RandomConsensus { agents: 1, variables: LARGE + 9, seed: 2, conditioning, bound: 0.6 }.generate();
        let (agent, mut random) = (&primal.agents[0], Seeded::new(5, 0));
        let mut answer = agent.upper.to_vec();
        let mut solver = LargeBox::new(agent, &answer);
        for reach in [0.0, 0.01, 3.0, 0.0] {
            let prices: Vec<f64> = answer.iter().map(|_| conditioning * random.between(-reach, reach)).collect();
            solve_and_check(&mut solver, agent, &prices, &mut answer, conditioning);
        }
    }
}

#[test]
fn it_agrees_with_the_tableau_through_many_updates() {
    for seed in 0..20 {
        let primal = RandomConsensus { agents: 1, variables: 30, seed, conditioning: 1e4, bound: 0.6 }.generate();
        let (mut agent, mut random) = (primal.agents[0].clone(), Seeded::new(seed, 0));
        (agent.lower[0], agent.upper[1], agent.lower[2]) = (f64::NEG_INFINITY, f64::INFINITY, 0.6);
        let (mut answer, mut prices) = (agent.starting_point(), vec![0.0; 30]);
        let (mut solver, mut tableau) =
            (LargeBox::new(&agent, &answer), BoxSolver::new(&agent, &agent.hessian, &answer));
        for round in 0..100 {
            for price in prices.iter_mut() {
                *price = 0.9 * *price + [1e3, 10.0][round % 2] * random.between(-1.0, 1.0);
            }
            let value = solve_and_check(&mut solver, &agent, &prices, &mut answer, 1e4);
            assert!((tableau.solve(&agent.hessian, &prices, &mut answer) / value - 1.0).abs() < 1e-8);
        }
    }
}

#[test]
fn variables_that_all_but_repeat_each_other_are_solved() {
    let mut random = Seeded::new(3, 0);
    for ridge in [1e-2, 1e-4, 3e-7] {
        let hessian = Array2::ones((LARGE, LARGE)) + ridge * Array2::eye(LARGE);
        let agent = Agent::quadratic(hessian, Array1::zeros(LARGE), 1.0, 0.3);
        let mut answer = agent.starting_point();
        let mut solver = LargeBox::new(&agent, &answer);
        for reach in [0.1, 1e-3, 1.0, 1e-5] {
            let prices: Vec<f64> = answer.iter().map(|_| random.between(-reach, reach)).collect();
            solve_and_check(&mut solver, &agent, &prices, &mut answer, 1.0);
        }
    }
}
