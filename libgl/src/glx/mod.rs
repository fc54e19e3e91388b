//! GLX 1.4, done entirely on the client's side.
//!
//! Every entry point runs inside [`enter`], which takes the locks, turns an [`Error`] into an X
//! error and stops panics. Contexts and FBConfigs are numbers that index a table, never pointers,
//! so a stale or made-up one gets the specified error.

#![allow(non_snake_case)]

mod attributes;
mod choose;
mod config;
mod connection;
mod context;
mod current;
mod drawable;
mod error;
mod font;
mod memory;
mod pace;
mod present;
mod query;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};

use x11_dl::xlib::XID;

use crate::x11::Display;
use connection::Connection;
use context::Record;
use drawable::Drawable;
use error::{Error, Request, Result};

/// A `GLXContext` or a `GLXFBConfig`. The default is C's null.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
struct Handle(usize);

impl Handle {
    const NULL: Self = Self(0);
}

/// Everything that GLX knows, for the whole process.
struct State {
    connections: BTreeMap<Display, Connection>,
    contexts: BTreeMap<Handle, Record>,
    /// By the name of the server, and the XID there.
    drawables: BTreeMap<(String, XID), Arc<Drawable>>,
    handles_made: usize,
}

impl State {
    fn new_handle(&mut self) -> Handle {
        self.handles_made += 1;
        Handle(self.handles_made)
    }
}

static STATE: Mutex<State> = Mutex::new(State {
    connections: BTreeMap::new(),
    contexts: BTreeMap::new(),
    drawables: BTreeMap::new(),
    handles_made: 0,
});

thread_local! {
    /// Whether this thread holds [`STATE`].
    static INSIDE: Cell<bool> = const { Cell::new(false) };
}

/// Runs `body` on the state. Gives `None` if it panics, or if it would deadlock because an X
/// error handler or an exit handler has called back into GLX.
fn with_state<T>(body: impl FnOnce(&mut State) -> T) -> Option<T> {
    if INSIDE.replace(true) {
        return None;
    }
    let locked = || body(&mut STATE.lock().unwrap_or_else(PoisonError::into_inner));
    let result = catch_unwind(AssertUnwindSafe(locked));
    INSIDE.set(false);
    result.ok()
}

/// Runs the body of an entry point. After an error it gives zero, null or false.
fn enter<T: Default>(
    display: Option<Display>,
    request: Request,
    body: impl FnOnce(&mut State, Display) -> Result<T>,
) -> T {
    let Some(display) = display else { return T::default() };
    // The display first, always: the program may hold its lock already.
    let lock = display.lock();
    let result = with_state(|state| {
        state.connect(display);
        body(state, display)
    });
    drop(lock);
    result.unwrap_or(Err(Error::Implementation)).unwrap_or_else(|error| {
        error.raise(display, request);
        T::default()
    })
}
