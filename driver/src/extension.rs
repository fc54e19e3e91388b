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
    ("GL_ARB_texture_compression", &[]),
    ("GL_SGIS_generate_mipmap", &[]),
    ("GL_EXT_texture_compression_s3tc", &[Feature::TextureExtensions]),
    ("GL_NV_texture_compression_vtc", &[Feature::TextureExtensions]),
    ("GL_EXT_texture_filter_anisotropic", &[Feature::TextureExtensions]),
    ("GL_EXT_paletted_texture", &[Feature::TextureExtensions]),
    ("GL_EXT_shared_texture_palette", &[Feature::TextureExtensions]),
    ("GL_NV_texture_rectangle", &[Feature::TextureExtensions]),
    ("GL_EXT_texture_rectangle", &[Feature::TextureExtensions]),
    ("GL_ARB_texture_rectangle", &[Feature::TextureExtensions]),
    ("GL_SGIX_depth_texture", &[Feature::TextureExtensions]),
    ("GL_ARB_depth_texture", &[Feature::TextureExtensions]),
    ("GL_SGIX_shadow", &[Feature::TextureExtensions]),
    ("GL_ARB_shadow", &[Feature::TextureExtensions]),
    ("GL_EXT_shadow_funcs", &[Feature::TextureExtensions]),
    ("GL_ARB_texture_cube_map", &[Feature::TextureExtensions]),
    ("GL_EXT_texture_cube_map", &[Feature::TextureExtensions]),
    ("GL_NV_texture_shader", &[Feature::TextureShaders]),
    ("GL_NV_texture_shader2", &[Feature::TextureShaders]),
    // Vertices and points.
    ("GL_ARB_transpose_matrix", &[]),
    ("GL_EXT_fog_coord", &[]),
    ("GL_EXT_secondary_color", &[]),
    ("GL_EXT_vertex_weighting", &[]),
    ("GL_NV_evaluators", &[]),
    ("GL_NV_fog_distance", &[]),
    ("GL_NV_light_max_exponent", &[]),
    ("GL_NV_texgen_emboss", &[]),
    ("GL_NV_texgen_reflection", &[]),
    ("GL_EXT_point_parameters", &[Feature::PointSizes]),
    ("GL_ARB_point_parameters", &[Feature::PointSizes]),
    ("GL_NV_vertex_program", &[Feature::PointSizes]),
    // Fragments and the framebuffer.
    ("GL_ARB_multisample", &[Feature::Multisampling]),
    ("GL_NV_multisample_filter_hint", &[Feature::Multisampling]),
    ("GL_ARB_occlusion_query", &[Feature::OcclusionCounts]),
    ("GL_NV_register_combiners", &[]),
    ("GL_NV_register_combiners2", &[]),
    ("GL_NV_texture_env_combine4", &[]),
    ("GL_EXT_blend_func_separate", &[]),
    ("GL_NV_packed_depth_stencil", &[]),
    // Arrays, buffers and synchronisation.
    ("GL_EXT_vertex_array", &[]),
    ("GL_EXT_texture_object", &[]),
    ("GL_EXT_multi_draw_arrays", &[]),
    ("GL_ARB_vertex_buffer_object", &[]),
    ("GL_NV_vertex_array_range", &[]),
    ("GL_NV_vertex_array_range2", &[]),
    ("GL_NV_fence", &[]),
];

/// Each version, from the latest, with the hardware that it needs.
const VERSIONS: &[(&CStr, &[Feature])] = &[
    (c"1.5 Sinopia", &[Feature::TextureExtensions, Feature::PointSizes, Feature::OcclusionCounts]),
    (c"1.4 Sinopia", &[Feature::TextureExtensions, Feature::PointSizes]),
    (c"1.3 Sinopia", &[Feature::TextureExtensions]),
    (c"1.2.1 Sinopia", &[]),
];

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
