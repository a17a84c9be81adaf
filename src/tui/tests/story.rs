//! The screens tell what FGOR is, in figures that can be quoted.

use std::time::Duration;

use super::Driver;

#[test]
fn the_walk_takes_about_five_seconds_unless_a_speed_is_set() {
    let time_to_the_exit = |keys: &str| {
        let mut driver = Driver::on("quad-4x3");
        // Each tick is given the time at which it is due, so no clock is read.
        let began = driver.press(keys).press(" ").app.next_tick().unwrap();
        let mut due = began;
        while driver.runs()[0].exit.is_none() {
            due = driver.app.next_tick().unwrap();
            driver.app.tick(due);
            driver.settle();
        }
        due - began
    };
    assert_eq!(time_to_the_exit(""), Duration::from_secs(5));
    assert_eq!(time_to_the_exit("++"), Duration::from_secs(2));
}

#[test]
fn live_says_what_a_flag_of_0_means_and_what_it_saves() {
    let mut driver = Driver::on("quad-4x3");
    driver.step(5).shows("0: still at its limit").shows("5 bits, in place of 1,344").shows("g is straight");
    driver
        .shows("To reach a gap of")
        .press("⇲")
        .shows("To a gap of 1e-5")
        .shows("36% fewer bits than B, and 21% fewer over 20 seeds");
}

#[test]
fn the_panels_of_the_ray_shrink_to_a_line_when_no_run_starts_there() {
    let mut driver = Driver::on("quad-4x3");
    driver.press("d").step(3).shows("OUTSIDE  the FGOR region · flags ").shows("4,032 bit sent");
    assert!(!driver.text().contains("Communication"));
}

#[test]
fn x_gives_a_panel_the_whole_view_and_o_shows_the_other_columns() {
    let mut driver = Driver::on("dispatch-30");
    let whole = driver.step(3).text();
    assert!(!driver.press("x").shows("Dual gap").text().contains("Flags"));
    assert!(!driver.press("X").shows("FGOR region").text().contains("Dual gap"));
    assert_eq!(driver.press("x").text(), whole);
    assert!(!whole.contains("residual"));
    driver.press("o").shows("residual").shows("k₀");
    driver.press("2XX").shows("agent 3 cost − ");
}

#[test]
fn geometry_shades_only_the_prices_at_which_live_says_inside() {
    let mut driver = Driver::on("dispatch-30");
    let field = &driver.press("3").app.dashboard.as_ref().unwrap().studies.picture.as_ref().unwrap().landscape.field;
    // The dearest plant leaves its upper bound at a price of 1 + 2·0.0625·50.
    assert!(field.samples().all(|(spot, sample)| sample.inside == (spot.x >= 7.25)));
}

#[test]
fn the_picker_opens_on_a_handful_and_finds_the_rest() {
    let mut driver = Driver::new(None, None);
    assert!(!driver.shows("Take the tour").shows("▸ its own").text().contains("rate-control"));
    driver.press("↓→").shows("▸ const").shows("The same step every round");
    driver.press("/links").shows("rate-control").press("⎋").shows("▸ rate-control");
    Driver::new(None, None).press("↑↑\n").shows("Lessons").shows("stepsize");
}
