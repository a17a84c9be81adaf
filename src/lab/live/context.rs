//! What every track of one problem shares.

use std::sync::{Arc, OnceLock};

use crate::lab::geometry::plane::Plane;
use crate::lab::geometry::profile::Profile;
use crate::messages::transport::Transport;
use crate::run::problem::Problem;
use crate::run::record::Settings;

#[derive(Debug)]
pub struct Context {
    pub problem: Arc<Problem>,
    pub settings: Settings,
    pub plane: Plane,
    /// It is worked out when a screen first draws it.
    pub profile: OnceLock<Option<Profile>>,
    pub transport: Option<Arc<dyn Transport>>,
}
