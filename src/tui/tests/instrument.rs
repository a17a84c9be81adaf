//! Moving through a run, reading it, and taking changes back.

use crossterm::event::{MouseButton, MouseEventKind};

use super::{Driver, code_of};
use crate::base::number::scientific;
use crate::tui::jobs::Lane;
use crate::tui::state::Mode;

impl Driver {
    fn position(&self) -> u64 {
        self.app.dashboard.as_ref().unwrap().position()
    }
}

#[test]
fn brackets_that_come_in_one_burst_land_where_they_would_one_by_one() {
    let mut driver = Driver::on("quad-4x3");
    "]]][".chars().for_each(|key| driver.app.press(code_of(key).into()));
    driver.settle();
    assert_eq!(driver.position(), Driver::on("quad-4x3").press("]]][").position());
}

#[test]
fn brackets_go_from_event_to_event() {
    assert_eq!(Driver::on("wine-interior").press("]").shows("OUTSIDE").position(), 21);
    let mut driver = Driver::on("quad-4x3");
    driver.step(30).press("r↓↓\n⇲");
    let mut events: Vec<u64> = driver.runs().iter().map(|run| run.record.iteration).chain([0, 21, 30]).collect();
    events.sort_unstable();
    for event in events.iter().rev().skip(1) {
        assert_eq!(driver.press("[").position(), *event);
    }
    for event in &events[1..] {
        assert_eq!(driver.press("]").position(), *event);
    }
    assert_eq!(driver.press("]").shows("Every run has ended").press("⇱").position(), 0);
    assert_eq!(driver.press("gx\n").shows("k must be").press("⎋g12\n").position(), 12);
}

#[test]
fn a_zoomed_curve_has_every_iteration_of_a_long_run() {
    let mut driver = Driver::on("quad-4x3");
    driver.app.dashboard.as_mut().unwrap().scene.settings.tolerance = 0.0;
    driver.press("g50000\ng31234\nzzzz").shows("k = 31,104 to 31,360");
    let iterations: Vec<u64> = driver.runs()[0].details[0].iter().map(|point| point.iteration).collect();
    assert_eq!(iterations, (31_104..=31_360).collect::<Vec<_>>());
    driver.press("ZZZZ").shows("against iterations");
}

#[test]
fn each_plot_shows_its_value_at_the_cursor() {
    let mut driver = Driver::on("quad-4x3");
    let run = driver.step(40).press("←←←").runs()[0].clone();
    for (title, value) in [
        ("Residual", run.record.residual),
        ("Answer's error", run.snapshot.answer_error().unwrap()),
        ("Step", run.record.step),
        ("Best gap", run.record.gap),
    ] {
        driver.press("m").shows(title).shows(&format!("k = 37  A {}", scientific(value)));
    }
    for title in ["Bounds", "Residuals", "Prices of", "Answers of", "Dual gap"] {
        driver.press("m").shows(title);
    }
    driver.shows(&format!("k = 37  A {}", scientific(run.record.gap)));
    driver.resize(140, 40).shows("Dual gap").shows("Residual");
}

#[test]
fn undo_takes_back_each_kind_of_change() {
    let mut driver = Driver::on("quad-4x3");
    let before = driver.step(25).text();
    for keys in ["d", "r↓\n", "e→\n", "s↓\n", "e↓↓↓↓↓7\n", "p↓\n"] {
        assert_ne!(
            driver.press(keys).press("1").methods().join("") + &driver.text(),
            "fgor+adgdsphere+adgd".to_owned() + &before,
            "{keys}"
        );
        assert_eq!(driver.press("u1").text(), before, "{keys}");
    }
    driver.press("u").shows("nothing to undo");
}

#[test]
fn the_mouse_does_what_keys_do() {
    let mut driver = Driver::on("quad-4x3");
    let text = driver.step(30).text();
    let ticks = text.lines().find(|line| line.contains("└┬")).unwrap();
    let (tenth, _) = ticks.chars().enumerate().filter(|(_, symbol)| *symbol == '┬').nth(1).unwrap();
    driver.point(MouseEventKind::Down(MouseButton::Left), tenth as u16, 8).settle();
    assert_eq!(driver.position(), 10);
    driver.point(MouseEventKind::ScrollUp, 27, 8).settle();
    driver.shows("k = 6 to 14").click("sphere+adgd").shows("▸ B").click("r rule").click("nesterov");
    assert_eq!(driver.methods()[2], "sphere+adgd@10+nesterov");
    driver
        .click("6 Prices")
        .click("y3")
        .shows("Each agent's y3")
        .click("4 Compare")
        .click("★")
        .click("★")
        .shows("Dual gap");
    assert_eq!(driver.methods().len(), 4);
}

#[test]
fn the_picker_is_filtered() {
    Driver::new(None, None).press("/links").shows("▸ rate-control").press("\n").shows("long flow");
}

#[test]
fn tuning_offers_its_best_and_escape_keeps_it() {
    let mut driver = Driver::on("quad-4x3");
    driver.press("t").shows("The best of");
    let Mode::Tuning(tuner) = &driver.app.mode else { panic!() };
    let promised = tuner.tuning.as_ref().unwrap().best.fitted.ratio;
    driver.press("\n⇲");
    let [given, tuned] = [0, 2].map(|run| driver.runs()[run].record.iteration as f64);
    assert!(promised < 1.0 && (tuned / given - promised).abs() < 1e-12);
    driver.app.press(crossterm::event::KeyCode::Char('t').into());
    assert!(driver.app.jobs.is_busy(Lane::Tune));
    assert!(matches!(driver.press("⎋").app.mode, Mode::Tuning(_)) && !driver.app.jobs.is_busy(Lane::Tune));
    assert!(matches!(driver.press("⎋").app.mode, Mode::Watching));
}

#[test]
fn no_curve_runs_through_a_label() {
    let mut driver = Driver::on("quad-4x3");
    driver.press("⇲⇱");
    for _ in 0..80 {
        driver.step(1).shows(" tol");
    }
    driver.press("⇱b");
    for _ in 0..60 {
        let text = driver.step(1).text();
        assert!(text.contains("whole problem") || !text.contains("hole p") && !text.contains("oblem"), "{text}");
    }
}

#[test]
fn the_foot_of_a_plot_always_reads_the_focused_run() {
    let mut driver = Driver::on("quad-4x3");
    driver.press("a\n↓\na\n↓\na\n↓\na\n↓\n").step(30);
    assert_eq!(driver.runs().len(), 6);
    for _ in 0..6 {
        let run = driver.press("\t").app.dashboard.as_ref().unwrap().focused_run().unwrap().clone();
        let reading = format!(" {} {} ", char::from(b'A' + run.slot as u8), scientific(run.record.gap));
        let text = driver.text();
        assert!(text.lines().any(|line| line.starts_with('╰') && line.contains(&reading)), "{reading} in:\n{text}");
    }
}

#[test]
fn prices_opens_on_a_row_that_has_a_price() {
    let driver = Driver::on("charging");
    let scene = &driver.app.dashboard.as_ref().unwrap().scene;
    let best = &scene.loaded.problem.known_optimum().unwrap().multipliers;
    assert!(best[0].abs() < 1e-9 && best[scene.viewpoint.subject].abs() > 1e-3, "{best:?}");
}

#[test]
fn prices_says_when_a_run_has_found_other_best_prices() {
    Driver::on("assignment").press("6⇲").shows("at other prices than λ*");
    Driver::on("dispatch-30").press("6⇲").shows("within the");
}

#[test]
fn own_rows_that_do_not_fit_are_paged() {
    let mut driver = Driver::on("farmer");
    let names = driver.app.dashboard.as_ref().unwrap().scene.loaded.problem.primal().unwrap().names.own_rows[0].clone();
    let mut seen = driver.press("2").shows("of 5 · showing 1 to 3").text();
    driver.app.press(crossterm::event::KeyCode::PageDown.into());
    seen += &driver.shows("showing 3 to 5").text();
    assert!(
        names.len() == 5 && names.iter().all(|name| seen.contains(&name[..name.len().min(40)])),
        "{names:?} in:\n{seen}"
    );
    assert!(!driver.resize(140, 50).text().contains("showing"));
}

#[test]
fn tab_tunes_the_rule_alone() {
    let mut driver = Driver::on("quad-4x3");
    driver.press("t").shows("start and rule ·").press("\t").shows("rule alone ·").press("\n");
    assert!(driver.methods()[2].starts_with("fgor+adgd:gamma=") && !driver.methods()[2].contains(','));
}

#[test]
fn a_change_of_value_is_named_on_both_sides_of_it() {
    let mut driver = Driver::on("quad-4x3");
    driver.resize(140, 40).press("r⇱\ne1\n").step(30).press("e2\n").shows("fgor+const:gamma=1@30+const:gamma=2 ");
}
