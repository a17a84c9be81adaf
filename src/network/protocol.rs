//! What a host and the server say to each other. Each message starts with the protocol's version, in one byte.

use std::borrow::Cow;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::summary::CostSummary;
use crate::base::error::{Error, Result};
use crate::input::table::regression::apart::{Standardisation, TableSummary};
use crate::messages::exchange::{Encoding, Reply, Request};
use crate::messages::setup::Setup;
use crate::model::agent::Agent;

pub const VERSION: u8 = 3;

/// A random number by which a host is known. Nobody but the server sees it.
pub type Token = [u8; 8];

#[derive(Debug, Serialize, Deserialize)]
pub struct Envelope {
    pub token: Token,
    /// The orders that it has had, modulo 256.
    pub orders: u8,
    pub word: HostMessage,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum HostMessage {
    /// `alive` names its sign of life.
    Join {
        name: String,
        alive: String,
        has_table: bool,
    },
    /// It has answered, and for some time no order has followed.
    Waiting,
    Ready,
    Answer(Reply),
    TableSummary(TableSummary),
    CostSummary(CostSummary),
    Failed(String),
    /// An agent's solver has reached its bound on work.
    WorkLimit,
    /// It has this many bytes of an order that comes in pieces.
    Received(usize),
}

#[derive(Debug, Serialize, Deserialize)]
pub enum ServerMessage<'a> {
    /// Go away, for this reason.
    Refuse(String),
    /// The work is done.
    Farewell,
    /// You have been given up for lost.
    JoinAgain,
    /// Read your table with these options, in JSON.
    TableSummary(String),
    /// Make your agent, which has this place among all.
    Adopt { standardisation: Standardisation, place: usize },
    /// Forget every run. The agents are these, or else the one that you have made.
    Share { setup: Arc<Setup>, first: usize, agents: Option<Cow<'a, [Agent]>> },
    Round {
        changes: Vec<RunChange>,
        run: u64,
        request: Request<'a>,
        /// With this, the host sends no more than it says.
        only: Option<Encoding>,
    },
    /// You have joined. Like a piece, this is not counted as an order.
    Welcome,
    /// The next bytes of an order that has `total`.
    Piece { bytes: Cow<'a, [u8]>, total: usize },
}

/// Runs are values, so they are copied and dropped.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum RunChange {
    ForgetAll,
    Begin(u64),
    Copy { from: u64, to: u64 },
    Forget(u64),
}

pub fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::to_extend(message, vec![VERSION]).unwrap_or_default()
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    match bytes.split_first() {
        Some((&VERSION, rest)) => {
            postcard::from_bytes(rest).map_err(|_| Error::Failure("a message was malformed".into()))
        }
        Some((other, _)) => Err(Error::Failure(format!(
            "the two ends speak versions {VERSION} and {other} of the protocol; use the same fgor on both"
        ))),
        None => Err(Error::Failure("a message was empty".into())),
    }
}

/// The token stands first, so that even a malformed message can be laid at its host's door.
pub fn token_of(bytes: &[u8]) -> Option<Token> {
    bytes.get(1..9)?.try_into().ok()
}
