//! Hosts on slow links, and at other addresses.

use std::sync::atomic::Ordering;
use std::time::Duration;

use rustix::process::Signal;

use crate::folder::{Folder, assert_says};
use crate::network::{Running, until};
use crate::relay::Relay;

/// Its share has 1.6 MB.
const LARGE: &str = "run quad-4x3 --agents 2000 --variables 9 -m zero+const --max-iter 1 --format csv";

#[test]
fn a_long_message_on_a_slow_link_arrives_and_shows_its_progress() {
    let (folder, relay) = (Folder::new(), Relay::start(300e3));
    let mut server = Running::server(&folder, &format!("{LARGE} {}", relay.options()));
    let _host = Running::host(&folder, "--name far");
    let ended = server.end(0);
    assert_says(&ended.err, &["host far has ", " MB"]);
    assert_eq!(ended.out, folder.output(LARGE));
}

#[test]
fn a_host_that_freezes_during_a_send_is_noticed() {
    let (folder, relay) = (Folder::new(), Relay::start(300e3));
    let mut server = Running::server(&folder, &format!("{LARGE} {}", relay.options()));
    let host = Running::host(&folder, "--name far");
    until(|| relay.crossed.load(Ordering::SeqCst) > 100_000);
    host.signal(Signal::STOP);
    assert_says(&server.end(2).err, &["host far is gone or frozen"]);
}

#[test]
fn a_live_host_may_take_longer_than_the_wait() {
    let (folder, relay) = (Folder::new(), Relay::start(1e9));
    let problem = "run quad-4x3 -m zero+const --tol 0 --max-iter 1500 --format csv";
    let mut server = Running::server(&folder, &format!("{problem} {} --wait 1.2", relay.options()));
    let _host = Running::host(&folder, "");
    until(|| relay.crossed.load(Ordering::SeqCst) > 30_000);
    // Longer than the wait, and shorter than a host may be silent.
    relay.is_paused.store(true, Ordering::SeqCst);
    std::thread::sleep(Duration::from_millis(1_350));
    relay.is_paused.store(false, Ordering::SeqCst);
    let ended = server.end(0);
    assert_eq!(ended.out, folder.output(problem));
    assert!(!ended.err.contains("in time"), "{}", ended.err);
}

#[test]
fn hosts_outlast_a_server_that_sleeps() {
    let (folder, relay) = (Folder::new(), Relay::start(1e9));
    let problem = "run quad-4x3 -m zero+const --tol 0 --max-iter 1500 --format csv";
    let mut server = Running::server(&folder, &format!("{problem} {}", relay.options()));
    let mut host = Running::host(&folder, "");
    until(|| relay.crossed.load(Ordering::SeqCst) > 30_000);
    relay.is_paused.store(true, Ordering::SeqCst);
    std::thread::sleep(Duration::from_secs(15));
    relay.is_paused.store(false, Ordering::SeqCst);
    assert_eq!(server.end(0).out, folder.output(problem));
    assert_says(&host.end(0).err, &["trying for up to 60 s", "joined again"]);
}

#[test]
fn an_ipv6_address_works_where_the_machine_has_one() {
    let folder = Folder::new();
    let command = "run quad-4x3 --spawn 1 --listen [::1]:0 --wait 20";
    if std::net::TcpListener::bind("[::1]:0").is_ok() {
        assert_says(&folder.output(command), &["converged"]);
    } else {
        assert_says(&folder.run(command, 1).err, &["cannot listen", "IPv6"]);
    }
}

#[test]
fn an_address_that_no_host_could_use_is_refused() {
    for address in ["localhost:", "a:b:c", "localhost:0", "localhost:70000", "http://lab", "0.0.0.0", "'two words'"] {
        Folder::new().refuses(&format!("run quad-4x3 --hosts 1 --invite key --advertise {address}"), &["HOST:PORT"]);
    }
}
