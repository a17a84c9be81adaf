//! The working on the screen, prices set by hand, and files that are saved while they are open.

use std::time::{Duration, Instant};

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::Driver;
use crate::base::budget::Budget;
use crate::diagnosis::symptoms::Symptoms;
use crate::input::presets::PRESETS;
use crate::lab::finished::Finished;
use crate::lab::scene::Scene;

const PLANTS: &str = "methods = ['given+const:gamma=0.5']\nprices = [3, 1, 0]\n\
    [[agent]]\nname = 'coal'\nvariables = ['x']\ncost = 'x^2 + 2*x'\nlower = 0\nupper = 5\n\
    [[agent]]\nname = 'gas'\nvariables = ['y']\ncost = '2*y^2'\nlower = 0\nupper = 5\n\
    [constraints]\ndemand = 'x + y >= 6'\npipe = 'y <= 4'\nlead = 'x - y = 1'\n";

fn opened(text: &str) -> (tempfile::TempDir, Driver) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.toml");
    std::fs::write(&path, text).unwrap();
    let driver = Driver::on(path.to_str().unwrap());
    (folder, driver)
}

#[test]
fn the_screen_shows_a_round_as_a_pencil_does() {
    let (_folder, mut driver) = opened(PLANTS);
    driver.resize(120, 30).press("2").shows("minimise x² + 2·x - 3·x over 0 ≤ x ≤ 5").shows("x = 0.5, value -0.25");
    driver.shows("g = -0.25 - 0.5 + 3·6 - 1·4 = 13.25").shows("x + y = 1 is short of 6 by 5");
    driver.shows("max(0, 3 + 0.5·5) = 5.5").shows("max(0, 1 + 0.5·(-3.5)) = 0").shows("price = 0 + 0.5·1 = 0.5");
    let gains = format!("maximize = true\n{}", PLANTS.replace("x^2 + 2*x", "-x^2 - 2*x").replace("2*y^2", "-2*y^2"));
    let (_folder, mut driver) = opened(&gains);
    driver.resize(120, 30).press("2").shows("maximise -x² - 2·x + 3·x").shows("g = 0.25 + 0.5 - 3·6 + 1·4 = -13.25");
    driver.shows("max(0, 3 + 0.5·5) = 5.5").shows("price = 0 + 0.5·(-1) = -0.5");
}

#[test]
fn a_price_that_is_set_by_hand_branches_a_run() {
    let (_folder, mut driver) = opened(PLANTS);
    driver.press("6v4\nv-1\n").shows("only one side").press("⎋>");
    assert_eq!(driver.methods(), ["given+const:gamma=0.5", "given+const:prices=4.1;1;0,gamma=0.5"]);
    assert!((driver.runs()[1].answers[0] - 1.05).abs() < 1e-12);
    assert_eq!(driver.press("n>").methods().len(), 3);
}

#[test]
fn a_save_reloads_the_problem_and_a_bad_one_loses_nothing() {
    let (folder, mut driver) = opened(PLANTS);
    let mut now = Instant::now();
    let mut save = |driver: &mut Driver, text: &str| {
        std::fs::write(folder.path().join("draft"), text).unwrap();
        std::fs::rename(folder.path().join("draft"), folder.path().join("a.toml")).unwrap();
        now += Duration::from_secs(3_600);
        driver.app.look_at_the_files(now);
        driver.settle();
    };
    driver.step(3).press("6");
    save(&mut driver, &PLANTS.replace(">= 6", ">= 6.5"));
    driver.shows("≥ 6.5").shows("k 3");
    save(&mut driver, &PLANTS.replace("2*y^2", "2*y^^2"));
    driver.press("n").shows("The last good problem stays").shows("≥ 6.5").shows("k 4");
}

#[test]
fn a_lesson_of_format_2_opens() {
    Driver::on(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/lesson-3.lesson")).shows("hydro cost − 0·z");
    Driver::on(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/lesson-2.lesson")).shows("paused").shows("Round 0");
}

#[test]
fn a_default_run_that_converges_is_never_told_that_it_is_slow() {
    for preset in PRESETS.iter().filter(|preset| !preset.name.starts_with("estate")) {
        let scene = Scene::open(preset.name.as_ref(), &Default::default(), &Budget::unlimited()).unwrap();
        let mut watched = vec![(Symptoms::default(), None); scene.entries.len()];
        let runs = Finished::all(&scene, &Budget::unlimited(), |place, run| {
            let (symptoms, told) = &mut watched[place];
            symptoms.observe(run);
            *told = told.or(symptoms.cause(run).map(|cause| (cause, run.record().iteration)));
            Ok(())
        });
        for (run, (_, told)) in runs.unwrap().iter().zip(watched) {
            let outcome = &run.snapshot;
            assert!(!outcome.converged() || told.is_none(), "{} {}: {told:?}", preset.name, outcome.plan);
        }
    }
}

#[test]
fn any_view_is_written_as_a_picture() {
    let (folder, mut driver) = opened(PLANTS);
    let path = folder.path().join("view.svg");
    driver.step(4).press("6w↓↓↓↓\n").app.press(KeyEvent::new(KeyCode::Char('u'), KeyModifiers::CONTROL));
    driver.press(path.to_str().unwrap()).press("\n");
    let text = std::fs::read_to_string(path).unwrap();
    let picture = roxmltree::Document::parse(&text).unwrap();
    let words = picture.descendants().filter(|node| node.has_tag_name("text")).filter_map(|node| node.text());
    assert!(Vec::from_iter(words.map(str::trim)).join(" ").contains("price of demand"));
}
