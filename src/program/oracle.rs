//! A running program as a function from prices to answers, which all runs share.

use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};

use super::log::Log;

use super::memory::{Key, Memory};
use super::process::{Process, Silence, lock};
use super::protocol::{self, Answers, Header};
use crate::base::budget::{Budget, Ending, LOOK, Unfinished};
use crate::base::error::{Error, Result};
use crate::messages::transport::Failure;

/// The lines of the log that a failure quotes.
const QUOTED_LINES: usize = 12;

#[derive(Debug)]
pub struct Program {
    pub header: Header,
    log: Arc<Log>,
    /// How many values each agent gives, which its first answer has fixed.
    value_counts: OnceLock<Vec<usize>>,
    memory: Mutex<Memory>,
    /// Whoever calls the program takes it from here, and puts it back.
    idle: Mutex<Option<Copy>>,
    is_back: Condvar,
    /// Why it answers no more.
    failure: OnceLock<String>,
}

#[derive(Debug)]
struct Copy {
    process: Process,
    /// A call whose reply nobody has waited for. The next caller receives it, so that it is not paid for twice.
    open: Option<(Key, Occasion)>,
}

/// What a call is for, which a failure names.
#[derive(Debug, Clone, Copy)]
pub enum Occasion {
    Round(u64),
    TrialPrices,
}

fn with_the_log(cause: &str, log: &Log) -> String {
    let lines = log.last(QUOTED_LINES);
    let quote: String = lines.iter().map(|line| format!("\n  | {line}")).collect();
    if lines.is_empty() { cause.into() } else { format!("{cause}. The end of its log:{quote}") }
}

impl Program {
    /// Starts it, and reads its first line.
    pub fn start(command: &str, budget: &Budget) -> Result<Self> {
        let log = Arc::default();
        let process = Process::start(command, &log)?;
        let stage = "waiting for the program to print and flush its first line";
        let line = process.receive(stage, budget, |line| protocol::object(line, "format"));
        let failure = |cause: &str| {
            Error::Failure(with_the_log(&format!("the program failed before its first line: {cause}"), &log))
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
            log,
            value_counts: OnceLock::new(),
            memory: Mutex::default(),
            idle: Mutex::new(Some(Copy { process, open: None })),
            is_back: Condvar::new(),
            failure: OnceLock::new(),
        })
    }

    /// Its answers to these prices. Those that it has given before are still known after it has failed.
    pub fn answer(&self, prices: &[f64], occasion: Occasion, budget: &Budget) -> Result<Arc<Answers>, Failure> {
        let key = Key::of(prices);
        loop {
            let mut idle = lock(&self.idle);
            if let Some(known) = lock(&self.memory).recall(key) {
                return Ok(known);
            } else if self.failure.get().is_some() {
                return Err(Failure::ProgramFailed);
            } else if let Some(ending) = budget.ending() {
                return Err(Failure::Unfinished(Unfinished::Ended(ending)));
            }
            let Some(mut copy) = idle.take() else {
                drop(self.is_back.wait_timeout(idle, LOOK).unwrap_or_else(PoisonError::into_inner));
                continue;
            };
            drop(idle);
            if copy.open.is_none() {
                copy.process.send(protocol::request(prices));
                copy.open = Some((key, occasion));
            }
            self.receive(&mut copy, budget);
            *lock(&self.idle) = Some(copy);
            self.is_back.notify_all();
        }
    }

    /// Remembers the reply to the open call, or why there is none.
    fn receive(&self, copy: &mut Copy, budget: &Budget) {
        let Some((key, occasion)) = copy.open else { return };
        let reply =
            copy.process.receive("waiting for the program's answer", budget, |line| protocol::object(line, "answers"));
        let known_counts = self.value_counts.get().map(Vec::as_slice);
        let cause = match reply.map(|reply| self.header.answers(&reply?, known_counts)) {
            Ok(Ok(answers)) => {
                self.value_counts.get_or_init(|| answers.each.iter().map(|answer| answer.values.len()).collect());
                copy.open = None;
                return lock(&self.memory).keep(key, &Arc::new(answers));
            }
            Err(Silence::Ended(_)) => return,
            Ok(Err(cause)) | Err(Silence::Failed(cause)) => cause,
        };
        copy.process.end();
        let when = match occasion {
            Occasion::Round(round) => format!("in round {round}"),
            Occasion::TrialPrices => "on trial prices before round 0".into(),
        };
        _ = self.failure.set(with_the_log(&format!("the program failed {when}: {cause}"), &self.log));
    }

    /// What has gone wrong, with the end of the log.
    pub fn failure(&self) -> Option<&str> {
        self.failure.get().map(String::as_str)
    }

    pub fn log(&self) -> Vec<String> {
        self.log.last(usize::MAX)
    }

    /// Where each agent's numbers start in y: its usage of every row, and then its values.
    pub fn offsets(&self) -> Vec<usize> {
        let mut offsets = vec![0];
        // If the first answer has not come in time, later values have no place.
        for (agent, values) in self.value_counts.get_or_init(|| vec![0; self.header.agents.len()]).iter().enumerate() {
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
