//! The party that holds the whole model. It finds p*, L and the ray, and measures a run. No rule hears from it.

pub mod answer;
pub mod any_set;
pub mod corner;
pub mod curvature;
pub mod entry;
pub mod integer;
pub mod judge;
pub mod optimum;
pub mod ray;
