//! What a device can advertise: its version of GL, and its extensions.

use alloc::{boxed::Box, ffi::CString, vec::Vec};
use core::ffi::CStr;
use isa::Config;
use isa::config::Feature;
use once_cell::race::OnceBox;

use crate::{Context, Error, Result};

/// Each extension, with the hardware that it needs. The oldest come first, because some programs
/// of their time copy the string into a short buffer.
const EXTENSIONS: &[(&str, &[Feature])] = &[
    ("GL_ARB_imaging", &[]),
    ("GL_ARB_multitexture", &[]),
    ("GL_EXT_compiled_vertex_array", &[]),
    ("GL_EXT_blend_color", &[]),
    ("GL_EXT_blend_minmax", &[]),
    ("GL_EXT_blend_subtract", &[]),
    ("GL_NV_blend_square", &[]),
    ("GL_EXT_draw_range_elements", &[]),
    ("GL_EXT_rescale_normal", &[]),
    ("GL_EXT_separate_specular_color", &[]),
    ("GL_EXT_stencil_wrap", &[]),
    ("GL_EXT_abgr", &[]),
    ("GL_EXT_bgra", &[]),
    ("GL_EXT_packed_pixels", &[]),
    ("GL_EXT_texture3D", &[]),
    ("GL_SGIS_texture_lod", &[]),
    ("GL_EXT_texture_edge_clamp", &[]),
    ("GL_SGIS_texture_edge_clamp", &[]),
    ("GL_ARB_texture_border_clamp", &[]),
    ("GL_ARB_texture_mirrored_repeat", &[]),
    ("GL_IBM_texture_mirrored_repeat", &[]),
    ("GL_EXT_texture_lod_bias", &[]),
    ("GL_ARB_texture_env_add", &[]),
    ("GL_EXT_texture_env_add", &[]),
    ("GL_ARB_texture_env_combine", &[]),
    ("GL_EXT_texture_env_combine", &[]),
    ("GL_ARB_texture_env_crossbar", &[]),
    ("GL_ARB_texture_env_dot3", &[]),
    ("GL_EXT_texture_env_dot3", &[]),
    ("GL_ARB_window_pos", &[]),
    // Textures.
    // Vertices and points.
    // Fragments and the framebuffer.
    ("GL_ARB_multisample", &[]),
    ("GL_NV_multisample_filter_hint", &[]),
    ("GL_ARB_occlusion_query", &[Feature::OcclusionCounts]),
    // Arrays, buffers and synchronisation.
];

/// Each version, from the latest, with the hardware that it needs.
const VERSIONS: &[(&CStr, &[Feature])] = &[(c"1.2.1 Sinopia", &[])];

fn has_all(config: &Config, features: &[Feature]) -> bool {
    features.iter().all(|&feature| config.has(feature))
}

/// The string that `GL_VERSION` names.
pub(crate) fn version(config: &Config) -> &'static CStr {
    let found = VERSIONS.iter().find(|(_, needs)| has_all(config, needs));
    found.expect("the first version needs no feature").0
}

/// The string that `GL_EXTENSIONS` names. Programs keep it, so there is one for each set of
/// features, made when it is first asked for.
pub(crate) fn extensions(config: &Config) -> &'static CStr {
    static STRINGS: [OnceBox<CString>; 1 << Feature::ALL.len()] = [const { OnceBox::new() }; _];
    let set = Feature::ALL.iter().fold(0, |set, &it| 2 * set + usize::from(config.has(it)));
    STRINGS[set].get_or_init(|| {
        let offered = EXTENSIONS.iter().filter(|(_, needs)| has_all(config, needs));
        let names: Vec<&str> = offered.map(|&(name, _)| name).collect();
        Box::new(CString::new(names.join(" ")).expect("no name holds a zero"))
    })
}

impl Context {
    /// Whether its device has a feature.
    pub(crate) fn has(&self, feature: Feature) -> bool {
        self.gpu.config().has(feature)
    }

    /// Refuses an enumerant of an extension whose hardware is missing.
    pub(crate) fn enum_needs(&self, feature: Feature) -> Result {
        Error::InvalidEnum.unless(self.has(feature))
    }

    /// Refuses a command of one.
    pub(crate) fn command_needs(&self, feature: Feature) -> Result {
        Error::InvalidOperation.unless(self.has(feature))
    }
}
