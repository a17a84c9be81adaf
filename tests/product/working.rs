//! A homework round: given prices, the working, and models as a textbook writes them.

use crate::assert_near;
use crate::folder::{Folder, assert_says, rows};

const MIXED: &str = "[[agent]]\nvariables = ['x']\ncost = 'SIGN(x^2 + 2*x)'\nlower = 0\nupper = 5\n\
    [[agent]]\nvariables = ['y']\ncost = 'SIGN(2*y^2 - 9*y)'\nlower = 0\nupper = 5\n\
    [constraints]\nmost = 'x + 2*y <= 6'\nleast = '2*x + y >= 4'\nsame = 'x - y = -1'\n";

#[test]
fn the_working_is_what_a_pencil_gives() {
    for sense in [1.0f64, -1.0] {
        let folder = Folder::new();
        folder.write("a.toml", format!("maximize = {}\n{}", sense < 0.0, MIXED.replace("SIGN", &format!("{sense}*"))));
        let command = "run a.toml --prices 1,2,0.5 -m given+const:gamma=0.3 --max-iter 8 --working";
        let (json, csv) = (folder.json(command), rows(&folder.output(&format!("{command} --format csv"))));
        let [mut most, mut least, mut same] = [1.0f64, 2.0, 0.5];
        for (k, round) in json["runs"][0]["working"].as_array().unwrap().iter().enumerate() {
            let x = ((-2.0 - most + 2.0 * least + sense * same) / 2.0).clamp(0.0, 5.0);
            let y = ((9.0 - 2.0 * most + least - sense * same) / 4.0).clamp(0.0, 5.0);
            let excess = [x + 2.0 * y - 6.0, 4.0 - 2.0 * x - y, sense * (-1.0 - x + y)];
            let bound = sense
                * (x * x + 2.0 * x + 2.0 * y * y - 9.0 * y + most * excess[0] + least * excess[1] + same * excess[2]);
            for (row, price) in [most, least, same].into_iter().enumerate() {
                assert_near(&round["prices"][row], price, 1e-12);
                assert_near(&round["excess"][row], excess[row], 1e-12);
            }
            assert_near(&round["answers"][0][0], x, 1e-12);
            assert_near(&round["bound"], bound, 1e-11);
            assert_near(&round["answers"][1][0], csv[k]["y"].parse().unwrap(), 0.0);
            [most, least, same] =
                [(most + 0.3 * excess[0]).max(0.0), (least + 0.3 * excess[1]).max(0.0), same + 0.3 * excess[2]];
        }
        assert_eq!(csv.len(), 9);
        assert_says(&folder.output(command), &["price most", "excess same"]);
    }
}

#[test]
fn rate_control_needs_no_upper_bounds() {
    let folder = Folder::new();
    let flows = "maximize = true\n[[agent]]\nfor = 'j in 1..3'\nvariables = ['f[j]']\ncost = 'log(f[j])'\nlower = 0\n";
    folder.write("a.toml", format!("{flows}[constraints]\nlink = 'f[1] + f[j] <= 1 for j in 2..3'"));
    let ours = folder.json("run a.toml -m zero+adgd");
    assert_eq!(ours["runs"][0]["status"], "converged");
    assert_near(&ours["runs"][0]["solution"][0][0], 1.0 / 3.0, 1e-2);
    assert_says(ours["notes"][0].as_str().unwrap(), &["f[1] ≤ 1"]);
    assert!(folder.json("run a.toml")["runs"][0]["method"].as_str().unwrap().contains("admm"));
}

#[test]
fn a_rule_runs_for_as_long_as_every_agent_has_an_answer() {
    let folder = Folder::new();
    let agents = "[[agent]]\nname = 'mill'\nvariables = ['x']\ncost = '3*x'\nlower = 0\n[[agent]]\nvariables = ['y']\ncost = 'y^2'\n";
    folder.write("a.toml", format!("{agents}[constraints]\nneed = 'x + y >= 4'"));
    let ours = folder.json("run a.toml -m zero+const:gamma=0.5");
    // The prices are 0, 2 and then 3.5, at which the mill gains on every unit.
    assert_eq!((&ours["runs"][0]["status"], &ours["runs"][0]["iterations"]), (&"unbounded-agent".into(), &1.into()));
    assert_says(&ours["notes"].to_string(), &["`mill`", "`x` rises", "`upper`"]);
}

#[test]
fn a_shortest_path_is_stated_from_its_arcs() {
    let folder = Folder::copy_of("formats");
    assert_near(&folder.json("run stated-4.toml")["problem"]["objective"], 6.0, 1e-8);
    for (condition, count) in
        [("j != 2", 5.0), ("j < 3 or j >= 5 and j <= 5", 3.0), ("(j < 3 or j > 4) and (j + 1) > 2", 3.0)]
    {
        let cost = format!("x^2 + sum(1 for j in 1..6 if {condition})");
        folder.write("a.toml", format!("[[agent]]\nvariables = ['x']\ncost = '{cost}'\n[constraints]\nr = 'x >= 0'"));
        assert_near(&folder.json("run a.toml")["problem"]["objective"], count, 1e-8);
    }
    folder.write("a.toml", folder.read("a.toml").replace("j < 3", "x < 3"));
    folder.refuses("run a.toml", &["no variable"]);
}
