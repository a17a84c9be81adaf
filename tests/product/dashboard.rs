//! Whole visits to the dashboard.

use crate::assert_says;
use crate::folder::{Folder, rows};
use crate::pty::{LEFT, Terminal};

#[test]
fn the_wine_is_picked_walked_switched_and_solved() {
    let folder = Folder::new();

    let mut terminal = Terminal::open(&folder, "--paused");
    terminal.see("Take the tour").press("j").see("▸ Six labs").press("\r").see("INSIDE");
    terminal.press(&"n".repeat(20)).see("k 20").see("INSIDE").press("n").see("OUTSIDE").see("k₀ = 21");
    terminal.press("r").see("Switch the rule").press("\u{1b}[F\u{1b}[A\r").see("From k = 21, lbfgs picks the step");
    terminal.press("++++++ ").see("finished").see("Converged at k* =");
    assert!(terminal.press("q").end().success() && terminal.is_restored());
}

#[test]
fn a_branch_is_saved_and_reopens_as_the_same_screen() {
    let folder = Folder::new();
    let mut first = Terminal::open(&folder, "quad-4x10 -m fgor+const --paused");
    first.see("INSIDE").press(&"n".repeat(40)).see("k 40").press(&LEFT.repeat(15)).see("k 25");
    first.press("r").see("Switch the rule").press("jjjjj\r").see("the old curve stays");
    first.press("++++ ").see("finished").press("w\r\r").see("Wrote quad-4x10.fgor").press("1").settle();
    let (text, cells) = (first.text(), first.cells());
    assert_says(&text, &["A fgor+const", "B fgor+const", "adgd", "◇"]);
    assert!(first.press("q").end().success());

    let mut second = Terminal::open(&folder, "quad-4x10.fgor");
    second.see("Converged").settle();
    assert_eq!(second.text(), text);
    let has_ink = |cell: &vt100::Cell| !cell.contents().trim().is_empty() || cell.inverse();
    assert!(second.cells().into_iter().filter(has_ink).eq(cells.into_iter().filter(has_ink)));
}

#[test]
fn quitting_leaves_the_table_and_a_command_that_repeats_it() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, "quad-4x3 --seed 5 --paused");
    terminal.see("INSIDE").press(&"n".repeat(23)).see("k 23").press("rk\r").see("From k = 23").press("nn").see("k 25");
    terminal.press("q").end();
    let printed = String::from_utf8(terminal.bytes()).unwrap().replace('\r', "");
    let (table, command) = printed.split_once("\nTo repeat these runs:\nfgor ").unwrap();
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words(table).ends_with(&words(&folder.output(command).replace("iteration-limit", "stopped"))), "{printed}");
}

#[test]
fn files_are_written_only_with_consent_and_a_failure_is_survived() {
    let folder = Folder::new();
    folder.write("quad-4x3-trace.csv", "precious");
    let mut terminal = Terminal::open(&folder, "quad-4x3 --paused");
    terminal.see("INSIDE").press("nnn").see("k 3").press("wj\r\r").see("Replace the file?").press("\r");
    terminal.press("\u{15}gone/trace.csv\r").see("its folder does not exist");
    assert_eq!(folder.read("quad-4x3-trace.csv"), "precious");
    terminal.press("wj\r\r").see("Replace the file?").press("j\r").see("Wrote");
    assert_eq!(rows(&folder.read("quad-4x3-trace.csv")).len(), 2 * 4);
}

#[test]
fn the_picker_opens_a_table_and_shows_what_was_done_with_it() {
    let folder = Folder::copy_of("formats");
    let mut terminal = Terminal::open(&folder, "");
    terminal.see("Problems").press("k\r").see("Options such as").press("fla\t").see("flats.csv").press(" --agents 2\r");
    terminal.see("flats.csv · 2 agents").press("i").see("left out `id`");
}
