//! What wakes the dashboard.

use crossterm::event::Event as Input;

use super::jobs::Report;
use super::state::answer::Answer;

pub enum Event {
    Input(std::io::Result<Input>),
    Report(Box<Report<Answer>>),
    #[cfg(unix)]
    Resized,
    /// The process goes on after a stop.
    #[cfg(unix)]
    Resumed,
}
