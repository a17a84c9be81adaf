//! What the keys do.

use crossterm::event::{KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use super::Driver;
use crate::lab::live::shown::ShownRun;
use crate::tui::jobs::Lane;

#[test]
fn a_released_key_does_nothing() {
    let mut driver = Driver::on("quad-4x3");
    driver.app.press(KeyEvent::new_with_kind(KeyCode::Char('n'), KeyModifiers::NONE, KeyEventKind::Release));
    assert_eq!(driver.step(1).runs()[0].record.iteration, 1);
}

#[test]
fn going_back_shows_the_past_and_going_on_repeats_it() {
    let mut driver = Driver::on("wine-interior");
    let early = driver.step(19).runs()[0].clone();
    let late = driver.step(21).text();
    let again = &driver.press(&"←".repeat(21)).shows("INSIDE").runs()[0];
    assert_eq!(ShownRun { future: early.future.clone(), ..again.clone() }, early);
    assert_eq!(driver.step(21).text(), late);
}

#[test]
fn a_switch_keeps_the_multipliers_and_in_the_past_it_branches() {
    let mut driver = Driver::on("quad-4x10");
    let before = driver.step(30).runs()[0].multipliers.clone();
    assert_eq!(driver.press("r↑\n").runs()[0].multipliers, before);
    assert_eq!(driver.methods(), ["fgor+adgd@30+step-decay", "sphere+adgd"]);
    driver.press("←←←←←r↓\n");
    assert_eq!(driver.methods(), ["fgor+adgd@30+step-decay", "sphere+adgd", "fgor+adgd@25+polyak"]);
    assert_eq!(driver.runs()[0].multipliers, driver.runs()[2].multipliers);
}

#[test]
fn what_a_key_did_out_of_sight_is_said() {
    let mut driver = Driver::on("quad-4x3");
    driver.step(5).press("r↑\n").shows("Once λ has left the ray, step-decay");
    driver.press("5").shows("with no switch").press("d").shows("Deleted fgor+adgd@5+step-decay");
    driver.press("w↓↓↓\n.png\n").shows("ends in .svg");
}

#[test]
fn a_file_that_does_not_open_leaves_its_name_to_be_mended() {
    Driver::new(None, None)
        .press("↑\ngone.csv\n")
        .shows("no such file")
        .press(" --decimal point")
        .shows("gone.csv --decimal point");
}

#[test]
fn runs_are_added_restarted_and_deleted() {
    let mut driver = Driver::on("quad-4x3");
    assert_eq!(driver.step(3).press("a↓↓↓\n\n").methods(), ["fgor+adgd", "sphere+adgd", "zero+adgd"]);
    assert_eq!(driver.press("\ts↓\n").shows("k 0").methods()[0], "ray+adgd");
    assert_eq!(driver.press("ddd").shows("the only run").methods(), ["zero+adgd"]);
}

#[test]
fn the_editor_previews_warns_and_explains_and_loses_nothing() {
    let mut driver = Driver::on("quad-4x3");
    driver.press("r↑↑↑↑↑\ne9").shows("2/L").shows("now  unfinished");
    driver.press("⎋-1").shows("gamma must be").press("\n").shows("Edit fgor+const");
    driver.press("⎋0.5").shows("now  k* =");
    assert_eq!(driver.methods()[0], "fgor+const");
    assert_eq!(driver.press("\n").methods()[0], "fgor+const:gamma=0.5");
    driver.press("e↑↑100").shows("outside the FGOR region").press("⎋⎋");
    assert_eq!(driver.methods()[0], "fgor+const:gamma=0.5");
}

#[test]
fn the_editor_changes_the_problem() {
    let mut driver = Driver::on("quad-4x3");
    driver.press("e↓↓↓↓↓↓↓↓2e6").shows("past the limit").press("⎋7\n").shows("7 agents × 3 variables");
}

#[test]
fn a_cell_of_compare_or_a_sweep_plays_out_in_live_as_it_said() {
    for keys in ["4→→→↓", "5←←", "5y\n\n←↓"] {
        let mut driver = Driver::new(Some("quad-4x3"), Some(500));
        let grid = driver.press(keys).app.dashboard.as_ref().unwrap().studies.grid.as_ref().unwrap();
        let promised = grid.outcomes[grid.cursor].clone().unwrap();
        let run = &driver.press("++++\n").play().shows("Dual gap").runs()[2];
        assert_eq!((run.record, run.status), (promised.record, Some(promised.status)));
    }
}

#[test]
fn escape_stops_a_sweep() {
    let mut driver = Driver::on("quad-4x3");
    driver.app.press(KeyCode::Char('5').into());
    assert!(driver.app.jobs.is_busy(Lane::Grid));
    driver.press("⎋").shows("stopped at 0 of 25");
}
