//! Making, copying and destroying rendering contexts (GLX 1.3, 3.3.7).

use std::ffi::{c_int, c_ulong};
use std::sync::Arc;

use driver::{Context, ShareGroup};
use x11_dl::glx::*;
use x11_dl::xlib::{Bool, Success, True, XVisualInfo};

use super::config::Config;
use super::drawable::Drawable;
use super::{Error, Handle, Request, Result, State, current, enter};
use crate::x11::Display;
use crate::{gl, session};

/// What GLX knows of a context.
pub struct Record {
    /// The display that made the context, and whose closing destroys it.
    owner: Display,
    pub config: Config,
    share_group: ShareGroup,
    pub place: Place,
    /// Set when the context is destroyed while current: it goes once it is released.
    pub doomed: bool,
}

pub enum Place {
    Idle(Box<Context>),
    /// A thread has taken the context, and draws to this.
    Current(Arc<Drawable>),
}

impl State {
    pub(super) fn context(&mut self, handle: Handle) -> Result<&mut Record> {
        self.contexts.get_mut(&handle).ok_or(Error::GlxContext)
    }

    fn create_context(&mut self, owner: Display, config: Config, share: Handle) -> Result<Handle> {
        let shared = match share {
            Handle::NULL => None,
            _ => Some(self.context(share)?),
        };
        if shared.as_ref().is_some_and(|other| other.config.visual.screen != config.visual.screen) {
            return Err(Error::Match);
        }
        let context = Context::new(session::gpu(), shared.map(|other| &other.share_group));
        let share_group = context.share_group();
        let place = Place::Idle(Box::new(context));
        let handle = self.new_handle();
        self.contexts.insert(handle, Record { owner, config, share_group, place, doomed: false });
        Ok(handle)
    }

    fn destroy_contexts(&mut self, chosen: impl Fn(Handle, &Record) -> bool) {
        self.contexts.retain(|&handle, record| {
            record.doomed |= chosen(handle, record);
            !record.doomed || matches!(record.place, Place::Current(_))
        });
    }

    pub(super) fn destroy_contexts_of(&mut self, display: Display) {
        self.destroy_contexts(|_, record| record.owner == display);
    }
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXCreateContext(
    display: Option<Display>,
    visual: Option<&XVisualInfo>,
    share: Handle,
    _direct: Bool,
) -> Handle {
    enter(display, Request::CreateContext, |state, display| {
        let config = state.given_visual(display, visual)?;
        state.create_context(display, config, share)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXCreateNewContext(
    display: Option<Display>,
    config: Handle,
    render_type: c_int,
    share: Handle,
    _direct: Bool,
) -> Handle {
    enter(display, Request::CreateNewContext, |state, display| {
        let config = state.config(config)?;
        match render_type {
            GLX_RGBA_TYPE => state.create_context(display, config, share),
            GLX_COLOR_INDEX_TYPE => Err(Error::Match),
            other => Err(Error::Value(other)),
        }
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXDestroyContext(display: Option<Display>, context: Handle) {
    // Programs pass null on their way out of a failed start, and other libraries allow it.
    if context == Handle::NULL {
        return;
    }
    enter(display, Request::DestroyContext, |state, _| {
        state.context(context)?;
        state.destroy_contexts(|handle, _| handle == context);
        Ok(())
    });
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXCopyContext(
    display: Option<Display>,
    source: Handle,
    target: Handle,
    mask: c_ulong,
) {
    enter(display, Request::CopyContext, |state, _| {
        if state.context(source)?.config.visual.screen
            != state.context(target)?.config.visual.screen
        {
            return Err(Error::Match);
        }
        let mut record = state.contexts.remove(&target).ok_or(Error::GlxContext)?;
        let copied = match (&mut record.place, state.contexts.get(&source).map(|from| &from.place))
        {
            (Place::Current(_), _) => Err(Error::Access),
            (Place::Idle(_), None) => Ok(()),
            (Place::Idle(to), Some(Place::Idle(from))) => {
                to.copy_state(from, mask as u32);
                Ok(())
            }
            (Place::Idle(to), Some(_)) if source == current::glXGetCurrentContext() => {
                gl::current::with(|from| to.copy_state(from, mask as u32)).ok_or(Error::Access)
            }
            // Another thread is changing the source.
            (Place::Idle(_), Some(_)) => Err(Error::Access),
        };
        state.contexts.insert(target, record);
        copied
    });
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXIsDirect(display: Option<Display>, context: Handle) -> Bool {
    enter(display, Request::IsDirect, |state, _| state.context(context).map(|_| True))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXQueryContext(
    display: Option<Display>,
    context: Handle,
    name: c_int,
    value: Option<&mut c_int>,
) -> c_int {
    let config =
        enter(display, Request::QueryContext, |state, _| Ok(Some(state.context(context)?.config)));
    let Some(config) = config else { return GLX_BAD_CONTEXT };
    let Some(value) = value else { return GLX_BAD_VALUE };
    *value = match name {
        GLX_FBCONFIG_ID => config.id,
        GLX_RENDER_TYPE => GLX_RGBA_TYPE,
        GLX_SCREEN => config.visual.screen,
        _ => return GLX_BAD_ATTRIBUTE,
    };
    Success.into()
}
