//! Picks and ranks configurations by a program's wishes (GLX 1.4, tables 3.4 and 3.8).

use std::ffi::c_int;

use x11_dl::glx::*;
use x11_dl::xlib::XVisualInfo;

use super::attributes::{AttributeList, value_of};
use super::config::{Config, config_array};
use super::{Handle, Request, enter};
use crate::x11::Display;

/// Whether a configuration grants one wish.
fn grants(config: &Config, name: c_int, wanted: c_int) -> bool {
    let Some(has) = config.attribute(name) else {
        // Programs switch off the attributes of extensions without asking whether they exist.
        return wanted == 0 || wanted == GLX_DONT_CARE;
    };
    match name {
        GLX_LEVEL => has == wanted,
        _ if wanted == GLX_DONT_CARE => true,
        GLX_BUFFER_SIZE | GLX_AUX_BUFFERS..=GLX_ACCUM_ALPHA_SIZE => has >= wanted,
        GLX_SAMPLE_BUFFERS | GLX_SAMPLES => has >= wanted,
        GLX_RENDER_TYPE | GLX_DRAWABLE_TYPE => has & wanted == wanted,
        GLX_DOUBLEBUFFER | GLX_STEREO | GLX_X_RENDERABLE => (has != 0) == (wanted != 0),
        GLX_CONFIG_CAVEAT | GLX_X_VISUAL_TYPE | GLX_TRANSPARENT_TYPE | GLX_FBCONFIG_ID => {
            has == wanted
        }
        _ => true,
    }
}

/// The configurations that grant every wish, the best first.
fn choose(mut configs: Vec<Config>, wishes: &[(c_int, c_int)]) -> Vec<Config> {
    if let Some(id) = value_of(wishes, GLX_FBCONFIG_ID).filter(|&id| id != GLX_DONT_CARE) {
        configs.retain(|config| config.id == id);
        return configs;
    }
    let last = |name: c_int| value_of(wishes, name).unwrap_or(GLX_DONT_CARE);
    configs.retain(|config| wishes.iter().all(|&(name, _)| grants(config, name, last(name))));
    // Each buffer comes in one size, so ranking only puts those that were not asked for last.
    configs.sort_by_key(|Config { buffers, samples, .. }| {
        (buffers.double_buffered, *samples, buffers.depth, buffers.stencil, buffers.accumulation)
    });
    configs
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXChooseFBConfig(
    display: Option<Display>,
    screen: c_int,
    wishes: AttributeList,
    count: Option<&mut c_int>,
) -> *mut Handle {
    enter(display, Request::GetFbConfigs, |state, display| {
        let all = state.configs_of(display, screen);
        let chosen = if wishes.is_null() { all } else { choose(all, &wishes.pairs()) };
        Ok(config_array(&chosen, count))
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXChooseVisual(
    display: Option<Display>,
    screen: c_int,
    wishes: AttributeList,
) -> *mut XVisualInfo {
    enter(display, Request::GetVisualConfigs, |state, display| {
        let wishes = [vec![(GLX_DOUBLEBUFFER, 0)], wishes.visual_pairs()].concat();
        // Without GLX_RGBA the program wants a colour-index visual, and there is none.
        let best = value_of(&wishes, GLX_RGBA)
            .and_then(|_| choose(state.configs_of(display, screen), &wishes).first().copied());
        Ok(best.map(|config| state.offer_visual(display, config)).unwrap_or_default())
    })
}
