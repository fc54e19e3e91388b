//! Every unit by name, for synthesis and for the checks that apply to all.

use isa::config::Config;

use crate::builder::{Result, Unit};

/// Elaborates a unit for a configuration.
pub type Build = fn(&Config) -> Result<Unit>;

/// Each unit's name and description.
#[rustfmt::skip]
pub const UNITS: &[(&str, Build)] = &[
    ("sinopia", crate::top::unit),
    ("command", crate::command::unit_for),
    ("memory", crate::top::memory_unit_for),
    ("registers", crate::registers::unit),
    ("guard", crate::guard::unit),
    ("counters", crate::counters::unit),
    ("shading", crate::shading::unit),
    ("shading_state", crate::shading::state::unit),
    ("interpolate", crate::shading::interpolate::unit),
    ("texture", crate::shading::texture::unit),
    ("texture_shader", crate::shading::texture_shader::unit),
    ("fog", crate::shading::fog::unit),
    ("combine", crate::shading::combine::unit),
    ("vertex", crate::vertex::unit),
    ("vertex_load", crate::vertex::load::unit),
    ("vertex_index", crate::vertex::index::unit),
    ("assemble", crate::vertex::assemble::unit),
    ("vertex_cache", crate::vertex::cache::unit),
    ("vertex_fetch", crate::vertex::fetch::unit),
    ("vertex_engine", crate::vertex::engine::unit),
    ("vertex_engines", crate::vertex::engines::unit),
    ("geometry", crate::geometry::unit),
    ("calculator", crate::geometry::calculator::unit),
    ("clip", crate::geometry::clip::unit),
    ("project", crate::geometry::project::unit),
    ("projected", crate::geometry::projected::unit),
    ("cull", crate::geometry::cull::unit),
    ("setup", crate::geometry::setup::unit),
    ("pack", crate::geometry::pack::unit),
    ("tile_half", crate::tile::unit),
    ("bin", crate::tile::bin::unit),
    ("tile_engine", crate::tile::engine::unit),
    ("list", crate::tile::list::unit),
    ("rasterize", crate::tile::rasterize::unit),
    ("fragment", crate::tile::fragment::unit),
    ("occlusion", crate::tile::occlusion::unit),
    ("dispatch", crate::tile::dispatch::unit),
    ("tile", crate::tile::buffers::unit),
];

/// The description of the unit with this name.
pub fn find(name: &str) -> Option<Build> {
    UNITS.iter().find(|(known, _)| *known == name).map(|&(_, build)| build)
}
