//! How requests reach the agents, in this process or on other hosts.

use std::sync::Arc;
use std::time::Duration;

use super::exchange::{Reply, Request};
use super::setup::Setup;
use crate::base::budget::Unfinished;

/// The agents, wherever they run. A clone carries on exactly as the original would.
pub trait Agents: dyn_clone::DynClone + Send + Sync {
    /// Writes over the last reply, so that a round needs no new memory.
    fn ask(&mut self, request: &Request<'_>, reply: &mut Reply);

    /// Whether a request could go unanswered.
    fn can_fail(&self) -> bool {
        false
    }

    /// Why a request has gone unanswered, if one has. From then on every reply means nothing.
    fn failure(&self) -> Option<Failure> {
        None
    }

    /// After a failure: the answers of those agents that had one, with NaN for the others.
    fn partial_answers(&self) -> Option<Vec<f64>> {
        None
    }

    /// What has shown that their answers are not optimal, if anything has.
    fn doubt(&self) -> Option<Arc<str>> {
        None
    }

    /// If they are a program.
    fn calls(&self) -> Option<Calls> {
        None
    }

    /// The hosts that carry them, if they are not in this process.
    fn transport(&self) -> Option<Arc<dyn Transport>> {
        None
    }

    fn traffic(&self) -> Option<Traffic> {
        None
    }
}

dyn_clone::clone_trait_object!(Agents);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    Unfinished(Unfinished),
    HostLost,
    ProgramFailed,
}

/// Agents that live on hosts, in a run that was begun without the hosts.
#[derive(Clone)]
pub struct Unreachable(pub Arc<Setup>);

impl Agents for Unreachable {
    fn ask(&mut self, _: &Request<'_>, reply: &mut Reply) {
        *reply = Reply::placeholder(&self.0);
    }

    fn can_fail(&self) -> bool {
        true
    }

    fn failure(&self) -> Option<Failure> {
        Some(Failure::HostLost)
    }
}

/// Hosts that carry the agents of one problem.
pub trait Transport: std::fmt::Debug + Send + Sync {
    /// The agents, as they are before any round. `says_less` tells that the run's messages will not show its gap.
    fn agents(&self, says_less: bool) -> Box<dyn Agents>;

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

/// The replies of a program that a run has used.
#[derive(Debug, Clone, Copy, Default)]
pub struct Calls {
    pub count: u64,
    /// What they took when they were first made, and what this run has waited for them.
    pub seconds: f64,
    pub waited: f64,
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
