//! The party that solves the whole problem centrally, so that a run can be measured against its optimum.

pub mod answer;
pub mod integer;
pub mod judge;
pub mod optimum;
