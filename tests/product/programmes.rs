//! Other people's problems: QPS and MPS files, and MATPOWER cases.

use rayon::prelude::*;

use crate::assert_near;
use crate::folder::{Folder, Row};

fn folder() -> Folder {
    Folder::copy_of("faults/programmes")
}

#[test]
fn a_programme_reads_the_same_in_every_form() {
    let folder = folder();
    let text = folder.read("mixed.qps");
    let free: String =
        text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join("\t") + "\r\n").collect();
    let whole = text.replace("QUADOBJ", "QMATRIX\n    Y         X                    1");
    for (name, variant) in [
        ("a.qps", text.clone()),
        ("a.mps", free),
        ("a.txt", text.replace("CAP ", "C AP").replace(" CAP\n", " C AP\n")),
        ("b.qps", whole),
    ] {
        folder.write(name, variant);
        let ours = folder.json(&format!("run {name} --accuracy 1e-8"));
        assert_near(&ours["problem"]["optimum"], 9.75, 1e-8);
        assert_near(&ours["runs"][0]["solution"][0][0], 1.5, 1e-6);
        assert_eq!((&ours["problem"]["agents"], &ours["problem"]["names"]["rows"][0]), (&4.into(), &"SUM".into()));
    }
}

#[test]
fn a_programme_that_is_not_ours_to_solve_is_refused_by_name() {
    let folder = folder();
    let text = folder.read("mixed.qps");
    for (from, to, phrases) in [
        (" MI BND       Z", " BV BND       Z", ["line 24", "`Z` is an integer"]),
        ("    W  ", "    M1        'MARKER'                 'INTORG'\n    W  ", ["line 15", "`W` is an integer"]),
        ("ROWS", "OBJSENSE\n    MAX\nROWS", ["not convex", "`X`"]),
        ("ENDATA", "", ["ENDATA", "cut short"]),
        ("RANGES", "SOS", ["line 19", "unknown section"]),
    ] {
        folder.write("a.qps", text.replacen(from, to, 1));
        folder.refuses("run a.qps", &phrases);
    }
}

#[test]
fn a_maximum_is_a_negated_minimum() {
    let folder = folder();
    folder.write("a.mps", "NAME\nOBJSENSE MAX\nROWS\n N gain\n L cap\nCOLUMNS\n x gain 3 cap 2\nRHS\n cap 8\nENDATA\n");
    assert_near(&folder.json("run a.mps")["problem"]["optimum"], -12.0, 1e-9);
}

/// With open bounds the answer here is exact a round before the prices are.
#[test]
fn a_linear_programme_converges_only_with_its_prices() {
    let folder = folder();
    let columns = " x cost 2 a 1\n x b 1\n y cost 3 a 1\n y b 3\n";
    folder.write("a.mps", format!("NAME\nROWS\n N cost\n G a\n G b\nCOLUMNS\n{columns}RHS\n a 4\n b 6\nENDATA\n"));
    for goal in ["", "--accuracy 1e-10", "--tol 1e-6"] {
        let run = &folder.json(&format!("run a.mps {goal}"))["runs"][0];
        assert_eq!(run["status"], "converged");
        assert_near(&run["lambda"][0], 1.5, 1e-4);
        assert_near(&run["lambda"][1], 0.5, 1e-4);
    }
}

#[test]
fn a_grid_gives_outputs_prices_and_full_lines() {
    let folder = folder();
    let ours = folder.json("run triangle.m -m zero+admm --accuracy 1e-9");
    assert_near(&ours["problem"]["optimum"], 1200.0 + 300.0 + 40.0 * 20.0, 1e-6);
    let run = &ours["runs"][0];
    assert_near(&run["solution"][0][0], 120.0, 1e-5);
    for (bus, price) in [10.0, 20.0, 30.0].into_iter().enumerate() {
        assert_near(&run["bus_prices"][bus]["price"], price, 1e-4);
    }
    assert_eq!(run["full_lines"][0]["line"], "line 1-3");
    folder.write("code.m", folder.read("triangle.m") + "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;\n");
    folder.refuses("run code.m", &["line 25", "never run"]);
}

#[test]
#[ignore = "needs the public programmes in FGOR_DATA_DIR"]
fn public_programmes_have_their_published_optima() {
    let (folder, (programmes, optima)) = (Folder::new(), Folder::public("qps"));
    let solve = |row: &Row| {
        let file = programmes.join(&row["file"]);
        folder.json(&format!("run '{}' -m zero+admm --accuracy 1e-4 --max-iter 4000", file.display()))
    };
    let results: Vec<_> = optima.par_iter().map(solve).collect();
    let mut unfinished = Vec::new();
    for (row, ours) in optima.iter().zip(results) {
        let published: f64 = row["optimum"].parse().unwrap();
        assert_near(&ours["problem"]["optimum"], published, 1e-6 * published.abs().max(1.0));
        unfinished.extend((ours["runs"][0]["status"] != "converged").then_some(&row["file"]));
    }
    assert!(4 * unfinished.len() <= optima.len(), "{unfinished:?}");
}

#[test]
#[ignore = "needs the public grids in FGOR_DATA_DIR"]
fn public_grids_have_both_optima_to_the_cent() {
    let (folder, (grids, optima)) = (Folder::new(), Folder::public("grids"));
    for (row, model) in optima.iter().flat_map(|row| [(row, "pglib"), (row, "matpower")]) {
        let ours = folder
            .json(&format!("run '{}' --dc {model} -m zero+admm --accuracy 1e-4", grids.join(&row["file"]).display()));
        assert_near(&ours["problem"]["optimum"], row[model].parse().unwrap(), 0.005);
        assert_eq!(ours["runs"][0]["status"], "converged");
    }
}
