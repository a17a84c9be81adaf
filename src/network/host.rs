//! A host: it carries some agents, and answers for all of them in one message.

use std::collections::HashMap;
use std::net::{TcpStream, ToSocketAddrs};
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use zenoh::qos::CongestionControl;
use zenoh::query::ConsolidationMode;
use zenoh::sample::Locality;
use zenoh::{Session, Wait};

use super::invitation::Invitation;
use super::link::{self, ALIVE, ANSWERS, ORDERS, failure};
use super::protocol::{self, Envelope, HostMessage, RunChange, ServerMessage, Token};
use super::stand_in::CostSummary;
use crate::agents::local::LocalAgents;
use crate::base::error::{Error, Result, bad_input};
use crate::base::number::counted;
use crate::base::progress::Unwatched;
use crate::input::options::TableOptions;
use crate::input::table;
use crate::input::table::numbers::Dataset;
use crate::input::table::regression::apart::TableSummary;
use crate::messages::exchange::{Reply, Request};
use crate::messages::transport::Agents;
use crate::model::agent::Agent;
use crate::model::primal::Primal;
use crate::model::rows::coupling::Coupling;

/// Zenoh wants a limit on every query, and a host's must last as long as the host.
const TEN_YEARS: Duration = Duration::from_secs(10 * 365 * 86_400);
/// Zenoh drops a message that is too long in silence, so after this long the host says that it has answered.
const REMIND_AFTER: Duration = Duration::from_secs(4);
const LOOK_EVERY: Duration = Duration::from_millis(200);

pub struct Host<'a> {
    pub name: String,
    pub table: Option<PathBuf>,
    /// They win over the server's.
    pub options: TableOptions,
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

#[derive(Clone)]
struct Carried {
    agents: LocalAgents,
    reply: Reply,
}

pub enum Parting {
    Dismissed,
    LinkLost,
}

/// A joined host's end of the link.
pub struct Line {
    session: Session,
    token: Token,
    orders: u8,
    /// The replies to its query, while that stands.
    replies: Option<mpsc::Receiver<zenoh::query::Reply>>,
}

fn random() -> Result<Token> {
    getrandom::u64().map(u64::to_le_bytes).map_err(failure)
}

impl Line {
    pub fn open(invitation: &Invitation) -> Result<Self> {
        let address = &invitation.address;
        let places =
            address.to_socket_addrs().map_err(|error| Error::Failure(format!("cannot find {address}: {error}")))?;
        if !places.into_iter().any(|place| TcpStream::connect_timeout(&place, Duration::from_secs(3)).is_ok()) {
            return Err(Error::Failure(format!("no server answers at {address}; the invitation may be stale")));
        }
        let session = link::connect(invitation).map_err(|_| {
            Error::Failure(format!(
                "the server at {address} does not accept this invitation; each start of a server writes a new one"
            ))
        })?;
        Ok(Self { session, token: random()?, orders: 0, replies: None })
    }

    /// Shows a sign of life for as long as the first part of the result is kept.
    pub fn introduction(
        &self,
        name: &str,
        has_table: bool,
    ) -> Result<(zenoh::liveliness::LivelinessToken, HostMessage)> {
        let alive = format!("{ALIVE}/{:x}", u64::from_le_bytes(random()?));
        let sign = self.session.liveliness().declare_token(alive.clone()).wait().map_err(failure)?;
        Ok((sign, HostMessage::Join { name: name.into(), alive, has_table }))
    }

    pub fn spell(&self, word: HostMessage) -> Vec<u8> {
        protocol::encode(&Envelope { token: self.token, orders: self.orders, word })
    }

    /// Sends a message, and waits for the order that follows. `None` if the link is lost.
    pub fn say(&mut self, bytes: Vec<u8>) -> Option<Result<ServerMessage<'static>>> {
        let replies = match self.replies.take() {
            Some(replies) => self.publish(bytes).map(|()| replies)?,
            None => self.ask(bytes)?,
        };
        let mut reminder = Some(Instant::now() + REMIND_AFTER);
        let reply = loop {
            match replies.recv_timeout(LOOK_EVERY) {
                Ok(reply) => break reply,
                Err(mpsc::RecvTimeoutError::Disconnected) => return None,
                Err(mpsc::RecvTimeoutError::Timeout) => _ = self.session.info().routers_zid().wait().next()?,
            }
            if reminder.take_if(|due| *due <= Instant::now()).is_some() {
                self.publish(self.spell(HostMessage::Waiting))?;
            }
        };
        self.orders = self.orders.wrapping_add(1);
        let order = protocol::decode(&reply.result().ok()?.payload().to_bytes());
        if !matches!(order, Ok(ServerMessage::Refuse(_) | ServerMessage::JoinAgain)) {
            self.replies = Some(replies);
        }
        Some(order)
    }

    fn ask(&self, bytes: Vec<u8>) -> Option<mpsc::Receiver<zenoh::query::Reply>> {
        let (sender, replies) = mpsc::channel();
        let query = self.session.get(ORDERS).payload(bytes).timeout(TEN_YEARS).consolidation(ConsolidationMode::None);
        query.allowed_destination(Locality::Remote).callback(move |reply| _ = sender.send(reply)).wait().ok()?;
        Some(replies)
    }

    fn publish(&self, bytes: Vec<u8>) -> Option<()> {
        self.session.put(ANSWERS, bytes).congestion_control(CongestionControl::Block).wait().ok()
    }
}

impl Host<'_> {
    /// Works until the server is done or gone. After a freeze or a lost link it joins again.
    pub fn serve(&self, invitation: &Invitation) -> Result<()> {
        let mut line = Line::open(invitation)?;
        (self.tell)(&format!("joined the server at {} as {}", invitation.address, self.name));
        while let Parting::LinkLost = self.work(&mut line)? {
            _ = line.session.close().wait();
            line = Line::open(invitation).map_err(|_| Error::Failure("the server has gone".into()))?;
            (self.tell)("lost the link, and joined again");
        }
        Ok(())
    }

    fn work(&self, line: &mut Line) -> Result<Parting> {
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
                let table = table::read_file(path, &options, &Unwatched).map_err(|error| error.at(path.display()))?;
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
                let own = Arc::new(Primal::new(agents, Coupling::General { rows: Vec::new() }));
                work.fresh = Some(LocalAgents::new(&own, first, &setup));
                work.runs.clear();
                Ok(HostMessage::Ready)
            }
            ServerMessage::Round { changes, run, request } => {
                for change in changes {
                    work.apply_change(change);
                }
                let Carried { agents, reply } = work.runs.get_mut(&run).ok_or_else(out_of_turn)?;
                // A measurement must leave the last answer as it is.
                let mut apart = Reply::default();
                let reply = if matches!(request, Request::Probe { .. } | Request::Appraise { .. }) {
                    &mut apart
                } else {
                    reply
                };
                reply.coded_answers.clear();
                reply.coded_values.clear();
                reply.curvatures.clear();
                agents.ask(&request, reply);
                Ok(if agents.failure().is_some() { HostMessage::WorkLimit } else { HostMessage::Answer(reply.clone()) })
            }
            ServerMessage::Farewell | ServerMessage::JoinAgain | ServerMessage::Refuse(_) => Err(out_of_turn()),
        }
    }
}

impl Work {
    fn apply_change(&mut self, change: RunChange) {
        match change {
            RunChange::ForgetAll => self.runs.clear(),
            RunChange::Forget(run) => drop(self.runs.remove(&run)),
            RunChange::Begin(run) => {
                self.runs.extend(self.fresh.clone().map(|agents| (run, Carried { agents, reply: Reply::default() })));
            }
            RunChange::Copy { from, to } => {
                let copy = self.runs.get(&from).cloned();
                self.runs.extend(copy.map(|copy| (to, copy)));
            }
        }
    }
}
