//! The certificates of one start of the server, and the file that lets a host in.

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, ExtendedKeyUsagePurpose, IsCa, KeyPair};
use serde::{Deserialize, Serialize};

use super::address::Address;
use crate::base::error::{Error, Result, bad_input, require};
use crate::input::syntax;

const FORMAT: u64 = 1;
const KIND: &str = "invitation";

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Invitation {
    kind: String,
    format: u64,
    pub address: String,
    /// The certificate that has signed both the server's and the hosts'. Its own key is never kept.
    pub authority: String,
    pub certificate: String,
    /// The key of `certificate`, without which no link is opened.
    pub secret: String,
}

#[derive(Deserialize)]
struct Heading {
    #[serde(default)]
    kind: String,
    #[serde(default)]
    format: u64,
}

pub struct Identity {
    pub certificate: String,
    pub key: String,
}

pub fn issue(address: &Address) -> Result<(Invitation, Identity)> {
    let make = || {
        let mut own = CertificateParams::default();
        own.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
        own.distinguished_name.push(DnType::CommonName, "fgor");
        let authority = CertifiedIssuer::self_signed(own, KeyPair::generate()?)?;
        // A host's certificate is good only for a client, so a host cannot pose as the server.
        let signed = |names: Vec<String>, purpose: ExtendedKeyUsagePurpose| {
            let (mut own, key) = (CertificateParams::new(names)?, KeyPair::generate()?);
            own.extended_key_usages = vec![purpose];
            Ok::<_, rcgen::Error>(Identity {
                certificate: own.signed_by(&key, &authority)?.pem(),
                key: key.serialize_pem(),
            })
        };
        let server = signed(vec!["fgor".into()], ExtendedKeyUsagePurpose::ServerAuth)?;
        let Identity { certificate, key } = signed(Vec::new(), ExtendedKeyUsagePurpose::ClientAuth)?;
        let address = address.to_string();
        let invitation = Invitation {
            kind: KIND.into(),
            format: FORMAT,
            address,
            authority: authority.pem(),
            certificate,
            secret: key,
        };
        Ok((invitation, server))
    };
    make().map_err(|error: rcgen::Error| Error::Failure(format!("the certificates could not be made: {error}")))
}

pub fn is_one(text: &str) -> bool {
    toml::from_str(text).is_ok_and(|heading: Heading| heading.kind == KIND)
}

impl Invitation {
    pub fn parse(text: &str) -> Result<Self> {
        // The parser's own complaint would quote a line, which may be of the secret.
        let Heading { kind, format } =
            toml::from_str(text).map_err(|_| bad_input!("it is no invitation, or is damaged; copy it again"))?;
        require!(kind == KIND, "it is no invitation; the server writes one with --invite FILE");
        require!(
            format <= FORMAT,
            "invitation format {format} is newer than this fgor, which reads format {FORMAT}; upgrade it"
        );
        let invitation: Self = toml::from_str(text).map_err(|error| syntax::complaint(text, &error))?;
        let is_plain = invitation.address.chars().all(|own| own.is_ascii_alphanumeric() || ".:-_[]".contains(own));
        require!(is_plain && invitation.address.contains(':'), "its address must read HOST:PORT");
        Ok(invitation)
    }

    pub fn to_text(&self) -> Result<String> {
        let body = toml::to_string_pretty(self).map_err(|error| Error::Failure(error.to_string()))?;
        Ok(format!("# Whoever has this file can join the server as a host, until the server ends.\n{body}"))
    }
}
