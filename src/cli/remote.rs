//! `fgor remote`

use super::arguments::RemoteArguments;
use super::console::Console;
use super::hosting::Hosting;
use super::{dashboard, run};
use crate::base::error::{Result, require};
use crate::report::Format;

pub fn execute(
    RemoteArguments { batch, network, choices, outputs, screen }: &RemoteArguments,
    console: &Console,
) -> Result<()> {
    let is_watched = !batch && outputs.format == Format::Text && dashboard::has_a_screen();
    require!(choices.program.is_none(), "--program does not apply to `remote`, where each host has a table");
    choices.plans()?;
    run::claim(outputs, console)?;
    let (hosting, scene) = Hosting::convene(&choices.overrides, network, is_watched, console)?;
    let scene = choices.apply(scene)?;
    if is_watched {
        dashboard::watch_hosted(scene, &hosting, outputs, screen, console)
    } else {
        run::advise_and_report(&scene, choices, outputs, console)
    }
}
