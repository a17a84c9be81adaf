//! What every track of one problem shares.

use std::sync::{Arc, OnceLock};

use crate::base::budget::Budget;
use crate::lab::geometry::plane::Plane;
use crate::lab::geometry::profile::Profile;
use crate::messages::transport::Transport;
use crate::run::problem::Problem;
use crate::run::record::Settings;

#[derive(Debug)]
pub struct Context {
    pub problem: Arc<Problem>,
    pub settings: Settings,
    /// It ends when the problem is left. A job's own budget would not do, since the runs outlive each job.
    pub budget: Budget,
    pub plane: Plane,
    /// It is worked out when a screen first draws it.
    pub profile: OnceLock<Option<Profile>>,
    pub transport: Option<Arc<dyn Transport>>,
}
