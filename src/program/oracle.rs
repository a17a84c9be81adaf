//! A running program as a function from prices to answers, which all runs share.

use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use super::memory::{Key, Memory};
use super::process::{Process, Silence, lock};
use super::protocol::{self, Answers, Header};
use super::ray::Search;
use crate::base::budget::{Ending, Unfinished, Watcher};
use crate::base::error::{Error, Result};
use crate::messages::transport::Failure;

/// The lines of the log that a failure quotes.
const QUOTED_LINES: usize = 12;

#[derive(Debug)]
pub struct Program {
    pub header: Header,
    process: Process,
    /// How many values each agent gives, which its first answer has fixed.
    value_counts: OnceLock<Vec<usize>>,
    memory: Mutex<Memory>,
    /// Only one call is on its way at a time.
    turn: Mutex<()>,
    /// Why it answers no more.
    silence: OnceLock<Silence>,
    pub ray: OnceLock<Search>,
}

/// What a call is for, which a failure names.
#[derive(Debug, Clone, Copy)]
pub enum Occasion {
    Round(u64),
    TrialPrices,
}

fn with_the_log(cause: &str, process: &Process) -> String {
    let lines = process.log.last(QUOTED_LINES);
    let quote: String = lines.iter().map(|line| format!("\n  | {line}")).collect();
    if lines.is_empty() { cause.into() } else { format!("{cause}. The end of its log:{quote}") }
}

/// Does work that blocks on the process, and ends the process if the watcher calls the work off.
pub fn watching<T: Send>(
    process: &Process,
    stage: &'static str,
    watcher: &dyn Watcher,
    work: impl FnOnce() -> T + Send,
) -> Result<T> {
    let (sender, done) = std::sync::mpsc::channel();
    std::thread::scope(|scope| {
        scope.spawn(move || sender.send(work()));
        for waits in 0.. {
            if let Ok(result) = done.recv_timeout(Duration::from_millis(50)) {
                return Ok(result);
            } else if watcher.reached(stage, waits, waits + 100).is_err() {
                break;
            }
        }
        process.end();
        Err(Error::Cancelled)
    })
}

impl Program {
    /// Starts it, and reads its first line.
    pub fn start(command: &str, watcher: &dyn Watcher) -> Result<Self> {
        let process = Process::start(command)?;
        let stage = "waiting for the program to print and flush its first line";
        let line = watching(&process, stage, watcher, || process.call(&[], |line| protocol::object(line, "format")))?;
        let failure = |cause: &str| {
            Error::Failure(with_the_log(&format!("the program failed before its first line: {cause}"), &process))
        };
        let header = match line {
            Ok(object) => {
                object.and_then(Header::read).map_err(|fault| Error::Input(format!("in its first line, {fault}")))?
            }
            Err(Silence::Failed(cause)) => return Err(failure(&cause)),
            Err(Silence::Ended(Ending::Stopped)) => return Err(Error::Cancelled),
            Err(Silence::Ended(Ending::TimeLimit)) => {
                return Err(failure("the time limit passed; a program must speak first, and flush each line"));
            }
        };
        Ok(Self {
            header,
            process,
            value_counts: OnceLock::new(),
            memory: Mutex::default(),
            turn: Mutex::default(),
            silence: OnceLock::new(),
            ray: OnceLock::new(),
        })
    }

    /// Its answers to these prices. Those that it has given before are still known after it has failed.
    pub fn answer(&self, prices: &[f64], occasion: Occasion) -> std::result::Result<Arc<Answers>, Failure> {
        let key = Key::of(prices);
        let recall = || lock(&self.memory).recall(key);
        if let Some(known) = recall() {
            return Ok(known);
        }
        let _turn = lock(&self.turn);
        if let Some(known) = recall() {
            return Ok(known);
        }
        match self.silence.get().cloned().map_or_else(|| self.ask(prices, occasion), Err) {
            Ok(answers) => {
                lock(&self.memory).keep(key, &answers);
                Ok(answers)
            }
            Err(silence) => Err(match self.silence.get_or_init(|| silence) {
                Silence::Ended(ending) => Failure::Unfinished(Unfinished::Ended(*ending)),
                Silence::Failed(_) => Failure::ProgramFailed,
            }),
        }
    }

    fn ask(&self, prices: &[f64], occasion: Occasion) -> std::result::Result<Arc<Answers>, Silence> {
        let reply = self.process.call(&protocol::request(prices), |line| protocol::object(line, "answers"));
        let known_counts = self.value_counts.get().map(Vec::as_slice);
        let cause = match reply.map(|reply| self.header.answers(&reply?, known_counts)) {
            Ok(Ok(answers)) => {
                self.value_counts.get_or_init(|| answers.each.iter().map(|answer| answer.values.len()).collect());
                return Ok(Arc::new(answers));
            }
            Err(Silence::Ended(ending)) => return Err(Silence::Ended(ending)),
            Ok(Err(cause)) | Err(Silence::Failed(cause)) => cause,
        };
        self.process.end();
        let when = match occasion {
            Occasion::Round(round) => format!("in round {round}"),
            Occasion::TrialPrices => "on trial prices before round 0".into(),
        };
        Err(Silence::Failed(with_the_log(&format!("the program failed {when}: {cause}"), &self.process)))
    }

    pub fn process(&self) -> &Process {
        &self.process
    }

    /// What has gone wrong, with the end of the log.
    pub fn failure(&self) -> Option<&str> {
        if let Some(Silence::Failed(message)) = self.silence.get() { Some(message) } else { None }
    }

    pub fn log(&self) -> Vec<String> {
        self.process.log.last(usize::MAX)
    }

    /// Where each agent's numbers start in y: its usage of every row, and then its values.
    pub fn offsets(&self) -> Vec<usize> {
        let mut offsets = vec![0];
        for agent in 0..self.header.agents.len() {
            let values = self.value_counts.get().map_or(0, |counts| counts[agent]);
            offsets.push(offsets[agent] + self.header.row_count() + values);
        }
        offsets
    }

    /// Writes the answers end to end, as y.
    pub fn spell_out(&self, answers: &Answers, point: &mut Vec<f64>) {
        point.clear();
        for answer in &answers.each {
            let start = point.len();
            point.resize(start + self.header.row_count(), 0.0);
            for (row, amount) in answer.usage() {
                point[start + row] += amount;
            }
            point.extend(&answer.values);
        }
    }
}

/// A program's agent pays its prices, where λ is paid to ours.
pub fn prices_of(multipliers: &[f64]) -> Vec<f64> {
    multipliers.iter().map(|multiplier| 0.0 - multiplier).collect()
}
