//! Writing a file whole, or not at all.

use std::fs::{File, Metadata, Permissions};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::base::error::{Error, Result, require};

const MOST_LINKS: usize = 40;

/// The temporary files that exist now.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For writes that nobody will wait for.
pub fn abandon_drafts() {
    remove(&drafts());
}

/// For a process that is about to end. No draft can be begun after it.
#[cfg_attr(not(unix), allow(dead_code))]
pub fn discard_drafts() {
    let drafts = drafts();
    remove(&drafts);
    std::mem::forget(drafts);
}

fn remove(drafts: &[PathBuf]) {
    for draft in drafts {
        _ = std::fs::remove_file(draft);
    }
}

/// How a path is written to.
enum Destination {
    Output,
    Errors,
    /// A device, a pipe, or a descriptor that the shell has opened.
    Stream,
    /// A file with other names, which a rename would part from it.
    Shared,
    Own,
}

fn destination(path: &Path) -> Destination {
    let Ok(metadata) = path.metadata() else { return Destination::Own };
    let is_behind = |stream: &str| std::fs::metadata(stream).is_ok_and(|own| is_same_file(&own, &metadata));
    if is_behind("/dev/stdout") {
        Destination::Output
    } else if is_behind("/dev/stderr") {
        Destination::Errors
    } else if !metadata.is_file() || links(path).any(|link| link.starts_with("/dev/fd") || link.starts_with("/proc")) {
        Destination::Stream
    } else if name_count(&metadata) > 1 {
        Destination::Shared
    } else {
        Destination::Own
    }
}

/// The path, and each that it leads to. The last need not exist.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let next = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(Path::new(".").join(path)), next).take(MOST_LINKS)
}

fn resolved(path: &Path) -> PathBuf {
    let last = links(path).last().unwrap_or_default();
    let folder = last.parent().and_then(|folder| folder.canonicalize().ok());
    folder.zip(last.file_name()).map_or(last.clone(), |(folder, name)| folder.join(name))
}

pub fn is_same(first: &Path, second: &Path) -> bool {
    match (first.metadata(), second.metadata()) {
        (Ok(first), Ok(second)) if is_same_file(&first, &second) => first.is_file(),
        _ => resolved(first) == resolved(second),
    }
}

pub fn refuse_an_input(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let is_an_input = inputs.iter().any(|input| input.is_file() && is_same(path, input));
    require!(!is_an_input, "{} is a file that the problem is read from, so it is left as it is", path.display());
    Ok(())
}

/// Whether writing here would lose something.
pub fn is_taken(path: &Path) -> bool {
    matches!(destination(path), Destination::Shared | Destination::Own)
        && path.metadata().is_ok_and(|metadata| metadata.len() > 0)
}

/// Writes a new file that only its owner can read, whatever was there before.
#[cfg(feature = "network")]
pub fn write_private(path: &Path, text: &str) -> Result<()> {
    let write = || {
        let target = resolved(path);
        if !matches!(destination(path), Destination::Own | Destination::Shared) {
            return write_text(path, text);
        }
        let mut draft =
            tempfile::Builder::new().prefix(".fgor").tempfile_in(target.parent().unwrap_or(Path::new(".")))?;
        draft.write_all(text.as_bytes())?;
        Ok(draft.persist(target).map(drop).map_err(|error| error.error)?)
    };
    write().map_err(|error| error.at(format!("cannot write {}", path.display())))
}

pub fn write_text(path: &Path, text: &str) -> Result<()> {
    write_whole(path, |out| Ok(out.write_all(text.as_bytes())?))
}

/// Writes beside the target and then renames, so that a failure leaves what was there.
pub fn write_whole<T>(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let write = || match destination(path) {
        Destination::Output => fill(&mut std::io::stdout().lock()),
        Destination::Errors => fill(&mut std::io::stderr().lock()),
        Destination::Stream => fill(&mut File::options().append(true).open(path)?),
        Destination::Shared => fill(&mut File::create(path)?),
        Destination::Own => replace(&resolved(path), fill),
    };
    write().map_err(|error| error.at(format!("cannot write {}", path.display())))
}

fn replace<T>(target: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let existing = target.metadata().ok();
    let folder = target.parent().unwrap_or(Path::new("."));
    if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
        return Err(Error::Failure("it is read-only".into()));
    } else if target.is_symlink() {
        return Err(Error::Failure("its links go round in a circle".into()));
    } else if !folder.is_dir() {
        return Err(Error::Failure("its folder does not exist".into()));
    }
    let mut builder = tempfile::Builder::new();
    if let Some(permissions) = ordinary_permissions() {
        builder.permissions(permissions);
    }
    let mut known = drafts();
    let mut draft =
        builder.prefix(".fgor").tempfile_in(folder).map_err(|error| Error::Failure(error.kind().to_string()))?;
    known.retain(|old| old.exists());
    known.push(draft.path().to_owned());
    drop(known);
    let filled = fill(draft.as_file_mut())?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(target).map_err(|error| error.error)?;
    Ok(filled)
}

#[cfg(unix)]
fn is_same_file(first: &Metadata, second: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    first.dev() == second.dev() && first.ino() == second.ino()
}

#[cfg(unix)]
fn name_count(metadata: &Metadata) -> u64 {
    std::os::unix::fs::MetadataExt::nlink(metadata)
}

#[cfg(not(unix))]
fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
    false
}

#[cfg(not(unix))]
fn name_count(_: &Metadata) -> u64 {
    1
}

/// A temporary file is private unless told otherwise.
fn ordinary_permissions() -> Option<Permissions> {
    #[cfg(unix)]
    return Some(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    #[cfg(not(unix))]
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("trace.csv");
        std::fs::write(&path, "old").unwrap();
        let failed: Result<()> = write_whole(&path, |out| {
            out.write_all(b"half").map_err(Error::from).and(Err(Error::Failure("full".into())))
        });
        assert!(failed.unwrap_err().to_string().ends_with("trace.csv: full"));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
