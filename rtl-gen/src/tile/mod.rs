//! The half of the GPU that works in tiles: everything after setup, apart from shading.
//!
//! ```text
//! primitives -> bin -> scratch memory -> list -> rasterize -> fragment <-> tile <-> the target
//!                                          |         |          |   ^
//!                                          +-----> dispatch <---+   |
//!                                                    +-> (shading) -+
//! ```
//!
//! A pass bins until it is ordered to render or scratch memory is full, and then renders each tile
//! that was touched. Nothing drains between primitives or between tiles.

pub mod bin;
pub mod buffers;
pub mod dispatch;
mod flow;
pub mod fragment;
pub mod list;
pub mod rasterize;
pub mod record;
mod transfer;

use isa::Config;
use isa::bin::Order;
use isa::field::U;
use isa::stream::{Primitive, Shaded};

use crate::builder::*;
use crate::bus::{pass_reader, pass_writer};
use crate::shading::{ShadingPrimitive, ShadingQuad};
use flow::lend;
use record::{Access, Fragment, Handling, Listed, ListedQuad, Pass, Survivors, Visit};

/// The clients that read memory.
pub const READERS: [&str; 4] = ["bin_state", "list_entries", "list_primitives", "tile_load"];
/// The clients that write it.
pub const WRITERS: [&str; 3] = ["bin_primitives", "bin_entries", "tile_store"];

/// Joins the units.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("tile_half", || {
        let [bin, list, rasterize, fragment, dispatch, tile] =
            [bin::unit, list::unit, rasterize::unit, fragment::unit, dispatch::unit, buffers::unit]
                .map(|unit| instance(unit(config)));
        for (unit, name) in [&bin, &list, &list, &tile].into_iter().zip(READERS) {
            pass_reader(unit, name);
        }
        for (unit, name) in [&bin, &bin, &tile].into_iter().zip(WRITERS) {
            pass_writer(unit, name);
        }

        bin.stream_in::<Order>("orders", stream_in::<Order>("orders"));
        bin.stream_in::<Primitive>("primitives", stream_in::<Primitive>("primitives"));
        bin.stream_in::<u64>("varyings", stream_in::<u64>("varyings"));
        let visits = bin.stream_out::<Visit>("visits").fork::<2>();
        for (unit, visits) in [&list, &tile].into_iter().zip(visits) {
            unit.input::<Pass>("pass", bin.output::<Pass>("pass"));
            unit.stream_in::<Visit>("visits", visits);
        }

        let [figures, handlings, listed] = list.stream_out::<Listed>("listed").fork().map(lend);
        rasterize.stream_in::<Primitive>("primitives", figures.map(|it| it.primitive));
        fragment.stream_in::<Handling>("handlings", handlings.map(|it| it.handling));
        fragment.stream_in::<Fragment>("fragments", rasterize.stream_out::<Fragment>("fragments"));
        fragment.stream_in::<Shaded>("shaded", stream_in::<Shaded>("shaded"));
        fragment.stream_in::<bool>("banks", tile.stream_out::<bool>("banks"));
        fragment.input::<[u32; 2]>("stored", tile.output::<[u32; 2]>("stored"));
        tile.input::<[Access; 2]>("access", fragment.output::<[Access; 2]>("access"));
        tile.input::<[bool; 2]>("finished", fragment.output::<[bool; 2]>("finished"));

        let binning = bin.output::<bool>("binning");
        dispatch.input::<bool>("binning", binning);
        dispatch.stream_in::<Listed>("listed", listed);
        dispatch.stream_in::<u64>("varyings", list.stream_out::<u64>("varyings"));
        dispatch.stream_in::<ListedQuad>("quads", rasterize.stream_out::<ListedQuad>("quads"));
        dispatch.stream_in::<Survivors>("survivors", fragment.stream_out::<Survivors>("survivors"));
        let primitives = dispatch.stream_out::<ShadingPrimitive>("shading_primitives");
        stream_out::<ShadingPrimitive>("shading_primitives", primitives);
        stream_out::<u64>("shading_varyings", dispatch.stream_out::<u64>("shading_varyings"));
        stream_out::<ShadingQuad>("quads", dispatch.stream_out::<ShadingQuad>("shading_quads"));

        let rendered = all([&tile, &dispatch].map(|unit| unit.output::<bool>("idle")));
        bin.input::<bool>("rendered", rendered);
        output::<bool>("idle", bin.output::<bool>("idle"));
        output::<U<3>>("fragments", fragment.output::<bool>("counted"));
    })
}
