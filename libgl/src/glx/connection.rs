//! What GLX keeps for each open display.

use std::collections::BTreeMap;
use std::ffi::c_int;
use std::sync::{Mutex, MutexGuard, PoisonError};

use x11_dl::xlib::XExtCodes;

use super::config::Config;
use super::{State, with_state};
use crate::x11::{Display, ExtensionCodes, Presenter};

/// Stands in on a server without GLX: the top of each range, which servers hand out last.
const SPARE_CODES: ExtensionCodes =
    ExtensionCodes { opcode: 255, first_event: 126, first_error: 240 };

/// Apart from [`State`], because error handlers ask for these while that is locked.
static CODES: Mutex<BTreeMap<Display, ExtensionCodes>> = Mutex::new(BTreeMap::new());

pub struct Connection {
    /// The configurations of every screen. Where several share an X visual, the first is the
    /// one that the visual stands for.
    pub configs: Vec<Config>,
    pub presenter: Presenter,
}

impl State {
    /// The connection for a display, made at its first use.
    pub(super) fn connect(&mut self, display: Display) -> &mut Connection {
        if !self.connections.contains_key(&display) {
            crate::session::join();
            display.watch(closing);
            known_codes().insert(display, ask_codes(display));
            let configs = display
                .screens()
                .flat_map(|screen| Config::all(&display.visuals(screen), || self.new_handle()))
                .collect();
            let presenter = Presenter::new(display);
            self.connections.insert(display, Connection { configs, presenter });
        }
        self.connections.get_mut(&display).expect("it was just inserted")
    }
}

/// Where GLX's opcodes, events and errors start on this display.
pub fn glx_codes(display: Display) -> ExtensionCodes {
    let known = known_codes().get(&display).copied();
    known.unwrap_or_else(|| ask_codes(display))
}

/// The server's own numbers where it has GLX, so that Xlib prints the errors' names.
fn ask_codes(display: Display) -> ExtensionCodes {
    display.extension(c"GLX").unwrap_or(SPARE_CODES)
}

fn known_codes() -> MutexGuard<'static, BTreeMap<Display, ExtensionCodes>> {
    CODES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Frees what was made through a display that is closing.
extern "C" fn closing(display: Display, _: *mut XExtCodes) -> c_int {
    with_state(|state| {
        state.abandon_current(display);
        state.destroy_contexts_of(display);
        state.drawables.retain(|_, drawable| !drawable.belongs_to(display));
        state.connections.remove(&display);
    });
    known_codes().remove(&display);
    0
}
