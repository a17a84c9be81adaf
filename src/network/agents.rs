//! The agents of a run, as they stand on the hosts.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::carried::{self, Carried};
use super::check;
use super::federation::Federation;
use super::hub::{Hub, lock};
use super::link::LARGEST_ANSWER;
use super::protocol::{self, HostMessage, RunChange, ServerMessage, Token};
use crate::agents::local::LocalAgents;
use crate::base::budget::{Ending, Unfinished};
use crate::base::error::{Result, require};
use crate::messages::exchange::{Encoding, Reply, Request};
use crate::messages::narrow;
use crate::messages::transport::{Agents, Failure, HostState, Traffic, Transport};
use crate::run::problem::Problem;

/// What zenoh and TLS add to one order and its answer. A test holds it against the bytes that a relay counts.
const FRAMING: u64 = 98;

/// The hosts of one problem.
#[derive(Clone)]
pub struct Hosts(Arc<Seating>);

struct Seating {
    hub: Arc<Hub>,
    problem: Arc<Problem>,
    /// Only if the hosts have brought their own rows.
    federation: Option<Federation>,
    runs: AtomicU64,
    /// They go out with the next round.
    changes: Mutex<Vec<RunChange>>,
    /// One round at a time.
    turn: Mutex<()>,
}

struct HostedAgents {
    seating: Arc<Seating>,
    run: u64,
    epoch: u64,
    /// What the agents say in answer to a price.
    encoding: Encoding,
    failure: Option<Failure>,
    traffic: Traffic,
    /// The same agents on the server, if it measures the run itself.
    mirror: Option<Box<Carried>>,
}

impl Hosts {
    /// Waits for the hosts, and sends each its share of the agents.
    pub fn sharing(hub: &Arc<Hub>, problem: &Arc<Problem>) -> Result<Self> {
        Self::seated(hub, problem, &hub.first_hosts()?, None)
    }

    pub(super) fn seated(
        hub: &Arc<Hub>,
        problem: &Arc<Problem>,
        tokens: &[Token],
        federation: Option<Federation>,
    ) -> Result<Self> {
        let first = |place: usize| place * problem.agent_count() / tokens.len();
        let seating = Seating {
            hub: Arc::clone(hub),
            problem: Arc::clone(problem),
            federation,
            runs: AtomicU64::new(0),
            changes: Mutex::default(),
            turn: Mutex::default(),
        };
        for (place, &token) in tokens.iter().enumerate() {
            let variables = problem.setup.offsets[first(place + 1)] - problem.setup.offsets[first(place)];
            require!(
                24 * variables < LARGEST_ANSWER,
                "a host's answer would be past the limit of 64 MiB; use more hosts"
            );
            hub.roster().seats[place].agents = first(place)..first(place + 1);
            seating.install(place, token)?;
        }
        Ok(Self(Arc::new(seating)))
    }
}

impl Seating {
    fn install(&self, place: usize, token: Token) -> Result<()> {
        let own = self.hub.roster().seats[place].agents.clone();
        let agents = self.problem.primal().map(|primal| primal.agents[own.clone()].into());
        let order = ServerMessage::Share { setup: Arc::clone(&self.problem.setup), first: own.start, agents };
        self.hub.ask_one(token, &order, |word| matches!(word, HostMessage::Ready).then_some(()))?;
        self.hub.seat(place, token);
        Ok(())
    }

    fn empty_seats(&self) -> Vec<usize> {
        self.hub
            .roster()
            .seats
            .iter()
            .enumerate()
            .filter(|(_, seat)| seat.holder.is_none())
            .map(|(place, _)| place)
            .collect()
    }

    fn new_run(&self, change: impl FnOnce(u64) -> RunChange) -> u64 {
        let run = self.runs.fetch_add(1, Ordering::SeqCst);
        lock(&self.changes).push(change(run));
        run
    }
}

impl Transport for Hosts {
    fn agents(&self, says_less: bool) -> Box<dyn Agents> {
        let problem = &self.0.problem;
        let mirrored = problem.primal().filter(|_| says_less);
        let mirror = mirrored.map(|primal| Box::new(Carried::new(LocalAgents::new(primal, 0, &problem.setup))));
        let _turn = lock(&self.0.turn);
        let (run, epoch) = (self.0.new_run(RunChange::Begin), self.0.hub.epoch.load(Ordering::SeqCst));
        Box::new(HostedAgents {
            seating: Arc::clone(&self.0),
            run,
            epoch,
            encoding: Encoding::default(),
            failure: None,
            traffic: Traffic::default(),
            mirror,
        })
    }

    fn gather(&self) -> bool {
        let (seating, hub) = (&self.0, &self.0.hub);
        let (_turn, deadline) = (lock(&seating.turn), hub.deadline());
        while let empty @ [first, ..] = &seating.empty_seats()[..] {
            let Some(token) = hub.wait_for(deadline, |roster| roster.spares().first().copied()) else {
                // The runs that follow need not wait all over again.
                lock(&hub.patience).limit = Some(std::time::Duration::ZERO);
                return false;
            };
            let place =
                seating.federation.as_ref().map_or(Ok(*first), |federation| federation.readmit(hub, token, empty));
            if place.and_then(|place| seating.install(place, token)).is_ok() {
                *lock(&seating.changes) = vec![RunChange::ForgetAll];
            } else {
                hub.roster().expel(token, "could not take a seat");
            }
        }
        true
    }

    fn roll(&self) -> Vec<HostState> {
        self.0.hub.roster().roll()
    }
}

impl std::fmt::Debug for Hosts {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_list().entries(self.roll()).finish()
    }
}

impl HostedAgents {
    /// What the reply to this request should hold for the server.
    fn follow(&mut self, request: &Request<'_>) -> Encoding {
        match request {
            Request::Speak(encoding) => self.encoding = *encoding,
            Request::Split(opening) => {
                self.encoding = Encoding { answers: true, format: opening.format, ..Encoding::default() }
            }
            Request::Price { .. } | Request::Pull { .. } => {}
            _ => return Encoding::default(),
        }
        self.encoding
    }

    fn round(&mut self, request: &Request<'_>) -> Option<Reply> {
        let encoding = self.follow(request);
        let mirrored = self.mirror.as_mut().map(|mirror| mirror.answer(request));
        if let Some(failure) = self.mirror.as_ref().and_then(|mirror| mirror.agents.failure()) {
            self.failure = Some(failure);
            return None;
        }
        if mirrored.is_some() && matches!(request, Request::Probe { .. }) {
            return mirrored;
        }
        let Seating { hub, problem, changes, turn, .. } = &*self.seating;
        let (_turn, began) = (lock(turn), Instant::now());
        let tokens: Vec<Token> = hub.roster().seats.iter().map(|seat| seat.holder).collect::<Option<_>>()?;
        if hub.epoch.load(Ordering::SeqCst) != self.epoch {
            return None;
        }
        let order = protocol::encode(&ServerMessage::Round {
            changes: std::mem::take(&mut lock(changes)),
            run: self.run,
            request: request.clone(),
            only: mirrored.as_ref().map(|_| encoding),
        });
        let sent = order.len();
        let heard = hub.exchange(&tokens, order)?;
        let mut roster = hub.roster();
        let mut whole = Reply { all_at_corner: true, ..Reply::default() };
        whole.answers.reserve(problem.setup.corner.len());
        let mut bytes = 0;
        for (place, heard) in heard.into_iter().enumerate() {
            roster.seats[place].lag = heard.at.saturating_duration_since(began);
            bytes += (sent + heard.bytes) as u64 + FRAMING;
            let checked = match heard.word {
                HostMessage::Answer(mut own) => {
                    let agents = roster.seats[place].agents.clone();
                    if let Some(Reply { answers, values, .. }) = &mirrored {
                        let span = problem.setup.offsets[agents.start]..problem.setup.offsets[agents.end];
                        carried::complete(&mut own, encoding, [&answers[span], &values[agents.clone()]]);
                    }
                    check::trouble(problem, agents, request, encoding, &own).map_or(Ok(own), Err)
                }
                HostMessage::WorkLimit => {
                    self.failure = Some(Failure::Unfinished(Unfinished::WorkLimit));
                    return None;
                }
                _ => Err("did not answer its round"),
            };
            let own = checked.inspect_err(|trouble| roster.expel(tokens[place], trouble)).ok()?;
            whole.answers.extend(own.answers);
            whole.values.extend(own.values);
            whole.all_at_corner &= own.all_at_corner;
            whole.coded_answers.extend(own.coded_answers);
            whole.coded_values.extend(own.coded_values);
            whole.curvatures.extend(own.curvatures);
        }
        let unread = |numbers: &[f64], is_said: bool| {
            if is_said && encoding.format.bits.is_none() { 0 } else { narrow::bytes(numbers) }
        };
        let audit = match request {
            Request::Probe { .. } | Request::Appraise { .. } => bytes,
            _ if mirrored.is_some() => 0,
            _ => unread(&whole.answers, encoding.answers) + unread(&whole.values, encoding.values),
        };
        self.traffic.wire_bytes += bytes.saturating_sub(audit);
        self.traffic.audit_bytes += audit;
        self.traffic.waited += began.elapsed();
        Some(whole)
    }
}

impl Agents for HostedAgents {
    fn ask(&mut self, request: &Request<'_>, reply: &mut Reply) {
        match if self.failure.is_some() { None } else { self.round(request) } {
            Some(whole) => *reply = whole,
            None => {
                let is_stopped = self.seating.hub.is_interrupted();
                self.failure.get_or_insert(if is_stopped {
                    Failure::Unfinished(Unfinished::Ended(Ending::Stopped))
                } else {
                    Failure::HostLost
                });
                *reply = Reply::placeholder(&self.seating.problem.setup);
            }
        }
    }

    fn can_fail(&self) -> bool {
        true
    }

    fn failure(&self) -> Option<Failure> {
        self.failure
    }

    fn transport(&self) -> Option<Arc<dyn Transport>> {
        Some(Arc::new(Hosts(Arc::clone(&self.seating))))
    }

    fn traffic(&self) -> Option<Traffic> {
        Some(self.traffic)
    }
}

impl Clone for HostedAgents {
    fn clone(&self) -> Self {
        let run = self.seating.new_run(|to| RunChange::Copy { from: self.run, to });
        Self { seating: Arc::clone(&self.seating), run, mirror: self.mirror.clone(), ..*self }
    }
}

impl Drop for HostedAgents {
    fn drop(&mut self) {
        lock(&self.seating.changes).push(RunChange::Forget(self.run));
    }
}
