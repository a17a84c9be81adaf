//! Typing a rule, and seeing a bad link.

use super::Driver;
use crate::server::bad_link::Delivery;

#[test]
fn a_rule_is_typed_tuned_and_run_beside_the_others() {
    let mut driver = Driver::on("quad-4x3");
    let before = driver.methods().len();
    driver.step(30).press("a\n⇲").shows("▸ Type a formula").press("\n").shows("type a formula").shows("p_star");
    driver.press("a/(b + k").shows("^ expected )").press(")").shows("now  ");
    assert!(!driver.text().contains("was  "));
    driver.press("↓↓20\n");
    assert_eq!(driver.methods()[before], "fgor+step(a/(b + k)):a=1,b=20");
    driver.press("t\n");
    assert!(driver.methods()[before + 1].starts_with("fgor+step(a/(b + k)):a="));
    driver.shows("╭ FGOR region ").shows("D fgor+step(a/(b + k)):a=");
}

#[test]
fn editing_a_schedule_keeps_its_values() {
    let mut driver = Driver::on("quad-4x3");
    driver.press("r⇱↓\ne0.5↓").shows("γ = gamma/k").press("^0.7\n");
    assert_eq!(driver.methods()[0], "fgor+step(gamma/k^0.7):gamma=0.5");
}

#[test]
fn a_late_flag_makes_the_walk_overshoot_and_a_lost_one_is_marked() {
    let mut driver = Driver::on("quad-4x3");
    driver.press("e");
    while matches!(&driver.app.mode, crate::tui::state::Mode::Editing(editor) if editor.fields[editor.cursor].name() != "loss")
    {
        driver.press("↓");
    }
    driver.press("0.3↓2\n").step(21).shows("overshoots");
    let mut lost = 0;
    driver.press("⇱");
    for _ in 0..21 {
        lost += driver.step(1).runs()[0].deliveries.iter().filter(|own| **own == Delivery::Lost).count();
    }
    driver.shows(&format!("× {lost} lost · 2 late")).resize(140, 40).shows("not sent · ×").resize(80, 24);
    let seen = driver.runs()[0].history.clone();
    assert_eq!(driver.step(9).press(&"←".repeat(9)).runs()[0].history, seen);
    driver.press("2").shows("0 late");
    let is_lost = |driver: &Driver| driver.runs()[0].deliveries.contains(&Delivery::Lost);
    driver.step(3);
    while !is_lost(&driver) {
        driver.step(1);
    }
    driver.shows("lost, so the server");
}

#[test]
fn compare_has_the_typed_rule_and_says_whose_start_it_takes() {
    let mut driver = Driver::on("quad-4x3");
    driver.press("a\n⇲\na/k\n4").shows("step(a/k)").shows("on each rule's defaults").shows("fewest iterations: ");
    let grid = driver.app.dashboard.as_ref().unwrap().studies.grid.as_ref().unwrap();
    assert_eq!(grid.plans[grid.cursor].to_string(), driver.methods()[2]);
    driver.press("1e⇱0.5\n4").shows("all with C's beta");
}
