//! A host: it carries some agents, and answers for all of them in one message.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::carried::{self, Carried};
use super::invitation::Invitation;
use super::line::{Line, NoLink};
use super::link::failure;
use super::protocol::{HostMessage, RunChange, ServerMessage};
use super::summary::CostSummary;
use crate::agents::local::LocalAgents;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, bad_input};
use crate::base::number::counted;
use crate::input::options::TableOptions;
use crate::input::table;
use crate::input::table::numbers::Dataset;
use crate::input::table::regression::apart::TableSummary;
use crate::messages::transport::Agents;
use crate::model::agent::Agent;
use crate::model::primal::Primal;
use crate::model::rows::coupling::Coupling;

/// A port that stays closed for this long has lost its server, and not only a tunnel.
const CLOSED_FOR_GOOD: Duration = Duration::from_secs(5);
const TRY_EVERY: Duration = Duration::from_millis(500);

pub struct Host<'a> {
    pub name: String,
    pub table: Option<PathBuf>,
    /// They win over the server's.
    pub options: TableOptions,
    /// How long it tries to get a lost link back.
    pub patience: Duration,
    pub tell: &'a dyn Fn(&str),
}

/// What a host keeps from one order to the next.
#[derive(Default)]
struct Work {
    data: Option<Arc<Dataset>>,
    own_agent: Option<Agent>,
    /// Before any round.
    fresh: Option<LocalAgents>,
    runs: HashMap<u64, Carried>,
}

pub enum Parting {
    Dismissed,
    LinkLost,
}

impl Host<'_> {
    /// Works until the server is done or gone. After a freeze or a lost link it joins again.
    pub fn serve(&self, invitation: &Invitation) -> Result<()> {
        let mut line = Line::open(invitation).map_err(|error| Error::Failure(error.to_string()))?;
        line.on_admission =
            Some(Box::new(|| (self.tell)(&format!("joined the server at {} as {}", invitation.address, self.name))));
        while let Parting::LinkLost = self.work(&mut line)? {
            line.close();
            (self.tell)(&format!("lost the link; trying for up to {} s to get it back", self.patience.as_secs_f64()));
            line = self.open_again(invitation)?;
            line.on_admission = Some(Box::new(|| (self.tell)("joined again")));
        }
        Ok(())
    }

    fn open_again<'a>(&self, invitation: &Invitation) -> Result<Line<'a>> {
        let (began, mut last_open) = (Instant::now(), Instant::now());
        loop {
            let cause = match Line::open(invitation) {
                Ok(line) => return Ok(line),
                Err(cause) => cause,
            };
            if !matches!(cause, NoLink::Refused { .. }) {
                last_open = Instant::now();
            }
            if began.elapsed() >= self.patience || last_open.elapsed() >= CLOSED_FOR_GOOD {
                return Err(Error::Failure(format!("the server has gone: {cause}")));
            }
            std::thread::sleep(TRY_EVERY);
        }
    }

    fn work(&self, line: &mut Line<'_>) -> Result<Parting> {
        let (_sign_of_life, mut word) = line.introduction(&self.name, self.table.is_some())?;
        let mut work = Work::default();
        while let Some(order) = line.say(line.spell(word)) {
            word = match order? {
                ServerMessage::Farewell => return Ok(Parting::Dismissed),
                ServerMessage::JoinAgain => break,
                ServerMessage::Refuse(reason) => return Err(Error::Failure(format!("the server refuses: {reason}"))),
                order => self.obey(order, &mut work).unwrap_or_else(|error| {
                    // The cause may quote a cell, so it stays here.
                    (self.tell)(&error.to_string());
                    HostMessage::Failed(
                        "it could not use its table or its order, and says why on its own screen".into(),
                    )
                }),
            };
        }
        Ok(Parting::LinkLost)
    }

    fn obey(&self, order: ServerMessage<'_>, work: &mut Work) -> Result<HostMessage> {
        let out_of_turn = || bad_input!("the server's orders came out of turn");
        match order {
            ServerMessage::TableSummary(options) => {
                let path = self.table.as_ref().ok_or_else(out_of_turn)?;
                let options = TableOptions { is_part: true, ..self.options.clone() }
                    .over(serde_json::from_str(&options).map_err(failure)?);
                let table =
                    table::read_file(path, &options, &Budget::unlimited()).map_err(|error| error.at(path.display()))?;
                for note in &table.notes {
                    (self.tell)(note);
                }
                TableSummary::of(work.data.insert(table.dataset)).map(HostMessage::TableSummary)
            }
            ServerMessage::Adopt { standardisation, place } => {
                let agent = standardisation.agent(work.data.as_ref().ok_or_else(out_of_turn)?)?;
                Ok(HostMessage::CostSummary(CostSummary::of(work.own_agent.insert(agent), place)))
            }
            ServerMessage::Share { setup, first, agents } => {
                let agents = agents
                    .map(Into::into)
                    .or(work.own_agent.clone().map(|agent| vec![agent]))
                    .ok_or_else(out_of_turn)?;
                (self.tell)(&format!("carrying {}", counted(agents.len(), "agent")));
                let own = Arc::new(Primal::new(agents, Coupling::general(Vec::new())));
                work.fresh = Some(LocalAgents::new(&own, first, &setup));
                work.runs.clear();
                Ok(HostMessage::Ready)
            }
            ServerMessage::Round { changes, run, request, only } => {
                for change in changes {
                    work.apply_change(change);
                }
                let carried = work.runs.get_mut(&run).ok_or_else(out_of_turn)?;
                let mut reply = carried.answer(&request);
                if let Some(encoding) = only {
                    carried::shorten(&mut reply, encoding);
                }
                Ok(if carried.agents.failure().is_some() { HostMessage::WorkLimit } else { HostMessage::Answer(reply) })
            }
            ServerMessage::Farewell
            | ServerMessage::JoinAgain
            | ServerMessage::Refuse(_)
            | ServerMessage::Welcome
            | ServerMessage::Piece { .. } => Err(out_of_turn()),
        }
    }
}

impl Work {
    fn apply_change(&mut self, change: RunChange) {
        match change {
            RunChange::ForgetAll => self.runs.clear(),
            RunChange::Forget(run) => drop(self.runs.remove(&run)),
            RunChange::Begin(run) => {
                self.runs.extend(self.fresh.clone().map(|agents| (run, Carried::new(agents))));
            }
            RunChange::Copy { from, to } => {
                let copy = self.runs.get(&from).cloned();
                self.runs.extend(copy.map(|copy| (to, copy)));
            }
        }
    }
}
