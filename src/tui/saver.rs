//! Keeps the scene that is on the screen, so that it can be saved however the dashboard ends.
//!
//! The event loop may be stuck on a terminal that has gone, so saving never needs it.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::base::error::Error;
use crate::lab::saved::Slot;
use crate::lab::scene::Scene;
use crate::program::process::lock;

const EVERY: Duration = Duration::from_secs(30);

#[derive(Default)]
pub struct Saver {
    unsaved: Mutex<Option<Scene>>,
    slot: Mutex<Slot>,
    trouble: Mutex<Option<Error>>,
}

impl Saver {
    /// It saves by itself every half minute, for as long as someone holds it.
    pub fn start() -> Arc<Self> {
        let saver = Arc::new(Self::default());
        let held = Arc::downgrade(&saver);
        std::thread::spawn(move || {
            std::thread::sleep(EVERY);
            while held.upgrade().inspect(|saver| saver.save()).is_some() {
                std::thread::sleep(EVERY);
            }
        });
        saver
    }

    pub fn offer(&self, scene: Scene) {
        *lock(&self.unsaved) = Some(scene);
    }

    /// Returns once the latest scene is written, by this thread or by another.
    pub fn save(&self) {
        let mut slot = lock(&self.slot);
        let unsaved = lock(&self.unsaved).take();
        if let Some(scene) = unsaved {
            *lock(&self.trouble) = slot.save(&scene).err();
        }
    }

    pub fn trouble(&self) -> Option<String> {
        lock(&self.trouble).as_ref().map(|error| format!("the dashboard was not saved for --resume: {error}"))
    }
}
