//! No status, bound, cause or note is false, and ordinary input is not refused.

use serde_json::{Value, json};

use crate::folder::Folder;
use crate::{assert_near, assert_says};

fn folder() -> Folder {
    Folder::copy_of("faults/claims")
}

fn first_run(folder: &Folder, arguments: &str) -> Value {
    folder.json(&format!("run {arguments}"))["runs"][0].take()
}

#[test]
fn programs_of_every_habit_reach_their_optimum() {
    let folder = folder();
    for (program, method, optimum, tolerance) in [
        ("quoted-reply", "bundle", 7245.356, 1e-3),
        ("six-digits", "bundle", 3608.469, 0.03),
        ("free-at-zero", "const --max-iter 200", 24.0, 1e-4),
        ("free-at-zero", "bb --max-iter 200", 24.0, 1e-4),
        ("large-price", "bundle", 1e13, 1e4),
        ("bare-numbers", "bundle", 24.0, 1e-4),
        ("json-log", "bundle", 24.0, 1e-4),
    ] {
        let summary = folder.json(&format!("run --program 'python3 {program}.py' -m zero+{method}"));
        assert_eq!(summary["runs"][0]["status"], "converged", "{program}");
        assert_near(&summary["runs"][0]["bound"], optimum, tolerance);
        assert!(!summary["notes"].to_string().contains("sign"), "{program}");
    }
}

#[test]
fn a_reply_too_many_is_named_and_one_behind_a_banner_is_taken() {
    let folder = folder();
    let program = folder.read("quoted-reply.py");
    for when in ["k >= 4", "k == 7"] {
        folder.write("twice.py", program.replace("k >= 4", when).replace("\"DEBUG reply:\", ", ""));
        let printed = folder.run("run --program 'python3 twice.py' -m zero+bundle", 1);
        assert_says(&printed.err, &["extra reply"]);
        assert!(!printed.out.contains("converged "));
    }
    folder.write("banner.py", program.replace("\"DEBUG reply:\", reply)", "'solving... ', end='')"));
    assert_near(&first_run(&folder, "--program 'python3 banner.py' -m zero+bundle")["bound"], 7245.356, 1e-3);
}

#[test]
fn a_bound_that_passes_a_solution_confirms_nothing() {
    let summary = folder().json("run --program 'python3 passes-feasible.py'");
    assert_eq!(summary["runs"][0]["status"], "unconfirmed");
    assert_says(&summary["notes"].to_string(), &["has passed the solution of 24"]);
}

#[test]
fn an_answer_at_a_stand_in_for_an_open_bound_proves_nothing() {
    let folder = folder();
    let summary = folder.json("run unbounded.lp -m zero+bundle --no-referee");
    assert_eq!(summary["runs"][0]["status"], "unbounded-agent");
    assert_says(&summary["notes"].to_string(), &["`x` is unbounded"]);
    let working = first_run(&folder, "open-working.toml --working")["working"].take();
    assert!(working.as_array().unwrap().iter().all(|round| round["bound"].is_null()));
}

#[test]
fn an_accuracy_is_a_share_of_an_optimum_however_small() {
    assert_near(&first_run(&folder(), "small-optimum.toml -m zero+const --accuracy 0.01")["objective"], 0.008, 8e-5);
}

#[test]
fn large_numbers_do_not_hide_small_ones_among_integers() {
    let folder = folder();
    let problem = folder.json("run large-constant.lp --link job*")["problem"].take();
    assert_eq!((&problem["objective"], &problem["is_proved"]), (&json!(1_000_000_031.0), &json!(true)));
    let summary = folder.json("run large-penalty.lp --link job*");
    for bound in
        [&summary["problem"]["lagrangian_bound"], &summary["problem"]["lp_bound"], &summary["runs"][0]["bound"]]
    {
        assert!(bound.as_f64().is_none_or(|bound| bound <= 0.27 + 1e-9), "{bound}");
    }
    folder.refuses("run budget.lp --link budget --solution over-budget.sol", &["`budget`", "by 5"]);
    assert_eq!(folder.json("run budget.lp --link budget")["problem"]["objective"], 4.0);
    assert_eq!(folder.json("run open-integer.lp --link space")["problem"]["objective"], 28.0);
}

#[test]
fn a_solution_file_says_when_it_is_not_feasible_and_is_otherwise_accepted() {
    let folder = folder();
    assert_says(
        &folder.run("run dispatch-30 --max-iter 3 --write-solution s.sol", 0).err,
        &["not feasible", "misses it by"],
    );
    assert!(folder.read("s.sol").starts_with("# Not feasible"));
    folder.output("run dispatch-30 --tol 1e-12 --accuracy 1e-10 -m zero+lbfgs --write-solution s.sol --force");
    assert!(!folder.read("s.sol").contains("Not feasible"));
    folder.output("run dispatch-30 --solution s.sol");
}

#[test]
fn solutions_are_read_as_solvers_and_spreadsheets_write_them() {
    let folder = folder();
    for text in [
        &folder.read("by-highs.sol"),
        "Optimal - objective value -4.00000000\n      0 a   1   -3\n      2 c   1   -1\n",
        "Optimal - objective value 4\n      0 budget 9000000 0\n      0 a 1 3\n      1 b 0 2\n      2 c 1 1\n",
        "\u{feff}Our best plan\r\n\r\nname;value\r\na;1,0\r\n;\r\nc;1\r\n",
        "\"name\",\"value\"\n\"a\",1\n\"c\",1\n",
    ] {
        folder.write("given.sol", text);
        assert_eq!(
            first_run(&folder, "budget.lp --link budget --solution given.sol --max-iter 0")["feasible"],
            4.0,
            "{text}"
        );
    }
    folder.write("given.sol", "d 1\na 1\n");
    folder.refuses("run budget.lp --link budget --solution given.sol", &["line 1", "`d`"]);
}

#[test]
fn prices_are_read_as_people_save_them() {
    let folder = folder();
    let prices = |text: &str| {
        folder.write("given.csv", text);
        first_run(&folder, "slack-row.toml --prices given.csv -m given+const --max-iter 0")["prices"].take()
    };
    for text in [
        &folder.read("semicolon.csv"),
        "\u{feff}Prices of 3 May\r\n\r\nRow\tPrice\r\ndemand\t12.5\r\n\t\r\nemissions\t0.25\r\n",
        "row,price\ndemand,\"12,5\"\nemissions,\"0,25\"\n",
        "12.5\n0.25\n",
    ] {
        assert_eq!(prices(text), json!([12.5, 0.25]), "{text}");
    }
    assert_eq!(prices("12.5,-1e-13"), json!([12.5, 0.0]));
    folder.refuses("run slack-row.toml --prices decimal-comma.csv", &["line 2", "decimal comma"]);
    folder.write("units.csv", "row,price\n,EUR/MWh\ndemand,12.5\nemissions,0.25\n");
    folder.refuses("run slack-row.toml --prices units.csv", &["line 2", "under `row` is empty"]);
}

#[test]
fn a_missing_number_in_the_data_is_refused_with_its_row() {
    let folder = folder();
    folder.refuses("run error-cell.toml", &["row 2", "#N/A"]);
    for first in ["NA", "#DIV/0!"] {
        folder.write("error-cell.csv", format!("{first}\n6\n7\n8\n"));
        folder.refuses("run error-cell.toml", &["row 1", first]);
    }
}

#[test]
fn files_of_lp_solve_are_read_with_its_signs_or_refused_by_name() {
    let folder = folder();
    assert_near(&folder.json("run lp-solve.mps --link wood")["problem"]["objective"], 134.0, 1e-6);
    folder.refuses("run lp-solve.lp", &["lp_solve", "-wfmps"]);
}

#[test]
fn a_cause_is_named_only_on_evidence() {
    let folder = folder();
    for (arguments, cause) in [
        ("infeasible.toml --no-referee -m zero+const", json!("infeasible")),
        ("runs-away.toml --no-referee --max-iter 500", json!("unbounded")),
        ("--program 'python3 smooth.py' -m zero+const:gamma=0.0035 --max-iter 200", json!("too-long")),
        ("large-rho.toml -m zero+admm:rho=100000 --max-iter 500 --no-referee", Value::Null),
        ("low-target.toml -m zero+held-karp:target=4", json!("passed-target")),
    ] {
        assert_eq!(first_run(&folder, &format!("{arguments} --why"))["diagnosis"]["cause"], cause, "{arguments}");
    }
    assert!(!folder.output("run no-cost.lp").contains("diverged"));
    assert!(!folder.json("run curves.toml")["notes"].to_string().contains("−∞"));
}

/// Two plants and two rows, whose optimum is 95/3 before the changes.
fn restated(constant: f64, costs: f64, rows: f64, sign: f64) -> String {
    let agent = |name: &str, cost: &str, constant: f64| {
        format!(
            "[[agent]]\nvariables = ['{name}']\ncost = '{:e}*({cost}) + {:e}'\nlower = 0\nupper = 5\n",
            sign * costs,
            sign * constant
        )
    };
    format!(
        "maximize = {}\n{}{}[constraints]\ndemand = '{rows:e}*(x + y) >= {:e}'\nroom = '{rows:e}*(x + 2*y) <= {:e}'",
        sign < 0.0,
        agent("x", "x^2 + 2*x", constant),
        agent("y", "2*y^2", 0.0),
        6.0 * rows,
        40.0 * rows
    )
}

#[test]
fn verdicts_and_bounds_hold_whatever_the_units_the_constant_and_the_sense() {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed, TestRunner};

    let folder = Folder::new();
    let config = Config { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let changes = (-3..=9, -6..=6, -6..=6, any::<bool>(), any::<bool>());
    let holds = |(constant, costs, rows, maximises, has_a_referee): (i32, i32, i32, bool, bool)| {
        let [constant, costs, rows] = [constant, costs, rows].map(|power| 10f64.powi(power));
        // Beside a constant that is larger still, the costs would have no digits left.
        let constant = constant.min(1e9 * costs);
        let sign = if maximises { -1.0 } else { 1.0 };
        folder.write("plants.toml", restated(constant, costs, rows, sign));
        let referee = if has_a_referee { "" } else { "--no-referee" };
        let summary = folder.json(&format!("run plants.toml -m zero+adgd -m zero+bundle -m zero+const:gamma=1e-30 --max-iter 300 --accuracy 1e-4 {referee}"));
        let runs = summary["runs"].as_array().unwrap();
        let unscaled = |value: &Value| (sign * value.as_f64().unwrap() - constant) / costs;
        for run in &runs[..2] {
            prop_assert_eq!(&run["status"], "converged");
            prop_assert!(unscaled(&run["bound"]) <= 95.0 / 3.0 + 1e-5);
            prop_assert!((unscaled(&run["objective"]) - 95.0 / 3.0).abs() <= 0.1);
        }
        prop_assert_ne!(&runs[2]["status"], "converged");
        Ok(())
    };
    TestRunner::new(config).run(&changes, holds).unwrap();
}
