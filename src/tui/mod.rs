//! The dashboard: state → action → state, and drawing that reads only state.

mod codes;
mod draw;
pub mod event;
mod event_loop;
pub mod headless;
mod jobs;
mod keymap;
mod pace;
pub mod picture;
mod pointer;
mod saver;
#[cfg(unix)]
mod signals;
mod state;
mod terminal;
#[cfg(test)]
mod tests;
mod views;

pub use draw::theme::{Palette, Theme};
pub use event_loop::run;
pub use state::{Farewell, Launch, Opener};
