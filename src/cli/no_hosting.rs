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
