//! One line of typing: a file's name, or a sweep's range.

use std::path::{Path, PathBuf};

use clap::Parser;

use crate::base::error::{Result, bad_input, require};
use crate::export::Export;
use crate::input::options::Overrides;

const MOST_NAMES_READ: usize = 2000;

#[derive(Clone, PartialEq)]
pub enum Purpose {
    Open,
    Write(Export),
    /// Of this axis of the sweep.
    Range(usize),
    Iteration,
    Label,
    /// Of the row with this name.
    Price(String),
}

#[derive(Clone)]
pub struct Prompt {
    pub purpose: Purpose,
    pub text: String,
    /// The files whose names begin as the text ends.
    pub matches: Vec<String>,
    pub complaint: Option<String>,
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct FileWithOptions {
    file: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
}

fn expanded(path: &Path) -> PathBuf {
    path.strip_prefix("~").ok().zip(dirs::home_dir()).map_or(path.to_owned(), |(rest, home)| home.join(rest))
}

impl Prompt {
    pub fn new(purpose: Purpose, text: String) -> Self {
        let mut prompt = Self { purpose, text, matches: Vec::new(), complaint: None };
        prompt.edit(|_| {});
        prompt
    }

    pub fn title(&self) -> String {
        match self.purpose {
            Purpose::Open => "Open a file".into(),
            Purpose::Write(export) => format!("Write the {} to", export.name()),
            Purpose::Range(_) => "The range to sweep".into(),
            Purpose::Iteration => "Go to k".into(),
            Purpose::Label => "Call this run".into(),
            Purpose::Price(ref row) => format!("The price of {row}"),
        }
    }

    pub fn advice(&self) -> &'static str {
        match self.purpose {
            Purpose::Open => "A table, a problem, a scene or a lesson. Options such as --target price can follow it.",
            Purpose::Write(_) => "Ctrl-U clears the line.",
            Purpose::Price(_) => "A new run starts there. In the Prices view, ↑ and ↓ choose another row.",
            Purpose::Label => "The table and the figures show it. An empty line brings its method back.",
            Purpose::Iteration => "Any iteration, back or ahead.",
            Purpose::Range(_) => "NAME=LOW..HIGH, and then :log or :lin.",
        }
    }

    pub fn names_a_file(&self) -> bool {
        matches!(self.purpose, Purpose::Open | Purpose::Write(_))
    }

    pub fn edit(&mut self, change: impl FnOnce(&mut String)) {
        change(&mut self.text);
        self.complaint = None;
        self.matches.clear();
        if self.names_a_file() {
            let (folder, start) = self.text.split_at(self.name_start());
            let entries = Path::new(".")
                .join(expanded(Path::new(folder)))
                .read_dir()
                .into_iter()
                .flatten()
                .flatten()
                .take(MOST_NAMES_READ);
            let name = |entry: std::fs::DirEntry| {
                let name = entry
                    .file_name()
                    .into_string()
                    .ok()
                    .filter(|name| name.starts_with(start) && (!start.is_empty() || !name.starts_with('.')))?;
                Some(if entry.path().is_dir() { name + "/" } else { name })
            };
            self.matches.extend(entries.filter_map(name));
            self.matches.sort();
        }
    }

    fn name_start(&self) -> usize {
        self.text.rfind(std::path::is_separator).map_or(0, |slash| slash + 1)
    }

    /// Types as much as all the matches share.
    pub fn complete(&mut self) {
        if let (Some(first), Some(last)) = (self.matches.first(), self.matches.last()) {
            let shared: String = first.chars().zip(last.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a).collect();
            let start = self.name_start();
            self.edit(|text| text.replace_range(start.., &shared));
        }
    }

    pub fn path(&self) -> Result<PathBuf> {
        require!(!self.text.trim().is_empty(), "Type a file's name.");
        Ok(expanded(Path::new(self.text.trim())))
    }

    /// The file's name may hold spaces as they are; the options after it are quoted as in a shell.
    pub fn path_and_options(&self) -> Result<(PathBuf, Overrides)> {
        let Some(split) = self.text.find(" --").filter(|_| self.path().is_ok_and(|path| !path.exists())) else {
            return Ok((self.path()?, Overrides::default()));
        };
        let words = shlex::split(&self.text[split..]).ok_or_else(|| bad_input!("A quote is not closed."))?;
        let parsed = FileWithOptions::try_parse_from([self.text[..split].trim().to_owned()].into_iter().chain(words));
        let parsed = parsed.map_err(|error| bad_input!("{}", error.to_string().lines().next().unwrap_or_default()))?;
        Ok((expanded(&parsed.file), parsed.overrides))
    }
}
