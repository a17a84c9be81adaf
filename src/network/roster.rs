//! Who has joined, which seat each holds, and what each has last said.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use zenoh::Wait;
use zenoh::bytes::ZBytes;
use zenoh::query::Query;

use super::link::ORDERS;
use super::protocol::{self, Envelope, HostMessage, ServerMessage, Token};
use crate::base::text::{printable, truncated};
use crate::messages::transport::HostState;

/// Hosts beyond the seats wait as replacements.
const MOST_SPARES: usize = 64;

pub struct JoinedHost {
    pub name: String,
    alive: String,
    /// Each of its orders is a reply to this.
    pub query: Query,
    pub heard: Option<Heard>,
    /// The orders that it has been sent, modulo 256.
    pub orders: u8,
    /// Whether it still owes an answer to the last.
    pub is_awaited: bool,
    /// What it has of an order that goes in pieces.
    pub received: usize,
}

pub struct Heard {
    pub word: HostMessage,
    pub bytes: usize,
    pub at: Instant,
}

#[derive(Default)]
pub struct Seat {
    pub agents: Range<usize>,
    pub holder: Option<Token>,
    /// Of its last holder.
    pub name: String,
    pub trouble: Option<String>,
    pub lag: Duration,
}

pub struct Roster {
    pub joined: HashMap<Token, JoinedHost>,
    pub seats: Vec<Seat>,
    pub wants_tables: bool,
    /// Whether an order is on its way in pieces.
    pub is_sending: bool,
    /// What the user has not been told of.
    pub news: Vec<String>,
    /// Replies that are decided on zenoh's own thread, which would wait for itself if it sent them.
    courier: mpsc::Sender<(Query, ZBytes)>,
}

pub fn send(query: &Query, bytes: impl Into<ZBytes>) {
    // A host that has gone is noticed by its sign of life.
    _ = query.reply(ORDERS, bytes).wait();
}

/// A host's own words, as one short line.
pub fn one_line(text: &str, width: usize) -> String {
    let start: String = text.chars().take(2 * width).collect();
    truncated(&printable(&start), width, "...").into_owned()
}

impl Roster {
    pub fn new(seats: usize, wants_tables: bool) -> Self {
        let (courier, letters) = mpsc::channel::<(Query, ZBytes)>();
        std::thread::spawn(move || {
            for (query, bytes) in letters {
                send(&query, bytes);
            }
        });
        let seats = (0..seats).map(|_| Seat::default()).collect();
        Self { joined: HashMap::new(), seats, wants_tables, is_sending: false, news: Vec::new(), courier }
    }

    fn post(&self, query: Query, order: &ServerMessage<'_>) {
        _ = self.courier.send((query, protocol::encode(order).into()));
    }

    fn refuse(&self, query: Query, reason: &str) {
        self.post(query, &ServerMessage::Refuse(reason.into()));
    }

    pub fn admit(&mut self, query: Query) {
        let bytes = query.payload().map(|payload| payload.to_bytes()).unwrap_or_default();
        let Envelope { token, word, .. } = match protocol::decode(&bytes) {
            Ok(said) => said,
            Err(error) => return self.refuse(query, &error.to_string()),
        };
        let HostMessage::Join { name, alive, has_table } = word else {
            return self.post(query, &ServerMessage::JoinAgain);
        };
        if has_table && !self.wants_tables {
            self.refuse(query, "this server hands out its own problem, so join it with no table");
        } else if !has_table && self.wants_tables {
            self.refuse(query, "this server fits the hosts' own rows, so join it with a table");
        } else if self.joined.len() >= self.seats.len() + MOST_SPARES {
            self.refuse(query, "it has all the hosts that it can use");
        } else if let Entry::Vacant(place) = self.joined.entry(token) {
            _ = self.courier.send((query.clone(), protocol::encode(&ServerMessage::Welcome).into()));
            place.insert(JoinedHost {
                name: one_line(&name, 40),
                alive,
                query,
                heard: None,
                orders: 0,
                is_awaited: false,
                received: 0,
            });
        } else {
            self.refuse(query, "this host has joined already");
        }
    }

    pub fn hear(&mut self, bytes: &[u8]) {
        let token = protocol::token_of(bytes).unwrap_or_default();
        let Some(guest) = self.joined.get_mut(&token).filter(|guest| guest.is_awaited) else { return };
        match protocol::decode(bytes) {
            Ok(Envelope { word: HostMessage::Received(bytes), .. }) => guest.received = bytes,
            // It has crossed with the last order.
            Ok(Envelope { orders, .. }) if orders != guest.orders => {}
            Ok(Envelope { word: HostMessage::Waiting, .. }) => self.expel(token, "sent nothing that could be read"),
            Ok(Envelope { word, .. }) => {
                guest.is_awaited = false;
                guest.heard = Some(Heard { word, bytes: bytes.len(), at: Instant::now() });
            }
            Err(_) => self.expel(token, "sent a malformed message"),
        }
    }

    /// Whether any seated host still owes an answer.
    pub fn is_awaiting(&self) -> bool {
        self.seats.iter().filter_map(|seat| self.joined.get(&seat.holder?)).any(|guest| guest.is_awaited)
    }

    pub fn mark_lost(&mut self, alive: &str) {
        let gone: Vec<Token> =
            self.joined.iter().filter(|(_, guest)| guest.alive == alive).map(|(token, _)| *token).collect();
        for token in gone {
            self.give_up_on(token, "is gone or frozen");
        }
    }

    /// For a host that has only been away, and may come back.
    pub fn give_up_on(&mut self, token: Token, trouble: &str) {
        self.remove(token, trouble, &ServerMessage::JoinAgain);
    }

    /// For a host that is at fault.
    pub fn expel(&mut self, token: Token, trouble: &str) {
        self.remove(token, trouble, &ServerMessage::Refuse(format!("this host {trouble}")));
    }

    fn remove(&mut self, token: Token, trouble: &str, last_order: &ServerMessage<'_>) {
        let Some(guest) = self.joined.remove(&token) else { return };
        self.post(guest.query, last_order);
        self.news.push(format!("host {} {trouble}", guest.name));
        for seat in self.seats.iter_mut().filter(|seat| seat.holder == Some(token)) {
            seat.holder = None;
            seat.trouble = Some(trouble.into());
        }
    }

    /// The hosts without a seat that are waiting for an order, by name.
    pub fn spares(&self) -> Vec<Token> {
        let is_spare = |(token, guest): &(&Token, &JoinedHost)| {
            !guest.is_awaited && self.seats.iter().all(|seat| seat.holder != Some(**token))
        };
        let mut spares: Vec<(&Token, &JoinedHost)> = self.joined.iter().filter(is_spare).collect();
        spares.sort_by_key(|(_, guest)| &guest.name);
        spares.into_iter().map(|(token, _)| *token).collect()
    }

    pub fn roll(&self) -> Vec<HostState> {
        let has_spares = self.seats.iter().any(|seat| seat.holder.is_none()) && !self.spares().is_empty();
        let state = |seat: &Seat| HostState {
            name: seat.name.clone(),
            agents: seat.agents.len(),
            trouble: seat
                .trouble
                .as_ref()
                .map(|trouble| if has_spares { format!("{trouble}, and another has come") } else { trouble.clone() }),
            lag: seat.lag,
        };
        self.seats.iter().map(state).collect()
    }
}
