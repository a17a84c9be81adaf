//! What terminals do to a dashboard.

use std::collections::HashSet;
use std::time::Instant;

use rustix::process::{Signal, WaitOptions, waitpid};
use vt100::Color;

use crate::folder::Folder;
use crate::pty::Terminal;

const PAUSED: &str = "quad-4x3 --paused --max-iter 200";

/// The keys that lead to each view and menu, and words that show it is there.
const PLACES: [[&str; 2]; 18] = [
    ["6", "Each agent's"],
    ["g", "Go to k"],
    ["t", "The best of"],
    ["p/", "Problems"],
    ["1", "Dual gap"],
    ["2", "This round"],
    ["3", "A slice of g"],
    ["4", "Every rule from every start"],
    ["5", "against gamma"],
    ["5x", "Vary across"],
    ["r", "Switch the rule"],
    ["s", "another start"],
    ["a", "Add a run"],
    ["e", "Edit fgor+adgd"],
    ["w\r", "Write the scene to"],
    ["p", "Problems"],
    ["i", "Numbers"],
    ["?", "Help"],
];

fn in_every_place(variables: &[[&str; 2]], check: impl Fn(&mut Terminal, &str) + Sync) {
    let visit = |[keys, words]: [&str; 2]| {
        let folder = Folder::new();
        let mut terminal = Terminal::open_with(&folder, PAUSED, |command| {
            for [name, value] in variables.iter() {
                command.env(name, value);
            }
        });
        check(terminal.see("INSIDE").press(keys).see(words), words);
    };
    std::thread::scope(|scope| PLACES.into_iter().for_each(|place| _ = scope.spawn(move || visit(place))));
}

#[test]
fn control_c_restores_the_terminal() {
    in_every_place(&[], |terminal, place| {
        assert!(!terminal.is_restored());
        assert!(terminal.press("\u{3}").end().success() && terminal.is_restored(), "{place}");
    });
}

#[test]
fn a_fatal_signal_restores_the_terminal() {
    for signal in [Signal::TERM, Signal::HUP, Signal::INT] {
        in_every_place(&[], |terminal, place| {
            assert!(terminal.signal(signal).end().signal().is_some() && terminal.is_restored(), "{place}");
        });
    }
}

#[test]
fn an_error_can_be_read_on_a_restored_terminal() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, "gone.toml");
    assert_eq!(terminal.end().exit_code(), 2);
    assert!(terminal.see("gone.toml: there is no such file").is_restored());
}

#[test]
fn a_dropped_link_ends_the_process() {
    in_every_place(&[], |terminal, place| assert!(!terminal.hang_up().end().success(), "{place}"));
}

#[test]
fn a_dropped_link_ends_the_process_without_a_signal_too() {
    let folder = Folder::new();
    let mut terminal = Terminal::open_with(&folder, "quad-4x3 --tol 0", |command| command.set_controlling_tty(false));
    assert_eq!(terminal.see("Dual gap").hang_up().end().exit_code(), 1);
}

#[test]
fn control_z_suspends_and_the_screen_comes_back() {
    let visit = |[keys, place]: [&str; 2]| {
        let folder = Folder::new();
        let mut terminal = Terminal::open_with(&folder, PAUSED, |command| {
            let shell = ["sh", "-mc", "\"$0\" \"$@\"; echo suspended; read -r line; fg"];
            command.get_argv_mut().splice(..0, shell.map(Into::into));
        });
        assert!(terminal.see("INSIDE").press(keys).see(place).press("\u{1a}").see("suspended").is_restored());
        assert!(!terminal.press("\n").see(place).is_restored());
        assert!(terminal.press("\u{3}").end().success());
    };
    std::thread::scope(|scope| PLACES.into_iter().for_each(|place| _ = scope.spawn(move || visit(place))));
}

#[test]
fn control_z_does_nothing_with_no_shell_above() {
    let folder = Folder::new();
    Terminal::open(&folder, PAUSED).see("INSIDE").press("\u{1a}").settle().signal(Signal::TSTP).press("n").see("k 1 ");
}

#[test]
fn the_mouse_is_caught_until_it_is_switched_off_or_the_program_ends() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, PAUSED);
    terminal.see("INSIDE").press("\u{1b}[<0;14;2M").see("This round");
    assert!(terminal.has_mouse() && !terminal.press("M").see("mouse is off").has_mouse());
    assert!(terminal.press("M").see("mouse is on").press("q").end().success() && !terminal.has_mouse());
    assert!(!Terminal::open(&folder, "quad-4x3 --no-mouse").see("Dual gap").has_mouse());
}

#[test]
fn pasted_text_is_not_run_as_keys() {
    let (folder, paste) = (Folder::new(), "\u{1b}[200~quad-4x10\u{1b}[201~");
    let mut terminal = Terminal::open(&folder, PAUSED);
    terminal.see("INSIDE").press(paste).see("Pasted text").press("w\r\u{15}").press(paste).see("quad-4x10");
    assert!(String::from_utf8_lossy(&terminal.bytes()).contains("\u{1b}[?2004h"));
}

#[test]
fn a_resize_is_drawn_after_a_key_that_cannot_be_parsed() {
    let folder = Folder::new();
    Terminal::open(&folder, PAUSED).see("INSIDE").press("\u{1b}[E").settle().resize(20, 5).see("Too small");
}

#[test]
fn a_shrinking_screen_ends_in_a_notice_and_grows_back() {
    in_every_place(&[], |terminal, place| {
        terminal.settle().resize(20, 5).see("Too small").resize(2, 2).settle().resize(140, 40).see(place);
    });
}

#[test]
fn input_that_arrives_all_at_once_is_not_lost() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, PAUSED);
    terminal.see("INSIDE").signal(Signal::STOP);
    waitpid(Some(terminal.pid()), WaitOptions::UNTRACED).unwrap();
    terminal.resize(140, 40).press(&"b".repeat(3000)).press("n").signal(Signal::CONT).see("k 1 ").see("Residual");
}

#[test]
fn nothing_is_written_while_nothing_changes() {
    in_every_place(&[], |terminal, place| {
        // A key that does nothing must write nothing. It is tried again while the view is still being worked out.
        terminal.wait_until(place, |terminal| {
            terminal.settle().bytes().len() == terminal.press("\u{1}").settle().bytes().len()
        });
    });
}

#[test]
fn the_frame_rate_is_capped() {
    let (folder, began, mut seen) = (Folder::new(), Instant::now(), HashSet::new());
    Terminal::open(&folder, "quad-4x3 --tol 0 --fps 2").wait_until("five frames", |terminal| {
        seen.extend(terminal.text().lines().next().filter(|header| header.contains("steps/s")).map(str::to_owned));
        seen.len() == 5
    });
    assert!(began.elapsed().as_secs_f64() >= 1.0);
}

#[test]
fn a_pipe_or_a_dumb_terminal_gets_plain_text() {
    let folder = Folder::new();
    assert_eq!(folder.output("quad-4x3"), folder.output("run quad-4x3"));
    assert_eq!(folder.output(""), folder.output("list"));
    let mut terminal = Terminal::open_with(&folder, "quad-4x3", |command| command.env("TERM", "dumb"));
    assert!(terminal.end().success());
    assert_eq!(String::from_utf8(terminal.bytes()).unwrap().replace('\r', ""), folder.output("run quad-4x3"));
}

#[test]
fn no_color_drops_the_colours_and_keeps_bold_and_reverse() {
    in_every_place(&[["NO_COLOR", "1"]], |terminal, place| {
        let cells = terminal.settle().cells();
        assert!(cells.iter().all(|cell| [cell.fgcolor(), cell.bgcolor()] == [Color::Default; 2]), "{place}");
        assert!(cells.iter().any(vt100::Cell::bold), "{place}");
        assert!(cells.iter().any(vt100::Cell::inverse) || ["Numbers", "Help"].contains(&place), "{place}");
    });
}

#[test]
fn a_plain_terminal_gets_its_own_sixteen_colours_on_its_own_background() {
    in_every_place(&[["TERM", "xterm"]], |terminal, place| {
        assert!(!String::from_utf8_lossy(&terminal.settle().bytes()).contains("8;5;"), "{place}");
        let is_basic = |cell: &vt100::Cell| matches!(cell.fgcolor(), Color::Default | Color::Idx(0..16));
        assert!(
            terminal.settle().cells().iter().all(|cell| is_basic(cell) && cell.bgcolor() == Color::Default),
            "{place}"
        );
    });
}

#[test]
fn a_locale_without_utf8_gets_ascii() {
    in_every_place(&[["LC_ALL", "C"]], |terminal, place| {
        terminal.settle().press("\u{3}").end();
        assert!(terminal.bytes().is_ascii(), "{place}");
    });
}

#[test]
fn keys_answer_and_progress_shows_during_endless_work() {
    let folder = Folder::new();
    let scene = "kind = 'scene'\nformat = 1\nsettings = { tolerance = 0.0, wire = 'f64' }\n\
                 viewpoint = { position = 1_000_000_000_000 }\nrun = [{ method = 'zero+const' }]\n\
                 problem = { name = 'far', text = '[random]' }";
    folder.write("far.fgor", scene);
    let mut terminal = Terminal::open(&folder, "far.fgor");
    assert!(terminal.see("────────────").press("?").see("Help").press("q").end().success());
}
