//! Each lesson fits the screen, and what each step says is true of the runs that it shows.

use super::Driver;
use crate::diagnosis::cause::Cause;
use crate::lab::lesson::BuiltIn;
use crate::lab::live::shown::ShownRun;
use crate::run::record::Status;
use crate::run::snapshot::Snapshot;

/// Plays every step to its stop, and shows it to `check` with its number.
fn play(name: &str, count: usize, check: impl Fn(usize, &mut Driver)) {
    let mut driver = Driver::on(name);
    let steps = BuiltIn::named(name).unwrap().lesson().unwrap().steps;
    assert_eq!(steps.len(), count);
    for (index, step) in steps.iter().enumerate() {
        if let Some(quiz) = driver.app.lesson.as_ref().and_then(|class| class.open_question()) {
            let answer = format!("{}\n", quiz.value);
            driver.shows(&step.question.as_ref().unwrap().text).press(&answer).shows("Right.");
        }
        if step.paused && driver.text().contains("Press space") {
            driver.press(" ");
        }
        driver.play().shows(&step.title).shows(step.text.rsplit(' ').next().unwrap());
        check(index + 1, &mut driver);
        driver.press("\n");
    }
    driver.shows("Problems");
}

fn rounds(run: &ShownRun) -> f64 {
    assert_eq!(run.status, Some(Status::Converged), "{}", run.plan);
    run.record.iteration as f64
}

fn bits(run: &ShownRun) -> f64 {
    assert!(rounds(run) > 0.0);
    run.record.bits as f64
}

fn cells(driver: &Driver) -> Vec<Snapshot> {
    driver.app.dashboard.as_ref().unwrap().studies.grid.as_ref().unwrap().outcomes.iter().flatten().cloned().collect()
}

#[test]
fn the_tour() {
    play("tour", 12, |step, driver| {
        let (first, last) = (&driver.runs()[0], driver.runs().last().unwrap());
        match step {
            1 => _ = driver.shows("The price of demand is 7.99").shows("so that meets it"),
            2 => {
                assert_eq!(first.answers[2], 3.0);
                assert_eq!(driver.press("v20\n").runs()[1].answers, [5.0, 4.0, 3.0]);
            }
            3 => _ = driver.shows("Round 0").shows("minimise").shows("is short of 8").press("n").shows("demand = 5.5"),
            4 | 5 => assert!(rounds(first) > 0.0 && (first.record.dual_value - 27.5).abs() < 1e-5),
            6 | 7 => assert_eq!((first.history.exit, first.exit.unwrap().bits), (Some(21), 4 * 21)),
            8 => assert_eq!(first.record.bits, 5 * first.record.iteration),
            9 => assert_eq!(first.history.exit, Some(21)),
            10 => {
                let problem = crate::load("quad-4x3").unwrap();
                let from_seed = |seed: u32| {
                    let method = format!("sphere+adgd:seed={seed}").parse().unwrap();
                    let mut run = crate::Run::new(&problem, &method, Default::default());
                    while run.step().is_none() {}
                    run.record().bits as f64
                };
                let mean = (1..=20).map(from_seed).sum::<f64>() / 20.0;
                assert_eq!((1..=20).filter(|seed| from_seed(*seed) < bits(first)).count(), 4);
                let saving = 1.0 - bits(first) / mean;
                assert!((0.17..0.23).contains(&saving) && bits(last) > mean, "{saving}");
                driver.shows(&format!("{:.0}% fewer over 20 seeds", 100.0 * saving));
            }
            11 => {
                assert!(first.record.gap > 0.1);
                assert!(rounds(&driver.press("r↓↓↓↓\n ").play().shows("+adgd").runs()[0]) < 140.0);
            }
            _ => assert!(bits(last) < bits(first)),
        }
    });
}

#[test]
fn the_tour_opens_on_the_plants_the_price_and_the_demand_alone() {
    let text = Driver::on("tour").text();
    let view: Vec<&str> = text.lines().skip(3).take_while(|line| !line.starts_with('╰')).collect();
    let numbers =
        view.concat().split_whitespace().filter(|word| word.starts_with(|c: char| c.is_ascii_digit())).count();
    assert_eq!(numbers, 10, "{text}");
}

#[test]
fn choosing_a_stepsize() {
    let limit = 2.0 / crate::load("quad-4x3").unwrap().lipschitz().unwrap();
    play("stepsize", 7, |step, driver| {
        let runs = driver.runs();
        match step {
            1 => assert!((9.0..11.5).contains(&(rounds(&runs[0]) / rounds(&runs[1])))),
            2 => assert!((limit - 1.95).abs() < 0.005 && rounds(&runs[0]) > 0.0 && runs[1].record.gap > 0.01),
            3 => {
                assert_eq!(runs[0].cause, Some(Cause::TooLong));
                assert!(rounds(&driver.press("f").shows("it converges in").runs()[1]) < 200.0);
            }
            4 => {
                let cells = cells(driver);
                assert!(cells.iter().all(|cell| cell.converged() == (cell.record.step < limit)));
                let best = cells.iter().min_by_key(|cell| cell.record.iteration).unwrap();
                assert!(best.record.step > 0.75 * limit);
            }
            5 => assert!(rounds(&runs[0]) > 4.0 * rounds(&runs[1])),
            6 => assert!(rounds(&runs[0]) <= rounds(&runs[1]) + 30.0),
            _ => assert!(2.0 * rounds(&runs[2]) < rounds(&runs[0]).min(rounds(&runs[1]))),
        }
    });
}

#[test]
fn prices_and_admm() {
    let is_near = |values: &[f64], expected: &[f64]| {
        values.iter().zip(expected).all(|(value, expected)| (value - expected).abs() < 5e-3)
    };
    play("prices", 6, |step, driver| {
        let (first, last) = (&driver.runs()[0], driver.runs().last().unwrap());
        match step {
            1 => assert_eq!((&first.answers[..], &first.multipliers[..]), (&[2.0; 4][..], &[0.0; 3][..])),
            2 => assert!(is_near(&first.multipliers, &[-4.0 / 3.0; 3]) && first.record.residual < 1e-3),
            3 => assert!(is_near(&first.answers, &[0.25, 0.75, 0.75, 0.75])),
            4 => {
                let prices: Vec<f64> = first.details[0].iter().skip(50).map(|point| point.value).collect();
                assert!(
                    prices.windows(2).any(|pair| pair[1] > pair[0] + 1.0)
                        && prices.windows(2).any(|pair| pair[1] < pair[0] - 1.0)
                );
            }
            5 => assert!(is_near(&[first.answers.iter().sum(), first.multipliers[6]], &[1000.0, 62.32])),
            _ => assert!(
                rounds(last) < 500.0
                    && first.snapshot.answer_error().unwrap() > 1e5 * last.snapshot.answer_error().unwrap()
            ),
        }
    });
}

#[test]
fn what_a_bit_buys() {
    let whole = crate::load("wine-interior").unwrap().outline.statement_bits.unwrap();
    play("bits", 6, |step, driver| {
        let (first, last) = (&driver.runs()[0], driver.runs().last().unwrap());
        let round = |run: &ShownRun| run.record.bits - run.previous.unwrap().0.bits;
        match step {
            1 => assert!(
                whole == 17_280 && first.exit.unwrap().bits == 7 * 21 && round(first) == 8_448 && bits(first) > 2e6
            ),
            2 => assert!(rounds(last) < 20.0 && round(last) == 64 * (72 + 12) && bits(first) > 40.0 * bits(last)),
            3 => assert!(first.answers.iter().step_by(12).all(|value| (value - first.answers[0]).abs() < 0.01)),
            4 => assert!(
                [round(first), round(last)] == [5_376, 308]
                    && rounds(last) > rounds(first)
                    && 5.0 * bits(last) < bits(first)
            ),
            5 => assert!(last.record.gap <= 1e-11),
            _ => assert!(
                bits(first) > 300.0 * bits(last)
                    && driver.runs().iter().map(|run| run.record.bits < whole).eq([false, false, false, true])
            ),
        }
    });
}

#[test]
fn lagrangian_relaxation() {
    play("relaxation", 5, |step, driver| {
        let (first, last) = (&driver.runs()[0], driver.runs().last().unwrap());
        match step {
            1 => _ = driver.shows("Of 14 jobs, 0 taken twice or more, and 14 not at all"),
            2 => assert!(rounds(first) > 0.0 && first.record.residual >= 1.0),
            3 => _ = driver.shows("LP bound 216.537").shows("d* 228.667").shows("optimum 233"),
            4 => assert!(
                rounds(first) > 0.0
                    && (first.record.dual_value + 18.0).abs() < 1e-5
                    && first.path.iter().all(|visit| visit.cut.is_some())
            ),
            _ => assert!(10.0 * rounds(first) < last.record.iteration as f64),
        }
    });
}

#[test]
fn a_question_hides_its_answer_and_asks_again_for_what_is_no_number() {
    let at_the_question = || {
        let mut driver = Driver::on("tour");
        driver.press("\n\n").shows("what is the price in round 1?").shows("x + y + z = 8");
        assert!(!driver.text().contains("5.5"));
        driver
    };
    let mut driver = at_the_question();
    driver.press("n \n").shows("Type a number");
    assert!(!driver.text().contains("5.5") && driver.runs()[0].record.iteration == 0);
    at_the_question().press("4 + 0.5*3\n").shows("Right.").shows("Round 0");
    at_the_question().press("5.504\n").shows("Right.");
    at_the_question().press("5.52\n").shows("Not quite.").shows("4 + 0.5·3");
}

#[test]
fn from_dual_ascent_to_admm() {
    play("augmented", 7, |step, driver| {
        let run = &driver.runs()[0];
        match step {
            1 => assert_eq!(run.answers, [5.0, 0.0]),
            2 => {
                let gas: Vec<f64> = run.details[1].iter().map(|point| point.value).skip(10).collect();
                assert!(gas.contains(&0.0) && gas.contains(&5.0) && gas.iter().all(|made| [0.0, 5.0].contains(made)));
            }
            3 => assert!((run.next_multipliers[0] - 3.0).abs() < 1e-9),
            4 => assert!(rounds(run) <= 5.0 && (run.answers[1] - 1.0).abs() < 1e-9),
            5 => assert!(rounds(run) <= 5.0 && (run.answers[1] - 1.0).abs() < 1e-9),
            6 => assert!(run.record.residual > 10.0 * run.details[0][5].value),
            _ => assert!(rounds(run) > 0.0),
        }
    });
}

#[test]
fn from_cuts_to_the_bundle() {
    play("cuts", 5, |step, driver| {
        let runs = driver.runs();
        match step {
            1 => assert!(runs[0].path[0].cut.is_some()),
            2 => assert_eq!(runs[0].next_multipliers, [20.0]),
            3 => assert!(rounds(&runs[0]) > 0.0 && runs[0].readings[1] - runs[0].readings[0] < 0.01),
            4 => {
                assert!(
                    runs[0].details[0].windows(2).skip(10).any(|pair| (pair[0].value - pair[1].value).abs() > 50.0)
                );
            }
            _ => assert!(rounds(&runs[0]) > 2.0 * rounds(&runs[1])),
        }
    });
}
