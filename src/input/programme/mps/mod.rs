//! MPS and QPS files, in fixed or free form. Each block of the Hessian is an agent.

mod blocks;
mod lines;
mod sections;

use crate::base::error::Result;
use crate::model::primal::Primal;

pub struct Programme {
    pub title: String,
    pub primal: Primal,
    pub notes: Vec<String>,
}

pub fn read(text: &str) -> Result<Programme> {
    // Only the fixed form lets a name hold spaces, and only the free form lets one be long.
    let model = sections::read(text, lines::Form::Free).or_else(|free| {
        if lines::fits_the_fixed_form(text) { sections::read(text, lines::Form::Fixed) } else { Err(free) }
    })?;
    blocks::split(model)
}
