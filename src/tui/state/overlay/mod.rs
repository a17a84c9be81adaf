//! What lies over a view: a menu, a line to type in, or a page to read.

mod menu;
mod page;
mod prompt;

pub use menu::{Choice, Menu};
pub use page::{Block, Page, Term};
pub use prompt::{Prompt, Purpose};

pub enum Overlay {
    Menu(Menu),
    Prompt(Prompt),
    Page(Page),
}
