//! Which checker goes with which instance, in the order of the pipeline.

use isa::Config;

use super::{Place, Sites, Survey, command, counters, geometry, memory, shading, tile, vertex};
use crate::verilator::{Pin, Tap};

/// The checkers of a core whose units have just been reset. Its counters were too if it `is_new`.
pub fn survey(
    config: &Config,
    find: &mut dyn FnMut(&Tap, &str) -> Option<Pin>,
    is_new: bool,
) -> Sites {
    let (survey, top) = (&mut Survey { config, sites: Sites::default(), find }, Place::top());
    command::watch(survey, &top);
    if config.host_vertices == 0 {
        vertex::watch(survey, &top.part("vertex"));
    }
    geometry::watch(survey, &top.part("geometry"));
    let half = top.part("tile_half");
    tile::watch_binning(survey, &half);
    for engine in 0..config.tile_engines {
        tile::watch_engine(survey, &half, engine);
        shading::watch(survey, &top.copy("shading", engine), engine);
    }
    tile::watch_counts(survey, &half);
    survey.watch(&top.part("memory"), memory::check);
    if config.counters == 1 && is_new {
        survey.watch(&top.part("counters"), counters::check);
    }
    std::mem::take(&mut survey.sites)
}
