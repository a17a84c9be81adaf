//! A scratch folder to run the binary in, away from the user's own files and settings.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_fgor");

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a copy of the files in this folder of `tests`.
    pub fn copy_of(name: &str) -> Self {
        let folder = Self::new();
        for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(name).read_dir().unwrap().flatten() {
            std::fs::copy(entry.path(), folder.path("").join(entry.file_name())).unwrap();
        }
        folder
    }

    /// The folder of this name among the public data, with the rows of its `optima.csv`.
    pub fn public(name: &str) -> (PathBuf, Vec<Row>) {
        let folder = PathBuf::from(std::env::var_os("FGOR_DATA_DIR").expect("FGOR_DATA_DIR")).join(name);
        let optima = rows(&std::fs::read_to_string(folder.join("optima.csv")).unwrap());
        (folder, optima)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn environment(&self) -> Vec<(&'static str, OsString)> {
        let folders =
            ["HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "FGOR_DATA_DIR"].map(|name| (name, self.path("").into()));
        let terminal = [("LC_ALL", "C.UTF-8"), ("TERM", "xterm-256color"), ("NO_COLOR", ""), ("COLORTERM", "")];
        folders.into_iter().chain(terminal.map(|(name, value)| (name, value.into()))).collect()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(shlex::split(arguments).unwrap()).current_dir(self.path("")).stdin(Stdio::null());
        command.envs(self.environment());
        command
    }

    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> Printed {
        let Output { status: actual, stdout, stderr } = self.command(arguments).output().unwrap();
        let printed = Printed { out: String::from_utf8(stdout).unwrap(), err: String::from_utf8(stderr).unwrap() };
        assert_eq!(actual.code(), Some(status), "fgor {arguments}\n{}", printed.err);
        printed
    }

    #[track_caller]
    pub fn output(&self, arguments: &str) -> String {
        self.run(arguments, 0).out
    }

    /// Without the runs' seconds, which are all that does not repeat.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        let mut summary: Value = serde_json::from_str(&self.output(&format!("{arguments} --format json"))).unwrap();
        for run in summary.get_mut("runs").and_then(Value::as_array_mut).into_iter().flatten() {
            run.as_object_mut().unwrap().remove("seconds");
        }
        summary
    }

    /// The call must be refused as bad input, with these phrases and with no result.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, phrases: &[&str]) {
        let Printed { out, err } = self.run(arguments, 2);
        assert_eq!(out, "");
        assert_says(&err, phrases);
    }
}

#[track_caller]
pub fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases.iter() {
        assert!(text.contains(phrase), "expected `{phrase}` in:\n{text}");
    }
}

pub struct Printed {
    pub out: String,
    pub err: String,
}

pub type Row = std::collections::BTreeMap<String, String>;

pub fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}
