//! Renders one tile after another. Nothing drains between primitives or between tiles.
//!
//! ```text
//! scratch memory -> list -> rasterize -> fragment <-> tile <-> the target
//!                     |         |          |   ^
//!                     +-----> dispatch <---+   |
//!                               +-> (shading) -+
//! ```

use isa::Config;
use isa::config::Feature;
use isa::counter::{Event, Unit as Counted};
use isa::multisample::Multisampling;
use isa::occlusion::Counting;
use isa::stream::{Primitive, Shaded};

use super::flow::lend;
use super::occlusion::{COUNTING, INCREMENTS, Increment, OWES};
use super::record::{
    Access, Fragment, Handling, Lease, Listed, ListedQuad, Pass, Survivors, Visit,
};
use super::samples::{MULTISAMPLING, SAMPLES, Samples, samples};
use super::{buffers, dispatch, fragment, list, rasterize};
use crate::builder::*;
use crate::bus::{pass_reader, pass_writer};
use crate::memory::Load;
use crate::shading::{ShadingPrimitive, ShadingQuad};
use crate::tally::Tally;

/// The clients that read memory.
pub const READERS: [&str; 4] = ["list_entries", "list_primitives", "list_varyings", "tile_load"];
/// The client that writes it.
pub const WRITER: &str = "tile_store";

/// The engine. It `wants` a visit while it has no tile waiting behind the one that it renders.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("tile_engine", || {
        let [list, rasterize, fragment, dispatch, tile] =
            [list::unit, rasterize::unit, fragment::unit, dispatch::unit, buffers::unit]
                .map(|unit| instance(unit(config)));
        for (unit, name) in [&list, &list, &dispatch, &tile].into_iter().zip(READERS) {
            pass_reader(unit, name);
        }
        pass_writer(&tile, WRITER);
        tile.input::<Load>("load", input::<Load>("load"));

        let (pass, visits) = (input::<Pass>("pass"), stream_in::<Visit>("visits"));
        let is_visited = visits.fires();
        [&list, &dispatch, &tile].iter().for_each(|unit| unit.input::<Pass>("pass", pass));
        for (unit, visits) in [&list, &tile].into_iter().zip(visits.fork::<2>()) {
            unit.stream_in::<Visit>("visits", visits);
        }

        let listed = list.stream_out::<Listed>("listed");
        let is_listed = listed.fires();
        let [figures, handlings, listed] = listed.fork().map(lend);
        rasterize.stream_in::<Primitive>("primitives", figures.map(|it| it.primitive));
        fragment.stream_in::<Handling>("handlings", handlings.map(|it| it.handling));
        fragment.stream_in::<Fragment>("fragments", rasterize.stream_out::<Fragment>("fragments"));
        fragment.stream_in::<Shaded>("shaded", stream_in::<Shaded>("shaded"));
        fragment.stream_in::<Lease>("leases", tile.stream_out::<Lease>("leases"));
        fragment.input::<[u32; 2]>("stored", tile.output::<[u32; 2]>("stored"));
        tile.input::<[Access; 2]>("access", fragment.output::<[Access; 2]>("access"));
        tile.input::<[bool; 2]>("finished", fragment.output::<[bool; 2]>("finished"));
        tile.input::<bool>("lacking", fragment.output::<bool>("lacking"));
        fragment.input::<bool>("restored", tile.output::<bool>("restored"));

        if config.has(Feature::OcclusionCounts) {
            fragment.input::<Counting>(COUNTING, list.output::<Counting>(COUNTING));
            stream_out::<Increment>(INCREMENTS, fragment.stream_out::<Increment>(INCREMENTS));
            output::<bool>(OWES, fragment.output::<bool>(OWES));
        }

        if let Some(samples) = samples(config) {
            for unit in [&list, &rasterize, &fragment, &tile] {
                unit.input::<Samples>(SAMPLES, samples);
            }
            let state = list.output::<Multisampling>(MULTISAMPLING);
            for unit in [&rasterize, &fragment] {
                unit.input::<Multisampling>(MULTISAMPLING, state);
            }
        }

        dispatch.input::<bool>("rendering", input::<bool>("rendering"));
        dispatch.stream_in::<Listed>("listed", listed);
        dispatch.stream_in::<ListedQuad>("quads", rasterize.stream_out::<ListedQuad>("quads"));
        dispatch.stream_in::<Survivors>("survivors", fragment.stream_out::<Survivors>("survivors"));
        let primitives = dispatch.stream_out::<ShadingPrimitive>("shading_primitives");
        stream_out::<ShadingPrimitive>("shading_primitives", primitives);
        stream_out::<u64>("shading_varyings", dispatch.stream_out::<u64>("shading_varyings"));
        stream_out::<ShadingQuad>("quads", dispatch.stream_out::<ShadingQuad>("shading_quads"));

        output::<bool>("idle", all([&tile, &dispatch].map(|unit| unit.output::<bool>("idle"))));
        output::<bool>("wants", tile.output::<bool>("wants"));
        output::<bool>("counted", fragment.output::<bool>("counted"));

        let mut tally = Tally::new(config);
        tally.unit_with(Counted::List, &list, list.output::<bool>("reading"), "listed");
        tally.activity(Counted::Tile, tile.output::<[bool; 2]>("activity"));
        tally.unit(Counted::Rasterize, &rasterize, ["primitives", "fragments"]);
        tally.activity(Counted::Fragment, fragment.output::<[bool; 2]>("activity"));
        tally.unit(Counted::Dispatch, &dispatch, ["survivors", "shading_quads"]);
        tally.event(Event::PrimitiveListed, is_listed);
        tally.event(Event::TileRendered, is_visited);
        tally.event(Event::TileRestored, tile.output::<bool>("restored"));
        tally.export();
    })
}
