//! Windows, pixmaps and pbuffers (GLX 1.3, 3.3.4 to 3.3.6 and 3.3.8).

use std::ffi::{c_int, c_uint, c_ulong};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use driver::Surface;
use isa::format::MAX_SIDE;
use x11_dl::glx::ext::{GLX_MAX_SWAP_INTERVAL_EXT, GLX_SWAP_INTERVAL_EXT};
use x11_dl::glx::*;
use x11_dl::xlib::{XID, XVisualInfo};

use super::attributes::{AttributeList, value_of};
use super::config::Config;
use super::pace::{MAX_INTERVAL, Pace};
use super::{Error, Handle, Request, Result, State, enter};
use crate::session;
use crate::x11::Display;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// An X window that the program uses as it is, in the manner of GLX 1.2.
    PlainWindow,
    Window,
    Pixmap,
    Pbuffer {
        largest: bool,
    },
}

/// A surface on the device, and the X drawable that shows its front buffer.
pub struct Drawable {
    pub kind: Kind,
    pub config: Config,
    pub surface: Surface,
    /// `None` for a pbuffer.
    pub native: Option<XID>,
    details: Mutex<Details>,
}

pub struct Details {
    /// The display that made the drawable, and whose closing frees it.
    owner: Display,
    /// The size that X or the program gave. The surface covers its lower left, up to `MAX_SIDE`.
    pub size: (u32, u32),
    event_mask: c_ulong,
    pub pace: Pace,
}

impl Drawable {
    fn new(
        owner: Display,
        kind: Kind,
        config: Config,
        native: Option<XID>,
        size: (u32, u32),
    ) -> Result<Arc<Self>> {
        let (width, height) = surface_size(size);
        let surface =
            Surface::multisampled(session::gpu(), width, height, config.buffers, config.samples)?;
        let details = Mutex::new(Details { owner, size, event_mask: 0, pace: Pace::default() });
        Ok(Arc::new(Self { kind, config, surface, native, details }))
    }

    pub fn details(&self) -> MutexGuard<'_, Details> {
        self.details.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn belongs_to(&self, display: Display) -> bool {
        self.details().owner == display
    }

    pub fn window(&self) -> Option<XID> {
        self.native.filter(|_| self.kind != Kind::Pixmap)
    }

    /// Whether the drawable showed in a window that has since been destroyed.
    pub fn is_lost(&self, display: Display) -> bool {
        self.window().is_some_and(|window| display.geometry(window).is_none())
    }

    /// Gives the surface the size that its window has now.
    pub fn follow_window(&self, display: Display) -> Result {
        let Some(geometry) = self.window().and_then(|window| display.geometry(window)) else {
            return Ok(());
        };
        let size = (geometry.width, geometry.height);
        if self.details().size != size {
            let (width, height) = surface_size(size);
            self.surface.resize(width, height)?;
            self.details().size = size;
        }
        Ok(())
    }
}

fn surface_size((width, height): (u32, u32)) -> (u32, u32) {
    if width.max(height) > MAX_SIDE {
        static WARNING: std::sync::Once = std::sync::Once::new();
        WARNING.call_once(|| {
            eprintln!(
                "sinopia: warning: only the lower left {MAX_SIDE}x{MAX_SIDE} pixels of a \
                 {width}x{height} drawable are drawn"
            );
        });
    }
    (width.clamp(1, MAX_SIDE), height.clamp(1, MAX_SIDE))
}

impl State {
    /// The GLX drawable with this XID. An X window becomes one at its first use, with the
    /// configuration of `context` if that has the window's visual.
    pub(super) fn drawable(
        &mut self,
        display: Display,
        id: XID,
        context: Option<Config>,
    ) -> Result<Arc<Drawable>> {
        let key = (display.server(), id);
        if let Some(known) = self.drawables.get(&key).cloned().or(self.in_window(display, id)) {
            return Ok(known);
        }
        let (_, visual) = display.window_visual(id).ok_or(Error::GlxDrawable(id))?;
        let config = context.filter(|config| config.visual.id == visual);
        let config = config.or(self.visual_config(display, visual)).ok_or(Error::Match)?;
        let drawable = self.new_window(display, Kind::PlainWindow, config, id)?;
        self.drawables.insert(key, drawable.clone());
        Ok(drawable)
    }

    /// The drawable that shows in an X window.
    fn in_window(&self, display: Display, window: XID) -> Option<Arc<Drawable>> {
        let server = display.server();
        let mut here = self.drawables.iter().filter(|(key, _)| key.0 == server);
        here.find(|(_, drawable)| drawable.window() == Some(window)).map(|found| found.1.clone())
    }

    fn new_window(
        &mut self,
        display: Display,
        kind: Kind,
        config: Config,
        window: XID,
    ) -> Result<Arc<Drawable>> {
        // X tells us nothing when a window goes, so this is when its memory comes back.
        let server = display.server();
        self.drawables.retain(|key, drawable| key.0 != server || !drawable.is_lost(display));
        let geometry = display.geometry(window).ok_or(Error::Window(window))?;
        Drawable::new(display, kind, config, Some(window), (geometry.width, geometry.height))
    }

    fn new_pixmap(&mut self, display: Display, mut config: Config, pixmap: XID) -> Result<XID> {
        let geometry = display.geometry(pixmap).filter(|_| display.window_visual(pixmap).is_none());
        let geometry = geometry.ok_or(Error::Pixmap(pixmap))?;
        // It may be as deep as the visual, or as `GLX_BUFFER_SIZE`, which counts alpha.
        if geometry.depth != config.visual.depth
            && (geometry.depth, config.visual.depth) != (32, 24)
        {
            return Err(Error::Match);
        }
        config.visual.depth = geometry.depth;
        let size = (geometry.width, geometry.height);
        let drawable = Drawable::new(display, Kind::Pixmap, config, Some(pixmap), size)?;
        self.take_x_rendering(display, &drawable)?;
        Ok(self.name(display, drawable))
    }

    /// Gives a drawable an XID. A token pixmap reserves it on the server.
    fn name(&mut self, display: Display, drawable: Arc<Drawable>) -> XID {
        let id = display.create_bitmap(1, 1);
        self.drawables.insert((display.server(), id), drawable);
        id
    }

    /// Takes the XID from a drawable of the right kind. It lives on while it is current.
    fn destroy(
        &mut self,
        display: Display,
        id: XID,
        is: fn(Kind) -> bool,
    ) -> Option<Arc<Drawable>> {
        let key = (display.server(), id);
        self.drawables.get(&key).filter(|drawable| is(drawable.kind))?;
        display.free_pixmap(id);
        self.drawables.remove(&key)
    }
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXCreateWindow(
    display: Option<Display>,
    config: Handle,
    window: XID,
    _: AttributeList,
) -> XID {
    enter(display, Request::CreateWindow, |state, display| {
        let config = state.config(config)?;
        let (screen, visual) = display.window_visual(window).ok_or(Error::Window(window))?;
        if !display.visuals(screen).iter().any(|usable| usable.id == visual)
            || screen != config.visual.screen
        {
            return Err(Error::Match);
        }
        if state.in_window(display, window).is_some_and(|other| other.kind == Kind::Window) {
            return Err(Error::Alloc);
        }
        state.drawables.remove(&(display.server(), window));
        let drawable = state.new_window(display, Kind::Window, config, window)?;
        Ok(state.name(display, drawable))
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXDestroyWindow(display: Option<Display>, id: XID) {
    enter(display, Request::DestroyWindow, |state, display| {
        let destroyed = state.destroy(display, id, |kind| kind == Kind::Window);
        destroyed
            .filter(|drawable| !drawable.is_lost(display))
            .map(drop)
            .ok_or(Error::GlxWindow(id))
    });
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXCreatePixmap(
    display: Option<Display>,
    config: Handle,
    pixmap: XID,
    _: AttributeList,
) -> XID {
    enter(display, Request::CreatePixmap, |state, display| {
        state.new_pixmap(display, state.config(config)?, pixmap)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXCreateGLXPixmap(
    display: Option<Display>,
    visual: Option<&XVisualInfo>,
    pixmap: XID,
) -> XID {
    enter(display, Request::CreateGlxPixmap, |state, display| {
        let config = state.given_visual(display, visual)?;
        state.new_pixmap(display, config, pixmap)
    })
}

fn destroy_pixmap(display: Option<Display>, request: Request, id: XID) {
    enter(display, request, |state, display| {
        state
            .destroy(display, id, |kind| kind == Kind::Pixmap)
            .map(drop)
            .ok_or(Error::GlxPixmap(id))
    });
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXDestroyPixmap(display: Option<Display>, id: XID) {
    destroy_pixmap(display, Request::DestroyPixmap, id);
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXDestroyGLXPixmap(display: Option<Display>, id: XID) {
    destroy_pixmap(display, Request::DestroyGlxPixmap, id);
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXCreatePbuffer(
    display: Option<Display>,
    config: Handle,
    attributes: AttributeList,
) -> XID {
    enter(display, Request::CreatePbuffer, |state, display| {
        let config = state.config(config)?;
        let attributes = attributes.pairs();
        let given = |name: c_int| value_of(&attributes, name).unwrap_or(0);
        let length = |name: c_int| u32::try_from(given(name)).or(Err(Error::Value(given(name))));
        let (width, height) = (length(GLX_PBUFFER_WIDTH)?, length(GLX_PBUFFER_HEIGHT)?);
        let largest = given(GLX_LARGEST_PBUFFER) != 0;
        if width.max(height) > MAX_SIDE && !largest {
            return Err(Error::Alloc);
        }
        let mut size = (width.min(MAX_SIDE), height.min(MAX_SIDE));
        loop {
            match Drawable::new(display, Kind::Pbuffer { largest }, config, None, size) {
                Err(_) if largest && size.0.max(size.1) > 1 => size = (size.0 / 2, size.1 / 2),
                made => return Ok(state.name(display, made?)),
            }
        }
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXDestroyPbuffer(display: Option<Display>, id: XID) {
    enter(display, Request::DestroyPbuffer, |state, display| {
        let is_pbuffer = |kind: Kind| matches!(kind, Kind::Pbuffer { .. });
        state.destroy(display, id, is_pbuffer).map(drop).ok_or(Error::GlxPbuffer(id))
    });
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXQueryDrawable(
    display: Option<Display>,
    id: XID,
    name: c_int,
    value: Option<&mut c_uint>,
) {
    enter(display, Request::GetDrawableAttributes, |state, display| {
        let drawable = state.drawable(display, id, None)?;
        let (width, height) = match drawable.window() {
            Some(window) => {
                let geometry = display.geometry(window).ok_or(Error::GlxDrawable(id))?;
                (geometry.width, geometry.height)
            }
            None => drawable.details().size,
        };
        let found = match name {
            GLX_WIDTH => width,
            GLX_HEIGHT => height,
            GLX_FBCONFIG_ID => drawable.config.id as c_uint,
            GLX_PRESERVED_CONTENTS => 1,
            GLX_LARGEST_PBUFFER => (drawable.kind == Kind::Pbuffer { largest: true }).into(),
            GLX_EVENT_MASK => drawable.details().event_mask as c_uint,
            GLX_SWAP_INTERVAL_EXT => drawable.details().pace.interval(),
            GLX_MAX_SWAP_INTERVAL_EXT => MAX_INTERVAL,
            _ => return Ok(()),
        };
        if let Some(value) = value {
            *value = found;
        }
        Ok(())
    });
}

/// Buffers are never clobbered, so the one event of GLX 1.3 can be selected but never comes.
#[unsafe(no_mangle)]
pub(super) extern "C" fn glXSelectEvent(display: Option<Display>, id: XID, mask: c_ulong) {
    enter(display, Request::ChangeDrawableAttributes, |state, display| {
        state.drawable(display, id, None)?.details().event_mask = mask;
        Ok(())
    });
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXGetSelectedEvent(
    display: Option<Display>,
    id: XID,
    mask: Option<&mut c_ulong>,
) {
    enter(display, Request::GetDrawableAttributes, |state, display| {
        let drawable = state.drawable(display, id, None)?;
        if let Some(mask) = mask {
            *mask = drawable.details().event_mask;
        }
        Ok(())
    });
}
