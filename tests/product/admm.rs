//! ADMM and coded messages, on the presets and on public data.

use crate::answers::least_rmse;
use crate::folder::Folder;
use crate::{assert_near, assert_says};

#[test]
fn a_table_needs_no_ridge_and_gets_admm_unasked() {
    let folder = Folder::copy_of("faults/answers");
    let model = &folder.json("run auto-ridge.csv -m zero+admm --ridge 0 --accuracy 1e-6")["runs"][0]["model"];
    assert_near(&model["intercept"], 1.0, 1e-3);
    for column in ["x", "x2", "x3"] {
        assert_near(&model["coefficients"][column], 1.0, 1e-3);
    }
    assert_says(
        folder.json("run auto-ridge.csv --max-iter 1")["runs"][2]["method"].as_str().unwrap(),
        &["zero+admm:rho=auto"],
    );
}

#[test]
fn linear_costs_make_ascent_chatter_and_admm_settle() {
    let ours = Folder::new().json("run grid-5");
    let [ascent, admm] = [&ours["runs"][0], &ours["runs"][1]];
    assert_eq!([&ascent["status"], &admm["status"]], ["iteration-limit", "converged"]);
    // The average gets near, though no single answer does.
    assert!(ascent["answer_error"].as_f64() < Some(0.05) && ascent["residual"].as_f64() > Some(10.0), "{ascent}");
    // The demand's price, and line 4-5's weighted by each bus's effect on it.
    let [demand, line] = [0, 6].map(|row| admm["lambda"][row].as_f64().unwrap());
    for (effect, price) in [(-0.368495, 16.98), (-0.217552, 26.38), (-0.159538, 30.0), (0.0, 39.94), (-0.480452, 10.0)]
    {
        assert_near(&(demand + effect * line).into(), price, 0.005);
    }
}

#[test]
fn a_rule_whose_agent_has_no_answer_says_why_and_names_admm() {
    let folder = Folder::new();
    folder.write(
        "open.toml",
        "[[agent]]\nlinear = [1, 3]\nlower = 0\nupper = inf\n[coupling]\nmatrix = [[1, 2]]\nlower = 4",
    );
    assert_says(&folder.run("run open.toml -m fgor+adgd", 0).err, &["open bound", "`upper`", "use admm"]);
    assert_eq!(folder.json("run open.toml -m fgor+adgd")["runs"][0]["status"], "unbounded-agent");
    assert_says(&folder.output("run open.toml -m fgor+adgd"), &["has not converged"]);
    let runs = folder.json("run open.toml")["runs"].take();
    assert_eq!((runs.as_array().unwrap().len(), &runs[0]["status"]), (1, &"converged".into()));
    assert_near(&runs[0]["solution"][0][0], 4.0, 1e-3);
}

#[test]
#[ignore = "needs the real estate data in FGOR_DATA_DIR"]
fn three_bits_are_three_hundred_times_cheaper_than_the_paper() {
    let (folder, data) = (Folder::new(), std::env::var("FGOR_DATA_DIR").unwrap());
    let mut product = 1.0;
    for preset in ["wine-interior", "wine-boundary", "estate-6-interior", "estate-6-boundary"] {
        let problem = if preset.starts_with("estate") {
            format!("{preset} --data '{data}/real-estate.csv'")
        } else {
            preset.into()
        };
        let runs = folder.json(&format!("run {problem} -m fgor+adgd -m zero+admm:bits=3"))["runs"].take();
        product *= runs[0]["bits"].as_f64().unwrap() / runs[1]["bits"].as_f64().unwrap();
        assert_eq!(
            folder.json(&format!("run {problem} -m zero+admm:bits=3 --tol 1e-11"))["runs"][0]["status"],
            "converged"
        );
    }
    assert!(product.powf(0.25) >= 300.0, "{}", product.powf(0.25));
}

#[test]
#[ignore = "needs the public tables in FGOR_DATA_DIR"]
fn every_public_table_is_fitted_with_no_ridge() {
    let (folder, (tables, optima)) = (Folder::new(), Folder::public("tables"));
    for row in optima {
        let table = format!("'{}' --target '{}'", tables.join(&row["file"]).display(), row["target"]);
        let run = folder.json(&format!("run {table} -m zero+admm --ridge 0 --accuracy 1e-6 --max-iter 300"))["runs"][0]
            .take();
        assert_eq!(run["status"], "converged", "{table}");
        let best: f64 = row["rmse_with_ridge_0"].parse().unwrap();
        // An exact fit is found from sums of squares, and so only to the square root of their rounding.
        let rounding = 1e3 * least_rmse(&tables, &row) * f64::EPSILON.sqrt();
        assert_near(&run["model"]["rmse"], best, if best < rounding { rounding } else { 1.01e-6 * best });
    }
}
