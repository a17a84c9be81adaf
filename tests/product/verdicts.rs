//! An optimum, "infeasible" and "unbounded" are claims, which must hold however a problem is placed and scaled.

use rand::{RngExt, SeedableRng};

use crate::assert_near;
use crate::folder::Folder;

fn with_file(name: &str, text: &str) -> Folder {
    let folder = Folder::new();
    folder.write(name, text);
    folder
}

/// Three agents want the points 0, 1 and 5 of a line that has been moved and stretched.
#[test]
fn moving_and_rescaling_a_problem_keeps_its_optimum_or_leaves_it_unconfirmed() {
    let (mut random, mut converged) = (rand::rngs::ChaCha8Rng::seed_from_u64(1), 0);
    for case in 0..60 {
        let origin = 10f64.powi(random.random_range(0..=9));
        let (unit, weight) = (2f64.powi(random.random_range(0..=29)), 10f64.powi(random.random_range(-3..=9)));
        let at = |place: f64| origin + unit * place;
        let agent = |(name, place): (&str, f64)| {
            let name = if case % 3 == 0 { "x" } else { name };
            let own = if case % 3 == 2 {
                format!("constraints = ['abs({name} - {}) <= {unit}*9']\n", at(0.0))
            } else {
                String::new()
            };
            format!("[[agent]]\nvariables = ['{name}']\ncost = '{weight}*(({name} - {})/{unit})^2'\n{own}", at(place))
        };
        let agents: String = [("x", 0.0), ("y", 1.0), ("z", 5.0)].map(agent).concat();
        // They agree on 2, or else each gives up 1.
        let (rows, optimum) = if case % 3 == 0 {
            (String::new(), 14.0)
        } else {
            (format!("[constraints]\nr = 'x + y + z <= {}'", 3.0 * at(1.0)), 3.0)
        };
        let result =
            with_file("a.toml", &(agents + &rows)).json("run a.toml -m zero+admm --accuracy 1e-4 --max-iter 500");
        let is_right = |value: &serde_json::Value, share: f64| {
            value.as_f64().is_some_and(|value| (value / weight - optimum).abs() <= share * optimum)
        };
        let run = &result["runs"][0];
        assert!(is_right(&result["problem"]["objective"], 1e-6) || run["status"] == "unconfirmed", "{result}");
        assert!(run["status"] != "converged" || is_right(&run["objective"], 1e-3), "{result}");
        converged += usize::from(run["status"] == "converged");
    }
    assert!(converged >= 50, "{converged}");
}

#[test]
fn a_cost_that_is_typed_multiplied_out_is_not_confirmed_far_from_the_origin() {
    let agent =
        |centre: f64| format!("[[agent]]\nquadratic = 1\nlinear = {}\nconstant = {}\n", -2.0 * centre, centre * centre);
    let folder = with_file("a.toml", &format!("bound = 1e8\n{}{}", agent(3e7), agent(3e7 + 1.0)));
    assert_ne!(folder.json("run a.toml -m zero+admm")["runs"][0]["status"], "converged");
}

#[test]
fn a_thin_wedge_is_bounded() {
    let wedge = |slope: &str| format!("Maximize\n x\nSubject To\n x - y <= 1\n y - {slope} x <= 0\nEnd\n");
    assert_near(&with_file("a.lp", &wedge("0.999999")).json("run a.lp --max-iter 1")["problem"]["objective"], 1e6, 1.0);
    with_file("a.lp", &wedge("1")).refuses("run a.lp", &["unbounded"]);
}

#[test]
fn a_falling_direction_with_no_feasible_point_is_infeasible() {
    with_file("a.lp", "Maximize\n x\nSubject To\n x - y >= 0\n y + z <= 1\n y + z >= 1.5\nEnd\n")
        .refuses("run a.lp", &["infeasible"]);
}

#[test]
fn an_own_set_is_empty_only_by_proof() {
    let file = |most: &str| {
        format!(
            "[[agent]]\nvariables = ['x', 'y']\ncost = 'y'\nlower = 0\nupper = {most}\nconstraints = ['x^2 <= y', 'x >= 2e6']\n\
             [constraints]\nr = 'x >= 3e6'"
        )
    };
    assert_near(&with_file("a.toml", &file("1e14")).json("run a.toml --max-iter 1")["problem"]["objective"], 9e12, 1e7);
    with_file("a.toml", &file("1e12")).refuses("run a.toml", &["is empty"]);
}

#[test]
fn an_agent_that_is_held_at_zero_has_an_optimum() {
    let file = "[[agent]]\nvariables = ['open', 'x']\ncost = '-2*x'\nlower = 0\nupper = [0, 4]\nconstraints = ['x <= 5*open']\n\
                [[agent]]\nvariables = ['y']\ncost = 'y'\nlower = 0\nupper = 9\n[constraints]\nr = 'x + y >= 2'";
    assert_near(&with_file("a.toml", file).json("run a.toml")["problem"]["objective"], 2.0, 1e-8);
}

#[test]
fn large_agents_have_their_optimum() {
    let kinks = "[[agent]]\nvariables = ['x', 'y']\ncost = 'sum(abs(x + y - j) for j in 1..401)'\nlower = 0\nupper = 500\n\
                 [constraints]\nr = 'x + y <= 200'";
    assert_near(&with_file("a.toml", kinks).json("run a.toml --max-iter 2")["problem"]["objective"], 40_201.0, 1e-2);
    let ball = "[[agent]]\nvariables = ['x[j] for j in 1..101']\ncost = '-sum(x[j] for j in 1..101)'\nlower = -5\nupper = 5\n\
                constraints = ['norm(x[j] for j in 1..101) <= 2']\n[constraints]\nr = 'x[1] <= 0'";
    assert_near(&with_file("a.toml", ball).json("run a.toml --max-iter 2")["problem"]["objective"], -20.0, 1e-5);
}

#[test]
fn the_memory_limit_is_checked_before_anything_large_is_built() {
    let wide = "[[agent]]\nfor = 'i in 1..900'\nvariables = ['x[i,j] for j in 1..3000']\ncost = 'sum(x[i,j] for j in 1..3000)^2'";
    with_file("a.toml", wide).refuses("run a.toml", &["8 GiB"]);
    let long_rows = format!(
        "[[agent]]\nvariables = ['x']\ncost = 'x^2'\n[constraints]\n{} = 'x <= j for j in 1..1e6'",
        "r".repeat(9_000)
    );
    with_file("a.toml", &long_rows).refuses("run a.toml", &["8 GiB"]);
}
