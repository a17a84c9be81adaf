//! The paper's own data. `FGOR_DATA_DIR` must hold it as `real-estate.csv` and `real-estate.xlsx`.

use std::path::PathBuf;

use crate::folder::Folder;
use crate::reference::{assert_regression, saving_of_lbfgs};
use crate::{assert_near, resavings};

const OPTIONS: &str = "--train-rows 276 --agents 6 --bound 1 -m zero+lbfgs";
const OPTIMUM: f64 = 2.5174301798;

fn folder_with(source: &str, name: &str) -> Folder {
    let (folder, data) = (Folder::new(), PathBuf::from(std::env::var_os("FGOR_DATA_DIR").expect("FGOR_DATA_DIR")));
    folder.write(name, std::fs::read(data.join(source)).unwrap());
    folder
}

fn folder() -> Folder {
    folder_with("real-estate.csv", "real-estate.csv")
}

#[test]
#[ignore = "needs the real estate table in FGOR_DATA_DIR"]
fn the_presets_have_their_optima() {
    let folder = folder();
    assert_regression(&folder, "estate-3-interior", [1.2587150899, 14.345917, 1.385621]);
    assert_regression(&folder, "estate-3-boundary", [1.3207024613, 14.345917, 2.763835]);
    assert_regression(&folder, "estate-6-interior", [OPTIMUM, 22.795667, 1.788145]);
    assert_regression(&folder, "estate-6-boundary", [2.6414049226, 22.795667, 3.765432]);
    let ours = folder.json("run estate-6-interior -m zero+lbfgs --tol 1e-13");
    assert_near(&ours["runs"][0]["test_rmse"], 8.114871, 1e-5);
}

#[test]
#[ignore = "needs the real estate table in FGOR_DATA_DIR"]
fn lbfgs_needs_a_tenth_of_the_bits_on_all_the_real_data() {
    let presets = ["wine-interior", "wine-boundary", "estate-6-interior", "estate-6-boundary"];
    assert!(saving_of_lbfgs(&folder(), &presets) >= 10.0);
}

#[test]
#[ignore = "needs the real estate table in FGOR_DATA_DIR"]
fn the_workbook_is_read_under_its_own_name() {
    let name = "Real estate valuation data set.xlsx";
    let folder = folder_with("real-estate.xlsx", name);
    for problem in
        [format!("'{name}'"), format!("wine-interior --target 8 --data '{name}'"), "estate-6-interior".into()]
    {
        assert_near(&folder.json(&format!("run {problem} {OPTIONS}"))["problem"]["optimum"], OPTIMUM, 1e-9);
    }
}

#[test]
#[ignore = "needs the real estate table in FGOR_DATA_DIR"]
fn every_resaving_has_the_same_optimum() {
    let folder = folder();
    for resaving in resavings::of(&folder.read("real-estate.csv")) {
        folder.write(resaving.name, &resaving.bytes);
        let ours = folder.json(&format!("run {} {OPTIONS}", resaving.name));
        assert_near(&ours["problem"]["optimum"], OPTIMUM, 1e-9);
    }
}

#[test]
#[ignore = "needs the real estate table in FGOR_DATA_DIR"]
fn the_manuals_savings_are_those_over_twenty_seeds() {
    let printed = folder().output("paper --data real-estate.csv");
    let manual = include_str!("../../docs/results.md");
    for (start, against) in [("fgor", "sphere"), ("ray", "sphere"), ("fgor", "ray"), ("fgor", "zero")] {
        let ratio =
            |line: &str| line.split_whitespace().find_map(|word| word.strip_suffix(['x', '×'])?.parse::<f64>().ok());
        let measured = printed.lines().find(|line| line.split_whitespace().take(2).eq([start, against]));
        let quoted = manual.lines().find(|line| line.starts_with(&format!("| `{start}` | `{against}` |")));
        assert_eq!(ratio(measured.unwrap()).unwrap(), ratio(quoted.unwrap()).unwrap(), "{start} against {against}");
    }
    assert!(include_str!("../../README.md").contains("0.29 times the bits") && manual.contains("| 39 of 39 | 0.29×"));
}
