//! Problem files, right and wrong.

use crate::folder::Folder;
use crate::{assert_near, assert_says};

const TWO_AGENTS: &str = "\
bound = 2
[[agent]]
quadratic = [[2, 1], [1, 2]]
linear = [1, -1]
[[agent]]
quadratic = [[1, 0], [0, 1]]
";

#[test]
fn an_editors_habits_and_a_lopsided_matrix_change_nothing() {
    let folder = Folder::new();
    let windows = format!("\u{feff}{}", TWO_AGENTS.replace('\n', "\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let lopsided = TWO_AGENTS.replace("[[2, 1], [1, 2]]", "[[2, 2], [0, 2]]");
    for bytes in [TWO_AGENTS.into(), windows.into_bytes(), utf16, lopsided.into_bytes()] {
        for name in ["mine.toml", "mine.toml.txt"] {
            folder.write(name, &bytes);
            assert_near(&folder.json(&format!("run {name}"))["problem"]["optimum"], -0.25, 1e-14);
        }
    }
}

#[test]
fn the_answer_is_printed() {
    let folder = Folder::new();
    folder.write("mine.toml", TWO_AGENTS);
    assert_says(&folder.output("run mine.toml --tol 1e-12"), &["y = -0.25  0.25\n"]);
    assert_says(&folder.output("run dispatch-30 --tol 1e-10"), &["y = 185.4  46.87  19.12  10  10  12\n", "λ = 3.39"]);
}

#[test]
fn a_mistake_is_refused_with_its_line_and_cause() {
    let cases: [(&str, &str, &[&str]); 20] = [
        ("linear", "linaer", &["line 4", "linaer = [1, -1]", "nearest is `linear`"]),
        ("[1, 2]]", "[1]]", &["line 3", "expected 2"]),
        ("[1, 2]]", "[1, -2]]", &["line 3", "not convex"]),
        ("[1, -1]", "[1, nan]", &["line 4", "finite"]),
        ("[1, -1]", "[1, -1", &["line 5"]),
        ("[1, -1]", "\"one\"", &["line 4", "expects a number"]),
        ("linear = [1, -1]", "lower = 3", &["line 4", "crossed"]),
        ("linear = [1, -1]", "lower = inf", &["line 4", "crossed"]),
        ("linear = [1, -1]", "lower = 3\nupper = 4", &["share no point"]),
        ("bound = 2", "bound =\u{a0}2", &["line 1", "no-break"]),
        ("bound = 2", "title = “mine”", &["line 1", "straight quotes"]),
        ("bound = 2", "title = \"C:\\Users\"", &["line 1", "single quotes"]),
        ("bound = 2", "bound = 2,5", &["line 1", "decimal point"]),
        ("[1, -1]", "[1, -.5]", &["line 4", "digit before"]),
        ("[1, -1]", "[1, −1]", &["line 4", "plain hyphen"]),
        ("linear = [1, -1]", "bound = 3", &["line 4", "top of the file"]),
        ("[0, 1]]", "[0, 1]]\n[coupling]\nmatrix = [1, 1, 1, 1]\nrhs = [0]", &["line 8", "brackets"]),
        ("bound = 2", "format = 99\nnovelty = 1", &["line 1", "format 99 is newer"]),
        ("bound = 2", "bound = 2\nmethods = [\"fgor+adgb\"]", &["line 2", "nearest is `adgd`"]),
        ("[0, 1]]", "[0, 1]]\n[coupling]\nmatrix = [[1, 1, 1, 1]]\nrhs = [9]", &["infeasible"]),
    ];
    let folder = Folder::new();
    for (right, wrong, phrases) in cases {
        folder.write("mine.toml", TWO_AGENTS.replacen(right, wrong, 1));
        folder.refuses("run mine.toml", &[&["mine.toml"], phrases].concat());
    }
}

#[test]
fn a_problem_past_a_limit_is_refused_by_name() {
    let folder = Folder::new();
    folder.refuses("run quad-4x3 --agents 1000001", &["limit of 1,000,000"]);
    folder.refuses("run quad-4x3 --variables 4001", &["limit of 4,000"]);
    folder.refuses("run quad-4x3 --agents 100000 --variables 2000", &["memory limit of 8 GiB"]);
}

#[test]
fn every_preset_runs_the_same_from_its_printed_file() {
    let folder = Folder::new();
    for preset in folder.json("list")["presets"].as_array().unwrap() {
        let name = preset["name"].as_str().unwrap();
        folder.write("copy.toml", folder.output(&format!("show {name}")));
        if name.starts_with("estate") {
            folder.refuses(&format!("run {name}"), &["doi.org/10.24432/C5J30W", "--data", "FGOR_DATA_DIR"]);
        } else {
            let runs = |problem: &str| folder.json(&format!("run {problem} --max-iter 50"))["runs"].take();
            assert_eq!(runs(name), runs("copy.toml"));
        }
    }
}
