//! The product has no known way to panic, so this test starts itself again in a pseudo-terminal and panics there.

use portable_pty::{CommandBuilder, PtySize, native_pty_system};

use crate::tui::terminal::Screen;

const IS_CHILD: &str = "FGOR_TEST_PANICS";

#[test]
fn a_panic_in_a_job_is_a_note_and_the_runs_go_on() {
    let mut driver = super::Driver::on("quad-4x3");
    driver.app.jobs.start(crate::tui::jobs::Lane::Search, |_| panic!("a worker fell over"));
    driver.settle();
    driver.shows("fgor has a fault: a worker fell over").step(3).shows("k 3");
}

#[test]
fn a_panic_while_drawing_can_be_read_on_a_restored_terminal() {
    if std::env::var_os(IS_CHILD).is_some() {
        let _screen = Screen::open().unwrap();
        _ = std::thread::spawn(|| panic!("a worker fell over")).join();
        panic!("the drawing fell over");
    }
    let pair = native_pty_system().openpty(PtySize::default()).unwrap();
    let mode = pair.master.get_termios().unwrap().local_flags;
    let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
    command.args(["a_panic_while_drawing", "--nocapture"]);
    command.env(IS_CHILD, "1");
    command.env("RUST_BACKTRACE", "0");
    let mut child = pair.slave.spawn_command(command).unwrap();
    drop(pair.slave);
    let (mut written, mut emulator) = (Vec::new(), vt100::Parser::default());
    pair.master.try_clone_reader().unwrap().read_to_end(&mut written).unwrap();
    emulator.process(&written);
    let screen = emulator.screen();
    assert_eq!(child.wait().unwrap().exit_code(), 1);
    assert!(!screen.contents().contains("a worker fell over"));
    assert!(screen.contents().contains("the drawing fell over") && !screen.alternate_screen() && !screen.hide_cursor());
    assert_eq!(pair.master.get_termios().unwrap().local_flags, mode);
}
