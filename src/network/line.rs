//! A host's end of the link.

use std::io::ErrorKind;
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use zenoh::qos::CongestionControl;
use zenoh::query::ConsolidationMode;
use zenoh::sample::Locality;
use zenoh::{Session, Wait};

use super::invitation::Invitation;
use super::link::{self, ALIVE, ANSWERS, ORDERS, failure};
use super::protocol::{self, Envelope, HostMessage, ServerMessage, Token};
use crate::base::error::{Error, Result};

/// Zenoh wants a limit on every query, and a host's must last as long as the host.
const TEN_YEARS: Duration = Duration::from_secs(10 * 365 * 86_400);

/// Zenoh drops a message that is too long in silence, so after this long the host says that it has answered.
const REMIND_AFTER: Duration = Duration::from_secs(4);
const LOOK_EVERY: Duration = Duration::from_millis(200);

pub struct Line<'a> {
    session: Session,
    token: Token,
    orders: u8,
    /// The replies to its query, while that stands.
    replies: Option<mpsc::Receiver<zenoh::query::Reply>>,
    /// Called once, when the server has let it in.
    pub on_admission: Option<Box<dyn FnOnce() + 'a>>,
}

/// Why there is no link.
#[derive(Debug, thiserror::Error)]
pub enum NoLink {
    #[error("no server answers at {address} ({cause}); the invitation may be stale")]
    Refused { address: String, cause: String },
    #[error("cannot reach {address}: {cause}")]
    Unreachable { address: String, cause: String },
    #[error(
        "the server at {address} does not accept this invitation, or does not answer ({cause}); each start of a server writes a new one"
    )]
    NoHandshake { address: String, cause: String },
}

fn random() -> Result<Token> {
    getrandom::u64().map(u64::to_le_bytes).map_err(failure)
}

/// A name may stand for several addresses, of which zenoh would try only the first.
fn place_that_answers(address: &str) -> std::io::Result<SocketAddr> {
    let mut last = std::io::Error::other("the name has no address");
    for place in address.to_socket_addrs()? {
        match TcpStream::connect_timeout(&place, Duration::from_secs(3)) {
            Ok(_) => return Ok(place),
            Err(error) if last.kind() != ErrorKind::ConnectionRefused => last = error,
            Err(_) => {}
        }
    }
    Err(last)
}

impl Line<'_> {
    pub fn open(invitation: &Invitation) -> Result<Self, NoLink> {
        let address = || invitation.address.clone();
        let place = place_that_answers(&invitation.address).map_err(|error| match error.kind() {
            ErrorKind::ConnectionRefused => NoLink::Refused { address: address(), cause: error.to_string() },
            _ => NoLink::Unreachable { address: address(), cause: error.to_string() },
        })?;
        let no_handshake = |error: Error| NoLink::NoHandshake { address: address(), cause: error.to_string() };
        let session = link::connect(invitation, place).map_err(no_handshake)?;
        Ok(Self { session, token: random().map_err(no_handshake)?, orders: 0, replies: None, on_admission: None })
    }

    pub fn close(self) {
        _ = self.session.close().wait();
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
        let mut pieces = Vec::new();
        let order = loop {
            let message = protocol::decode(&self.next_reply(&replies)?.result().ok()?.payload().to_bytes());
            if matches!(message, Err(_) | Ok(ServerMessage::Refuse(_) | ServerMessage::JoinAgain)) {
                return Some(message);
            }
            if let Some(tell) = self.on_admission.take() {
                tell();
            }
            match message {
                Ok(ServerMessage::Welcome) => {}
                Ok(ServerMessage::Piece { bytes, total }) => {
                    pieces.extend_from_slice(&bytes);
                    if pieces.len() >= total.min(link::LARGEST_ORDER) {
                        break protocol::decode(&pieces);
                    }
                    self.publish(self.spell(HostMessage::Received(pieces.len())))?;
                }
                order => break order,
            }
        };
        self.orders = self.orders.wrapping_add(1);
        self.replies = Some(replies);
        Some(order)
    }

    fn next_reply(&self, replies: &mpsc::Receiver<zenoh::query::Reply>) -> Option<zenoh::query::Reply> {
        let mut reminder = Some(Instant::now() + REMIND_AFTER);
        loop {
            match replies.recv_timeout(LOOK_EVERY) {
                Ok(reply) => return Some(reply),
                Err(mpsc::RecvTimeoutError::Disconnected) => return None,
                Err(mpsc::RecvTimeoutError::Timeout) => _ = self.session.info().routers_zid().wait().next()?,
            }
            if reminder.take_if(|due| *due <= Instant::now()).is_some() {
                self.publish(self.spell(HostMessage::Waiting))?;
            }
        }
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
