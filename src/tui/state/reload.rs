//! Reloads the problem when one of its files is saved.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::answer::Answer;
use super::{App, Mode};
use crate::lab::recipe::{Loaded, Recipe};
use crate::tui::jobs::Lane;

/// The files are looked at by name, so an editor that saves by renaming is seen too.
const BETWEEN_LOOKS: Duration = Duration::from_millis(100);

#[derive(PartialEq)]
struct Stamp {
    modified: SystemTime,
    length: u64,
}

pub struct Watch {
    files: Vec<(PathBuf, Option<Stamp>)>,
    pub due: Instant,
}

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = path.metadata().ok()?;
    Some(Stamp { modified: metadata.modified().ok()?, length: metadata.len() })
}

impl Watch {
    /// `None` unless the problem comes from a file.
    pub fn of(recipe: &Recipe) -> Option<Self> {
        let own = recipe.file.as_deref()?;
        let paths =
            [own].into_iter().chain(recipe.data_file()).chain(recipe.attachments.paths.iter().map(PathBuf::as_path));
        Some(Self {
            files: paths.map(|path| (path.to_owned(), stamp(path))).collect(),
            due: Instant::now() + BETWEEN_LOOKS,
        })
    }

    /// A file that is gone for the moment is waited for.
    fn has_changed(&mut self) -> bool {
        let mut has_changed = false;
        for (path, known) in &mut self.files {
            if let Some(new) = stamp(path).filter(|new| Some(new) != known.as_ref()) {
                (*known, has_changed) = (Some(new), true);
            }
        }
        has_changed
    }
}

impl App {
    pub fn look_at_the_files(&mut self, now: Instant) {
        let Some((watch, dashboard)) =
            self.watch.as_mut().filter(|watch| watch.due <= now).zip(self.dashboard.as_ref())
        else {
            return;
        };
        watch.due = now + BETWEEN_LOOKS;
        if watch.has_changed() {
            let recipe = dashboard.scene.loaded.recipe.clone();
            self.jobs.start(Lane::Reload, move |reporter| {
                let mut loaded = recipe.read_again()?.build_at_once(&reporter.budget)?;
                loaded.wait_briefly_for_the_referee(&reporter.budget)?;
                Ok(Answer::Reloaded(Box::new(loaded)))
            });
        }
    }

    pub(super) fn take_reloaded(&mut self, loaded: &Loaded) {
        let Some(dashboard) = &mut self.dashboard else { return };
        // The stamps that are known stay, so that a save during the reload is not missed.
        if let (Some(watch), Some(newer)) = (&mut self.watch, Watch::of(&loaded.recipe)) {
            let added: Vec<_> =
                newer.files.into_iter().filter(|(path, _)| watch.files.iter().all(|(old, _)| old != path)).collect();
            watch.files.extend(added);
        }
        dashboard.reload(loaded);
        for lane in [Lane::Preview, Lane::Tune] {
            self.jobs.cancel(lane);
        }
        if !matches!(self.mode, Mode::Picking(_)) {
            self.mode = Mode::Watching;
        }
        self.broken_file = None;
        self.inform(format!("Reloaded {}. The faint curves are from before.", loaded.recipe.name));
    }
}
