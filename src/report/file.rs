//! Writing a file whole, or not at all.

use std::fs::{File, Permissions};
use std::io::Write;
use std::path::Path;

use crate::base::error::{Error, Result};

/// Whether writing here would lose something.
pub fn is_taken(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0)
}

/// Writes beside the target and then renames, so that a failure leaves what was there.
pub fn write_whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    replace(path, fill).map_err(|error| error.at(format!("cannot write {}", path.display())))
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let existing = path.metadata().ok();
    // Renaming over a device or a pipe would remove it.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fill(&mut File::options().write(true).open(path)?);
    }
    if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
        return Err(Error::Failure("it is read-only".into()));
    }
    let target = path.canonicalize().unwrap_or_else(|_| Path::new(".").join(path));
    let folder = target.parent().unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(Error::Failure("its folder does not exist".into()));
    }
    let mut builder = tempfile::Builder::new();
    ordinary_permissions().into_iter().for_each(|permissions| _ = builder.permissions(permissions));
    let mut draft =
        builder.prefix(".fgor").tempfile_in(folder).map_err(|error| Error::Failure(error.kind().to_string()))?;
    fill(draft.as_file_mut())?;
    existing.map(|metadata| draft.as_file().set_permissions(metadata.permissions())).transpose()?;
    draft.as_file().sync_all()?;
    Ok(draft.persist(&target).map(drop).map_err(|error| error.error)?)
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
        let failed = write_whole(&path, |out| {
            out.write_all(b"half").map_err(Error::from).and(Err(Error::Failure("full".into())))
        });
        assert!(failed.unwrap_err().to_string().ends_with("trace.csv: full"));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
