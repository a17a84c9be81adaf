//! `fgor export`

use super::arguments::ExportArguments;
use super::console::Console;
use crate::base::error::Result;
use crate::export::check_ending;
use crate::input::options::Overrides;
use crate::lab::lesson::Lesson;
use crate::lab::scene::Scene;
use crate::report::file;
use crate::tui::picture::page;

pub fn execute(ExportArguments { source, set, out, force }: &ExportArguments, console: &Console) -> Result<()> {
    check_ending(out, "a web page", ".html").map_err(|error| error.at("--out"))?;
    console.claim(out, *force)?;
    let text = match Lesson::find(source)? {
        Some(lesson) => page::of_lesson(&lesson.with(set)?, &console.budget())?,
        None => page::of_scene(Scene::open(
            source,
            &Overrides { set: set.clone(), ..Overrides::default() },
            &console.budget(),
        )?)?,
    };
    console.clear();
    file::write_text(out, &text)
}
