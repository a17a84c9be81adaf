//! The dashboard before the referee has come.

use std::sync::Arc;

use super::Driver;
use crate::lab::scene::Scene;
use crate::tui::jobs::Lane;
use crate::tui::state::{App, Launch, Opener};

#[test]
fn runs_step_before_the_referee_comes_and_then_look_as_if_it_had_come_first() {
    let opener: Opener = Arc::new(Scene::open_at_once);
    let problem = Some("quad-4x3".into());
    let launch = Launch { paused: true, ..Launch::new(problem, opener) };
    let mut late = Driver { app: App::new(launch) };
    late.app.do_one_job();
    let place = late.app.jobs.outbox.iter().position(|job| job.lane == Lane::Referee).unwrap();
    let referee = late.app.jobs.outbox.remove(place);
    late.resize(80, 24)
        .step(30)
        .shows("Lower bound")
        .shows("Residual")
        .shows("waiting")
        .shows("until the referee comes");
    for view in ["2", "3", "6", "1"] {
        late.press(view).shows("k 30");
    }
    late.press("⇲").app.jobs.outbox.push(referee);
    late.settle();
    late.shows("The referee has found p*").press("⇲");
    assert_eq!(late.text(), Driver::on("quad-4x3").press("⇲").text());
}
