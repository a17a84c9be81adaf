//! The binary in a pseudo-terminal, with an emulator that reads its screen.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, ExitStatus, MasterPty, PtySize, native_pty_system};
use rustix::process::{Pid, Signal};

use crate::folder::{Folder, PROGRAM};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);
/// Ten frames.
const QUIET: Duration = Duration::from_millis(330);
pub const LEFT: &str = "\u{1b}[D";

pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    line: Option<Line>,
    received: Arc<Mutex<Received>>,
    hanging_up: Arc<AtomicBool>,
    first_mode: String,
}

struct Line {
    master: Box<dyn MasterPty + Send>,
    keys: Box<dyn Write + Send>,
    reader: JoinHandle<()>,
}

struct Received {
    emulator: vt100::Parser,
    bytes: Vec<u8>,
}

impl Terminal {
    pub fn open(folder: &Folder, arguments: &str) -> Self {
        Self::open_with(folder, arguments, |_| {})
    }

    pub fn open_with(folder: &Folder, arguments: &str, adjust: impl FnOnce(&mut CommandBuilder)) -> Self {
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let first_mode = format!("{:?}", pair.master.get_termios().unwrap().local_flags);
        let mut command = CommandBuilder::new(PROGRAM);
        command.args(shlex::split(arguments).unwrap());
        command.cwd(folder.path(""));
        for (name, value) in folder.environment() {
            command.env(name, value);
        }
        adjust(&mut command);
        let child = pair.slave.spawn_command(command).unwrap();

        let received = Arc::new(Mutex::new(Received { emulator: vt100::Parser::default(), bytes: Vec::new() }));
        let hanging_up = Arc::new(AtomicBool::new(false));
        let (mut source, sink, stop) = (pair.master.try_clone_reader().unwrap(), received.clone(), hanging_up.clone());
        let reader = std::thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            while let (Ok(count @ 1..), false) = (source.read(&mut buffer), stop.load(Ordering::SeqCst)) {
                let mut sink = sink.lock().unwrap();
                sink.emulator.process(&buffer[..count]);
                sink.bytes.extend(&buffer[..count]);
            }
        });
        let line = Line { keys: pair.master.take_writer().unwrap(), master: pair.master, reader };
        Self { child, line: Some(line), received, hanging_up, first_mode }
    }

    fn line(&mut self) -> &mut Line {
        self.line.as_mut().unwrap()
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.line().keys.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn resize(&mut self, cols: u16, rows: u16) -> &mut Self {
        self.received
            .lock()
            .unwrap()
            .emulator
            .screen_mut()
            .set_size(rows.try_into().unwrap(), cols.try_into().unwrap());
        self.line().master.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        self
    }

    fn screen(&self) -> vt100::Screen {
        self.received.lock().unwrap().emulator.screen().clone()
    }

    pub fn text(&self) -> String {
        self.screen().rows(0, u16::MAX).map(|row| row.trim_end().to_owned() + "\n").collect()
    }

    pub fn cells(&self) -> Vec<vt100::Cell> {
        let screen = self.screen();
        (0..24 * 80).map(|index| screen.cell(index / 80, index % 80).unwrap().clone()).collect()
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.received.lock().unwrap().bytes.clone()
    }

    #[track_caller]
    pub fn wait_until(&mut self, what: &str, mut is_done: impl FnMut(&mut Self) -> bool) -> &mut Self {
        let began = Instant::now();
        while !is_done(self) {
            assert!(began.elapsed() < PATIENCE, "waited in vain for {what}:\n{}", self.text());
            std::thread::sleep(Duration::from_millis(2));
        }
        self
    }

    #[track_caller]
    pub fn see(&mut self, phrase: &str) -> &mut Self {
        self.wait_until(phrase, |terminal| terminal.text().contains(phrase))
    }

    /// Waits until nothing more is written.
    #[track_caller]
    pub fn settle(&mut self) -> &mut Self {
        self.wait_until("quiet", |terminal| {
            let before = terminal.bytes().len();
            std::thread::sleep(QUIET);
            terminal.bytes().len() == before
        })
    }

    pub fn pid(&self) -> Pid {
        Pid::from_raw(self.child.process_id().unwrap() as i32).unwrap()
    }

    pub fn signal(&mut self, signal: Signal) -> &mut Self {
        rustix::process::kill_process(self.pid(), signal).unwrap();
        self
    }

    /// Closes this end, as a dropped link does. The reader notices only when it is next woken.
    pub fn hang_up(&mut self) -> &mut Self {
        self.hanging_up.store(true, Ordering::SeqCst);
        self.resize(81, 24).wait_until("the reader", |terminal| terminal.line().reader.is_finished());
        self.line = None;
        self
    }

    /// Waits for the process to end, and for all that it wrote.
    #[track_caller]
    pub fn end(&mut self) -> ExitStatus {
        self.wait_until("the end", |terminal| {
            terminal.child.try_wait().unwrap().is_some()
                && terminal.line.as_ref().is_none_or(|line| line.reader.is_finished())
        });
        self.child.wait().unwrap()
    }

    pub fn has_mouse(&self) -> bool {
        self.screen().mouse_protocol_mode() != vt100::MouseProtocolMode::None
    }

    pub fn is_restored(&mut self) -> bool {
        let (screen, mode) = (self.screen(), self.line().master.get_termios().unwrap().local_flags);
        !screen.alternate_screen() && !screen.hide_cursor() && format!("{mode:?}") == self.first_mode
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            _ = rustix::process::kill_process(self.pid(), Signal::KILL);
            _ = self.child.wait();
        }
    }
}
