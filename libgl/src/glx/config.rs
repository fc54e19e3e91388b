//! Frame buffer configurations and their X visuals (GLX 1.3, 3.3.3 and 3.4.1).
//!
//! Every configuration is RGBA8. They differ in which other buffers they have, and in their samples.

use std::ffi::c_int;

use isa::config::Feature;
use isa::format::MAX_SIDE;
use isa::multisample::SampleCount;
use x11_dl::glx::*;
use x11_dl::xlib::{Success, XID, XVisualInfo};

use super::{Error, Handle, Request, Result, State, enter};
use crate::session;
use crate::x11::{self, Display};

#[derive(Clone, Copy)]
pub struct Config {
    pub(super) handle: Handle,
    /// `GLX_FBCONFIG_ID`: the same on every connection to a server.
    pub id: c_int,
    pub visual: x11::Visual,
    pub buffers: driver::Visual,
    /// 0 without a sample buffer.
    pub samples: u32,
}

impl Config {
    /// A screen's configurations, by their samples and then the fullest first. Each has an X visual of its own if the
    /// server has enough; one without GLX may have a single visual, which they then share.
    pub(super) fn all(
        visuals: &[x11::Visual],
        mut new_handle: impl FnMut() -> Handle,
    ) -> Vec<Self> {
        const KINDS: c_int = 16;
        let mut counts = vec![0];
        if session::has(Feature::Multisampling) {
            counts.extend(SampleCount::ALL.iter().map(|count| count.get()));
        }
        let total = KINDS * counts.len() as c_int;
        let config = |(index, &visual): (c_int, &x11::Visual)| {
            let [double_buffered, accumulation, stencil, depth] =
                [1, 2, 4, 8].map(|lacks| index & lacks == 0);
            let buffers = driver::Visual { double_buffered, depth, stencil, accumulation };
            let (id, samples) =
                (visual.screen * total + index + 1, counts[(index / KINDS) as usize]);
            Self { handle: new_handle(), id, visual, buffers, samples }
        };
        (0..total).zip(visuals.iter().cycle()).map(config).collect()
    }

    /// The value of an attribute of an FBConfig or a visual.
    pub fn attribute(&self, name: c_int) -> Option<c_int> {
        let bits = |present: bool, bits: c_int| if present { bits } else { 0 };
        Some(match name {
            GLX_FBCONFIG_ID => self.id,
            GLX_VISUAL_ID => self.visual.id as c_int,
            GLX_SCREEN => self.visual.screen,
            GLX_USE_GL | GLX_RGBA | GLX_X_RENDERABLE => 1,
            GLX_BUFFER_SIZE => 32,
            GLX_RED_SIZE..=GLX_ALPHA_SIZE => 8,
            GLX_DOUBLEBUFFER => self.buffers.double_buffered.into(),
            GLX_DEPTH_SIZE => bits(self.buffers.depth, 24),
            GLX_STENCIL_SIZE => bits(self.buffers.stencil, 8),
            GLX_ACCUM_RED_SIZE..=GLX_ACCUM_ALPHA_SIZE => bits(self.buffers.accumulation, 16),
            GLX_LEVEL | GLX_STEREO | GLX_AUX_BUFFERS => 0,
            GLX_SAMPLE_BUFFERS => (self.samples > 0).into(),
            GLX_SAMPLES => self.samples as c_int,
            GLX_RENDER_TYPE => GLX_RGBA_BIT,
            GLX_DRAWABLE_TYPE => GLX_WINDOW_BIT | GLX_PIXMAP_BIT | GLX_PBUFFER_BIT,
            GLX_X_VISUAL_TYPE => GLX_TRUE_COLOR,
            GLX_CONFIG_CAVEAT | GLX_TRANSPARENT_TYPE => GLX_NONE,
            GLX_TRANSPARENT_INDEX_VALUE..=GLX_TRANSPARENT_ALPHA_VALUE => 0,
            GLX_MAX_PBUFFER_WIDTH | GLX_MAX_PBUFFER_HEIGHT => MAX_SIDE as c_int,
            GLX_MAX_PBUFFER_PIXELS => (MAX_SIDE * MAX_SIDE) as c_int,
            _ => return None,
        })
    }

    /// Answers a query with GLX's status.
    fn answer(&self, name: c_int, value: Option<&mut c_int>) -> c_int {
        match (self.attribute(name), value) {
            (None, _) => GLX_BAD_ATTRIBUTE,
            (_, None) => GLX_BAD_VALUE,
            (Some(found), Some(value)) => {
                *value = found;
                Success.into()
            }
        }
    }
}

impl State {
    pub(super) fn config(&self, handle: Handle) -> Result<Config> {
        let mut all = self.connections.values().flat_map(|connection| &connection.configs);
        all.find(|config| config.handle == handle).copied().ok_or(Error::GlxFbConfig)
    }

    /// A screen's configurations. The first with each X visual is the one that it stands for.
    pub(super) fn configs_of(&mut self, display: Display, screen: c_int) -> Vec<Config> {
        let mut configs = self.connect(display).configs.clone();
        configs.retain(|config| config.visual.screen == screen);
        configs
    }

    /// The configuration that an X visual stands for.
    pub(super) fn visual_config(&mut self, display: Display, visual: XID) -> Option<Config> {
        self.connect(display).configs.iter().find(|config| config.visual.id == visual).copied()
    }

    /// The same for a visual that the program passed.
    pub(super) fn given_visual(
        &mut self,
        display: Display,
        visual: Option<&XVisualInfo>,
    ) -> Result<Config> {
        let id = visual.map_or(0, |visual| visual.visualid);
        self.visual_config(display, id).ok_or(Error::Value(id as i32))
    }

    /// Describes the visual of `config` to the program. From now on it stands for `config`.
    pub(super) fn offer_visual(&mut self, display: Display, config: Config) -> *mut XVisualInfo {
        self.connect(display).configs.sort_by_key(|other| other.id != config.id);
        display.visual_info(config.visual)
    }
}

/// Copies handles to memory that the program frees with `XFree`. Null if there are none.
pub(super) fn config_array(configs: &[Config], count: Option<&mut c_int>) -> *mut Handle {
    let array: *mut Handle = match configs.len() {
        0 => std::ptr::null_mut(),
        // SAFETY: `calloc` has no precondition.
        length => unsafe { libc::calloc(length, size_of::<Handle>()).cast() },
    };
    let configs = if array.is_null() { &[] } else { configs };
    for (index, config) in configs.iter().enumerate() {
        // SAFETY: the array has room for every configuration.
        unsafe { array.add(index).write(config.handle) };
    }
    if let Some(count) = count {
        *count = configs.len() as c_int;
    }
    array
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXGetFBConfigs(
    display: Option<Display>,
    screen: c_int,
    count: Option<&mut c_int>,
) -> *mut Handle {
    enter(display, Request::GetFbConfigs, |state, display| {
        Ok(config_array(&state.configs_of(display, screen), count))
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXGetFBConfigAttrib(
    display: Option<Display>,
    config: Handle,
    name: c_int,
    value: Option<&mut c_int>,
) -> c_int {
    let config = enter(display, Request::GetFbConfigs, |state, _| Ok(state.config(config).ok()));
    config.map_or(GLX_BAD_VISUAL, |config| config.answer(name, value))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXGetVisualFromFBConfig(
    display: Option<Display>,
    config: Handle,
) -> *mut XVisualInfo {
    enter(display, Request::GetFbConfigs, |state, display| {
        Ok(state
            .config(config)
            .map(|config| state.offer_visual(display, config))
            .unwrap_or_default())
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXGetConfig(
    display: Option<Display>,
    visual: Option<&XVisualInfo>,
    name: c_int,
    value: Option<&mut c_int>,
) -> c_int {
    let (Some(display), Some(visual)) = (display, visual) else { return GLX_BAD_VISUAL };
    if !display.screens().contains(&visual.screen) {
        return GLX_BAD_SCREEN;
    }
    let config = enter(Some(display), Request::GetVisualConfigs, |state, display| {
        Ok(state.visual_config(display, visual.visualid))
    });
    match (config, value) {
        (Some(config), value) => config.answer(name, value),
        (None, Some(value)) if name == GLX_USE_GL => {
            *value = 0;
            Success.into()
        }
        (None, _) => GLX_BAD_VISUAL,
    }
}
