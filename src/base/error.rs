//! The crate's one error type.

use std::fmt::Display;

/// Why something could not be done. The message names the place and the cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A wrong call or bad input, which the user can mend.
    #[error("{0}")]
    Input(String),
    /// Anything else, such as a full disk.
    #[error("{0}")]
    Failure(String),
    /// The work was called off before it finished.
    #[error("cancelled")]
    Cancelled,
    /// The reader of the output has closed its end.
    #[error("the output was closed")]
    Closed,
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        if error.kind() == std::io::ErrorKind::BrokenPipe { Self::Closed } else { Self::Failure(error.to_string()) }
    }
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Puts the place in front of the cause.
    pub(crate) fn at(self, place: impl Display) -> Self {
        match self {
            Self::Input(cause) => Self::Input(format!("{place}: {cause}")),
            Self::Failure(cause) => Self::Failure(format!("{place}: {cause}")),
            Self::Cancelled | Self::Closed => self,
        }
    }
}

/// Formats an [`Error::Input`].
macro_rules! bad_input {
    ($($message:tt)*) => { $crate::base::error::Error::Input(format!($($message)*)) };
}

/// Returns an [`Error::Input`] unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::base::error::bad_input!($($message)*));
        }
    };
}

pub(crate) use {bad_input, require};
