//! Agents with constraints of their own, written with indices and data, or by other tools.

use crate::assert_near;
use crate::folder::{Folder, assert_says};

const BLOCKS: &str = "\\ Two plants
Maximize
 gain: 3 x[1] + 2 x[2] + 4 y - [ 2 y ^ 2 ] / 2 + z + 1
Subject To
 own_1: x[1] + y <= 4
 own_2: x[2] + 2y <= 6
 link_a: 1 <= x[1] + x[2] + z <= 5
Bounds
 -inf <= z <= 0.5
End
";

#[test]
fn each_continuous_model_has_its_optimum() {
    let folder = Folder::copy_of("models");
    for (name, optimum) in [
        ("charging", 58.9045),
        ("farmer", 108_390.0),
        ("largest-piece", 0.014_360_261),
        ("lasso", 14.5823),
        ("losses", 8_344.592_8),
        ("discs", 9.102_745_4),
        ("polygons", 9.375),
    ] {
        let ours = folder.json(&format!("run {name}.toml -m zero+admm --accuracy 1e-5"));
        assert_near(&ours["problem"]["objective"], optimum, 1e-6 * optimum);
        assert_near(&ours["runs"][0]["objective"], optimum, 2e-5 * optimum);
        assert_eq!(ours["runs"][0]["status"], "converged", "{name}");
    }
}

#[test]
fn a_ray_is_walked_where_there_is_one_and_explained_where_there_is_none() {
    let folder = Folder::new();
    let run = &folder.json("run polygons -m fgor+adgd")["runs"][0];
    assert_eq!((&run["status"], &run["fgor_iterations"]), (&"converged".into(), &21.into()));
    assert!(folder.json("run farmer --max-iter 0")["problem"]["ray_entry"].is_number());
    assert_says(&folder.run("run charging --max-iter 0", 0).err, &["no FGOR ray", "`hour ", "leaves the line"]);
}

#[test]
fn a_maximum_is_shown_in_its_own_sign() {
    let folder = Folder::new();
    assert_says(&folder.output("run farmer --max-iter 0"), &["p* = 108390"]);
    let problem = &folder.json("run farmer --max-iter 0")["problem"];
    assert_eq!(problem["sense"], "maximize");
    assert_near(&problem["optimum"], -108_390.0, 1e-4);
}

#[test]
fn a_slip_gets_its_line_and_a_caret() {
    let folder = Folder::copy_of("models");
    let charging = folder.read("charging.toml");
    for (from, to, phrases) in [
        ("tariff[t]*", "tarif[t]*", &["line 14", "`tariff`", "^"][..]),
        ("tariff[t]*", "tariff[t+1]*", &["line 14", "tariff[1..10]", "t = 10", "^"]),
        ("need = [27,", "need = [[27, 1], [2],", &["line 7", "ragged", "^"]),
        ("sum(power[i,t] for i", "sum(power[i,t]^2 for i", &["line 20", "not linear", "own `constraints`", "^"]),
        ("= need[i]", "= 100*need[i]", &["agent `car 1`", "empty"]),
        ("= need[i]", "<= power[i,1]^2", &["line 17", "convex <= concave"]),
        ("<= 36", "<= 3", &["infeasible"]),
        ("hours = 10", "hours = 1e9", &["limit"]),
    ] {
        folder.write("a.toml", charging.replacen(from, to, 1));
        folder.refuses("run a.toml", phrases);
    }
}

#[test]
fn an_lp_file_has_one_optimum_however_it_is_cut_up() {
    let folder = Folder::new();
    folder.write("a.lp", BLOCKS);
    folder.write("other.dec", "NBLOCKS 2\nBLOCK 1\nown_1\nBLOCK 2\nown_2\nMASTERCONSS\nlink_a\n");
    // The best point is y = 0, x = (4, 6) and z = −5.
    for (options, agents, prices) in [("", 4, 3), ("--link 'link_*'", 2, 1), ("--blocks other.dec", 3, 2)] {
        let problem = &folder.json(&format!("run a.lp {options} -m zero+admm"))["problem"];
        assert_near(&problem["objective"], 20.0, 1e-6);
        assert_eq!((&problem["agents"], &problem["multipliers"]), (&agents.into(), &prices.into()));
    }
    folder.refuses("run a.lp --link 'lnk*'", &["matches no row", "`link_a`"]);
    folder.write("a.dec", folder.read("other.dec").replace("own_2", "own_3"));
    folder.refuses("run a.lp", &[".dec", "line 5", "lacks", "^"]);
    folder.write("b.lp", BLOCKS.replace("End", "SOS\n s1: S1:: y:1 z:2\nEnd"));
    folder.refuses("run b.lp", &["line 11", "ordered sets"]);
}

#[test]
#[ignore = "needs the models with blocks in FGOR_DATA_DIR"]
fn the_public_farmer_prices_seven_rows() {
    let file = Folder::public("blocks").0.join("farmer.mps");
    let ours = Folder::new().json(&format!("run '{}' -m zero+admm", file.display()));
    assert_eq!((&ours["problem"]["multipliers"], &ours["runs"][0]["status"]), (&7.into(), &"converged".into()));
    assert_near(&ours["problem"]["objective"], -108_390.0, 0.01);
}

#[test]
fn a_linear_programme_opens_with_methods_that_solve_it() {
    let folder = Folder::new();
    let text = "[data]\nsupply = [350, 600]\ndemand = [325, 300, 275]\nmiles = [[2.5, 1.7, 1.8], [2.5, 1.8, 1.4]]\n\
        [[agent]]\nfor = 'i in 1..2'\nvariables = ['x[i,j] for j in 1..3']\nlower = 0\n\
        cost = 'sum(0.09*miles[i,j]*x[i,j] for j in 1..3)'\nconstraints = ['sum(x[i,j] for j in 1..3) <= supply[i]']\n\
        [constraints]\n'market {j}' = 'x[1,j] + x[2,j] >= demand[j] for j in 1..3'";
    folder.write("transport.toml", text);
    let ours = folder.json("run transport.toml");
    // Dantzig (1963)
    assert_near(&ours["problem"]["objective"], 153.675, 1e-8);
    assert!(ours["runs"].as_array().unwrap().iter().all(|run| run["status"] == "converged"), "{ours}");
}
