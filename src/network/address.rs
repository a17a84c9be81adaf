//! The address by which hosts reach the server.

use std::net::{IpAddr, SocketAddr};

use crate::base::error::{Result, bad_input};
use crate::base::text::quoted;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Address {
    /// A name, or an IP address with no brackets.
    pub host: String,
    pub port: u16,
}

impl Address {
    /// `HOST`, or `HOST:PORT` for a port that is forwarded to the server's own.
    pub fn advertised(text: &str, own_port: u16) -> Result<Self> {
        let refusal = || {
            bad_input!(
                "--advertise expects HOST or HOST:PORT, such as lab.example.org, localhost:9000 or [::1]:9000, not {}",
                quoted(text)
            )
        };
        let bare = text.strip_prefix('[').and_then(|inside| inside.strip_suffix(']')).unwrap_or(text);
        let (host, port) = match (bare.parse::<IpAddr>(), text.parse::<SocketAddr>(), text.split_once(':')) {
            (Ok(ip), ..) => (ip.to_string(), own_port),
            (_, Ok(address), _) => (address.ip().to_string(), address.port()),
            (_, _, Some((name, port))) => (name.into(), port.parse().map_err(|_| refusal())?),
            (_, _, None) => (text.into(), own_port),
        };
        let is_label = |label: &str| {
            !label.is_empty() && label.chars().all(|own| own.is_ascii_alphanumeric() || "-_".contains(own))
        };
        let is_reachable = host
            .parse()
            .map_or_else(|_| host.trim_end_matches('.').split('.').all(is_label), |ip: IpAddr| !ip.is_unspecified());
        if is_reachable && port > 0 { Ok(Self { host, port }) } else { Err(refusal()) }
    }
}

impl std::fmt::Display for Address {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { host, port } = self;
        if host.contains(':') { write!(formatter, "[{host}]:{port}") } else { write!(formatter, "{host}:{port}") }
    }
}
