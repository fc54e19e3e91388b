//! Each thread's current context and drawables (GLX 1.3, 3.3.7).

use std::cell::Cell;
use std::mem;
use std::sync::Arc;

use x11_dl::xlib::{Bool, True, XID};

use super::context::Place;
use super::drawable::{Drawable, Kind};
use super::{Error, Handle, Request, Result, State, enter, present};
use crate::gl;
use crate::x11::Display;

/// What the program passed when it made a context current.
#[derive(Clone, Copy, PartialEq)]
struct Binding {
    display: Display,
    context: Handle,
    draw: XID,
    read: XID,
}

thread_local! {
    static BINDING: Cell<Option<Binding>> = const { Cell::new(None) };
}

impl State {
    /// The drawable that this thread draws to.
    pub(super) fn current_drawable(&self) -> Option<Arc<Drawable>> {
        match &self.contexts.get(&BINDING.get()?.context)?.place {
            Place::Current(drawable) => Some(drawable.clone()),
            Place::Idle(_) => None,
        }
    }

    fn make_current(&mut self, binding: Binding) -> Result {
        let Binding { display, context: handle, draw, read } = binding;
        match (handle == Handle::NULL, draw == 0, read == 0) {
            (true, true, true) => return self.release(),
            (false, false, false) => {}
            _ => return Err(Error::Match),
        }
        let record = self.context(handle)?;
        if matches!(record.place, Place::Current(_)) && handle != glXGetCurrentContext() {
            return Err(Error::Access);
        }
        let config = record.config;
        let mut find = |id: XID| {
            let drawable = self.drawable(display, id, Some(config))?;
            match drawable.kind {
                _ if drawable.config.visual.screen != config.visual.screen => Err(Error::Match),
                Kind::Window if drawable.is_lost(display) => Err(Error::GlxWindow(id)),
                _ if drawable.is_lost(display) => Err(Error::GlxDrawable(id)),
                _ => drawable.follow_window(display).map(|()| drawable),
            }
        };
        let (draw, read) = (find(draw)?, find(read)?);

        // A destroyed context may move between drawables for as long as it stays current.
        let doomed = mem::take(&mut self.context(handle)?.doomed);
        self.release()?;
        let record = self.context(handle)?;
        record.doomed = doomed;
        if let Place::Idle(mut context) =
            mem::replace(&mut record.place, Place::Current(draw.clone()))
        {
            let bound = context.make_current(&draw.surface, &read.surface);
            gl::current::set_window_hooks(present::HOOKS);
            gl::current::replace(Some(context));
            BINDING.set(Some(binding));
            bound?;
        }
        Ok(())
    }

    /// Flushes this thread's context, shows what it drew, and lets go of it.
    fn release(&mut self) -> Result {
        let (Some(binding), Some(drawable)) = (BINDING.get(), self.current_drawable()) else {
            return Ok(());
        };
        gl::current::with(|context| context.flush());
        self.abandon_current(binding.display);
        self.show_damage(binding.display, &drawable)
    }

    /// Lets go of this thread's context, if it was made current through `display`.
    pub(super) fn abandon_current(&mut self, display: Display) {
        let Some(binding) = BINDING.get().filter(|binding| binding.display == display) else {
            return;
        };
        BINDING.set(None);
        let context = gl::current::replace(None).map(|mut context| {
            context.release();
            context
        });
        match (context, self.contexts.get_mut(&binding.context)) {
            (Some(context), Some(record)) if !record.doomed => record.place = Place::Idle(context),
            _ => drop(self.contexts.remove(&binding.context)),
        }
    }
}

fn make_current(
    display: Option<Display>,
    request: Request,
    ids: [XID; 2],
    context: Handle,
) -> Bool {
    enter(display, request, |state, display| {
        state.make_current(Binding { display, context, draw: ids[0], read: ids[1] }).map(|()| True)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXMakeCurrent(
    display: Option<Display>,
    id: XID,
    context: Handle,
) -> Bool {
    make_current(display, Request::MakeCurrent, [id, id], context)
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXMakeContextCurrent(
    display: Option<Display>,
    draw: XID,
    read: XID,
    context: Handle,
) -> Bool {
    make_current(display, Request::MakeContextCurrent, [draw, read], context)
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXGetCurrentContext() -> Handle {
    BINDING.get().map_or(Handle::NULL, |binding| binding.context)
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXGetCurrentDrawable() -> XID {
    BINDING.get().map_or(0, |binding| binding.draw)
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXGetCurrentReadDrawable() -> XID {
    BINDING.get().map_or(0, |binding| binding.read)
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXGetCurrentDisplay() -> Option<Display> {
    BINDING.get().map(|binding| binding.display)
}
