//! The program's process: its pipes, and its end.
//!
//! A call blocks on the pipes, which is the quickest way. A supervising thread ends a call that must not go on, by
//! ending the process.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::thread::{JoinHandle, sleep};
use std::time::{Duration, Instant};

use super::log::Log;
use crate::base::budget::{Ending, Interrupt};
use crate::base::error::{Result, bad_input};
use crate::base::text::quoted;

/// The longest message, and the most other output before one, in bytes.
const LONGEST_LINE: u64 = 64 << 20;
const MOST_CHATTER: usize = 256 << 20;
/// A message of this many bytes fits any pipe, so writing it cannot block.
const FITS_A_PIPE: usize = 4_096;
const LOOK: Duration = Duration::from_millis(50);
/// How long a program gets to finish its reply, or to end by itself.
const GRACE: Duration = Duration::from_millis(250);

static RUNNING: Mutex<Vec<Weak<Supervised>>> = Mutex::new(Vec::new());
static INTERRUPT: Mutex<Interrupt> = Mutex::new(Interrupt { flag: None, deadline: None });

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, a program that is still in a call when this interrupt comes is ended.
pub fn end_calls_at(interrupt: Interrupt) {
    *lock(&INTERRUPT) = interrupt;
}

/// For a process that is about to end.
pub fn end_all() {
    for program in lock(&RUNNING).iter().filter_map(Weak::upgrade) {
        program.end();
    }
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
    is_in_a_call: AtomicBool,
    /// Why the supervisor has ended it, if it has.
    ending: OnceLock<Ending>,
    status: OnceLock<Option<ExitStatus>>,
}

#[derive(Debug)]
pub struct Process {
    supervised: Arc<Supervised>,
    output: Mutex<BufReader<ChildStdout>>,
    errors: JoinHandle<()>,
    pub log: Arc<Log>,
}

fn wait_briefly(mut is_done: impl FnMut() -> bool) {
    let began = Instant::now();
    while !is_done() && began.elapsed() < GRACE {
        sleep(Duration::from_millis(2));
    }
}

impl Supervised {
    fn has_exited(&self) -> bool {
        !matches!(lock(&self.child).try_wait(), Ok(None))
    }

    /// Closes its input, which asks it to end, and then kills what is left of it and of its children.
    /// Returns its status if it ended by itself.
    fn end(&self) -> Option<ExitStatus> {
        *self.status.get_or_init(|| {
            drop(self.input.try_lock().map(|mut input| input.take()));
            wait_briefly(|| self.has_exited());
            let mut child = lock(&self.child);
            let status = child.try_wait().ok().flatten();
            kill_with_children(&mut child);
            _ = child.wait();
            status
        })
    }

    /// Returns false once there is nothing left to supervise.
    fn look(&self) -> bool {
        let ending = || lock(&INTERRUPT).ending().filter(|_| self.is_in_a_call.load(Ordering::Relaxed));
        if ending().is_some() {
            wait_briefly(|| ending().is_none());
        }
        let must_end = ending().is_some_and(|ending| self.ending.set(ending).is_ok());
        // A child of a program that has exited may hold the pipes open.
        if must_end || self.has_exited() {
            self.end();
        }
        self.status.get().is_none()
    }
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
    pub fn start(command: &str) -> Result<Self> {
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
            is_in_a_call: AtomicBool::new(false),
            ending: OnceLock::new(),
            status: OnceLock::new(),
        });
        lock(&RUNNING).push(Arc::downgrade(&supervised));
        let (watched, log) = (Arc::downgrade(&supervised), Arc::new(Log::default()));
        std::thread::spawn(move || {
            while watched.upgrade().is_some_and(|program| program.look()) {
                sleep(LOOK);
            }
        });
        let own_log = Arc::clone(&log);
        let errors = std::thread::spawn(move || own_log.follow(errors));
        Ok(Self { supervised, output: Mutex::new(BufReader::with_capacity(1 << 16, output)), errors, log })
    }

    /// Sends a request, which may be empty, and reads lines until `read` takes one for a message. The others go to the log.
    pub fn call<T>(&self, request: &[u8], read: impl Fn(&[u8]) -> Option<T>) -> std::result::Result<T, Silence> {
        let mut output = lock(&self.output);
        // A write fails only if the program has gone, which the read then finds.
        let write = || _ = lock(&self.supervised.input).as_mut().map(|input| input.write_all(request));
        self.supervised.is_in_a_call.store(true, Ordering::Relaxed);
        let message = if request.len() <= FITS_A_PIPE {
            write();
            self.receive(&mut *output, read)
        } else {
            std::thread::scope(|scope| {
                scope.spawn(write);
                self.receive(&mut *output, read)
            })
        };
        self.supervised.is_in_a_call.store(false, Ordering::Relaxed);
        message
    }

    fn receive<T>(
        &self,
        output: &mut impl BufRead,
        read: impl Fn(&[u8]) -> Option<T>,
    ) -> std::result::Result<T, Silence> {
        let (mut line, mut chatter) = (Vec::new(), 0);
        let cause = loop {
            line.clear();
            let length = output.by_ref().take(LONGEST_LINE + 1).read_until(b'\n', &mut line).unwrap_or(0);
            if length == 0 {
                break None;
            } else if length as u64 > LONGEST_LINE {
                break Some(format!("it printed a line that is past the limit of {} MiB", LONGEST_LINE >> 20));
            } else if let Some(message) = read(&line) {
                return Ok(message);
            }
            self.log.add(&line);
            chatter += length.max(16);
            if chatter > MOST_CHATTER {
                break Some(format!("it printed some {} MiB of other output, and no reply", MOST_CHATTER >> 20));
            }
        };
        let status = self.end();
        Err(match (self.supervised.ending.get(), cause, status) {
            (Some(&ending), ..) => Silence::Ended(ending),
            (None, Some(cause), _) => Silence::Failed(cause),
            (None, None, Some(status)) => Silence::Failed(format!("it ended with no reply ({status})")),
            (None, None, None) => Silence::Failed("it closed its output with no reply".into()),
        })
    }

    /// Ends the program, and waits for its last words to reach the log.
    pub fn end(&self) -> Option<ExitStatus> {
        let status = self.supervised.end();
        wait_briefly(|| self.errors.is_finished());
        status
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.supervised.end();
    }
}
