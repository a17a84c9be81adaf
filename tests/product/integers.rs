//! Lagrangian relaxation: both bounds, the best solution, and the two rules that suit it.

use crate::assert_near;
use crate::folder::{Folder, assert_says};

#[test]
fn each_model_with_integers_has_its_bounds_and_its_optimum() {
    for (name, [lp_bound, bound, optimum]) in
        [("fisher", [18.0, 18.0, 16.0]), ("assignment", [216.536_61, 228.666_67, 233.0])]
    {
        let ours = Folder::new().json(&format!("run {name} -m zero+bundle -m fgor+bundle"));
        assert_near(&ours["problem"]["lp_bound"], lp_bound, 1e-5);
        assert_near(&ours["problem"]["lagrangian_bound"], bound, 1e-5);
        assert_eq!((&ours["problem"]["objective"], &ours["problem"]["is_proved"]), (&optimum.into(), &true.into()));
        for run in ours["runs"].as_array().unwrap() {
            assert_near(&run["bound"], bound, 2e-5);
        }
    }
}

#[test]
fn a_binary_variable_travels_as_one_bit_and_admm_says_why_it_cannot_run() {
    let folder = Folder::new();
    // 56 binaries and 4 costs go up, and 14 prices come down.
    assert_eq!(folder.json("run assignment -m zero+held-karp --max-iter 1")["runs"][0]["bits"], 56 + 64 * (4 + 14));
    let printed = folder.run("run assignment -m zero+admm", 0);
    assert_says(&(printed.out + &printed.err), &["cannot-run", "with integers"]);
}

#[test]
fn the_bundle_gives_a_true_answer_on_linear_costs() {
    let run = &Folder::new().json("run grid-5 -m zero+bundle --tol 1e-5 --accuracy 1e-6")["runs"][0];
    assert!(run["status"] == "converged" && run["iterations"].as_u64() < Some(60), "{run}");
}

#[test]
#[ignore = "needs the models with blocks in FGOR_DATA_DIR"]
fn public_models_have_their_published_bounds() {
    let (folder, (models, optima)) = (Folder::new(), Folder::public("blocks"));
    for row in optima.iter().filter(|row| row["file"].ends_with(".lp")) {
        let (file, number) = (&row["file"], |column: &str| row[column].parse::<f64>().unwrap());
        let link = if file.starts_with("gap4") { "--link 'm_job*'" } else { "" };
        let ours = folder.json(&format!(
            "run '{}' {link} -m zero+bundle -m zero+held-karp --max-iter 1000",
            models.join(file).display()
        ));
        assert_near(&ours["runs"][0]["bound"], number("lagrangian_bound"), 1e-5 * number("lagrangian_bound"));
        if file.starts_with(['g', 'c']) {
            assert_near(&ours["runs"][1]["bound"], number("lagrangian_bound"), 1e-3 * number("lagrangian_bound"));
            assert_near(
                &ours["problem"]["objective"],
                number("optimum"),
                if file.starts_with('c') { 5e-3 * number("optimum") } else { 0.0 },
            );
        }
    }
}

#[test]
fn prices_and_a_solution_are_written_and_read_back() {
    let folder = Folder::new();
    for (name, optimum) in [("assignment", 233.0), ("fisher", 16.0)] {
        let outputs = "--write-prices a.csv --write-solution a.sol --force";
        let first = &folder.json(&format!("run {name} -m zero+bundle --no-referee {outputs}"))["runs"][0];
        assert_eq!(first["feasible"], optimum);
        let again =
            &folder.json(&format!("run {name} --prices a.csv --solution a.sol --max-iter 0 --no-referee"))["runs"][0];
        assert!(again["method"].as_str().unwrap().starts_with("given+"));
        assert_eq!((&again["bound"], &again["feasible"]), (&first["bound"], &first["feasible"]));
    }
    folder.write("a.csv", "Price;note;Row\r\n \r\n2;x;link 3\r\n1;;link 1\r\n0;;link 2\r\n;;\r\n");
    assert_eq!(
        folder.json("run rate-control --prices a.csv --max-iter 0")["runs"][0]["prices"],
        serde_json::json!([1.0, 0.0, 2.0])
    );
    folder.refuses("run assignment --prices 1,2", &["14 prices"]);
    folder.refuses("run fisher --prices -1", &["one side"]);
    folder.write("a.sol", "# nothing is done\n");
    folder.refuses("run assignment --solution a.sol", &["--solution", "does not meet"]);
    folder.write("a.sol", "nobody 1\n");
    folder.refuses("run assignment --solution a.sol", &["line 1", "`nobody`"]);
}

/// Five machines share so many jobs, in rows whose names say nothing.
fn assignment(jobs: usize) -> String {
    let terms = |machine: usize, of: fn(usize, usize) -> usize| -> String {
        (0..jobs).map(|job| format!(" + {} x{machine}_{job}", of(machine, job))).collect()
    };
    let costs: String =
        (0..5).map(|machine| terms(machine, |machine, job| 10 + (7 * machine + 11) * (job + 3) % 31)).collect();
    let weights = |machine| terms(machine, |machine, job| 5 + (3 * machine + 5) * (job + 1) % 19);
    let rooms: String = (0..5).map(|machine| format!(" r{machine}: {} <= {}\n", weights(machine), 2 * jobs)).collect();
    let once = |job: usize| format!(" r{}: x0_{job} + x1_{job} + x2_{job} + x3_{job} + x4_{job} = 1\n", 5 + job);
    let names: String = (0..5 * jobs).map(|place| format!(" x{}_{}", place % 5, place / 5)).collect();
    format!(
        "Minimize\n {costs}\nSubject To\n{rooms}{}Binaries\n{names}\nEnd\n",
        (0..jobs).map(once).collect::<String>()
    )
}

#[test]
fn link_auto_prices_the_jobs_and_the_warm_bundle_finds_the_bound() {
    let folder = Folder::new();
    folder.write("a.lp", assignment(70));
    let ours = folder.json("run a.lp --link auto -m zero+bundle");
    assert_eq!((&ours["problem"]["agents"], &ours["problem"]["multipliers"]), (&5.into(), &70.into()));
    assert_near(&ours["runs"][0]["bound"], ours["problem"]["lagrangian_bound"].as_f64().unwrap(), 1e-4);
    assert!(ours["runs"][0]["feasible"].as_f64().unwrap() <= 1.03 * ours["runs"][0]["bound"].as_f64().unwrap());
    assert_says(&folder.run("run a.lp --max-iter 1 --format csv", 0).err, &["only the LP bound", "--link auto"]);
}

#[test]
fn the_bundle_recovers_from_any_first_step() {
    for (name, step) in ["assignment", "grid-5"]
        .into_iter()
        .flat_map(|name| ["1e-40", "1e-14", "1e12", "1e25"].map(|step| (name, step)))
    {
        let run = &Folder::new().json(&format!("run {name} -m zero+bundle:t={step} --max-iter 400"))["runs"][0];
        assert_eq!(run["status"], "converged", "{name} from {step}");
    }
}
