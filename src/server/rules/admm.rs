//! ADMM's parameters. It is no stepsize rule, since agents answer a point and not a price: see `server::splitting`.

use super::{BITS, Build, Needs, PRECONDITION, RuleInfo};
use crate::server::parameter::{Parameter, Range, Values};

pub const ADMM: RuleInfo = RuleInfo {
    name: "admm",
    formula: "y = prox(v), z = 2y − v on the rows, v ← v + a·(z − y)",
    summary: "Pulls each agent towards a common point. Needs no tuning, and solves linear costs too.",
    source: "Boyd, Parikh, Chu, Peleato and Eckstein, 2011",
    from_paper: false,
    needs: Needs::Slope,
    parameters: &[RHO, RELAXATION, MEMORY],
    preconditioned: true,
    stable_below: None,
    build: Build::Admm,
};

pub const RHO: Parameter = Parameter {
    name: "rho",
    meaning: "ρ, the strength of the pull",
    range: Range::ScaleOrAuto,
    default_text: "auto: from the agents' curvatures, and rescaled on the way",
    default: |_, _| 0.0,
};

const RELAXATION: Parameter = Parameter {
    name: "relaxation",
    meaning: "a; 1 is the textbook's step",
    range: Range::Relaxation,
    default_text: "1.6",
    default: |_, _| 1.6,
};

const MEMORY: Parameter = Parameter {
    name: "memory",
    meaning: "the steps that Anderson's mixing keeps; 0 turns it off",
    range: Range::Count { least: 0, most: 200 },
    default_text: "40; 5 past 50,000 variables; 0 with bits",
    default: |problem, values| match problem.primal.variable_count() {
        _ if values.count(&BITS) > 0 => 0.0,
        ..=50_000 => 40.0,
        _ => 5.0,
    },
};

#[derive(Debug, Clone, Copy)]
pub struct Admm {
    /// `None` leaves it to the server.
    pub rho: Option<f64>,
    pub relaxation: f64,
    pub memory: usize,
    pub equilibrates: bool,
}

impl Admm {
    pub fn new(values: &Values) -> Self {
        Self {
            rho: Some(values.of(&RHO)).filter(|rho| *rho > 0.0),
            relaxation: values.of(&RELAXATION),
            memory: values.count(&MEMORY),
            equilibrates: values.is_on(&PRECONDITION),
        }
    }
}
