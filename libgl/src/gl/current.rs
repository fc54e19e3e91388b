//! The context that is current on this thread, and what the window system hears of its commands.

use driver::{Context, Result};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::OnceLock;

thread_local! {
    // With no destructor, GL calls still work from a program's exit handlers.
    static CURRENT: Cell<Option<ManuallyDrop<Box<Context>>>> = const { Cell::new(None) };
}

/// What the window system does around GL commands.
#[derive(Clone, Copy)]
pub struct WindowHooks {
    /// Called after `glFlush` and `glFinish`.
    pub flushed: fn(&mut Context),
    /// Called before `glViewport`.
    pub viewport: fn(&mut Context),
}

static HOOKS: OnceLock<WindowHooks> = OnceLock::new();

/// Sets the hooks, once for the process.
pub fn set_window_hooks(hooks: WindowHooks) {
    HOOKS.get_or_init(|| hooks);
}

/// Gives the thread a context, or none, and takes back the one that it had.
pub fn replace(context: Option<Box<Context>>) -> Option<Box<Context>> {
    CURRENT.replace(context.map(ManuallyDrop::new)).map(ManuallyDrop::into_inner)
}

/// Lends out the thread's context. Meanwhile the thread has none.
#[inline]
pub fn with<R>(action: impl FnOnce(&mut Context) -> R) -> Option<R> {
    CURRENT.with(|current| {
        let mut context = current.take()?;
        let result = action(&mut context);
        current.set(Some(context));
        Some(result)
    })
}

fn flushed(gl: &mut Context) {
    HOOKS.get().inspect(|hooks| (hooks.flushed)(gl));
}

pub(super) unsafe fn flush(gl: &mut Context) -> Result {
    gl.flush().map(|()| flushed(gl))
}

pub(super) unsafe fn finish(gl: &mut Context) -> Result {
    gl.finish().map(|()| flushed(gl))
}

pub(super) unsafe fn viewport(gl: &mut Context, x: i32, y: i32, width: i32, height: i32) -> Result {
    HOOKS.get().inspect(|hooks| (hooks.viewport)(gl));
    gl.viewport(x, y, width, height)
}
