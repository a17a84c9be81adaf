//! The program's process: its pipes, and its end.
//!
//! A thread reads its output, so that whoever waits for a reply can also look at their budget.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::thread::{JoinHandle, sleep};
use std::time::{Duration, Instant};

use super::log::Log;
use crate::base::budget::{Budget, Ending, LOOK};
use crate::base::error::{Result, bad_input};
use crate::base::text::quoted;

/// The longest message, and the most other output before one, in bytes.
const LONGEST_LINE: u64 = 64 << 20;
const MOST_CHATTER: usize = 256 << 20;
/// A message of this many bytes fits any pipe, so writing it cannot block.
const FITS_A_PIPE: usize = 4_096;
/// How long a program gets to end by itself: one that has failed or hangs, and one that may be saving its results.
const GRACE: Duration = Duration::from_millis(250);
const TIME_TO_SAVE: Duration = Duration::from_secs(10);
const WORTH_A_NOTE: Duration = Duration::from_secs(1);

static RUNNING: Mutex<Vec<Weak<Supervised>>> = Mutex::new(Vec::new());

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn running() -> Vec<Arc<Supervised>> {
    lock(&RUNNING).iter().filter_map(Weak::upgrade).collect()
}

/// For a process that is about to end, and has no time.
pub fn end_all() {
    let programs = running();
    programs.iter().for_each(|program| program.close_input());
    wait(GRACE, || programs.iter().all(|program| program.has_exited()));
    for program in programs {
        program.end_within(Duration::ZERO);
    }
}

/// The same, but each program that is not in the middle of a call gets time to save its results.
pub fn close_all(say_that_it_takes_long: impl FnOnce()) {
    let programs = running();
    programs.iter().for_each(|program| program.close_input());
    let are_done = || programs.iter().all(|program| program.is_busy.load(Ordering::Relaxed) || program.has_exited());
    if !wait(WORTH_A_NOTE, are_done) {
        say_that_it_takes_long();
        wait(TIME_TO_SAVE - WORTH_A_NOTE, are_done);
    }
    end_all();
}

/// Why a call has no message.
#[derive(Debug, Clone)]
pub enum Silence {
    Ended(Ending),
    Failed(String),
}

#[derive(Debug)]
struct Supervised {
    child: Mutex<Child>,
    input: Mutex<Option<ChildStdin>>,
    status: OnceLock<Option<ExitStatus>>,
    /// Whether a line is awaited from it.
    is_busy: AtomicBool,
}

#[derive(Debug)]
pub struct Process {
    supervised: Arc<Supervised>,
    /// The lines that may be messages. An error is why its output cannot be read further.
    lines: Receiver<Result<Vec<u8>, String>>,
    /// When the last of them arrived, which may be long before anyone looks.
    last_line_at: Arc<Mutex<Instant>>,
    output: JoinHandle<()>,
    errors: JoinHandle<()>,
    log: Arc<Log>,
}

/// Returns whether it was done in time.
fn wait(limit: Duration, is_done: impl Fn() -> bool) -> bool {
    let began = Instant::now();
    while !is_done() {
        if began.elapsed() >= limit {
            return false;
        }
        sleep(Duration::from_millis(2));
    }
    true
}

impl Supervised {
    /// That asks it to end.
    fn close_input(&self) {
        drop(self.input.try_lock().map(|mut input| input.take()));
    }

    fn has_exited(&self) -> bool {
        !matches!(lock(&self.child).try_wait(), Ok(None))
    }

    /// Closes its input, and then kills what is left of it and of its children.
    /// Returns its status if it ended by itself.
    fn end_within(&self, grace: Duration) -> Option<ExitStatus> {
        self.close_input();
        wait(grace, || self.has_exited());
        *self.status.get_or_init(|| {
            let mut child = lock(&self.child);
            let status = child.try_wait().ok().flatten();
            kill_with_children(&mut child);
            _ = child.wait();
            status
        })
    }

    /// A write fails only if the program has gone, which the next read then finds.
    fn write(&self, request: &[u8]) {
        _ = lock(&self.input).as_mut().map(|input| input.write_all(request));
    }
}

/// Passes on each line that has a brace, and logs the others.
fn read_lines(
    output: impl Read,
    lines: &SyncSender<Result<Vec<u8>, String>>,
    last_line_at: &Mutex<Instant>,
    log: &Log,
) {
    let mut output = BufReader::with_capacity(1 << 16, output);
    let mut line = Vec::new();
    let mut chatter = 0;
    loop {
        line.clear();
        let length = output.by_ref().take(LONGEST_LINE + 1).read_until(b'\n', &mut line).unwrap_or(0);
        chatter += length.max(16);
        if length == 0 {
            return;
        } else if length as u64 > LONGEST_LINE {
            _ = lines.send(Err(format!("it printed a line that is past the limit of {} MiB", LONGEST_LINE >> 20)));
        } else if line.contains(&b'{') {
            chatter = 0;
            *lock(last_line_at) = Instant::now();
            _ = lines.send(Ok(std::mem::take(&mut line)));
        } else if chatter > MOST_CHATTER {
            _ = lines.send(Err(too_much_chatter()));
        } else {
            log.add(&line);
        }
    }
}

fn too_much_chatter() -> String {
    format!("it printed some {} MiB of other output, and no reply", MOST_CHATTER >> 20)
}

#[cfg(unix)]
fn kill_with_children(child: &mut Child) {
    use rustix::process::{Pid, Signal, kill_process_group};
    _ = kill_process_group(Pid::from_child(child), Signal::KILL);
    _ = child.kill();
}

#[cfg(not(unix))]
fn kill_with_children(child: &mut Child) {
    if matches!(child.try_wait(), Ok(None)) {
        _ = Command::new("taskkill").args(["/T", "/F", "/PID", &child.id().to_string()]).output();
    }
    _ = child.kill();
}

/// The words of a command, as a shell would split them. On Windows a backslash is part of a path.
fn words_of(command: &str) -> Option<Vec<String>> {
    shlex::split(&if cfg!(windows) { command.replace('\\', "\\\\") } else { command.into() })
}

impl Process {
    pub fn start(command: &str, log: &Arc<Log>) -> Result<Self> {
        let words = words_of(command).ok_or_else(|| bad_input!("a quote in it is not closed"))?;
        let (name, arguments) = words.split_first().ok_or_else(|| bad_input!("it names no program"))?;
        let mut builder = Command::new(name);
        builder.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // A Python program that forgets to flush would otherwise seem to hang.
        builder.env("PYTHONUNBUFFERED", "1");
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut builder, 0);
        let mut child = builder.spawn().map_err(|error| match error.kind() {
            ErrorKind::NotFound => {
                bad_input!("no program {} was found; for a file in this folder, write ./ before its name", quoted(name))
            }
            _ => bad_input!("{} cannot be started: {error}", quoted(name)),
        })?;
        let (input, output, errors) = (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let (output, errors) = output.zip(errors).ok_or_else(|| bad_input!("its output cannot be read"))?;
        let supervised = Arc::new(Supervised {
            child: Mutex::new(child),
            input: Mutex::new(input),
            status: OnceLock::new(),
            is_busy: AtomicBool::new(true),
        });
        lock(&RUNNING).push(Arc::downgrade(&supervised));
        let (sender, lines) = mpsc::sync_channel(16);
        let (output_log, error_log) = (Arc::clone(log), Arc::clone(log));
        let last_line_at = Arc::new(Mutex::new(Instant::now()));
        let arrival = Arc::clone(&last_line_at);
        let output = std::thread::spawn(move || read_lines(output, &sender, &arrival, &output_log));
        let errors = std::thread::spawn(move || error_log.follow(errors));
        Ok(Self { supervised, lines, last_line_at, output, errors, log: Arc::clone(log) })
    }

    pub fn last_line_at(&self) -> Instant {
        *lock(&self.last_line_at)
    }

    pub fn set_busy(&self, is_busy: bool) {
        self.supervised.is_busy.store(is_busy, Ordering::Relaxed);
    }

    /// A line that it has printed unasked, which also goes to the log.
    pub fn waiting_line(&self) -> Option<Vec<u8>> {
        self.lines.try_recv().ok()?.ok().inspect(|line| self.log.add(line))
    }

    /// Closes its input, and waits at most this long for the end of its output.
    pub fn close(&self, limit: Duration) {
        self.supervised.close_input();
        wait(limit, || self.output.is_finished());
    }

    pub fn send(&self, request: Vec<u8>) {
        self.set_busy(true);
        if request.len() <= FITS_A_PIPE {
            self.supervised.write(&request);
        } else {
            let supervised = Arc::clone(&self.supervised);
            std::thread::spawn(move || supervised.write(&request));
        }
    }

    /// Reads lines until `read` takes one for a message. The others go to the log. If the budget ends first, the
    /// program works on, and a later call can still receive the message.
    pub fn receive<T>(
        &self,
        stage: &'static str,
        budget: &Budget,
        read: impl Fn(&[u8]) -> Option<T>,
    ) -> Result<T, Silence> {
        let (mut chatter, mut looks) = (0, 0);
        let cause = loop {
            match self.next_line() {
                Ok(Ok(line)) => {
                    if let Some(message) = read(&line) {
                        return Ok(message);
                    }
                    self.log.add(&line);
                    chatter += line.len().max(16);
                    if chatter > MOST_CHATTER {
                        break Some(too_much_chatter());
                    }
                }
                Ok(Err(cause)) => break Some(cause),
                Err(RecvTimeoutError::Disconnected) => break None,
                // A child of a program that has exited may hold the pipes open.
                Err(RecvTimeoutError::Timeout) if self.supervised.has_exited() => _ = self.supervised.end_within(GRACE),
                Err(RecvTimeoutError::Timeout) => looks += 1,
            }
            if budget.waiting(stage, looks).is_err() {
                return Err(Silence::Ended(budget.ending().unwrap_or(Ending::Stopped)));
            }
        };
        Err(Silence::Failed(match (cause, self.end()) {
            (Some(cause), _) => cause,
            (None, Some(status)) => format!("it ended with no reply ({status})"),
            (None, None) => "it closed its output with no reply".into(),
        }))
    }

    /// Waking a thread takes about as long as a quick program's reply, so this one stays awake for a moment first.
    fn next_line(&self) -> Result<Result<Vec<u8>, String>, RecvTimeoutError> {
        const AWAKE: Duration = Duration::from_micros(100);
        let began = Instant::now();
        while began.elapsed() < AWAKE {
            if let Ok(line) = self.lines.try_recv() {
                return Ok(line);
            }
            std::thread::yield_now();
        }
        self.lines.recv_timeout(LOOK)
    }

    /// Ends the program, and waits for its last words to reach the log.
    pub fn end(&self) -> Option<ExitStatus> {
        let status = self.supervised.end_within(GRACE);
        wait(GRACE, || self.errors.is_finished());
        status
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let supervised = Arc::clone(&self.supervised);
        let grace = if supervised.is_busy.load(Ordering::Relaxed) { GRACE } else { TIME_TO_SAVE };
        std::thread::spawn(move || supervised.end_within(grace));
    }
}
