//! Why a run is slow, the remedy, and a tuner that mends a bad step.

use crate::folder::{Folder, assert_says};

const PLANTS: &str = "[[agent]]\nfor = 'i in 1..3'\nvariables = ['p[i]']\ncost = '0.002*i*p[i]^2 + (7 + i/4)*p[i]'\nlower = 50\nupper = 600\n\
                      [constraints]\ndemand = 'p[1] + p[2] + p[3] = 850'";

#[test]
fn each_cause_is_named_and_its_remedy_takes_the_rounds_that_it_says() {
    let folder = Folder::new();
    for (problem, method, cause) in [
        ("quad-4x3", "zero+const:gamma=3", "too-long"),
        ("quad-4x3", "zero+const:gamma=1e-4", "too-short"),
        ("quad-4x3", "zero+geometric:q=0.5", "died-out"),
        ("assignment", "zero+const", "ridges"),
        ("wine-interior", "zero+const", "ill-conditioned"),
        ("quad-4x3", "zero+const:gamma=1.5,delay=3", "bad-link"),
        ("quad-4x3", "zero+admm:rho=1e-4,memory=0", "rho"),
        ("quad-4x3", "zero+admm:rho=1e4,memory=0", "rho"),
    ] {
        for referee in ["", "--no-referee"] {
            let command = format!("run {problem} --max-iter 1000 {referee}");
            let diagnosis = &folder.json(&format!("{command} -m {method} --why"))["runs"][0]["diagnosis"];
            assert_eq!(diagnosis["cause"], cause, "{command} -m {method}");
            let remedied = &folder.json(&format!("{command} -m {}", diagnosis["remedy"]))["runs"][0];
            assert_eq!(
                (&remedied["status"], &remedied["iterations"]),
                (&"converged".into(), &diagnosis["remedy_iterations"])
            );
            assert!(remedied.get("diagnosis").is_none());
        }
    }
    assert_says(&folder.output("run quad-4x3 -m zero+const:gamma=3"), &["The step is too long", "--why"]);
}

#[test]
fn a_tuned_step_is_found_however_far_off_the_given_one_is() {
    let folder = Folder::new();
    folder.write("a.toml", PLANTS);
    for first in ["1", "1e-9"] {
        let tuned = &folder.json(&format!("tune a.toml -m zero+const:gamma={first}"))["runs"][0];
        let (rounds, step) =
            (tuned["iterations"].as_u64().unwrap(), tuned["method"].as_str().unwrap().rsplit('=').next().unwrap());
        assert!(tuned["status"] == "converged" && rounds <= 15, "{tuned}");
        for factor in [0.98, 1.02] {
            let near = &folder
                .json(&format!("run a.toml -m zero+const:gamma={}", factor * step.parse::<f64>().unwrap()))["runs"][0];
            assert!(near["status"] == "converged" && near["iterations"].as_u64().unwrap() <= 2 * rounds, "{near}");
        }
    }
}

#[test]
fn on_a_dual_with_ridges_a_bad_step_is_still_named() {
    for (method, cause) in
        [("const:gamma=0.001", "too-short"), ("const:gamma=1000", "too-long"), ("geometric:gamma=1,q=0.8", "died-out")]
    {
        let ours = Folder::new().json(&format!("run assignment -m zero+{method} --max-iter 300 --no-referee"));
        assert_eq!(ours["runs"][0]["diagnosis"]["cause"], cause, "{method}");
    }
}
