//! Clips primitives to the frustum and to the user's planes (GL 1.2.1, 2.11).
//!
//! A vertex leaves as the [`lanes`] that the state needs, one a clock, and its [`outcode`] is noted
//! on the way. Most primitives are then kept or dropped whole, in four clocks. The rest are cut
//! down by the [`polygon`] sequencer. Each [`crossing`] of a plane is a new vertex, which leaves
//! like any other, in about 130 clocks.

mod crossing;
pub(super) mod lanes;
mod outcode;
mod plane;
mod polygon;

use isa::Config;
use isa::state::GeometryState;

use super::records::Parcel;
use super::state::point_sizes;
use crate::builder::*;
use crate::vertex::token::{Token, TokenKind};
use outcode::Outcodes;

/// Its clients of the calculator.
pub const CALCULATIONS: [&str; 2] = ["blend", "subtract"];
/// How many parcels may wait while setup has the calculator.
const QUEUE: usize = 16;

/// Turns `tokens`, without the starts of draws, into `clipped` parcels.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("clip", || {
        let state = input::<GeometryState>("state");
        let needs = lanes::Needs::new(&state).with_sizes(point_sizes(config));
        let tokens = stream_in::<Token>("tokens").buffer();
        let holding = tokens.valid;
        let (primitives, outputs) = tokens.split(|token| token.kind.is(TokenKind::Primitive));

        // A primitive's token stays until all is done for it, so one source is at work at a time.
        let (outcodes, vertices) = (Outcodes::new(), crossing::Vertices::new());
        let has_primitive = primitives.valid;
        let (kept, cuts) = polygon::clip(&state, &outcodes, primitives);
        let is_cutting = cuts.valid;
        let sources = [lanes::spread(&needs, outputs), crossing::cross(&needs, &vertices, cuts)];
        let lanes = Stream::pick(is_cutting, sources);
        let (has_left, latest) = (reg(BIT), lanes.payload.register());
        has_left.set(lanes.fires());
        vertices.note(has_left, latest);
        outcodes.note(&state, has_left, latest);

        let lanes = lanes.filter(|lane| !lane.name.output.is_any(lanes::ONLY_FOR_CLIPPING));
        let (is_primitive, lane, primitive) =
            (has_primitive & !is_cutting, lanes.payload, kept.payload);
        let parcel = Wires::<Parcel> { is_primitive, lane, primitive };
        let clipped = Stream::pick(is_primitive, [lanes.map(|_| ()), kept.map(|_| ())]);
        let clipped = clipped.map(|()| parcel).relay();
        let is_relaying = clipped.valid;
        let clipped = clipped.fifo(QUEUE);
        output::<bool>("idle", !(holding | is_relaying | clipped.valid));
        stream_out::<Parcel>("clipped", clipped);
    })
}
