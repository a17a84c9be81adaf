//! What every track of one problem shares.

use std::sync::Arc;

use crate::lab::geometry::plane::Plane;
use crate::messages::transport::Transport;
use crate::run::problem::Problem;
use crate::run::record::Settings;

#[derive(Debug)]
pub struct Context {
    pub problem: Arc<Problem>,
    pub settings: Settings,
    pub plane: Plane,
    pub transport: Option<Arc<dyn Transport>>,
}
