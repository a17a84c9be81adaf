//! Many runs: their history, comparisons, sweeps and scenes.

pub mod batch;
pub mod compare;
pub mod contest;
pub mod curve;

pub mod facts;
pub mod family;
pub mod finished;
pub mod geometry;
pub mod heading;
pub mod lesson;
pub mod live;
pub mod observable;
pub mod paper;
pub mod ranking;
pub mod recipe;
pub mod saved;
pub mod saving;
pub mod scene;
mod started;
pub mod sweep;
pub mod tune;
pub mod viewpoint;
pub mod working;
