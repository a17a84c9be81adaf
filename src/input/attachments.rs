//! The files that a problem names beside its own. A scene keeps their text.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::file::read_document;
use crate::base::error::Result;

#[derive(Debug, Clone, Default)]
pub struct Attachments {
    /// Where the problem file lies, if it is a file.
    pub folder: Option<PathBuf>,
    /// Those that have been read, by the name that the problem has for them.
    pub texts: BTreeMap<String, Arc<str>>,
    /// Where they were read from.
    pub paths: Vec<PathBuf>,
}

impl Attachments {
    pub fn read(&mut self, name: &str) -> Result<Arc<str>> {
        if let Some(text) = self.texts.get(name) {
            return Ok(Arc::clone(text));
        }
        let path = self.folder.clone().unwrap_or_default().join(name);
        self.keep(name, &path)
    }

    pub fn keep(&mut self, name: &str, path: &Path) -> Result<Arc<str>> {
        let text: Arc<str> = read_document(path).map_err(|error| error.at(path.display()))?.into();
        self.paths.push(path.into());
        self.texts.insert(name.into(), Arc::clone(&text));
        Ok(text)
    }
}
