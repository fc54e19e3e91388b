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
//! state changes only when every unit is empty. A point's own size is one more lane, which ends in
//! `cull` and reaches `setup` beside the point.
//!
//! Without a vertex stage, [`projected`] reads the parcels from memory in place of `clip` and
//! `project`, and setup takes one primitive at a time.

pub mod calculator;
pub mod clip;
pub mod cull;
pub mod pack;
pub mod project;
pub mod projected;
pub mod records;
mod sequence;
pub mod setup;
mod state;

use isa::Config;
use isa::config::Feature;
use isa::counter::Unit as Counted;
use isa::format::{Address, DashPhase, Width};
use isa::state::GeometryState;
use isa::stream::{Primitive, ProjectedJob};

use crate::builder::*;
use crate::bus::pass_reader;
use crate::registry::Build;
use crate::tally::Tally;
use crate::vertex::token::Token;
use records::{Parcel, Placed, Verdict};
use state::Bound;

/// Its clients of memory.
pub const READERS: [&str; 1] = [state::READER];

/// The geometry half. It takes `tokens`, or without a vertex stage projected `jobs`, and gives
/// `primitives` and their `varyings`.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("geometry", || {
        let builds: &[Build] = match config.host_vertices {
            0 => &[cull::unit, setup::unit, pack::unit, project::unit, clip::unit],
            _ => &[cull::unit, setup::unit, pack::unit],
        };
        let stages: Vec<Instance> = builds.iter().map(|unit| instance(unit(config))).collect();
        let (cull, setup, pack) = (&stages[0], &stages[1], &stages[2]);
        let drained = all(stages.iter().map(|stage| stage.output::<bool>("idle")));
        let mut clients = vec![(setup, &setup::CALCULATIONS[..])];
        let mut tally = Tally::new(config);
        tally.unit(Counted::Cull, cull, ["projected", "placed"]);
        tally.unit(Counted::Setup, setup, ["placed", "primitives"]);
        tally.unit(Counted::Pack, pack, ["carried", "varyings"]);

        let (projected, bound) = if let [_, _, _, project, clip] = &stages[..] {
            let (tokens, bound) = state::follow(stream_in::<Token>("tokens"), drained);
            clip.stream_in::<Token>("tokens", tokens);
            project.stream_in::<Parcel>("clipped", clip.stream_out::<Parcel>("clipped"));
            clients.extend([(project, &project::CALCULATIONS[..]), (clip, &clip::CALCULATIONS)]);
            tally.unit(Counted::Clip, clip, ["tokens", "clipped"]);
            tally.unit(Counted::Project, project, ["clipped", "projected"]);
            (project.stream_out::<Parcel>("projected"), bound)
        } else {
            read_projected(config, setup, drained)
        };
        stages.iter().for_each(|stage| stage.input::<GeometryState>("state", bound.geometry));
        setup.input::<Address>("fragment_state", bound.fragment);
        if config.has(Feature::PointSizes) {
            let sizing = stages.iter().filter(|stage| stage.has_port(state::POINT_SIZES));
            sizing.for_each(|stage| stage.input::<bool>(state::POINT_SIZES, bound.point_sizes));
            setup.stream_in::<Width>("sizes", cull.stream_out::<Width>("sizes"));
        }

        cull.stream_in::<Parcel>("projected", projected);
        setup.stream_in::<Placed>("placed", cull.stream_out::<Placed>("placed"));
        pack.stream_in::<Parcel>("carried", cull.stream_out::<Parcel>("carried"));
        let [for_cull, for_pack] = setup.stream_out::<Verdict>("verdicts").fork();
        cull.stream_in::<Verdict>("verdicts", for_cull);
        pack.stream_in::<Verdict>("verdicts", for_pack);
        calculator::share(config, &clients);

        stream_out::<Primitive>("primitives", setup.stream_out::<Primitive>("primitives"));
        stream_out::<u64>("varyings", pack.stream_out::<u64>("varyings"));
        output::<bool>("idle", drained);
        tally.export();
    })
}

/// The parcels of projected jobs, and their state.
#[named]
fn read_projected(
    config: &Config,
    setup: &Instance,
    drained: Value,
) -> (Stream<Wires<Parcel>>, Bound) {
    let projected = instance(projected::unit(config));
    let jobs = stream_in::<ProjectedJob>("jobs");
    let job = jobs.payload;
    projected.stream_in::<ProjectedJob>("jobs", jobs);
    projected.input::<bool>("drained", drained);
    pass_reader(&projected, state::READER);
    setup.input::<bool>("starts", projected.output::<bool>("starts"));
    setup.input::<DashPhase>("dash_phase", job.draw.dash_phase);
    let geometry = projected.output::<GeometryState>("state");
    let bound = Bound { geometry, point_sizes: lit(false), fragment: job.fragment };
    (projected.stream_out::<Parcel>("projected"), bound)
}
