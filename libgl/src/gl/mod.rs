//! The GL entry points. The build script writes them from the Khronos registry and the tables in
//! `build/`; the modules here turn client pointers into slices, so that the driver stays safe.
//!
//! Every entry point and every unsafe function here has one contract, GL's own: a pointer that is
//! not null is good for as much memory as the specification says that the command uses.

#![allow(unsafe_code)]

mod arrays;
mod buffers;
mod combiners;
mod convert;
pub mod current;
mod fences;
mod geometry;
mod memory;
mod occlusion;
mod pixels;
mod programs;
mod special;
mod textures;

use convert::{Reply, Zero};
use driver::{Context, Error};
use std::collections::BTreeSet;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

/// An exported function.
pub struct Entry {
    name: &'static str,
    address: *const c_void,
    /// Whether it does its work. If not, it says so and sets `GL_INVALID_OPERATION`.
    pub is_built: bool,
}

impl Entry {
    const fn new(name: &'static str, address: *const c_void, is_built: bool) -> Self {
        Self { name, address, is_built }
    }

    /// The GL function of this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        let all = entries::ALL;
        all.binary_search_by_key(&name, |entry| entry.name).ok().map(|at| &all[at])
    }
}

/// The address of a GL function, for `glXGetProcAddress`.
pub fn lookup(name: &str) -> Option<*const c_void> {
    Entry::named(name).map(|entry| entry.address)
}

/// Runs a command on the thread's context. With none, or after an error, the result is zero.
#[inline]
fn enter<R: Reply<C>, C: Zero>(command: impl FnOnce(&mut Context) -> R) -> C {
    let guarded = |gl: &mut Context| match catch_unwind(AssertUnwindSafe(|| command(gl))) {
        Ok(reply) => reply.to_c(gl),
        Err(_) => {
            gl.set_error(Error::OutOfMemory);
            C::ZERO
        }
    };
    current::with(guarded).unwrap_or(C::ZERO)
}

/// Stands for a function that programs may bind and Sinopia does not have.
#[inline(never)]
fn missing<C: Zero>(name: &'static str) -> C {
    static REPORTED: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    if REPORTED.lock().unwrap_or_else(PoisonError::into_inner).insert(name) {
        use std::io::Write;
        writeln!(std::io::stderr(), "sinopia: {name} is not supported").ok();
    }
    current::with(|gl| gl.set_error(Error::InvalidOperation));
    C::ZERO
}

// The names and the argument lists are GL's, and the safety contract is the module's.
#[allow(non_snake_case, clippy::too_many_arguments, clippy::undocumented_unsafe_blocks)]
mod entries {
    use super::convert::*;
    use super::*;

    include!(concat!(env!("OUT_DIR"), "/entries.rs"));
}
