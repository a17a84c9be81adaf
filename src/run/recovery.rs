//! A run on other hosts. If one is lost, the run is played again from its start, which leads to the very same point.

use std::sync::Arc;

use super::Run;
use super::plan::{Plan, Switch};
use super::problem::Problem;
use super::record::{Settings, Status};
use crate::messages::transport::Transport;
use crate::server::method::Method;

#[derive(Clone)]
pub struct Journal {
    transport: Arc<dyn Transport>,
    /// The switches so far.
    plan: Plan,
}

impl Run {
    pub(crate) fn on_hosts(
        problem: &Arc<Problem>,
        method: &Method,
        settings: Settings,
        transport: Option<&Arc<dyn Transport>>,
    ) -> Self {
        let Some(transport) = transport else { return Self::new(problem, method, settings) };
        let mut run = Self::with_agents(problem, method, settings, transport.agents());
        run.journal = Some(Box::new(Journal { transport: Arc::clone(transport), plan: method.clone().into() }));
        if !run.recover() {
            run.status = Some(Status::HostLost);
        }
        run
    }

    pub(super) fn step_on_hosts(&mut self) {
        let (record, multipliers, reply) = (self.record, self.server.multipliers.clone(), self.reply.clone());
        self.advance();
        if !self.recover() {
            self.record = record;
            self.server.multipliers = multipliers;
            self.reply = reply;
            self.end_as(Status::HostLost);
        }
    }

    pub(super) fn note_switch(&mut self, method: &Method) {
        if let Some(journal) = &mut self.journal {
            journal.plan.switches.push(Switch { at: self.record.iteration, method: method.clone() });
            if !self.recover() {
                self.end_as(Status::HostLost);
            }
        }
    }

    /// Whether the run stands where it should, by now.
    fn recover(&mut self) -> bool {
        let Some(journal) = self.journal.clone().filter(|_| self.agents.is_broken()) else { return true };
        while journal.transport.gather() {
            let mut again =
                Self::with_agents(&self.problem, &journal.plan.first, self.settings, journal.transport.agents());
            loop {
                let here = again.record.iteration;
                journal
                    .plan
                    .switches
                    .iter()
                    .filter(|switch| switch.at == here)
                    .for_each(|switch| again.switch(&switch.method));
                if here >= self.record.iteration || again.agents.is_broken() {
                    break;
                }
                again.advance();
            }
            if !again.agents.is_broken() {
                *self = Self { journal: Some(journal), ..again };
                return true;
            }
        }
        false
    }
}
