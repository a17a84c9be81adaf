//! Where a run's agents are, when that is not this process.

use std::time::Duration;

use super::exchange::Agents;

/// Hosts that carry the agents of one problem.
pub trait Transport: std::fmt::Debug + Send + Sync {
    /// The agents, as they are before any round.
    fn agents(&self) -> Box<dyn Agents>;

    /// Waits until every host is there. False if the wait has been given up.
    fn gather(&self) -> bool;

    fn roll(&self) -> Vec<HostState>;
}

#[derive(Debug, Clone, PartialEq)]
pub struct HostState {
    pub name: String,
    pub agents: usize,
    /// What is wrong with it, if it is not there to answer.
    pub trouble: Option<String>,
    /// How long its last answer took.
    pub lag: Duration,
}

/// What a run has sent and received.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Traffic {
    /// With the framing and the encryption, in both directions and for all hosts.
    pub wire_bytes: u64,
    /// What was sent only to measure the run.
    pub audit_bytes: u64,
    pub waited: Duration,
}

impl Traffic {
    pub fn round_time(&self, iteration: u64) -> Duration {
        self.waited.div_f64(iteration as f64 + 1.0)
    }
}
