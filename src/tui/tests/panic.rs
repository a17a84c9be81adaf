//! The product has no known way to panic, so this test starts itself again in a pseudo-terminal and panics there.

use portable_pty::{CommandBuilder, PtySize, native_pty_system};

use crate::tui::terminal::Screen;

const IS_CHILD: &str = "FGOR_TEST_PANICS";

#[test]
fn a_panic_on_any_thread_can_be_read_on_a_restored_terminal() {
    if std::env::var_os(IS_CHILD).is_some() {
        let _screen = Screen::open().unwrap();
        _ = std::thread::spawn(|| panic!("a worker fell over")).join();
        return;
    }
    let pair = native_pty_system().openpty(PtySize::default()).unwrap();
    let mode = pair.master.get_termios().unwrap().local_flags;
    let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
    command.args(["a_panic_on_any_thread", "--nocapture"]);
    command.env(IS_CHILD, "1");
    command.env("RUST_BACKTRACE", "0");
    let mut child = pair.slave.spawn_command(command).unwrap();
    drop(pair.slave);
    let (mut written, mut emulator) = (Vec::new(), vt100::Parser::default());
    pair.master.try_clone_reader().unwrap().read_to_end(&mut written).unwrap();
    emulator.process(&written);
    let screen = emulator.screen();
    assert_eq!(child.wait().unwrap().exit_code(), 1);
    assert!(screen.contents().contains("a worker fell over") && !screen.alternate_screen() && !screen.hide_cursor());
    assert_eq!(pair.master.get_termios().unwrap().local_flags, mode);
}
