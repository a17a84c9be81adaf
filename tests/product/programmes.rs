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
        (" MI BND       Z", " BV BND       Z", ["must be linear", "`Z` is an integer"]),
        (
            "    W  ",
            "    M1        'MARKER'                 'INTORG'\n    W  ",
            ["must be linear", "`W` is an integer"],
        ),
        ("ROWS", "OBJSENSE\n    MAX\nROWS", ["not convex", "`X`"]),
        ("ENDATA", "", ["ENDATA", "cut short"]),
        ("RANGES", "SOS", ["line 20", "special ordered sets"]),
        ("RANGES", "INDICATORS", ["line 20", "INDICATORS"]),
        ("RANGES", "RANGERS", ["line 19", "unknown section"]),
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

#[test]
fn other_tools_programmes_have_their_optima_or_are_refused_by_name() {
    let folder = folder();
    for file in ["set-name-once.mps", "dollar-comment.mps", "lazy-row.mps", "packed.mps.gz"] {
        assert_near(&folder.json(&format!("run {file} -m zero+admm"))["problem"]["optimum"], -8.0, 1e-9);
    }
    let ours = folder.json("run sense-in-comment.mps -m zero+admm");
    assert_near(&ours["problem"]["optimum"], -3.0, 1e-9);
    assert!(ours["notes"].to_string().contains("*SENSE:Maximize"));
    folder.refuses("run ordered-set.mps", &["line 7", "ordered sets"]);
    folder.refuses("run quadratic-row.mps", &["quadratic row", "QCMATRIX"]);
}

#[test]
fn a_packed_file_is_refused_if_it_is_cut_short_or_unpacks_past_the_limit() {
    let folder = folder();
    folder.write("short.mps.gz", &std::fs::read(folder.path("packed.mps.gz")).unwrap()[..100]);
    folder.refuses("run short.mps.gz", &["cut short"]);
    let mut mebibyte = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut mebibyte, &[b'\n'; 1 << 20]).unwrap();
    folder.write("huge.mps.gz", mebibyte.finish().unwrap().repeat(2000));
    folder.refuses("run huge.mps.gz", &["unpacked", "256 MiB"]);
}

#[test]
fn grids_are_solved_as_matpower_solves_them() {
    let folder = folder();
    for (file, optimum, tolerance) in [
        ("angle-limit", 2_570.167_6, 1e-4),
        ("block-offers", 24_250.0, 1e-6),
        ("rounded-offers", 2_288.10, 0.3),
        ("as-typed", 2_096.0, 1e-6),
    ] {
        let ours = folder.json(&format!("run {file}.m -m zero+admm"));
        assert_near(&ours["problem"]["optimum"], optimum, tolerance);
        assert_eq!(ours["runs"][0]["status"], "converged");
        assert_eq!(ours["notes"].to_string().contains("not quite convex"), file == "rounded-offers");
    }
    folder.refuses("run dead-code.m", &["line 23", "never run"]);
}

#[test]
fn no_part_of_a_grid_is_left_out_in_silence() {
    let folder = folder();
    let with = |more: &str| folder.write("a.m", folder.read("as-typed.m") + more);
    for (more, phrase) in
        [("mpc.A = [1 0 0 0 0];", "own rows"), ("mpc.Cw = 1;", "own costs"), ("mpc = scale_load(2, mpc);", "by code")]
    {
        with(more);
        folder.refuses("run a.m", &["line 22", phrase]);
    }
    with("mpc.bus_name = {'50% [a'; 'b'};\nmpc.if.map = [1 3];\nmpc.storage = [1];\nreturn\nmpc.baseMVA = 0;");
    let notes = folder.json("run a.m")["notes"].to_string();
    assert!(notes.contains("interface limits") && notes.contains("`storage`"), "{notes}");
}
