//! The methods exactly as they are taught, the plots that papers print, and a lesson's questions.

use serde_json::Value;

use crate::folder::{Folder, rows};
use crate::{assert_near, assert_says};

const PLANTS: &str = "[data]\ndemand = 6\n[[agent]]\nvariables = ['x']\ncost = 'x^2 + 2*x'\nlower = 0\nupper = 5\n\
    [[agent]]\nvariables = ['y']\ncost = '2*y^2'\nlower = 0\nupper = 5\n[constraints]\ndemand = 'x + y >= demand'";

fn with_plants() -> Folder {
    let folder = Folder::new();
    folder.write("plants.toml", PLANTS);
    folder.write("equal.toml", PLANTS.replace(">=", "="));
    folder
}

#[test]
fn the_two_plants_give_the_rounds_that_a_pencil_does() {
    let folder = with_plants();
    let check = |arguments: &str, titles: &[&str], expected: [&[f64]; 3]| {
        let table = rows(&folder.output(&format!("run {arguments}:rho=2 --max-iter 2 --working --format csv")));
        for (round, expected) in table.iter().zip(expected) {
            for (title, expected) in titles.iter().zip(expected) {
                assert_near(&round[*title].parse::<f64>().unwrap().into(), *expected, 1e-9);
            }
        }
        assert_eq!(table.len(), 3);
    };
    let plain = ["price", "x", "y"];
    check("plants.toml -m zero+multipliers", &plain, [&[0.0, 1.8, 1.4], &[5.6, 2.92, 1.96], &[7.84, 3.368, 2.184]]);
    check(
        "equal.toml -m zero+block-admm",
        &plain,
        [&[0.0, 2.5, 7.0 / 6.0], &[14.0 / 3.0, 37.0 / 12.0, 1.75], &[7.0, 3.375, 49.0 / 24.0]],
    );
    check(
        "plants.toml -m zero+parallel-admm",
        &["z(x)", "z(y)", "u(x)", "u(y)", "x", "y"],
        [&[0.0; 6], &[3.0, 3.0, -3.0, -3.0, 2.5, 2.0], &[3.25, 2.75, -3.75, -3.75, 3.0, 13.0 / 6.0]],
    );
}

#[test]
fn each_converges_from_any_start_and_after_a_switch() {
    let folder = with_plants();
    for problem in ["equal.toml", "quad-4x3"] {
        for rule in ["multipliers", "block-admm", "parallel-admm", "cutting-plane"] {
            let summary = folder.json(&format!(
                "run {problem} -m zero+{rule} -m fgor+{rule} -m zero+const@2+{rule} -m zero+{rule}@2+adgd"
            ));
            assert!(
                summary["runs"].as_array().unwrap().iter().all(|run| run["status"] == "converged"),
                "{problem} {rule}"
            );
        }
    }
}

#[test]
fn on_three_blocks_taking_turns_diverges_and_answering_at_once_converges() {
    let printed = Folder::new().run("run three-blocks --format csv", 0);
    let statuses: Vec<String> = rows(&printed.out).iter().map(|run| run["status"].clone()).collect();
    assert_eq!(statuses, ["converged", "diverged"]);
    assert_says(&printed.err, &["more than two agents"]);
}

#[test]
fn cutting_planes_reach_the_lagrangian_bound_with_weights_that_add_up_to_one() {
    for problem in ["assignment", "fisher"] {
        let summary = Folder::new().json(&format!("run {problem} -m zero+cutting-plane --working"));
        let bound = summary["problem"]["lagrangian_bound"].as_f64().unwrap();
        assert_near(&summary["runs"][0]["bound"], bound, 1e-5);
        for round in summary["runs"][0]["working"].as_array().unwrap() {
            let weights = round["weights"].as_array().unwrap().iter().filter_map(Value::as_f64);
            assert_near(&weights.sum::<f64>().into(), 1.0, 1e-7);
            assert!((round["model"].as_f64().unwrap() - bound) * (round["bound"].as_f64().unwrap() - bound) <= 1e-6);
        }
    }
}

#[test]
fn a_box_that_binds_is_no_convergence() {
    for referee in ["", "--no-referee"] {
        let summary = with_plants().json(&format!("run plants.toml -m zero+cutting-plane:box=5 {referee}"));
        assert_eq!(summary["runs"][0]["status"], "stalled");
        assert_says(&summary["notes"].to_string(), &["box binds"]);
    }
}

#[test]
fn a_method_that_does_not_fit_names_one_that_does() {
    let folder = with_plants();
    for (arguments, other) in [
        ("plants.toml -m zero+block-admm", "parallel-admm"),
        ("assignment -m zero+multipliers", "cutting-plane"),
        ("wine-logistic -m zero+multipliers", "parallel-admm"),
    ] {
        let printed = folder.run(&format!("run {arguments}"), 0);
        assert_says(&(printed.out + &printed.err), &["cannot-run", other]);
    }
}

#[test]
fn every_quantity_makes_a_figure_whose_words_are_whole_and_stay_text() {
    let (folder, label) = (with_plants(), "<b>&amp; a label that is far longer than one line of the legend");
    for (quantity, lines) in [("best-gap", 1), ("bounds", 2), ("residuals", 2), ("prices", 1), ("answers", 2)] {
        let options = format!("--quantity {quantity} --log-x --label '{label}' --title '</svg>'");
        folder.output(&format!("run plants.toml --prices 20 -m given+parallel-admm {options} --plot a.svg --force"));
        let text = folder.read("a.svg");
        let figure = roxmltree::Document::parse(&text).unwrap();
        let words: Vec<&str> = figure
            .descendants()
            .filter(|node| node.has_tag_name("text"))
            .filter_map(|node| node.text())
            .map(str::trim)
            .collect();
        assert_says(&words.join(" "), &[label, "</svg>"]);
        assert!(text.matches("<polyline").count() >= lines, "{quantity}");
    }
    folder.refuses("run plants.toml -m zero+const --label a --label b", &["2 labels for 1 run"]);
    folder.output("sweep plants.toml -m zero+const --vary gamma=0.1..10 --max-iter 300 --plot sweep.svg");
    assert_says(&folder.read("sweep.svg"), &["<polyline", "gamma", "has not converged"]);
}

#[test]
fn a_question_follows_the_data_and_one_about_nothing_is_an_error_with_its_line() {
    let folder = with_plants();
    let write = |question: &str| {
        let step =
            "[[step]]\ntitle = 'a'\ntext = 'b'\nproblem = 'plants.toml'\nmethods = ['given+const:prices=3,gamma=0.5']";
        folder.write("a.lesson", format!("format = 3\n{step}\n[step.question]\ntext = '</script>'\n{question}"));
    };
    write("of = 'price'\nround = 1");
    for (demand, price) in [(6, "5.375"), (7, "5.875")] {
        folder.output(&format!("export a.lesson --set demand={demand} --out a.html --force"));
        let page = folder.read("a.html");
        assert!(page.contains(&format!("\"value\":{price}")) && page.matches("</script>").count() == 2);
    }
    for (question, cause) in [
        ("of = 'price'\nround = 900", "no round 900"),
        ("of = 'excess'\nrow = 'supply'", "`supply`"),
        ("of = 'excess'\nrow = 2", "no row 2"),
        ("of = 'w'", "`w`"),
        ("choices = ['a', 'b']\nright = 3", "from 1 to 2"),
    ] {
        write(question);
        folder.refuses("export a.lesson --out b.html", &["line 7", cause]);
    }
}

#[test]
fn a_method_that_cannot_run_has_no_working() {
    let printed = Folder::new().output("run rate-control -m zero+block-admm --working --format csv");
    assert_eq!(printed.lines().count(), 1, "{printed}");
}
