//! Hosts as processes on this machine.

use std::io::{BufRead, Write};
use std::process::{Child, Command, Stdio};

use super::invitation::Invitation;
use crate::base::error::{Error, Result};

/// They are ended when this is dropped. If the server is killed first, they end when their input closes.
#[derive(Default)]
pub struct Spawned(Vec<Child>);

impl Spawned {
    pub fn start(count: usize, invitation: &Invitation) -> Result<Self> {
        let (mut spawned, text) = (Self::default(), invitation.to_text()?);
        for number in 1..=count {
            let mut command = Command::new(std::env::current_exe()?);
            let name = format!("local-{number:0width$}", width = count.to_string().len());
            command
                .args(["agent", "--spawned", "--name", &name])
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            // Ctrl-C is for the server, which still has results to print.
            #[cfg(unix)]
            std::os::unix::process::CommandExt::process_group(&mut command, 0);
            spawned.0.push(command.spawn().map_err(|error| Error::Failure(format!("cannot start a host: {error}")))?);
            // The secret goes through a pipe, and so is in no file and on no command line.
            if let Some(input) = spawned.0.last_mut().and_then(|child| child.stdin.as_mut()) {
                write!(input, "{text}\0")?;
            }
        }
        Ok(spawned)
    }
}

impl Drop for Spawned {
    fn drop(&mut self) {
        for child in &mut self.0 {
            _ = child.kill();
            _ = child.wait();
        }
    }
}

/// In a spawned host: its invitation. From here on the process ends with its parent.
pub fn invitation_from_parent() -> Result<Invitation> {
    let mut bytes = Vec::new();
    std::io::stdin().lock().read_until(0, &mut bytes)?;
    std::thread::spawn(|| {
        _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
        std::process::exit(0);
    });
    Invitation::parse(String::from_utf8_lossy(&bytes).trim_end_matches('\0'))
}
