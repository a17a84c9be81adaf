//! Lessons as files, and tuning from the command line.

use crate::folder::{Folder, rows};
use crate::pty::Terminal;
use crate::{assert_near, assert_says};

#[test]
fn the_manuals_way_from_a_problem_to_a_lesson_works() {
    let folder = Folder::new();
    let mut examples =
        include_str!("../../docs/teaching.md").split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    folder.write("plants.toml", examples.next().unwrap());
    folder.write("plants.lesson", examples.next().unwrap().replace("stop = 15", "stop = 15\nspeed = 0"));
    let run = folder.json("run plants.toml --tol 1e-12")["runs"][2].take();
    assert_near(&run["solution"][0][0], 11.0 / 3.0, 1e-5);
    assert_near(&run["lambda"][0], 28.0 / 3.0, 1e-5);
    let mut terminal = Terminal::open(&folder, "plants.lesson");
    terminal.see("1 of 2: A shortage").see("k = 15").see("demand").press("\r").see("2 of 2: Too eager");
    folder.refuses("run plants.lesson", &["only the dashboard"]);
}

#[test]
fn a_printed_lesson_plays_and_a_mistake_in_it_is_placed() {
    let folder = Folder::new();
    let text = folder.output("show stepsize");
    folder.write("copy.lesson", &text);
    Terminal::open(&folder, "copy.lesson").see("1 of 7: Too short");
    for (from, to, phrases) in [
        ("speed = 100", "sped = 100", ["line", "sped"]),
        ("quad-4x3", "gone.toml", ["line", "neither a preset nor a file"]),
        ("format = 1", "format = 9", ["format 9", "newer"]),
    ] {
        folder.write("wrong.lesson", text.replacen(from, to, 1));
        let mut terminal = Terminal::open(&folder, "wrong.lesson");
        assert_eq!(terminal.end().exit_code(), 2);
        assert_says(&String::from_utf8_lossy(&terminal.bytes()), &phrases);
    }
}

#[test]
fn a_lesson_of_format_1_plays() {
    Terminal::open(&Folder::copy_of("formats"), "lesson-1.lesson")
        .see("1 of 2: First")
        .see("k 3 ")
        .press("\r")
        .see("Residual");
}

#[test]
fn tuning_is_seeded_and_as_good_as_a_sweep() {
    let folder = Folder::new();
    for (rule, axes) in
        [("step-decay", "gamma=0.1..30 --vary factor=0.1..1"), ("sqrt", "gamma=0.3..100 --vary walk=0.02..20")]
    {
        let method = format!("quad-4x3 -m fgor+{rule} --max-iter 500 --format csv");
        let tuned = folder.output(&format!("tune {method}"));
        assert_eq!(tuned, folder.output(&format!("tune {method}")));
        let swept = rows(&folder.output(&format!("sweep {method} --vary {axes}")));
        let rounds = |row: &crate::folder::Row| row["iterations"].parse::<f64>().unwrap();
        let best = swept.iter().filter(|row| row["status"] == "converged").map(rounds).fold(f64::INFINITY, f64::min);
        assert!(rounds(&rows(&tuned)[0]) <= 1.05 * best, "{tuned}");
    }
    folder.refuses("tune quad-4x3 -m zero+polyak", &["nothing to tune"]);
}

#[test]
fn a_figure_shows_the_quantity_that_is_asked_for() {
    let folder = Folder::new();
    folder.output("run wine-bits --plot bits.svg --quantity residual");
    assert_says(&folder.read("bits.svg"), &["residual", "sending the problem", "100k"]);
}
