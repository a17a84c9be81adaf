//! The dashboard's own scenes and journals, in the user's state folder. Only the latest few are kept.

use std::fs::{DirBuilder, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use super::scene::{self, Scene};
use crate::base::error::{Error, Result, bad_input};

const MOST_SCENES: usize = 5;
/// For one scene, and for one journal.
pub const MOST_BYTES: u64 = 256 << 20;
const SCENE: &str = "fgor";
const JOURNAL: &str = "journal";

/// The variable is heeded on every system, so that a user can always move the folder.
fn folder() -> Option<PathBuf> {
    let chosen = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    Some(chosen.or_else(dirs::state_dir).or_else(dirs::data_local_dir)?.join("fgor"))
}

pub fn holds(path: &Path) -> bool {
    folder().is_some_and(|folder| path.parent() == Some(&folder))
}

fn unwritable(folder: &Path, error: &std::io::Error) -> Error {
    Error::Failure(format!("{} cannot be written ({})", folder.display(), error.kind()))
}

/// A path that no other dashboard has, in a folder that only the user can read.
fn new_path(ending: &str) -> Result<PathBuf> {
    let folder = folder().ok_or_else(|| Error::Failure("there is no home folder".into()))?;
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(&folder).map_err(|error| unwritable(&folder, &error))?;
    tempfile::tempfile_in(&folder).map_err(|error| unwritable(&folder, &error))?;
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis();
    Ok(folder.join(format!("{now}-{}.{ending}", std::process::id())))
}

pub fn new_journal() -> Result<PathBuf> {
    new_path(JOURNAL)
}

fn newest_first(ending: &str) -> Vec<PathBuf> {
    let entries = folder().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension() == Some(ending.as_ref()));
    paths.sort_by_cached_key(|path| {
        std::cmp::Reverse((path.metadata().and_then(|file| file.modified()).ok(), path.clone()))
    });
    paths
}

/// The latest scene. With a command, it is the latest of that program, if there is one.
pub fn latest(command: Option<&str>) -> Result<PathBuf> {
    let scenes = newest_first(SCENE);
    let of_the_program = command.and_then(|command| {
        scenes.iter().find(|path| scene::program_in(path).is_some_and(|saved| saved.command == command))
    });
    let latest = of_the_program.or(scenes.first()).cloned();
    latest.ok_or_else(|| {
        bad_input!("there is nothing to resume; the dashboard saves its scene once it has shown a problem")
    })
}

/// Writes one dashboard's scene, again and again to the same file.
#[derive(Debug, Default)]
pub struct Slot {
    path: Option<PathBuf>,
}

impl Slot {
    pub fn save(&mut self, scene: &Scene) -> Result<()> {
        let path = match &self.path {
            Some(path) => path,
            None => self.path.insert(new_path(SCENE)?),
        };
        let folder = path.parent().unwrap_or(Path::new(""));
        // What cannot be a scene, such as a table that was piped in, cannot be resumed either.
        let Ok(text) = scene.to_saved_text(folder) else { return Ok(()) };
        if text.len() as u64 > MOST_BYTES {
            return Err(Error::Failure(format!("its scene is past the limit of {} MiB", MOST_BYTES >> 20)));
        }
        let write = || -> std::io::Result<()> {
            let mut draft = tempfile::NamedTempFile::new_in(folder)?;
            draft.write_all(text.as_bytes())?;
            draft.persist(path).map(drop).map_err(|error| error.error)
        };
        write().map_err(|error| unwritable(folder, &error))?;
        remove_the_old();
        Ok(())
    }
}

fn remove_the_old() {
    let mut scenes = newest_first(SCENE);
    for old in scenes.split_off(MOST_SCENES.min(scenes.len())) {
        _ = std::fs::remove_file(old);
    }
    let named: Vec<PathBuf> = scenes.iter().filter_map(|path| scene::program_in(path)?.journal).collect();
    for journal in newest_first(JOURNAL) {
        // A dashboard that is still open holds the lock on its journal.
        if !named.contains(&journal) && File::open(&journal).is_ok_and(|file| file.try_lock().is_ok()) {
            _ = std::fs::remove_file(journal);
        }
    }
}
