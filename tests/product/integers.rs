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
