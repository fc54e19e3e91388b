//! Keeps what vertices carry, and packs it into the varying words of each primitive that is drawn,
//! with the colours of its face and of its provoking vertex (GL 1.2.1, 2.13.1 and 2.13.7).
//!
//! Parcels queue here until setup has judged the primitives before them, so that no vertex is
//! overwritten early. A lane takes a clock, and so does a word.

use isa::Config;
use isa::format::{Digits, Perspective, Scaled, VertexChannel};
use isa::state::{Coordinates, GeometryState, Varyings};
use isa::stream::{CoordinateWord, MAX_VARYING_WORDS, PrimaryWord, SecondaryWord};
use isa::vertex::Output;

use super::records::{Joined, Lane, Parcel, SLOTS, Verdict};
use super::sequence::{Pace, following, linger};
use crate::builder::*;
use crate::scaled;

/// How many parcels may wait for setup.
const QUEUE: usize = 128;
/// The places of the two words that hold colours, and of the first that does not.
const PRIMARY: usize = 0;
const SECONDARY: usize = 1;
const COORDINATES: usize = 2;
const WORD: Format = up_to(MAX_VARYING_WORDS - 1);

/// Takes the parcels that are `carried`, and the `verdicts` on them, and gives `varyings`.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("pack", || {
        let state = input::<GeometryState>("state");
        let carried = stream_in::<Parcel>("carried");
        let verdicts = stream_in::<Verdict>("verdicts").fifo(16).register();
        let arrives = carried.fires();
        let (pace, waiting) = (Pace::of(config), carried.block_fifo(QUEUE));
        let waiting = if pace.overlaps { waiting.skid() } else { linger(waiting) };
        let judged = waiting.join_if(verdicts, |parcel| parcel.is_primitive);
        let queued = reg(up_to(2 * QUEUE));
        queued.count(arrives, judged.fires());

        let (step, pipe) = Pipeline::start(steps(&state.varyings, judged));
        let step = step.register();
        let stores = Stores::new();
        when(!step.parcel.is_primitive, || stores.write(step.parcel.lane));
        pipe.keep((step.parcel.is_primitive & step.verdict.drawn).register());
        let varyings = pace.buffer(pipe.finish(stores.read(&state, step)));
        output::<bool>("idle", queued.eq(0) & !pipe.busy() & !varyings.valid);
        stream_out::<u64>("varyings", varyings);
    })
}

/// One clock's work: a lane to store, or one word of one corner to give.
#[derive(Clone, Copy, Bundle)]
struct Step {
    parcel: Wires<Parcel>,
    verdict: Wires<Verdict>,
    /// The word's place among all that a vertex could carry.
    word: Value,
    corner: Value,
}

#[named]
fn steps(
    varyings: &Wires<Varyings>,
    judged: Stream<(Wires<Parcel>, Wires<Verdict>)>,
) -> Stream<Step> {
    let halves =
        |used: Value| [0, 1].map(|half| used.switch(|it: Coordinates| lit(it.words() > half)));
    let coordinates = varyings.coordinates.into_iter().flat_map(halves);
    let used: Vec<_> =
        [lit(true), varyings.secondary_and_fog].into_iter().chain(coordinates).collect();

    let (word, corner) = (reg(WORD), reg(up_to(2)));
    // A word lasts three clocks, so there is time to find the next.
    let (next_word, is_last_word) = following(&used, word).register();
    let (parcel, verdict) = judged.payload;
    let steps = Stream::new(judged.valid, Step { parcel, verdict, word, corner });
    when(steps.fires(), || {
        when(!verdict.drawn, || judged.accept())
            .or_when(corner.ne(2), || corner.increment())
            .otherwise(|| {
                corner.set(0);
                word.set(is_last_word.select(0, next_word));
                when(is_last_word, || judged.accept());
            });
    });
    steps
}

/// What each slot's vertex carries.
struct Stores {
    /// By face, and by whether they are secondary.
    colours: Memory<[Value; 4]>,
    /// Even and odd lanes, by word: 1 / w, the fog coordinate and the texture coordinates.
    scalars: [Memory<Value>; 2],
}

#[named]
impl Stores {
    fn new() -> Self {
        let colours = Output::COLOURS.len() * SLOTS;
        let colours = block_ram(colours, zero::<[VertexChannel; 4]>(), Collision::Garbage);
        let scalars =
            [(); 2].map(|()| block_ram(SLOTS << WORD.bits, Scaled::FORMAT, Collision::Garbage));
        Self { colours, scalars }
    }

    fn write(&self, lane: Wires<Lane>) {
        let Wires::<Lane> { slot, name, value } = lane;
        when(name.output.is_any(Output::COLOURS), || {
            // Lanes come highest first, so the last write is of the whole colour.
            let higher = reg(zero::<[VertexChannel; 3]>()).no_reset();
            let channel = value.low(VertexChannel::BITS).reinterpret(VertexChannel::FORMAT);
            higher.set([channel, higher[0], higher[1]]);
            let secondary = name.output.is_any([Output::Secondary, Output::BackSecondary]);
            let back = name.output.is_any([Output::BackPrimary, Output::BackSecondary]);
            let colour = [channel, higher[0], higher[1], higher[2]];
            self.colours.write(concat([secondary, back, slot]), colour);
        })
        .otherwise(|| {
            let word = name.output.switch(|output: Output| {
                match (output as usize).checked_sub(Output::Coordinates0 as usize) {
                    Some(sampler) => concat([name.index.bit(1), lit(COORDINATES / 2 + sampler)]),
                    None => lit(if output == Output::Fog { SECONDARY } else { PRIMARY }),
                }
            });
            for (parity, store) in self.scalars.iter().enumerate() {
                when(name.index.bit(0).eq(parity), || store.write(concat([word, slot]), value));
            }
        });
    }

    /// The step's word, two stages on.
    fn read(&self, state: &Wires<GeometryState>, step: Step) -> Value {
        let Wires::<Joined> { corners: [a, b, c], provoking, .. } = step.parcel.primitive;
        let slot = step.corner.pick(&step.verdict.turned.select([a, c, b], [a, b, c]));
        let (back, source) =
            (step.verdict.back & state.two_sided, state.flat.select(provoking, slot));
        let colour = self.colours.read(concat([step.word.eq(SECONDARY), back, source])).register();
        let pair = self.scalars.map(|store| store.read(concat([step.word, slot])).register());

        let [fog, inverse_w] = pair;
        let primary = Wires::<PrimaryWord> {
            colour,
            inverse_w_fraction: inverse_w.bits(..Digits::FRACTION).top(Perspective::FRACTION),
            inverse_w_scale: scaled::scale(inverse_w),
        };
        let secondary = Wires::<SecondaryWord> { fog, colour: [colour[0], colour[1], colour[2]] };
        let cases = [
            (step.word.eq(PRIMARY), pack::<PrimaryWord>(primary)),
            (step.word.eq(SECONDARY), pack::<SecondaryWord>(secondary)),
        ];
        first_of(cases, pack::<CoordinateWord>(Wires::<CoordinateWord> { pair }))
    }
}
