//! The dual function and the conjugate f*, sampled for drawing.

pub mod conjugate;
pub mod field;
pub mod landscape;
pub mod outlines;
pub mod plane;
pub mod profile;

pub struct Picture {
    pub landscape: landscape::Landscape,
    pub conjugate: Option<conjugate::Conjugate>,
    pub outlines: Option<outlines::Outlines>,
}
