//! Where a problem's answers come from.

use std::sync::Arc;

use crate::model::primal::Primal;
use crate::program::oracle::Program;

#[derive(Debug, Clone)]
pub enum Source {
    /// The agents' costs are in this process. The user may have given the corner.
    Costs { primal: Arc<Primal>, corner: Option<Vec<f64>> },
    /// Each host keeps its own cost.
    #[cfg_attr(not(feature = "network"), allow(dead_code))]
    Hosts,
    /// The user's own program answers.
    Program(Arc<Program>),
}
