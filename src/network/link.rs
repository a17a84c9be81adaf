//! Zenoh's sessions: one endpoint, TLS in both directions, and no scouting or gossip.

use std::sync::Once;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use zenoh::{Config, Session, Wait};

use super::invitation::{Identity, Invitation};
use crate::base::error::{Error, Result};

/// A host joins with one query here, and all its orders are replies to that, which no other host can subscribe to.
pub const ORDERS: &str = "o";

/// Where hosts publish their answers. Only the server may subscribe.
pub const ANSWERS: &str = "a";

/// Each host's sign of life lies below this.
pub const ALIVE: &str = "alive";

/// A host that has been silent for this long is lost.
const HOST_LEASE_MILLIS: u64 = 2_000;
pub const LARGEST_ANSWER: usize = 64 << 20;
pub const LARGEST_ORDER: usize = 1 << 30;

/// A longer order goes in pieces, with no more than this on its way. That fits zenoh's queue, so sending never blocks.
pub const WINDOW_BYTES: usize = 1 << 19;
pub const PIECE_BYTES: usize = WINDOW_BYTES / 4;

/// Zenoh gives a whole message one deadline. Whether a link is alive is for its lease to say.
const SEND_DEADLINE_MICROS: u64 = 3_600_000_000;

pub fn failure(error: impl std::fmt::Display) -> Error {
    // Zenoh ends its messages with a place in its own source.
    let message = error.to_string();
    Error::Failure(message.split(" at /").next().unwrap_or_default().to_owned())
}

/// Zenoh's TLS link reads and writes one stream from two threads with no lock between them, which under load drops the
/// link with "handshake not complete". Only the environment can put both on one thread, so no callback may block.
#[allow(unsafe_code)]
fn share_one_thread() {
    static ONCE: Once = Once::new();
    // SAFETY: Rust's own readers of the environment take a lock, and no C code of ours runs beside this.
    ONCE.call_once(|| unsafe { std::env::set_var("ZENOH_RUNTIME", "(rx: (handover: tx), tx: (worker_threads: 1))") });
}

fn open(mut settings: Value, tls: Value) -> Result<Session> {
    share_one_thread();
    // With nobody to find, the usual half second of looking is only a wait.
    settings["scouting"] = json!({ "delay": 0, "multicast": { "enabled": false }, "gossip": { "enabled": false } });
    settings["timestamping"] = json!({ "enabled": false });
    settings["transport"]["link"]["tls"] = tls;
    settings["transport"]["link"]["tx"]["queue"] = json!({ "size": { "data": 16 }, "congestion_control": { "block": { "wait_before_close": SEND_DEADLINE_MICROS } } });
    settings["transport"]["unicast"] =
        json!({ "open_timeout": 3_000, "qos": { "enabled": false }, "compression": { "enabled": false } });

    zenoh::open(Config::from_json5(&settings.to_string()).map_err(failure)?).wait().map_err(failure)
}

pub fn listen(address: std::net::SocketAddr, invitation: &Invitation, identity: &Identity) -> Result<Session> {
    let allow = |flow: &str, messages: &[&str], keys: String| json!({ "id": format!("{flow} {}", messages[0]), "permission": "allow", "flows": [flow], "messages": messages, "key_exprs": [keys] });
    let rules = [
        allow("ingress", &["query"], ORDERS.into()),
        allow("ingress", &["put"], ANSWERS.into()),
        allow("egress", &["declare_subscriber"], ANSWERS.into()),
        allow("ingress", &["liveliness_token"], format!("{ALIVE}/*")),
        allow("egress", &["reply", "declare_queryable"], ORDERS.into()),
    ];
    let policy = json!({ "rules": rules.iter().map(|rule| &rule["id"]).collect::<Vec<_>>(), "subjects": ["anyone"] });
    let settings = json!({
        "mode": "router",
        "listen": { "endpoints": [format!("tls/{address}")] },
        "transport": { "link": { "rx": { "max_message_size": LARGEST_ANSWER } } },
        "access_control": { "enabled": true, "default_permission": "deny", "rules": rules, "subjects": [{ "id": "anyone" }], "policies": [policy] },
    });
    let tls = json!({
        "enable_mtls": true,
        "root_ca_certificate_base64": BASE64_STANDARD.encode(&invitation.authority),
        "listen_certificate_base64": BASE64_STANDARD.encode(&identity.certificate),
        "listen_private_key_base64": BASE64_STANDARD.encode(&identity.key),
    });
    open(settings, tls)
}

pub fn connect(invitation: &Invitation, place: std::net::SocketAddr) -> Result<Session> {
    // Zenoh would take the brackets of an IPv6 address for part of a name.
    let endpoint = format!("tls/{}:{}", place.ip(), place.port());
    let settings = json!({
        "mode": "client",
        "connect": { "endpoints": [endpoint] },
        "listen": { "endpoints": [] },
        "transport": { "link": { "tx": { "lease": HOST_LEASE_MILLIS }, "rx": { "max_message_size": 2 * WINDOW_BYTES } } },
    });
    let tls = json!({
        "enable_mtls": true,
        "root_ca_certificate_base64": BASE64_STANDARD.encode(&invitation.authority),
                // The invitation's authority has signed one server alone, which may be reached under any name.
        "verify_name_on_connect": false,
    "connect_certificate_base64": BASE64_STANDARD.encode(&invitation.certificate),
        "connect_private_key_base64": BASE64_STANDARD.encode(&invitation.secret),
    });
    open(settings, tls)
}
