//! Why a run is slow, and what would help.

pub mod advice;
