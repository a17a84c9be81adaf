//! A running program as a function from prices to answers, which all runs share.
//!
//! No call is made twice. A reply is looked for in memory and then in the journal, and only then is a copy asked.

use std::collections::HashSet;
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use super::copy::Copy;
pub use super::crew::Occasion;
use super::crew::{Crew, Trouble};
use super::journal::{Chapter, Journal};
use super::log::Log;
use super::memory::{Key, Memory};
use super::process::{Silence, lock};
use super::protocol::{Answers, Header};
use crate::base::budget::{Budget, Ending, LOOK, Unfinished};
use crate::base::error::{Error, Result};
use crate::messages::transport::Failure;

/// The lines of the log that a failure quotes.
const QUOTED_LINES: usize = 12;
/// At the end, a call that is under way is waited for this many times as long as a usual one, but at most so long.
const USUAL_CALLS_TO_WAIT: f64 = 2.0;
const LONGEST_WAIT: Duration = Duration::from_secs(10);
const SHORTEST_WAIT: Duration = Duration::from_millis(100);

#[derive(Debug)]
pub struct Program {
    pub header: Header,
    /// The most copies that may run.
    pub jobs: usize,
    command: String,
    log: Arc<Log>,
    /// How many values each agent gives, which its first answer has fixed.
    value_counts: OnceLock<Vec<usize>>,
    memory: Mutex<Memory>,
    journal: Option<Chapter>,
    pool: Mutex<Pool>,
    has_changed: Condvar,
    /// Why it answers no more.
    failure: OnceLock<String>,
}

#[derive(Debug, Default)]
struct Pool {
    /// Whoever calls the program takes a crew from here, and puts it back.
    idle: Vec<Crew>,
    crews: usize,
    /// The prices of the calls that someone is waiting for.
    awaited: HashSet<Key>,
}

fn with_the_log(cause: &str, log: &Log) -> String {
    let lines = log.last(QUOTED_LINES);
    let quote: String = lines.iter().map(|line| format!("\n  | {line}")).collect();
    if lines.is_empty() { cause.into() } else { format!("{cause}. The end of its log:{quote}") }
}

impl Program {
    /// Starts one copy, and reads its first line.
    pub fn start(command: &str, jobs: usize, budget: &Budget) -> Result<Self> {
        let log = Arc::default();
        let mut copy = Copy::start(command, &log)?;
        let failure = |cause: &str| {
            Error::Failure(with_the_log(&format!("the program failed before its first line: {cause}"), &log))
        };
        let header = match copy.first_line(budget) {
            Ok(header) => header.map_err(|fault| Error::Input(format!("in its first line, {fault}")))?,
            Err(Silence::Failed(cause)) => return Err(failure(&cause)),
            Err(Silence::Ended(Ending::Stopped)) => return Err(Error::Cancelled),
            Err(Silence::Ended(Ending::TimeLimit)) => {
                return Err(failure("the time limit passed; a program must speak first, and flush each line"));
            }
        };
        copy.process().set_busy(false);
        let crew = Crew { copies: vec![copy], first_number: 1, open: None };
        Ok(Self {
            header,
            jobs,
            command: command.into(),
            log,
            value_counts: OnceLock::new(),
            memory: Mutex::default(),
            journal: None,
            pool: Mutex::new(Pool { idle: vec![crew], crews: 1, awaited: HashSet::new() }),
            has_changed: Condvar::new(),
            failure: OnceLock::new(),
        })
    }

    /// From now on its replies are read from this journal, and written to it. The program may have been edited since,
    /// so the journal's last call is made again, and must give the same.
    pub fn keep_a_journal(&mut self, journal: &Arc<Journal>, budget: &Budget) -> Result<()> {
        let chapter = journal.chapter(&self.command, &self.header)?;
        // The check is counted even where none is made, so that a search spends its calls alike when it is resumed.
        let can_pay = budget.spend_a_call();
        if let Some((prices, before)) = chapter.last_call().filter(|_| can_pay) {
            let now = self.answer(&prices, Occasion::TrialPrices, budget);
            let now =
                now.map_err(|_| self.failure().map_or(Error::Cancelled, |failure| Error::Failure(failure.into())))?;
            chapter.check(&prices, &before, &now)?;
            // The journal's own reply stays the one that counts, so that the runs repeat to the last bit.
            self.memory = Mutex::default();
        }
        self.journal = Some(chapter);
        Ok(())
    }

    /// Forgets a failure, so that the next call starts the program again. Returns what the failure was.
    pub fn start_afresh(&mut self) -> Option<String> {
        if self.has_sent_an_extra_reply() {
            return None;
        }
        let failure = self.failure.take()?;
        self.pool = Mutex::default();
        self.log = Arc::default();
        Some(failure)
    }

    fn crew_size(&self) -> usize {
        if self.header.can_split() { self.jobs.min(self.header.agents.len()) } else { 1 }
    }

    /// How many calls it can make at a time.
    pub fn most_calls_at_once(&self) -> usize {
        self.jobs / self.crew_size()
    }

    /// The mean time of the calls so far.
    pub fn usual_seconds(&self) -> f64 {
        lock(&self.memory).usual_seconds()
    }

    fn recall(&self, key: Key, prices: &[f64]) -> Option<Arc<Answers>> {
        let remembered = lock(&self.memory).recall(key);
        remembered.or_else(|| {
            let answers = self.journal.as_ref()?.recall(prices)?;
            answers.fits(&self.header, self.value_counts.get().map(Vec::as_slice)).then(|| self.remember(key, answers))
        })
    }

    fn remember(&self, key: Key, answers: Answers) -> Arc<Answers> {
        self.value_counts.get_or_init(|| answers.each.iter().map(|answer| answer.values.len()).collect());
        let answers = Arc::new(answers);
        lock(&self.memory).keep(key, &answers);
        answers
    }

    /// Its answers to these prices. Those that it has given before are still known after it has failed.
    pub fn answer(&self, prices: &[f64], occasion: Occasion, budget: &Budget) -> Result<Arc<Answers>, Failure> {
        let key = Key::of(prices);
        loop {
            let mut pool = lock(&self.pool);
            if let Some(known) = self.recall(key, prices) {
                return Ok(known);
            } else if self.failure.get().is_some() {
                return Err(Failure::ProgramFailed);
            } else if let Some(ending) = budget.ending() {
                return Err(Failure::Unfinished(Unfinished::Ended(ending)));
            }
            let Some(mut crew) = self.take_a_crew(&mut pool, key, prices) else {
                drop(self.has_changed.wait_timeout(pool, LOOK).unwrap_or_else(PoisonError::into_inner));
                continue;
            };
            let awaited = crew.open.as_ref().map_or(key, |call| Key::of(&call.prices));
            pool.awaited.insert(awaited);
            drop(pool);
            if let Err(trouble) = self.call(&mut crew, prices, occasion, budget) {
                self.take_note_of(trouble, &crew, occasion);
            }
            let mut pool = lock(&self.pool);
            pool.awaited.remove(&awaited);
            pool.idle.push(crew);
            self.has_changed.notify_all();
        }
    }

    /// The same outside a run, where nobody else counts the call against the budget.
    pub fn paid_answer(&self, prices: &[f64], occasion: Occasion, budget: &Budget) -> Option<Arc<Answers>> {
        if budget.spend_a_call() { self.answer(prices, occasion, budget).ok() } else { None }
    }

    /// `None` if all are at work, or if one is at work on these very prices.
    fn take_a_crew(&self, pool: &mut Pool, key: Key, prices: &[f64]) -> Option<Crew> {
        if pool.awaited.contains(&key) {
            return None;
        }
        let has_these = pool.idle.iter().position(|crew| crew.open.as_ref().is_some_and(|call| call.prices == prices));
        if let Some(place) = has_these.or_else(|| pool.idle.iter().position(|crew| crew.open.is_none())) {
            return Some(pool.idle.swap_remove(place));
        }
        if pool.crews < self.most_calls_at_once() {
            pool.crews += 1;
            return Some(Crew {
                copies: Vec::new(),
                first_number: (pool.crews - 1) * self.crew_size() + 1,
                open: None,
            });
        }
        pool.idle.pop()
    }

    /// Finishes the crew's open call, or else makes this one.
    fn call(&self, crew: &mut Crew, prices: &[f64], occasion: Occasion, budget: &Budget) -> Result<(), Trouble> {
        if crew.open.is_none() {
            self.fill(crew, budget)?;
            crew.send(&self.header, prices, occasion)?;
        }
        self.receive(crew, budget)
    }

    /// Starts the copies that a crew still lacks.
    fn fill(&self, crew: &mut Crew, budget: &Budget) -> Result<(), Trouble> {
        let numbers = crew.first_number + crew.copies.len()..crew.first_number + self.crew_size();
        let started: Vec<_> = numbers.map(|number| (number, Copy::start(&self.command, &self.log))).collect();
        for (number, copy) in started {
            let trouble = |silence| Trouble { copy: number, silence };
            let mut copy = copy.map_err(|error| trouble(Silence::Failed(error.to_string())))?;
            if copy.first_line(budget).map_err(trouble)?.as_ref() != Ok(&self.header) {
                return Err(trouble(Silence::Failed("its first line differs from that of copy 1".into())));
            }
            crew.copies.push(copy);
        }
        Ok(())
    }

    fn receive(&self, crew: &mut Crew, budget: &Budget) -> Result<(), Trouble> {
        let known_counts = self.value_counts.get().map(Vec::as_slice);
        if let Some((prices, answers)) = crew.receive(&self.header, known_counts, budget)? {
            if let Some(journal) = &self.journal {
                journal.append(&prices, &answers);
            }
            self.remember(Key::of(&prices), answers);
        }
        Ok(())
    }

    fn take_note_of(&self, trouble: Trouble, crew: &Crew, occasion: Occasion) {
        let Silence::Failed(cause) = trouble.silence else { return };
        crew.end();
        let when = match crew.open.as_ref().map_or(occasion, |call| call.occasion) {
            Occasion::Round(round) => format!("in round {round}"),
            Occasion::TrialPrices => "on trial prices before round 0".into(),
        };
        let who = if self.jobs > 1 { format!("copy {} of the program", trouble.copy) } else { "the program".into() };
        _ = self.failure.set(with_the_log(&format!("{who} failed {when}: {cause}"), &self.log));
    }

    /// For the end of a command. A call that is under way gets a moment to reach the journal. Then the input is
    /// closed, and a reply that is still left over shows that some have gone with the wrong prices.
    pub fn finish(&self) {
        let usual = Duration::try_from_secs_f64(USUAL_CALLS_TO_WAIT * self.usual_seconds()).unwrap_or(LONGEST_WAIT);
        let patience = usual.clamp(SHORTEST_WAIT, LONGEST_WAIT);
        let mut crews = std::mem::take(&mut lock(&self.pool).idle);
        if self.failure.get().is_none() {
            let budget = Budget::unlimited().within(Some(patience));
            for crew in &mut crews {
                _ = self.receive(crew, &budget);
            }
            for copy in crews.iter_mut().filter(|crew| crew.open.is_none()).flat_map(|crew| &mut crew.copies) {
                copy.process().close(patience);
                if let Err(fault) = copy.check_for_extra_replies() {
                    _ = self.failure.set(with_the_log(&format!("the program failed: {fault}"), &self.log));
                }
            }
        }
        lock(&self.pool).idle.extend(crews);
    }

    /// What has gone wrong, with the end of the log.
    pub fn failure(&self) -> Option<&str> {
        self.failure.get().map(String::as_str)
    }

    /// Whether some of its replies may have gone with the wrong prices.
    pub fn has_sent_an_extra_reply(&self) -> bool {
        self.failure().is_some_and(|failure| failure.contains(super::copy::EXTRA_REPLY))
    }

    /// Why its journal is no longer written.
    pub fn journal_trouble(&self) -> Option<String> {
        self.journal.as_ref()?.trouble()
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
