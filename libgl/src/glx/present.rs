//! Keeps X drawables and front buffers in step (GLX 1.3, 3.3.9 and 3.3.10).
//!
//! A front buffer goes to X at a swap, and at a flush if it was drawn to. A window's size is
//! looked at again at a swap and when it is made current. A single-buffered window may never be
//! swapped, so its size is looked at at `glViewport` and `glXWaitX` too.
//!
//! With a board, its monitor takes the place of every window. Pixmaps still go to X.

use std::thread;
use std::time::{Duration, Instant};

use driver::{Buffer, Context};
use x11_dl::xlib::XID;

use super::current::{glXGetCurrentDisplay, glXGetCurrentDrawable};
use super::drawable::{Drawable, Kind};
use super::{Error, Request, Result, State, enter};
use crate::gl::current::WindowHooks;
use crate::x11::Display;
use crate::{gl, session};

pub const HOOKS: WindowHooks = WindowHooks { flushed, viewport };

impl State {
    /// Copies the front buffer to the X drawable.
    fn show(&mut self, display: Display, drawable: &Drawable) -> Result {
        drawable.surface.take_front_damage();
        if let Some(native) = drawable.native.filter(|_| !is_on_monitor(drawable)) {
            let ((size, top), visual) = (placement(drawable), drawable.config.visual);
            let scan = |take: &mut dyn FnMut(&[u8])| drawable.surface.scan(Buffer::Front, take);
            self.connect(display).presenter.put(native, visual, size, top, scan)?;
        }
        Ok(())
    }

    /// The same, only if GL has drawn to the front buffer since it was last shown.
    pub(super) fn show_damage(&mut self, display: Display, drawable: &Drawable) -> Result {
        // Another thread may have closed the display that this one made its context current on.
        if self.connections.contains_key(&display) && drawable.surface.take_front_damage() {
            session::drew_without_swap(&drawable.surface);
            self.show(display, drawable)?;
            if is_on_monitor(drawable) {
                session::show_on_monitor(&drawable.surface)?;
            }
        }
        Ok(())
    }

    /// Copies the X drawable to the front buffer.
    pub(super) fn take_x_rendering(&mut self, display: Display, drawable: &Drawable) -> Result {
        if let Some(native) = drawable.native.filter(|_| !is_on_monitor(drawable)) {
            let mut rgba = drawable.surface.read(Buffer::Front)?;
            let (size, top) = placement(drawable);
            let visual = drawable.config.visual;
            self.connect(display).presenter.get(native, visual, size, top, &mut rgba);
            drawable.surface.write(Buffer::Front, &rgba)?;
            drawable.surface.take_front_damage();
        }
        Ok(())
    }
}

fn is_on_monitor(drawable: &Drawable) -> bool {
    session::has_monitor() && drawable.window().is_some()
}

/// The surface's size, and the row of the X drawable where it starts.
fn placement(drawable: &Drawable) -> ((u32, u32), i32) {
    let (width, height) = drawable.surface.size();
    ((width, height), drawable.details().size.1.saturating_sub(height) as i32)
}

/// Runs `body` on the drawable that this thread draws to, if there is one.
pub(super) fn with_current(
    request: Request,
    body: impl FnOnce(&mut State, Display, &Drawable) -> Result,
) {
    enter(glXGetCurrentDisplay(), request, |state, display| {
        state.current_drawable().map_or(Ok(()), |drawable| body(state, display, &drawable))
    });
}

/// Whether what GL draws reaches a window through swaps.
fn is_swapped(drawable: &Drawable) -> bool {
    drawable.window().is_some() && drawable.config.buffers.double_buffered
}

fn flushed(_: &mut Context) {
    with_current(Request::WaitGl, State::show_damage);
}

/// A program sets the viewport when it hears that its window's size has changed.
fn viewport(_: &mut Context) {
    with_current(Request::WaitX, |_, display, drawable| match is_swapped(drawable) {
        true => Ok(()),
        false => drawable.follow_window(display),
    });
}

/// What came of an attempt to swap.
#[derive(Default)]
enum Swap {
    #[default]
    Failed,
    /// The swap interval has so long to run.
    Early(Duration),
    Done,
}

impl State {
    fn swap(&mut self, display: Display, id: XID) -> Result<Swap> {
        let drawable = match self.current_drawable() {
            // It may have lost its XID since it was made current.
            Some(current) if id == glXGetCurrentDrawable() => current,
            _ => self.drawable(display, id, None)?,
        };
        gl::current::with(|context| context.flush());
        if is_swapped(&drawable)
            && let Some(rest) = drawable.details().pace.hold(Instant::now())
        {
            return Ok(Swap::Early(rest));
        }
        if drawable.kind != Kind::Pixmap {
            drawable.surface.swap()?;
        }
        self.show(display, &drawable)?;
        let shown = drawable.details().size;
        drawable.follow_window(display)?;
        let size = drawable.details().size;
        if let Some(window) = drawable.window().filter(|_| size != shown) {
            // That frame had the old size, and the program may draw only when it is asked to.
            display.expose(window, size);
        }
        Ok(Swap::Done)
    }
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXSwapBuffers(display: Option<Display>, id: XID) {
    loop {
        match enter(display, Request::SwapBuffers, |state, display| state.swap(display, id)) {
            Swap::Failed => return,
            // No lock is held here, so other threads go on.
            Swap::Early(rest) => thread::sleep(rest),
            Swap::Done => return session::exit_at_frame_limit(),
        }
    }
}

/// Fails if this thread draws to a window that has been destroyed.
pub(super) fn check_window(display: Display, drawable: &Drawable) -> Result {
    match drawable.is_lost(display) {
        true => Err(Error::GlxCurrentWindow(glXGetCurrentDrawable())),
        false => Ok(()),
    }
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXWaitGL() {
    with_current(Request::WaitGl, |state, display, drawable| {
        gl::current::with(|context| context.finish());
        check_window(display, drawable)?;
        state.show_damage(display, drawable)
    });
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXWaitX() {
    with_current(Request::WaitX, |state, display, drawable| {
        display.sync();
        check_window(display, drawable)?;
        // Double-buffered programs call this every frame, and their next swap covers what X drew.
        if is_swapped(drawable) {
            return Ok(());
        }
        drawable.follow_window(display)?;
        gl::current::with(|context| context.flush());
        state.show_damage(display, drawable)?;
        state.take_x_rendering(display, drawable)
    });
}
