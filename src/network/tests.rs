//! Hosts that break the rules, against a server in this process, on loopback.

use std::sync::Arc;
use std::time::Duration;

use zenoh::Wait;

use super::address::Address;
use super::agents::Hosts;
use super::hub::{Hub, Patience};
use super::line::Line;
use super::protocol::{HostMessage, ServerMessage};
use super::{invitation, link};
use crate::base::budget::Budget;
use crate::messages::exchange::Reply;
use crate::messages::transport::Transport;
use crate::run::drive::{drive, unobserved};
use crate::run::plan::Plan;
use crate::run::record::{Settings, Status};

fn hub() -> Arc<Hub> {
    let patience = Patience { limit: Some(Duration::from_secs(60)), tell: Box::new(|_| {}) };
    Arc::new(Hub::open("127.0.0.1:0", None, 1, false, patience, Arc::default()).unwrap())
}

/// What the server says of a host that answers its first round with these bytes.
fn verdict_on(answer: impl FnOnce(&Line<'_>) -> Vec<u8> + Send) -> String {
    let (hub, problem) = (hub(), crate::load("scalar-3").unwrap());
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut line = Line::open(&hub.invitation).unwrap();
            let (_sign, join) = line.introduction("rogue\u{1b}[2J", false).unwrap();
            assert!(matches!(line.say(line.spell(join)), Some(Ok(ServerMessage::Share { .. }))));
            assert!(matches!(line.say(line.spell(HostMessage::Ready)), Some(Ok(ServerMessage::Round { .. }))));
            line.say(answer(&line));
        });
        let transport: Arc<dyn Transport> = Arc::new(Hosts::sharing(&hub, &problem).unwrap());
        let mut agents = transport.agents(false);
        agents.ask(
            &crate::messages::exchange::Request::Start { multipliers: vec![0.0; 2].into() },
            &mut Reply::default(),
        );
        assert!(agents.failure().is_some());
        super::hub::lock(&hub.patience).limit = Some(Duration::ZERO);
        let run = "zero+adgd".parse::<Plan>().unwrap().begin(
            &problem,
            Settings::default(),
            Some(&transport),
            &Budget::unlimited(),
        );
        assert_eq!(run.status(), Some(Status::HostLost));
        let host = transport.roll().remove(0);
        assert_eq!(host.name, "rogue\u{fffd}[2J");
        hub.close();
        host.trouble.unwrap()
    })
}

fn answering(answers: [f64; 3], count: usize) -> impl FnOnce(&Line<'_>) -> Vec<u8> + Send {
    move |line| {
        line.spell(HostMessage::Answer(Reply {
            answers: answers[..count].into(),
            values: vec![0.0; 3],
            ..Reply::default()
        }))
    }
}

#[test]
fn a_bad_answer_names_its_host_and_stops_nothing_else() {
    assert_eq!(verdict_on(answering([0.0, f64::NAN, 0.0], 3)), "sent a NaN or an infinity");
    assert_eq!(verdict_on(answering([0.0, 1e9, 0.0], 3)), "sent an answer outside its box");
    assert_eq!(verdict_on(answering([0.0; 3], 2)), "sent a malformed answer");
    assert_eq!(verdict_on(|line| answering([0.0; 3], 3)(line)[..14].to_vec()), "sent a malformed message");
    // Zenoh drops a message that is too long, so the server hears only that the host is waiting.
    assert_eq!(verdict_on(|_| vec![1; link::LARGEST_ANSWER + 1]), "sent nothing that could be read");
}

#[test]
fn another_version_and_an_unknown_token_are_refused() {
    let hub = hub();
    let mut line = Line::open(&hub.invitation).unwrap();
    let mut refusal = |bytes: Vec<u8>| match line.say(bytes) {
        Some(Ok(ServerMessage::Refuse(reason))) => reason,
        other => panic!("{other:?}"),
    };
    assert!(refusal(vec![9; 20]).contains("versions 3 and 9"));
    assert!(matches!(line.say(answering([0.0; 3], 3)(&line)), Some(Ok(ServerMessage::JoinAgain))));
    hub.close();
}

#[test]
fn the_right_address_and_authority_are_nothing_without_the_secret() {
    let hub = hub();
    let (stranger, _) = invitation::issue(&Address::advertised("127.0.0.1", 1).unwrap()).unwrap();
    let mut forged = hub.invitation.clone();
    (forged.certificate, forged.secret) = (stranger.certificate, stranger.secret);
    assert!(Line::open(&forged).is_err_and(|error| error.to_string().contains("does not accept")));
    hub.close();
}

#[test]
fn a_host_can_neither_listen_in_nor_stand_in_for_the_server() {
    let (hub, problem) = (hub(), crate::load("scalar-3").unwrap());
    let spy = link::connect(&hub.invitation, hub.invitation.address.parse().unwrap()).unwrap();
    let samples = spy.declare_subscriber("**").wait().unwrap();
    let answers = spy.declare_subscriber(link::ANSWERS).wait().unwrap();
    let signs = spy.liveliness().declare_subscriber("**").history(true).wait().unwrap();
    let queries = spy.declare_queryable(link::ORDERS).complete(true).wait().unwrap();
    std::thread::scope(|scope| {
        let host = || {
            super::host::Host {
                name: "honest".into(),
                table: None,
                options: Default::default(),
                patience: Duration::ZERO,
                tell: &|_| {},
            }
            .serve(&hub.invitation)
        };
        let host = scope.spawn(host);
        let transport: Arc<dyn Transport> = Arc::new(Hosts::sharing(&hub, &problem).unwrap());
        let mut run = "fgor+adgd".parse::<Plan>().unwrap().begin(
            &problem,
            Settings::default(),
            Some(&transport),
            &Budget::unlimited(),
        );
        while run.step().is_none() {}
        assert_eq!(run.status(), Some(Status::Converged));
        assert!(samples.is_empty() && answers.is_empty() && signs.is_empty() && queries.is_empty());
        hub.close();
        host.join().unwrap().unwrap();
    });
}

#[test]
fn an_invitation_of_format_1_opens_whole() {
    let text = include_str!("../../tests/formats/invitation-1.toml");
    let invitation = invitation::Invitation::parse(text).unwrap();
    assert_eq!(invitation.address, "127.0.0.1:7447");
    assert_eq!(invitation.to_text().unwrap(), text);
}

#[test]
fn replays_that_gain_nothing_come_to_an_end() {
    let (hub, problem) = (hub(), crate::load("scalar-3").unwrap());
    let joins = std::sync::atomic::AtomicU32::new(0);
    std::thread::scope(|scope| {
        // This host takes its share, and leaves at its first round.
        scope.spawn(|| {
            while let Ok(mut line) = Line::open(&hub.invitation) {
                let (_sign, join) = line.introduction("fickle", false).unwrap();
                if !matches!(line.say(line.spell(join)), Some(Ok(ServerMessage::Share { .. }))) {
                    break;
                }
                joins.fetch_add(1, std::sync::atomic::Ordering::SeqCst);
                line.say(line.spell(HostMessage::Ready));
                line.close();
            }
        });
        let transport: Arc<dyn Transport> = Arc::new(Hosts::sharing(&hub, &problem).unwrap());
        let (plan, budget) = ("zero+adgd".parse::<Plan>().unwrap(), Budget::unlimited());
        let mut run = plan.begin(&problem, Settings::default(), Some(&transport), &budget);
        drive(&mut run, &plan, u64::MAX, &budget, &mut unobserved).unwrap();
        hub.close();
        assert_eq!(run.status(), Some(Status::HostLost));
    });
    assert_eq!(joins.into_inner(), 4);
}
