//! What the views draw with: a theme, a painter, and the plot widget.

pub mod columns;
pub mod list;
pub mod painter;
pub mod plot;
pub mod theme;
