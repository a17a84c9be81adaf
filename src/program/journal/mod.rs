//! A file of a program's replies, so that no call is paid for twice. `docs/programs.md` gives its format.
//!
//! It is only ever appended to, a whole line at a time. Only the place of each call is kept in memory.

mod record;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};

use record::{Call, Instance, Line};

use super::process::lock;
use super::protocol::{Answers, Header};
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::number::short;
use crate::base::text::quoted;
use crate::base::tolerance::SOLVERS_MEET;

/// A call that took this many seconds is worth a wait for the disk, so that it also outlives a power cut.
const WORTH_A_SYNC: f64 = 1.0;

/// Those that this process has open, since the instances of a family share one.
static OPEN: Mutex<Vec<Weak<Journal>>> = Mutex::new(Vec::new());

#[derive(Debug)]
pub struct Journal {
    path: PathBuf,
    most_bytes: u64,
    contents: Mutex<Contents>,
}

#[derive(Debug)]
struct Contents {
    file: File,
    /// Where its last whole line ends. What lies beyond was cut off, and goes at the first write.
    end: u64,
    is_trimmed: bool,
    instances: Vec<Instance>,
    /// Where each call's line starts, by its key.
    places: HashMap<u64, u64>,
    /// The same for the last call of each instance.
    last_places: HashMap<usize, u64>,
    /// Why it is no longer written.
    trouble: Option<String>,
}

/// The part of a journal that belongs to one command.
#[derive(Debug)]
pub struct Chapter {
    journal: Arc<Journal>,
    instance: usize,
    header: Header,
}

impl Journal {
    /// Nothing is written to a file that is refused.
    pub fn open(path: &Path, most_bytes: u64) -> Result<Arc<Self>> {
        let mut open = lock(&OPEN);
        if let Some(journal) = open.iter().filter_map(Weak::upgrade).find(|journal| journal.path == path) {
            return Ok(journal);
        }
        let contents = Contents::read(path).map_err(|error| error.at(format!("the journal {}", path.display())))?;
        let journal = Arc::new(Self { path: path.into(), most_bytes, contents: Mutex::new(contents) });
        open.push(Arc::downgrade(&journal));
        Ok(journal)
    }

    fn refusal(&self, cause: &str) -> Error {
        bad_input!(
            "the journal {} {cause}. It was left as it is; name another file to start afresh",
            self.path.display()
        )
    }

    pub(super) fn chapter(self: &Arc<Self>, command: &str, header: &Header) -> Result<Chapter> {
        let mut contents = lock(&self.contents);
        let words = shlex::split(command);
        let instance = match contents.instances.iter().position(|known| shlex::split(&known.command) == words) {
            Some(place) if contents.instances[place].first_line == *header => place,
            Some(_) => return Err(self.refusal("was written when the program had another first line")),
            None => {
                if let Some(other) =
                    contents.instances.first().filter(|other| script_of(&other.command) != script_of(command))
                {
                    return Err(self.refusal(&format!("is that of another program, {}", quoted(&other.command))));
                }
                let instance = Instance { command: command.into(), first_line: header.clone() };
                contents.append(&instance.line(), self.most_bytes);
                contents.instances.push(instance);
                contents.instances.len() - 1
            }
        };
        Ok(Chapter { journal: Arc::clone(self), instance, header: header.clone() })
    }
}

/// What the instances of one program have in common: the first word that names a file, without its folder.
fn script_of(command: &str) -> Option<std::ffi::OsString> {
    let words: Vec<PathBuf> = shlex::split(command)?.into_iter().map(PathBuf::from).collect();
    let is_a_file = |word: &&PathBuf| {
        word.extension().is_some_and(|ending| ending.to_string_lossy().starts_with(char::is_alphabetic))
    };
    let first_is_local = words.first().is_some_and(|first| first.starts_with("."));
    let script = if first_is_local { words.first() } else { words.iter().find(is_a_file).or(words.first()) };
    script?.file_name().map(Into::into)
}

impl Contents {
    fn read(path: &Path) -> Result<Self> {
        let mut options = File::options();
        options.read(true).append(true).create(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let file = options.open(path).map_err(|error| bad_input!("it cannot be opened: {error}"))?;
        let length = file.metadata()?.len();
        // Some network file systems have no locks, and a journal there is better than none.
        require!(!matches!(file.try_lock(), Err(TryLockError::WouldBlock)), "another command is using it");
        let mut reader = BufReader::with_capacity(1 << 16, file.try_clone()?.take(length));
        let mut contents = Self {
            file,
            end: 0,
            is_trimmed: false,
            instances: Vec::new(),
            places: HashMap::new(),
            last_places: HashMap::new(),
            trouble: None,
        };
        let mut line = Vec::new();
        reader.by_ref().take(record::LONGEST_HEADING).read_until(b'\n', &mut line)?;
        record::check_heading(&line)?;
        while line.ends_with(b"\n") {
            contents.end += line.len() as u64;
            line.clear();
            reader.by_ref().take(record::LONGEST_LINE).read_until(b'\n', &mut line)?;
            match Line::read(&line) {
                Some(Line::Instance(instance)) => contents.instances.push(*instance),
                Some(Line::Call { key, instance }) => {
                    contents.places.insert(key, contents.end);
                    contents.last_places.insert(instance, contents.end);
                }
                None => {}
            }
        }
        Ok(contents)
    }

    /// Returns where the line starts, unless it could not be written.
    fn append(&mut self, line: &[u8], most_bytes: u64) -> Option<u64> {
        if self.trouble.is_some() {
            return None;
        }
        if self.end + line.len() as u64 > most_bytes {
            self.trouble = Some(format!("it has reached its limit of {} MiB", most_bytes >> 20));
            return None;
        }
        if !std::mem::replace(&mut self.is_trimmed, true) {
            _ = self.file.set_len(self.end);
        }
        let heading = if self.end == 0 { record::HEADING.as_bytes() } else { &[] };
        if let Err(error) = self.file.write_all(&[heading, line].concat()) {
            self.trouble = Some(error.to_string());
            return None;
        }
        self.end += (heading.len() + line.len()) as u64;
        Some(self.end - line.len() as u64)
    }

    fn call_at(&mut self, place: u64) -> Option<Call> {
        let mut line = Vec::new();
        self.file.seek(SeekFrom::Start(place)).ok()?;
        BufReader::with_capacity(1024, &self.file).read_until(b'\n', &mut line).ok()?;
        Call::read(&line)
    }
}

impl Chapter {
    pub(super) fn recall(&self, prices: &[f64]) -> Option<Answers> {
        let mut contents = lock(&self.journal.contents);
        let place = *contents.places.get(&record::key(self.instance, prices))?;
        contents.call_at(place).filter(|call| call.prices == prices).map(|call| call.reply)
    }

    pub(super) fn last_call(&self) -> Option<(Vec<f64>, Answers)> {
        let mut contents = lock(&self.journal.contents);
        let place = *contents.last_places.get(&self.instance)?;
        let call = contents.call_at(place)?;
        (call.prices.len() == self.header.row_count() && call.reply.fits(&self.header, None))
            .then_some((call.prices, call.reply))
    }

    /// An agent may break a tie another way, so only cost + prices·usage must be the same, as far as it was solved.
    pub(super) fn check(&self, prices: &[f64], before: &Answers, now: &Answers) -> Result<()> {
        for (agent, (before, now)) in before.each.iter().zip(&now.each).enumerate() {
            let [old, new] = [before, now].map(|answer| answer.priced(prices));
            let inexactness = (old - before.bound.unwrap_or(old)).max(new - now.bound.unwrap_or(new));
            if (old - new).abs() > inexactness + 0.01 * SOLVERS_MEET * before.magnitude(prices) {
                let [old, new] = [old, new].map(|value| short(self.header.sense().apply(value), 10));
                return Err(self.journal.refusal(&format!(
                    "no longer fits the program, which may have changed: at the last prices, cost + prices·usage of {} was {old}, and is now {new}",
                    self.header.describe_agent(agent)
                )));
            }
            if before.values.len() != now.values.len() {
                return Err(self.journal.refusal("was written when the program gave other values"));
            }
        }
        Ok(())
    }

    pub(super) fn append(&self, prices: &[f64], answers: &Answers) {
        let line = Call::line(self.instance, prices, answers);
        let mut contents = lock(&self.journal.contents);
        if let Some(place) = contents.append(&line, self.journal.most_bytes) {
            contents.places.insert(record::key(self.instance, prices), place);
            contents.last_places.insert(self.instance, place);
            if answers.seconds >= WORTH_A_SYNC {
                _ = contents.file.sync_data();
            }
        }
    }

    pub(super) fn trouble(&self) -> Option<String> {
        let trouble = lock(&self.journal.contents).trouble.clone()?;
        Some(format!(
            "the journal {} could not be written further, so later calls are not in it: {trouble}",
            self.journal.path.display()
        ))
    }
}
