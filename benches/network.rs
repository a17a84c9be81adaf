//! What a round costs on real processes, beside a bare zenoh round trip of the same size and hosts.
//!
//! `cargo bench --bench network --features network`. Everything listens on loopback.

use std::error::Error;
use std::io::Read;
use std::net::TcpListener;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine};
use fgor::{Run, Settings};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use zenoh::qos::CongestionControl;
use zenoh::{Config, Session, Wait};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const METHOD: &str = "zero+const";
const REPEATS: usize = 5;
/// As fgor sets it, since zenoh's TLS link is not safe on two threads.
const RUNTIME: &str = "(rx: (handover: tx), tx: (worker_threads: 1))";

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Case {
    hosts: usize,
    agents: usize,
    variables: usize,
    rounds: u32,
}

const CASES: [Case; 7] = [
    Case { hosts: 1, agents: 4, variables: 10, rounds: 2_000 },
    Case { hosts: 4, agents: 4, variables: 10, rounds: 2_000 },
    Case { hosts: 16, agents: 16, variables: 10, rounds: 500 },
    Case { hosts: 4, agents: 1_000, variables: 10, rounds: 300 },
    Case { hosts: 2, agents: 2, variables: 1_000, rounds: 2_000 },
    Case { hosts: 16, agents: 100_000, variables: 1, rounds: 20 },
    Case { hosts: 16, agents: 100_000, variables: 10, rounds: 10 },
];

/// What a process of the bare round trip is told.
#[derive(Clone, Serialize, Deserialize)]
struct Part {
    case: Case,
    is_server: bool,
    endpoint: String,
    certificate: String,
    key: String,
}

fn main() -> Result<()> {
    if let Ok(part) = std::env::var("BARE_PART") {
        let part: Part = serde_json::from_str(&part)?;
        return if part.is_server { bare_server(&part) } else { bare_host(&part) };
    }
    println!("{METHOD}; the median of {REPEATS} interleaved repeats\n");
    println!("hosts       m     n       round        bare  ratio  in one process");
    for case in CASES {
        let (mut ours, mut bare) = (Vec::new(), Vec::new());
        for _ in 0..REPEATS {
            ours.push(our_round(case)?);
            bare.push(bare_round(case)?);
        }
        let (ours, bare, alone) = (1e3 * median(ours), 1e3 * median(bare), 1e3 * local_round(case)?);
        let Case { hosts, agents, variables, .. } = case;
        println!("{hosts:5} {agents:7} {variables:5} {ours:8.3} ms {bare:8.3} ms {:5.2}x {alone:12.4} ms", ours / bare);
    }
    Ok(())
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn problem_text(Case { agents, variables, .. }: Case) -> String {
    format!("[random]\nagents = {agents}\nvariables = {variables}")
}

fn our_round(case: Case) -> Result<f64> {
    let file = tempfile::Builder::new().suffix(".toml").tempfile()?;
    std::fs::write(&file, problem_text(case))?;
    let options = format!("-m {METHOD} --tol 0 --max-iter {} --spawn {} --format json", case.rounds, case.hosts);
    let output =
        Command::new(env!("CARGO_BIN_EXE_fgor")).arg("run").arg(file.path()).args(options.split(' ')).output()?;
    let report: Value = serde_json::from_slice(&output.stdout)?;
    report["runs"][0]["round_seconds"].as_f64().ok_or_else(|| String::from_utf8_lossy(&output.stderr).into())
}

fn local_round(case: Case) -> Result<f64> {
    let mut settings = Settings::default();
    settings.tolerance = 0.0;
    let mut run = Run::new(&fgor::parse(&problem_text(case))?, &METHOD.parse()?, settings);
    let began = Instant::now();
    for _ in 0..case.rounds {
        run.step();
    }
    Ok(began.elapsed().as_secs_f64() / f64::from(case.rounds))
}

/// The server publishes λ, and each host at once publishes as many bytes as its answer would take.
fn bare_round(case: Case) -> Result<f64> {
    let identity = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()])?;
    let part = Part {
        case,
        is_server: false,
        endpoint: format!("tls/{}", TcpListener::bind("127.0.0.1:0")?.local_addr()?),
        certificate: BASE64_STANDARD.encode(identity.cert.pem()),
        key: BASE64_STANDARD.encode(identity.signing_key.serialize_pem()),
    };
    let start = |part: &Part| -> Result<_> {
        let mut command = Command::new(std::env::current_exe()?);
        command.env("BARE_PART", serde_json::to_string(part)?).env("ZENOH_RUNTIME", RUNTIME);
        Ok(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?)
    };
    let server = start(&Part { is_server: true, ..part.clone() })?;
    let hosts: Vec<_> = (0..case.hosts).map(|_| start(&part)).collect::<Result<_>>()?;
    let printed = server.wait_with_output()?.stdout;
    for mut host in hosts {
        host.wait()?;
    }
    Ok(String::from_utf8(printed)?.trim().parse()?)
}

fn open(part: &Part) -> Result<Session> {
    let own = json!({ "endpoints": [part.endpoint], "timeout_ms": 30_000, "retry": { "period_init_ms": 20 } });
    let none = json!({ "endpoints": [] });
    let (mode, listen, connect) = if part.is_server { ("router", own, none) } else { ("client", none, own) };
    let tls = json!({
        "root_ca_certificate_base64": part.certificate,
        "listen_certificate_base64": part.certificate,
        "listen_private_key_base64": part.key,
    });
    let settings = json!({
        "mode": mode,
        "listen": listen,
        "connect": connect,
        "scouting": { "multicast": { "enabled": false }, "gossip": { "enabled": false } },
        "timestamping": { "enabled": false },
        "transport": { "link": { "tls": tls }, "unicast": { "qos": { "enabled": false } } },
    });
    zenoh::open(Config::from_json5(&settings.to_string())?).wait()
}

fn bare_server(part: &Part) -> Result<()> {
    let Case { hosts, agents, variables, rounds } = part.case;
    let session = open(part)?;
    let answers = session.declare_subscriber("a").wait()?;
    let orders = session.declare_publisher("o").congestion_control(CongestionControl::Block).wait()?;
    let hear_all = || -> Result<()> {
        for _ in 0..hosts {
            answers.recv_timeout(Duration::from_secs(30))?.ok_or("a host is silent")?;
        }
        Ok(())
    };
    hear_all()?;
    let order = vec![1u8; 8 * (agents - 1) * variables];
    let began = Instant::now();
    for _ in 0..rounds {
        orders.put(&order).wait()?;
        hear_all()?;
    }
    println!("{}", began.elapsed().as_secs_f64() / f64::from(rounds));
    Ok(())
}

/// It ends when its input closes.
fn bare_host(part: &Part) -> Result<()> {
    let Case { hosts, agents, variables, .. } = part.case;
    let session = open(part)?;
    let orders = session.declare_subscriber("o").wait()?;
    let answers = session.declare_publisher("a").congestion_control(CongestionControl::Block).wait()?;
    while !answers.matching_status().wait()?.matching() {
        std::thread::sleep(Duration::from_millis(5));
    }
    let answer = vec![1u8; 8 * (agents / hosts) * (variables + 1)];
    std::thread::spawn(move || while answers.put(&answer).wait().is_ok() && orders.recv().is_ok() {});
    _ = std::io::stdin().read(&mut [0]);
    Ok(())
}
