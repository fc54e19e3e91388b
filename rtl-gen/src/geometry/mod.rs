//! From transformed vertices to primitives that are ready to rasterize.
//!
//! ```text
//! tokens -> clip -> project -> cull <-> setup -> primitives
//!             :        :         |        :
//!             :        :         +--------:-> pack -> varyings
//!             +........+... calculator ...+
//! ```
//!
//! Vertices and primitives share one ordered stream of [`Parcel`]s, and each unit stores the part
//! of a vertex that it needs as that goes by. So a slot may be used again at once. A vertex travels
//! a lane a clock, and only the lanes that the state asks for; a primitive takes four clocks more.
//! That makes 12 clocks for a triangle of a strip with one colour, and 18 with two textures. The
//! state changes only when every unit is empty.

pub mod calculator;
pub mod clip;
pub mod cull;
pub mod pack;
pub mod project;
pub mod records;
mod sequence;
pub mod setup;
mod state;

use isa::Config;
use isa::format::Address;
use isa::state::GeometryState;
use isa::stream::Primitive;

use crate::builder::*;
use crate::vertex::token::Token;
use records::{Parcel, Placed, Verdict};

/// Its clients of memory.
pub const READERS: [&str; 1] = [state::READER];

/// The geometry half. It takes `tokens`, and gives `primitives` and their `varyings`.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("geometry", || {
        let stages = [clip::unit, project::unit, cull::unit, setup::unit, pack::unit];
        let stages = stages.map(|unit| instance(unit(config)));
        let [clip, project, cull, setup, pack] = &stages;
        let drained = all(stages.iter().map(|stage| stage.output::<bool>("idle")));

        let (tokens, bound) = state::follow(stream_in::<Token>("tokens"), drained);
        stages.iter().for_each(|stage| stage.input::<GeometryState>("state", bound.geometry));
        setup.input::<Address>("fragment_state", bound.fragment);

        clip.stream_in::<Token>("tokens", tokens);
        project.stream_in::<Parcel>("clipped", clip.stream_out::<Parcel>("clipped"));
        cull.stream_in::<Parcel>("projected", project.stream_out::<Parcel>("projected"));
        setup.stream_in::<Placed>("placed", cull.stream_out::<Placed>("placed"));
        pack.stream_in::<Parcel>("carried", cull.stream_out::<Parcel>("carried"));
        let [for_cull, for_pack] = setup.stream_out::<Verdict>("verdicts").fork();
        cull.stream_in::<Verdict>("verdicts", for_cull);
        pack.stream_in::<Verdict>("verdicts", for_pack);

        let clients = [
            (setup, &setup::CALCULATIONS[..]),
            (project, &project::CALCULATIONS),
            (clip, &clip::CALCULATIONS),
        ];
        calculator::share(config, &clients);

        stream_out::<Primitive>("primitives", setup.stream_out::<Primitive>("primitives"));
        stream_out::<u64>("varyings", pack.stream_out::<u64>("varyings"));
        output::<bool>("idle", drained);
    })
}
