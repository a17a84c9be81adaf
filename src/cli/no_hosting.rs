//! What stands in for `hosting` in a build without the network.

use super::arguments::{AgentArguments, Network};
use super::console::Console;
use crate::base::error::{Error, Result, bad_input};
use crate::input::options::Overrides;
use crate::lab::scene::Scene;

pub enum Hosting {}

fn refusal() -> Error {
    bad_input!(
        "this fgor was built without the network; in its folder, run `cargo install --locked --path . --features network`"
    )
}

impl Hosting {
    pub fn share(_: &mut Scene, _: &Network, _: bool, _: &Console) -> Result<Self> {
        Err(refusal())
    }

    pub fn convene(_: &Overrides, _: &Network, _: bool, _: &Console) -> Result<(Self, Scene)> {
        Err(refusal())
    }

    pub fn set_watched(&self, _: bool) {}
}

pub fn serve_as_agent(_: &AgentArguments, _: &Console) -> Result<()> {
    Err(refusal())
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;
    use crate::base::budget::Budget;
    use crate::cli::arguments::{Cli, Command};

    #[test]
    fn without_the_network_its_options_say_how_to_get_it() {
        let (console, network) = (Console::new(true), Network { spawn: Some(2), ..Network::default() });
        let mut scene = Scene::open("quad-4x3".as_ref(), &Overrides::default(), &Budget::unlimited()).unwrap();
        let Some(Command::Agent(agent)) = Cli::parse_from(["fgor", "agent", "--invite", "key"]).command else {
            panic!("expected the command `agent`");
        };
        for refusal in [
            Hosting::share(&mut scene, &network, false, &console).err(),
            Hosting::convene(&Overrides::default(), &network, false, &console).err(),
            serve_as_agent(&agent, &console).err(),
        ] {
            assert!(matches!(refusal, Some(Error::Input(text)) if text.contains("--features network")));
        }
    }
}
