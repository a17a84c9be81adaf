//! The server's side of `--spawn`, `--listen` and `fgor remote`, and `fgor agent`.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::arguments::{AgentArguments, Network};
use super::console::Console;
use crate::base::domain::Domain;
use crate::base::error::{Result, bad_input, require};
use crate::base::limits;
use crate::base::number::counted;
use crate::base::text::printable;
use crate::input::file::read_document;
use crate::input::options::{ModelKind, Overrides};
use crate::lab::scene::Scene;
use crate::network::agents::Hosts;
use crate::network::host::Host;
use crate::network::hub::{Hub, Patience, lock, machine_name};
use crate::network::invitation::{self, Invitation};
use crate::network::remote;
use crate::network::spawn::{self, Spawned};
use crate::report::file;

const USUAL_WAIT: Duration = Duration::from_secs(60);

/// On the standardised coefficients. Nobody can see beforehand how large they are.
const USUAL_BOUND: f64 = 64.0;

/// A listening server. Dropping it sends the hosts home.
pub struct Hosting {
    hub: Arc<Hub>,
    wait: Option<Duration>,
}

fn aloud(limit: Option<Duration>) -> Patience {
    Patience { limit, tell: Box::new(|news| _ = writeln!(std::io::stderr(), "note: {}", printable(news))) }
}

impl Hosting {
    fn open(network: &Network, wants_tables: bool, is_watched: bool, console: &Console) -> Result<Self> {
        let count = network.host_count();
        require!(count >= 1, "say how many hosts there are, with --hosts N or --spawn N");
        require!(
            network.invite.is_some() || network.hosts.is_none(),
            "hosts need an invitation to join; give --invite FILE"
        );
        if let Some(path) =
            network.invite.as_ref().filter(|path| !read_document(path).is_ok_and(|old| invitation::is_one(&old)))
        {
            require!(!file::is_taken(path), "{} exists and is no invitation, so it was left as it is", path.display());
        }
        let limit = network.wait.or((!is_watched).then_some(USUAL_WAIT));
        let listen = network.listen.as_deref().unwrap_or("127.0.0.1:0");
        let hub =
            Hub::open(listen, network.advertise.as_deref(), count, wants_tables, aloud(limit), console.interruption())?;
        let hosting = Self { hub: Arc::new(hub), wait: network.wait };
        let invitation = &hosting.hub.invitation;
        if let Some(path) = &network.invite {
            file::write_private(path, &invitation.to_text()?)?;
            let command = format!("fgor agent {}--invite {}", if wants_tables { "TABLE " } else { "" }, path.display());
            let limit = limit.map_or(String::new(), |limit| format!(" for up to {} s", limit.as_secs_f64()));
            console.say(
                "note",
                &format!(
                    "waiting at {}{limit} for {}, each running: {command}",
                    invitation.address,
                    counted(count, "host")
                ),
            );
        }
        *lock(&hosting.hub.spawned) = Spawned::start(network.spawn.unwrap_or(0).into(), invitation)?;
        Ok(hosting)
    }

    /// Sends the scene's agents to the hosts.
    pub fn share(scene: &mut Scene, network: &Network, is_watched: bool, console: &Console) -> Result<Self> {
        let (hosts, agents) = (network.host_count(), scene.loaded.problem.agent_count());
        require!(hosts <= agents, "{} cannot share {}", counted(hosts, "host"), counted(agents, "agent"));
        let hosting = Self::open(network, false, is_watched, console)?;
        scene.transport = Some(Arc::new(Hosts::sharing(&hosting.hub, &scene.loaded.problem)?));
        Ok(hosting)
    }

    /// The problem is whatever the hosts hold.
    pub fn convene(
        overrides: &Overrides,
        network: &Network,
        is_watched: bool,
        console: &Console,
    ) -> Result<(Self, Scene)> {
        require!(
            network.spawn.is_none(),
            "a spawned host has no table; start each with `fgor agent TABLE --invite FILE`"
        );
        require!(network.host_count() >= 2, "consensus needs at least 2 hosts; give --hosts N");
        let is_foreign =
            |name: &str| ["agents", "variables", "seed", "data", "train-rows", "dc", "by", "at-least"].contains(&name);
        if let Some(flag) = overrides.flags().iter().find(|flag| is_foreign(flag.name)) {
            return Err(bad_input!(
                "--{} does not apply to `remote`, where each host is one agent with all its rows",
                flag.name
            ));
        }
        require!(overrides.table.model != Some(ModelKind::Logistic), "`remote` fits only a linear model");
        let bound = limits::check_bound(overrides.bound.unwrap_or(USUAL_BOUND))?;
        let ridge = limits::check_magnitude(Domain::ScaleOrZero.check("ridge", overrides.ridge.unwrap_or(0.0))?)?;
        let hosting = Self::open(network, true, is_watched, console)?;
        let scene = remote::convene(&hosting.hub, &overrides.table, ridge, bound)?;
        Ok((hosting, scene))
    }

    /// A dashboard shows the hosts' troubles itself, and waits for as long as its user does.
    pub fn set_watched(&self, is_watched: bool) {
        let silent = Patience { limit: None, tell: Box::new(|_| {}) };
        *lock(&self.hub.patience) = if is_watched { silent } else { aloud(self.wait.or(Some(USUAL_WAIT))) };
    }
}

impl Drop for Hosting {
    fn drop(&mut self) {
        self.hub.close();
    }
}

pub fn serve_as_agent(
    AgentArguments { table, invite, name, wait, spawned, options }: &AgentArguments,
    console: &Console,
) -> Result<()> {
    let read = |path: &Path| {
        read_document(path).and_then(|text| Invitation::parse(&text)).map_err(|error| error.at(path.display()))
    };
    let invitation = match invite {
        Some(path) if !spawned => read(path)?,
        _ => spawn::invitation_from_parent()?,
    };
    if let Some(path) = table {
        crate::input::file::head(path).map_err(|error| error.at(path.display()))?;
    }
    let of_table = table.as_ref().and_then(|path| Some(path.file_stem()?.to_string_lossy().into_owned()));
    let name = name.clone().or(of_table).unwrap_or_else(|| format!("{}-{}", machine_name(), std::process::id()));
    Host {
        name,
        table: table.clone(),
        options: options.clone(),
        patience: wait.unwrap_or(USUAL_WAIT),
        tell: &|news| console.say("note", news),
    }
    .serve(&invitation)
}
