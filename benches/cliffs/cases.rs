//! The problems, each of which can be made in any size.

use rand::{Rng, SeedableRng};

pub struct Case {
    pub file_name: &'static str,
    pub text: Vec<u8>,
    pub options: String,
}

#[derive(Clone, Copy)]
pub enum Cost {
    Linear,
    Diagonal,
    /// A diagonal, and the square of each change from one hour to the next.
    Tridiagonal,
}

#[derive(Clone, Copy)]
pub enum Rows {
    None,
    /// One limit on the sum over all hours.
    Total,
    /// A limit on each rise from one hour to the next.
    Ramps,
}

/// Each job goes to one machine, which has a capacity. Weights are multiples of `unit`, give or take one.
pub fn assignment(machines: usize, jobs: usize, unit: u64, rounds: u64) -> Case {
    let mut random = rand::rngs::ChaCha8Rng::seed_from_u64(1);
    let (mut costs, mut rows, mut names) = (String::new(), String::new(), String::new());
    for machine in 0..machines {
        rows += &format!(" machine{machine}:");
        let mut total = 0;
        for job in 0..jobs {
            let size = 1 + random.next_u64() % 100;
            let weight = size * unit + random.next_u64() % 1_000 * unit / 1_000;
            costs += &format!(" + {} x{machine}_{job}\n", 101 - size + random.next_u64() % 21);
            rows += &format!(" + {weight} x{machine}_{job}\n");
            names += &format!(" x{machine}_{job}\n");
            total += weight;
        }
        rows += &format!(" <= {}\n", total * 8 / 10 / machines as u64);
    }
    for job in 0..jobs {
        let shares: String = (0..machines).map(|machine| format!(" + x{machine}_{job}")).collect();
        rows += &format!(" job{job}:{shares} = 1\n");
    }
    Case {
        file_name: "assignment.lp",
        text: format!("Minimize\n{costs}Subject To\n{rows}Binary\n{names}End\n").into(),
        options: format!("--link job* --no-referee -m zero+level --tol 0 --max-iter {rounds}"),
    }
}

pub fn wide_integers(upper: u64) -> Case {
    let text = format!(
        "maximize = true\n[[agent]]\nvariables = ['a', 'b', 'c']\ninteger = ['a', 'b', 'c']\nlower = 0\nupper = {upper}\n\
         cost = '31*a + 43*b + 52*c'\nconstraints = ['23*a + 17*b + 37*c <= {}']\n\
         [constraints]\nlink = '2*a + b + c <= {}'",
        9 * upper + 1,
        upper / 2 + 1
    );
    Case { file_name: "wide.toml", text: text.into(), options: "-m zero+bundle".into() }
}

/// Three plants meet a demand in each hour.
pub fn plants(hours: usize, cost: Cost, rows: Rows, rounds: u64) -> Case {
    let each_hour = format!("for t in 1..{hours}");
    let each_change = format!("for t in 1..{}", hours - 1);
    let diagonal = format!("sum(i*x[i,t]^2 + x[i,t] {each_hour})");
    let cost = match cost {
        Cost::Linear => format!("sum((i + t - 7*floor(t/7))*x[i,t] {each_hour})"),
        Cost::Diagonal => diagonal,
        Cost::Tridiagonal => format!("{diagonal} + sum((x[i,t+1] - x[i,t])^2 {each_change})"),
    };
    let rows = match rows {
        Rows::None => String::new(),
        Rows::Total => format!("constraints = ['sum(x[i,t] {each_hour}) <= {}']", 2 * hours),
        Rows::Ramps => format!("constraints = ['x[i,t+1] - x[i,t] <= 0.5 {each_change}']"),
    };
    let text = format!(
        "[[agent]]\nfor = 'i in 1..3'\nvariables = ['x[i,t] {each_hour}']\nlower = 0\nupper = 5\ncost = '{cost}'\n{rows}\n\
         [constraints]\n'hour {{t}}' = 'sum(x[i,t] for i in 1..3) >= 4 + 2*(t - 2*floor(t/2)) {each_hour}'"
    );
    Case {
        file_name: "plants.toml",
        text: text.into(),
        options: format!("--no-referee -m zero+const --max-iter {rounds}"),
    }
}

/// Agents that must agree. In the cost, `n` stands for their number of variables.
pub fn consensus(agents: usize, variables: usize, cost: &str) -> Case {
    let text = format!(
        "[data]\nn = {variables}\n[[agent]]\nfor = 'i in 1..{agents}'\nvariables = ['x[t] for t in 1..n']\nlower = 0\nupper = 1\ncost = '{cost}'"
    );
    Case { file_name: "consensus.toml", text: text.into(), options: "--no-referee -m zero+const --max-iter 0".into() }
}

pub fn working(rounds: u64) -> Case {
    Case {
        file_name: "random.toml",
        text: "[random]\nagents = 4\nvariables = 3".into(),
        options: format!("-m zero+harmonic --tol 0 --max-iter {rounds} --working --format csv"),
    }
}
