//! What each view looks like. `INSTA_UPDATE=always cargo test` takes new pictures.

use insta::assert_snapshot;

use super::Driver;
use crate::tui::{Palette, Theme};

#[test]
fn live() {
    let mut driver = Driver::on("wine-interior");
    assert_snapshot!("live_walking", driver.step(12).text());
    assert_snapshot!("live_after_the_exit", driver.step(14).text());
    assert_snapshot!("live_in_ascii", driver.text_in(&Theme::of(Palette::Mono, true)));
    assert_snapshot!("live_large", driver.resize(140, 40).text());
    assert_snapshot!("live_small", driver.resize(40, 12).text());
}

#[test]
fn many_agents_share_rows_of_flags() {
    assert_snapshot!(Driver::on("chain-64").step(23).text());
}

#[test]
fn agents() {
    assert_snapshot!("agents_scalar", Driver::on("dispatch-30").step(22).press("2").text());
    assert_snapshot!("agents_vector", Driver::on("quad-4x3").step(22).press("2↓").text());
}

#[test]
fn six_agents_fit_the_usual_screen() {
    Driver::on("wine-interior").press("2").shows("     6   0 ").shows("fixed acidity");
}

#[test]
fn geometry() {
    let mut kink = Driver::on("kink");
    kink.press("3").shows("λ = -10, g = -155").step(1).shows("λ = -8, g = -123").step(1).shows("λ = -6, g = -91");
    assert_snapshot!("geometry_kink", kink.text());
    assert_snapshot!("geometry_slice", Driver::on("quad-4x3").step(24).press("3").text());
}

#[test]
fn prices() {
    assert_snapshot!("prices_coupled", Driver::on("rate-control").press("6]").step(6).text());
    assert_snapshot!("prices_consensus", Driver::on("wine-interior").press("6\tg60\n").text());
}

#[test]
fn menus() {
    let mut driver = Driver::on("quad-4x3");
    assert_snapshot!("rules", driver.press("r").text());
    assert_snapshot!("help", driver.press("⎋?").text());
    assert_snapshot!("picker", Driver::on("kink").press("p").text());
}

#[test]
fn every_place_draws_at_every_small_size_and_in_ascii() {
    let ascii = Theme::of(Palette::Basic, true);
    for keys in [
        "1", "2", "3", "4", "5", "5y\n\n", "5x\n", "6", "6z", "mz", "g", "p/wi", "r", "s", "e", "w", "w\n", "p", "i",
        "?", "p↑\n",
    ] {
        let mut driver = Driver::new(Some("quad-4x3"), Some(40));
        driver.step(23).press(keys);
        // A symbol with no ASCII spelling would show as a question mark.
        let questions = |text: String| text.matches('?').count();
        assert!(questions(driver.text_in(&ascii)) <= questions(driver.text()), "{keys}");
        assert!(!driver.text_in(&ascii).replace("? help", "").contains("??"), "{keys}");
        for (width, height) in [0, 1, 2, 29, 30, 31, 55, 56, 60, 68, 70]
            .into_iter()
            .flat_map(|width| (0..20).map(move |height| (width, height)))
        {
            let text = driver.resize(width, height).text_in(&ascii);
            assert!(text.is_ascii(), "{keys} at {width}×{height}:\n{text}");
            assert_eq!(text.starts_with("Too small"), height > 0 && width >= 29 && (width < 30 || height < 9));
        }
    }
}
