//! The dual function and the conjugate f*, sampled for drawing.

pub mod conjugate;
pub mod field;
pub mod landscape;
pub mod plane;

pub struct Picture {
    pub landscape: landscape::Landscape,
    pub conjugate: Option<conjugate::Conjugate>,
}
