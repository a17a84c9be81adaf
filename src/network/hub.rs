//! The server's end: it seats the hosts, and carries each round to all of them and back.

use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use zenoh::bytes::ZBytes;
use zenoh::query::Query;
use zenoh::sample::{Sample, SampleKind};
use zenoh::{Session, Wait};

use super::address::Address;
use super::invitation::{self, Invitation};
use super::link::{self, ALIVE, ANSWERS, ORDERS, failure};
use super::protocol::{self, HostMessage, ServerMessage, Token};
use super::roster::{self, Heard, Roster, Seat, one_line};
use super::spawn::Spawned;
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::number::bytes;

const LOOK_EVERY: Duration = Duration::from_millis(50);
const TELL_EVERY: Duration = Duration::from_secs(2);

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// How long to wait for hosts, and whom to tell.
pub struct Patience {
    /// `None` waits for ever.
    pub limit: Option<Duration>,
    pub tell: Box<dyn Fn(&str) + Send>,
}

pub struct Hub {
    pub invitation: Invitation,
    pub patience: Mutex<Patience>,
    pub spawned: Mutex<Spawned>,
    session: Session,
    roster: Arc<(Mutex<Roster>, Condvar)>,
    interrupted: Arc<AtomicBool>,
    /// Counts the changes of host. A run from before one is no longer on every host.
    pub(super) epoch: AtomicU64,
}

/// A port of 0 is picked here, since the invitation must name it.
fn settled_address(listen: &str) -> Result<SocketAddr> {
    let address = listen.to_socket_addrs().ok().and_then(|mut found| found.next());
    let address = address.ok_or_else(|| bad_input!("--listen expects ADDRESS:PORT, such as 0.0.0.0:7447"))?;
    let kind = if address.is_ipv6() { "the IPv6 address " } else { "" };
    TcpListener::bind(address)
        .and_then(|trial| trial.local_addr())
        .map_err(|error| Error::Failure(format!("cannot listen on {kind}{listen}: {error}")))
}

#[cfg(unix)]
pub fn machine_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

#[cfg(not(unix))]
pub fn machine_name() -> String {
    std::env::var("COMPUTERNAME").unwrap_or_else(|_| "localhost".into())
}

impl Hub {
    pub fn open(
        listen: &str,
        advertise: Option<&str>,
        seats: usize,
        wants_tables: bool,
        patience: Patience,
        interrupted: Arc<AtomicBool>,
    ) -> Result<Self> {
        let address = settled_address(listen)?;
        let own = if address.ip().is_unspecified() { machine_name() } else { address.ip().to_string() };
        let reached_at = advertise.map_or(Ok(Address { host: own, port: address.port() }), |text| {
            Address::advertised(text, address.port())
        })?;
        let (invitation, identity) = invitation::issue(&reached_at)?;
        let session = link::listen(address, &invitation, &identity)?;
        let roster = Arc::new((Mutex::new(Roster::new(seats, wants_tables)), Condvar::new()));
        let [admitting, hearing, losing] = [(); 3].map(|()| Arc::clone(&roster));
        let admit = move |query| {
            lock(&admitting.0).admit(query);
            admitting.1.notify_all();
        };
        let hear = move |sample: Sample| {
            let mut roster = lock(&hearing.0);
            roster.hear(&sample.payload().to_bytes());
            // Waking the server for each of many answers would only slow the others.
            if roster.is_sending || !roster.is_awaiting() {
                drop(roster);
                hearing.1.notify_all();
            }
        };
        let mark_lost = move |sample: Sample| {
            if sample.kind() == SampleKind::Delete {
                lock(&losing.0).mark_lost(sample.key_expr().as_str());
                losing.1.notify_all();
            }
        };
        session
            .liveliness()
            .declare_subscriber(format!("{ALIVE}/*"))
            .callback(mark_lost)
            .background()
            .wait()
            .map_err(failure)?;
        session.declare_subscriber(ANSWERS).callback(hear).background().wait().map_err(failure)?;
        session.declare_queryable(ORDERS).callback(admit).background().wait().map_err(failure)?;
        Ok(Self {
            invitation,
            patience: Mutex::new(patience),
            spawned: Mutex::default(),
            session,
            roster,
            interrupted,
            epoch: AtomicU64::new(0),
        })
    }

    pub(super) fn roster(&self) -> MutexGuard<'_, Roster> {
        lock(&self.roster.0)
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        lock(&self.patience).limit.and_then(|limit| Instant::now().checked_add(limit))
    }

    /// `None` once the deadline has passed, or the user has interrupted a wait that was going nowhere.
    pub(super) fn wait_for<T>(
        &self,
        deadline: Option<Instant>,
        mut look: impl FnMut(&mut Roster) -> Option<T>,
    ) -> Option<T> {
        let mut roster = self.roster();
        let mut has_idled = false;
        loop {
            let found = look(&mut roster);
            for news in roster.news.drain(..) {
                (lock(&self.patience).tell)(&news);
            }
            let is_over = deadline.is_some_and(|deadline| deadline <= Instant::now())
                || (has_idled && self.interrupted.load(Ordering::Relaxed));
            if found.is_some() || is_over {
                return found;
            }
            let (again, waited) =
                self.roster.1.wait_timeout(roster, LOOK_EVERY).unwrap_or_else(PoisonError::into_inner);
            (roster, has_idled) = (again, waited.timed_out());
        }
    }

    /// Gives each host its order, and waits for all their answers. `None` if one of them is lost.
    pub(super) fn exchange(&self, tokens: &[Token], order: Vec<u8>) -> Option<Vec<Heard>> {
        self.await_all(tokens)?;
        let queries: Vec<_> = {
            let mut roster = self.roster();
            let hand = |token: &Token| {
                let guest = roster.joined.get_mut(token)?;
                guest.orders = guest.orders.wrapping_add(1);
                guest.is_awaited = true;
                guest.received = 0;
                Some((*token, guest.query.clone()))
            };
            tokens.iter().filter_map(hand).collect()
        };
        if order.len() > link::WINDOW_BYTES {
            self.roster().is_sending = true;
            // A host that is lost is noticed below, and the others must still get their whole order.
            for (token, query) in queries {
                self.send_in_pieces(token, &query, &order);
            }
            self.roster().is_sending = false;
        } else {
            let order = ZBytes::from(order);
            for (_, query) in queries {
                roster::send(&query, order.clone());
            }
        }
        self.await_all(tokens)?;
        let mut roster = self.roster();
        tokens.iter().map(|token| roster.joined.get_mut(token)?.heard.take()).collect()
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    /// A host that shows signs of life may take its time. `None` if one is lost, or the user interrupts.
    fn await_all(&self, tokens: &[Token]) -> Option<()> {
        let are_idle = |roster: &mut Roster| {
            let mut are_idle = true;
            for token in tokens {
                let Some(guest) = roster.joined.get(token) else { return Some(false) };
                are_idle &= !guest.is_awaited;
            }
            are_idle.then_some(true)
        };
        self.wait_for(None, are_idle)?.then_some(())
    }

    /// It stops if the host is lost.
    fn send_in_pieces(&self, token: Token, query: &Query, order: &[u8]) {
        let (total, mut told) = (order.len(), Instant::now());
        for (index, piece) in order.chunks(link::PIECE_BYTES).enumerate() {
            let has_room = |roster: &mut Roster| {
                let Some(guest) = roster.joined.get(&token) else { return Some(false) };
                let received = guest.received.min(total);
                if told.elapsed() >= TELL_EVERY {
                    told = Instant::now();
                    let news = format!("host {} has {} of {}", guest.name, bytes(received as u64), bytes(total as u64));
                    roster.news.push(news);
                }
                ((index + 1) * link::PIECE_BYTES <= received + link::WINDOW_BYTES).then_some(true)
            };
            if self.wait_for(None, has_room) != Some(true) {
                return;
            }
            roster::send(query, protocol::encode(&ServerMessage::Piece { bytes: piece.into(), total }));
        }
    }

    /// One host's answer to one order. A host that fails or says something else is expelled.
    pub(super) fn ask_one<T>(
        &self,
        token: Token,
        order: &ServerMessage<'_>,
        accept: impl FnOnce(HostMessage) -> Option<T>,
    ) -> Result<T> {
        let (bytes, name) = (
            protocol::encode(order),
            self.roster().joined.get(&token).map(|guest| guest.name.clone()).unwrap_or_default(),
        );
        require!(bytes.len() < link::LARGEST_ORDER, "a host's share is past the limit of 1 GiB; use more hosts");
        let trouble = match self.exchange(&[token], bytes).and_then(|mut heard| heard.pop()).map(|heard| heard.word) {
            Some(HostMessage::Failed(cause)) => format!("failed: {}", one_line(&cause, 300)),
            Some(word) => match accept(word) {
                Some(accepted) => return Ok(accepted),
                None => "sent a message that makes no sense here".into(),
            },
            None if self.is_interrupted() => return Err(Error::Cancelled),
            None => "was lost while it was being set up".into(),
        };
        self.roster().expel(token, &trouble);
        Err(bad_input!("host {name} {trouble}"))
    }

    /// Waits for a host for every seat, and returns them in the order of their names.
    pub(super) fn first_hosts(&self) -> Result<Vec<Token>> {
        let count = self.roster().seats.len();
        let enough = |roster: &mut Roster| Some(roster.spares()).filter(|spares| spares.len() >= count);
        let mut tokens = self.wait_for(self.deadline(), enough).ok_or_else(|| {
            Error::Failure(format!(
                "only {} of {count} hosts have joined; --wait gives them longer",
                self.roster().spares().len()
            ))
        })?;
        tokens.truncate(count);
        Ok(tokens)
    }

    pub(super) fn seat(&self, place: usize, token: Token) {
        let mut roster = self.roster();
        if let Some(name) = roster.joined.get(&token).map(|guest| guest.name.clone()) {
            let seat = &mut roster.seats[place];
            *seat = Seat { agents: seat.agents.clone(), holder: Some(token), name, trouble: None, lag: Duration::ZERO };
            self.epoch.fetch_add(1, Ordering::SeqCst);
        }
    }

    /// Sends the hosts home. Any that miss it end when they find the server gone.
    pub fn close(&self) {
        let queries: Vec<_> = self.roster().joined.drain().map(|(_, guest)| guest.query).collect();
        for query in queries {
            roster::send(&query, protocol::encode(&ServerMessage::Farewell));
        }
        _ = self.session.close().wait();
        *lock(&self.spawned) = Spawned::default();
    }
}
