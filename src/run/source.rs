//! Where a problem's answers come from.

use std::sync::{Arc, OnceLock};

use crate::model::primal::Primal;
use crate::probing::ray::Found;
use crate::program::oracle::Program;
use crate::referee::summons::Summons;
use crate::solutions::Incumbent;

#[derive(Debug, Clone)]
pub enum Source {
    /// The agents' costs are in this process.
    Costs(Arc<Costs>),
    /// Each host keeps its own cost.
    #[cfg_attr(not(feature = "network"), allow(dead_code))]
    Hosts,
    /// The user's own program answers.
    Program(Arc<Program>),
}

/// The whole model, and what is worked out from it after the runs have begun.
#[derive(Debug)]
pub struct Costs {
    pub primal: Arc<Primal>,
    pub summons: Summons,
    pub incumbent: Incumbent,
    /// The corner that the user has given.
    pub corner: Option<Vec<f64>>,
    /// The ray, where that is looked for only when a run needs it.
    pub ray: OnceLock<Found>,
}
