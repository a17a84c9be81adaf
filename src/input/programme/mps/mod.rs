//! MPS and QPS files, in fixed or free form.

mod lines;
mod sections;

use super::model::Model;
use crate::base::error::Result;

pub fn read(text: &str) -> Result<Model<'_>> {
    // Only the fixed form lets a name hold spaces, and only the free form lets one be long.
    sections::read(text, lines::Form::Free).or_else(|free| {
        if lines::fits_the_fixed_form(text) { sections::read(text, lines::Form::Fixed) } else { Err(free) }
    })
}
