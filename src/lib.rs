//! Dual decomposition, one step at a time: the solver behind the `fgor` dashboard.
//!
//! # Stepping a problem
//!
//! ```
//! use fgor::{Run, Settings, Status};
//!
//! let problem = fgor::load("quad-4x3")?;
//! let mut run = Run::new(&problem, &"fgor+adgd".parse()?, Settings::default());
//! while run.step().is_none() {
//!     let record = run.record();
//!     println!("k = {}: gap {:e} after {} bits", record.iteration, record.gap, record.bits);
//! }
//! assert_eq!(run.status(), Some(Status::Converged));
//! assert_eq!(run.record().fgor_iterations, 21);
//! # Ok::<(), fgor::Error>(())
//! ```
//!
//! # A rule of your own
//!
//! A [`Rule`] sees what the server has received, and writes the next λ. The ledger charges it as it does any other.
//!
//! ```
//! use fgor::{Observation, Rule, Run, Settings, Status};
//!
//! /// A long step and a short one, in turn.
//! #[derive(Clone)]
//! struct Limp {
//!     short: f64,
//! }
//!
//! impl Rule for Limp {
//!     fn propose(&mut self, seen: &Observation<'_>, next: &mut [f64]) -> f64 {
//!         seen.descend(if seen.step_number % 2 == 0 { 3.0 * self.short } else { self.short }, next)
//!     }
//! }
//!
//! let problem = fgor::parse("[random]\nagents = 5\nvariables = 2")?;
//! let mut run = Run::new(&problem, &"fgor+const".parse()?, Settings::default());
//! run.set_rule(Limp { short: 1.0 / problem.lipschitz().unwrap() });
//! while run.step().is_none() {}
//! assert_eq!(run.status(), Some(Status::Converged));
//! # Ok::<(), fgor::Error>(())
//! ```

mod agents;
mod base;
#[doc(hidden)]
pub mod benchmarks;
mod cli;
mod diagnosis;
mod export;
mod formula;
mod input;
mod lab;
mod messages;
mod model;
#[cfg(feature = "network")]
mod network;
mod probing;
mod program;
mod referee;
mod report;
mod run;
mod server;
mod solutions;
#[cfg(test)]
mod tests;
mod tui;

use std::path::Path;
use std::sync::Arc;

use base::budget::Budget;

pub use base::error::Error;
#[doc(hidden)]
pub use cli::main as program;
pub use messages::wire::Wire;
pub use run::Run;
pub use run::problem::Problem;
pub use run::record::{Phase, Record, Settings, Status};
pub use server::method::Method;
pub use server::rule::{Observation, Rule};

/// The problem of a preset, a problem file, a table or a scene.
pub fn load(name_or_path: impl AsRef<Path>) -> Result<Arc<Problem>, Error> {
    let budget = Budget::unlimited();
    let mut loaded = lab::scene::Scene::open_at_once(name_or_path.as_ref(), &Default::default(), &budget)?.loaded;
    loaded.complete(true, &budget)?;
    Ok(loaded.problem)
}

/// The problem that the text of a problem file describes.
pub fn parse(text: &str) -> Result<Arc<Problem>, Error> {
    Ok(lab::recipe::Recipe::new("problem", text).build(&Budget::unlimited())?.problem)
}
