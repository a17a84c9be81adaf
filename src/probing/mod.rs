//! What the agents' answers to some trial prices reveal: the corner, the ray, and L or its stand-in.
//! The default steps come from here, so nothing here may know the optimum.

pub mod any_set;
pub mod corner;
pub mod curvature;
pub mod entry;
mod inverse_hessian;
mod lanczos;
pub mod ray;
mod trial_prices;
