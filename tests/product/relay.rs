//! A forwarded port on loopback that can be slowed and paused.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

#[derive(Default)]
pub struct Relay {
    pub port: u16,
    /// The server's own.
    pub far_port: u16,
    pub is_paused: AtomicBool,
    pub crossed: AtomicUsize,
    bytes_a_second: f64,
}

impl Relay {
    /// It ends when the last handle to it is dropped.
    pub fn start(bytes_a_second: f64) -> Arc<Self> {
        let [listener, far] = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [port, far_port] = [&listener, &far].map(|own| own.local_addr().unwrap().port());
        let relay = Arc::new(Self { port, far_port, bytes_a_second, ..Self::default() });
        let handle = Arc::downgrade(&relay);
        listener.set_nonblocking(true).unwrap();
        std::thread::spawn(move || {
            while let Some(relay) = handle.upgrade() {
                match listener.accept() {
                    Ok((near, _)) => relay.join(near),
                    Err(_) => std::thread::sleep(Duration::from_millis(5)),
                }
            }
        });
        relay
    }

    fn join(self: Arc<Self>, near: TcpStream) {
        let Ok(far) = TcpStream::connect(("127.0.0.1", self.far_port)) else { return };
        for (from, to) in [(&near, &far), (&far, &near)] {
            let (relay, from, to) = (Arc::clone(&self), from.try_clone().unwrap(), to.try_clone().unwrap());
            to.set_nodelay(true).unwrap();
            std::thread::spawn(move || relay.copy(from, to));
        }
    }

    fn copy(&self, mut from: TcpStream, mut to: TcpStream) {
        let mut buffer = [0; 1 << 14];
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            while self.is_paused.load(Ordering::SeqCst) {
                std::thread::sleep(Duration::from_millis(20));
            }
            std::thread::sleep(Duration::from_secs_f64(length as f64 / self.bytes_a_second));
            self.crossed.fetch_add(length, Ordering::SeqCst);
            _ = to.write_all(&buffer[..length]);
        }
        _ = to.shutdown(Shutdown::Both);
    }

    /// The options of a server behind it.
    pub fn options(&self) -> String {
        format!("--hosts 1 --listen 127.0.0.1:{} --advertise localhost:{}", self.far_port, self.port)
    }
}
