//! Signals, and a terminal that goes away without one.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, poll};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::event::Event;
use super::saver::Saver;
use super::terminal;
use crate::program::process;
use crate::report::file;

/// How long a terminal that takes no output may delay the end.
const LAST_WAIT: Duration = Duration::from_millis(500);

pub fn watch(events: Sender<Event>, saver: &Arc<Saver>) -> io::Result<()> {
    let [on_a_signal, on_a_hangup] = [saver; 2].map(Arc::clone);
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT, SIGWINCH])?;
    std::thread::spawn(move || {
        for signal in &mut signals {
            match signal {
                SIGTSTP if !can_be_resumed() => {}
                // Crossterm's reader misses a resize while it waits for the rest of a key that it cannot parse.
                SIGWINCH => _ = events.send(Event::Resized),
                SIGTSTP => {
                    terminal::restore();
                    _ = emulate_default_handler(SIGTSTP);
                }
                SIGCONT => _ = events.send(Event::Resumed),
                fatal => die_of(fatal, &on_a_signal),
            }
        }
    });
    std::thread::spawn(move || wait_for_hangup(&on_a_hangup));
    Ok(())
}

/// A shell with job control gives each job a process group apart from its own, which leads the session.
fn can_be_resumed() -> bool {
    rustix::process::getsid(None).is_ok_and(|session| session != rustix::process::getpgrp())
}

/// Stops the whole job, as Ctrl-Z does outside raw mode.
pub fn suspend() {
    if !can_be_resumed() {
        return;
    }
    terminal::restore();
    _ = rustix::process::kill_current_process_group(rustix::process::Signal::TSTP);
}

/// Saves all that can be. Whoever has pressed a key to end it does not wait for the program.
fn wind_up(saver: &Saver, is_in_a_hurry: bool) {
    saver.save();
    if is_in_a_hurry {
        process::end_all();
    } else {
        process::close_all(|| {});
    }
    file::discard_drafts();
}

fn die_of(signal: i32, saver: &Saver) {
    wind_up(saver, matches!(signal, SIGINT | SIGQUIT));
    std::thread::spawn(move || {
        std::thread::sleep(LAST_WAIT);
        emulate_default_handler(signal)
    });
    // Holding the output keeps a frame from landing on the restored screen.
    _ = crossterm::terminal::disable_raw_mode();
    let _output = io::stdout().lock();
    terminal::restore();
    _ = emulate_default_handler(signal);
}

/// Crossterm's reader spins for ever on a dead terminal, so nothing short of ending the process will do.
fn wait_for_hangup(saver: &Saver) {
    let output = io::stdout();
    loop {
        let mut watched = [PollFd::new(&output, PollFlags::empty())];
        match poll(&mut watched, None) {
            Err(rustix::io::Errno::INTR) => {}
            Ok(_) if watched[0].revents().intersects(PollFlags::HUP | PollFlags::ERR) => {
                wind_up(saver, false);
                std::process::exit(1)
            }
            _ => return,
        }
    }
}
