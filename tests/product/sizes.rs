//! Agents with many variables or many rows, and the limits on them.

use crate::assert_near;
use crate::folder::Folder;

/// Two agents that must agree on `size` variables. Each has this cost, in which `i` is its number.
fn consensus(size: usize, cost: &str) -> String {
    format!(
        "[[agent]]\nfor = 'i in 1..2'\nvariables = ['x[t] for t in 1..{size}']\nlower = 0\nupper = 5\ncost = '{cost}'\n"
    )
}

fn ramps(hours: usize) -> String {
    format!(
        "[[agent]]\nfor = 'i in 1..3'\nvariables = ['x[i,t] for t in 1..{hours}']\nlower = 0\nupper = 5\n\
         cost = 'sum(i*x[i,t]^2 + x[i,t] for t in 1..{hours})'\n\
         constraints = ['x[i,t+1] - x[i,t] <= 0.5 for t in 1..{}']\n\
         [constraints]\n'hour {{t}}' = 'sum(x[i,t] for i in 1..3) >= 4 + 2*(t - 2*floor(t/2)) for t in 1..{hours}'",
        hours - 1
    )
}

#[test]
fn a_sparse_cost_may_have_more_variables_than_a_dense_one() {
    let folder = Folder::new();
    let cost = "sum((x[t] - i)^2 for t in 1..4001) + sum((x[t+1] - x[t])^2 for t in 1..4000)";
    folder.write("smooth.toml", consensus(4_001, cost));
    let report = folder.json("run smooth.toml -m zero+lbfgs -m zero+block-admm");
    // They meet halfway, where each variable costs each of them a quarter.
    assert_near(&report["problem"]["optimum"], 4_001.0 / 2.0, 1e-12);
    assert_eq!(report["runs"][0]["status"], "converged");
    assert_eq!(report["runs"][1]["status"], "cannot-run");
}

#[test]
fn an_agent_that_would_be_large_and_dense_is_refused_with_the_cause() {
    let folder = Folder::new();
    let cases = [
        (consensus(100_001, "x[1]"), "limit of 100,000"),
        (consensus(4_001, "exp(x[1])"), "limit of 4,000 that holds when its cost is not quadratic"),
        (consensus(4_001, "sum(x[t] for t in 1..4001)^2"), "multiplies so many pairs"),
        (consensus(4_001, "x[1]*x[2]"), "not convex"),
        (consensus(4_001, "x[1]") + "constraints = ['x[1]^2 <= 1']", "one of its own rows is not linear"),
    ];
    for (text, cause) in cases {
        folder.write("large.toml", text);
        folder.refuses("run large.toml", &["large.toml", "line", cause]);
    }
}

#[test]
fn many_large_agents_are_refused_before_the_first_is_built() {
    let folder = Folder::new();
    let cases = [
        (100, consensus(3_000, "sum(x[t] for t in 1..3000)^2"), "memory limit of 8 GiB"),
        (1_000, consensus(100_000, "x[1]"), "limit of 20,000,000 terms"),
    ];
    for (agents, text, cause) in cases {
        folder.write("many.toml", text.replace("i in 1..2", &format!("i in 1..{agents}")));
        folder.refuses("run many.toml", &["many.toml", cause]);
    }
}

#[test]
fn the_ray_ends_at_the_same_place_with_sparse_factors_as_with_a_dense_tableau() {
    let folder = Folder::new();
    // At the upper bounds, the dearest plant has the slope 31, and the busier hours are 9 over their demand.
    for hours in [20, 200] {
        folder.write("ramps.toml", ramps(hours));
        let report = folder.json("run ramps.toml -m fgor+const --max-iter 0 --no-referee");
        assert_near(&report["problem"]["ray_entry"], 31.0 / 9.0, 1e-9);
    }
}
