//! The walk ends, on any mix of equalities and one-sided rows.

use std::fmt::Write;

use super::{assert_near, begin, finish};
use crate::base::seeded::Seeded;
use crate::run::record::{Phase, Status};

/// Quadratic agents under rows of every kind, which a point inside the boxes meets tightly or with slack.
fn mixed_rows(seed: u64) -> String {
    let mut random = Seeded::new(seed, 0);
    let agents = 3 + seed as usize % 4;
    let mut text = String::new();
    let mut inside = Vec::new();
    for agent in 0..agents {
        let upper = random.between(1.0, 10.0);
        let cost = format!("{}*x{agent}^2 + {}*x{agent}", random.between(0.2, 3.0), random.between(-5.0, 30.0));
        writeln!(text, "[[agent]]\nvariables = ['x{agent}']\ncost = '{cost}'\nlower = 0\nupper = {upper}").unwrap();
        inside.push(upper * random.between(0.1, 0.9));
    }
    text += "[constraints]\n";
    for row in 0..2 + seed % 2 {
        let weights: Vec<f64> = inside.iter().map(|_| random.between(0.1, 3.0)).collect();
        let load: f64 = weights.iter().zip(&inside).map(|(weight, value)| weight * value).sum();
        let terms = Vec::from_iter(weights.iter().enumerate().map(|(agent, weight)| format!("{weight}*x{agent}")));
        let slack = random.between(-1.0, 3.0).max(0.0) * load;
        let limit = match random.between(0.0, 5.0) as u8 {
            0 => format!("= {load}"),
            1 | 2 => format!(">= {}", load - 0.2 * slack),
            _ => format!("<= {}", load + slack),
        };
        writeln!(text, "row{row} = '{} {limit}'", terms.join(" + ")).unwrap();
    }
    text
}

#[test]
fn a_slack_row_does_not_bring_the_walk_to_rest() {
    let problem = crate::parse(include_str!("../../../tests/faults/formulas/slack-row.toml")).unwrap();
    let run = finish(begin(&problem, "fgor+adgd", 1e-6));
    assert_eq!(run.status(), Some(Status::Converged));
    assert_near(run.record().dual_value, 95.0 / 3.0, 1e-5);
}

#[test]
fn the_walk_converges_wherever_the_start_from_zero_does() {
    let mut walks = 0;
    for seed in 0..80 {
        let problem = crate::parse(&mixed_rows(seed)).unwrap();
        let from_zero = finish(begin(&problem, "zero+adgd", 1e-6));
        if from_zero.status() == Some(Status::Converged) {
            let walked = finish(begin(&problem, "fgor+adgd", 1e-6));
            assert_eq!(walked.status(), Some(Status::Converged), "seed {seed}");
            assert_near(walked.record().dual_value, from_zero.record().dual_value, 2e-6);
            walks += u32::from(walked.record().fgor_iterations > 0);
        }
    }
    assert!(walks >= 60, "{walks}");
}

#[test]
fn each_step_of_the_walk_is_the_projected_gradient_step_and_the_last_comes_soon() {
    for seed in 0..80 {
        let problem = crate::parse(&mixed_rows(seed)).unwrap();
        let mut walked = begin(&problem, "fgor+const", 0.0);
        let mut asked = begin(&problem, &format!("ray+const:gamma={}", walked.record().step), 0.0);
        while walked.record().phase == Phase::Fgor {
            assert!(walked.record().iteration <= 42, "seed {seed}");
            walked.step();
            asked.step();
            assert_eq!(walked.multipliers(), asked.multipliers(), "seed {seed}");
            assert_eq!(walked.latest_answers(), asked.latest_answers(), "seed {seed}");
        }
    }
}
