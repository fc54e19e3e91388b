//! Display lists (GL 1.2.1, 5.4).

use crate::{Context, Result};
use alloc::{boxed::Box, vec::Vec};

type Replay = Box<dyn Fn(&mut Context) -> Result + Send + Sync>;

/// A context's side of display lists.
#[derive(Default)]
pub(crate) struct Lists {
    is_recording: bool,
    executes: bool,
    recorded: Vec<Replay>,
}

impl Lists {
    pub fn is_recording(&self) -> bool {
        self.is_recording
    }

    /// Suspends or resumes recording, and says whether it was on.
    pub fn set_recording(&mut self, on: bool) -> bool {
        core::mem::replace(&mut self.is_recording, on)
    }

    /// Adds a command to the open list, and says whether it is to be executed too.
    pub fn record_command(
        &mut self,
        replay: impl Fn(&mut Context) -> Result + Send + Sync + 'static,
    ) -> bool {
        self.recorded.push(Box::new(replay));
        self.executes
    }
}
