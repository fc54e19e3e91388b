//! Turns a primitive's varying words into ramps, and keeps them until its pixels are done.

use super::PLACES;
use crate::builder::*;
use crate::scaled;
use crate::shading::arithmetic::negate_if;
use crate::shading::each::each_set;
use crate::shading::turns::{Turns, before};
use isa::format::{Aligned, Perspective, PerspectiveShift, Scaled, VertexChannel};
use isa::state::{Coordinates, Varyings};
use isa::stream::{CoordinateWord, MAX_VARYING_WORDS, PrimaryWord, SecondaryWord};

/// The number of the primary word, among all that a vertex can carry.
const PRIMARY_WORD: usize = 0;
/// The number of the secondary word.
pub const SECONDARY_WORD: usize = 1;
/// The number of a sampler's first word.
pub const fn coordinate_word(sampler: usize) -> usize {
    SECONDARY_WORD + 1 + 2 * sampler
}

/// A word's number.
pub const WORD: Format = up_to(MAX_VARYING_WORDS - 1);
const CORNERS: usize = 3;
const CORNER: Format = up_to(CORNERS - 1);
const CHANNELS: usize = 4;
/// Where a word's three corners wait for their largest scale. No more than three words do.
const SHELF: Format = uint(2);

/// A value at corner 0, and the steps from there to corners 1 and 2.
#[derive(Clone, Copy, Bundle)]
pub struct Ramp {
    pub base: Value,
    pub steps: [Value; 2],
}

impl Ramp {
    /// The ramp that ends at `value`, and starts at the two values that passed its stage before.
    #[named]
    fn ending_at(value: Value, pipe: Pipeline) -> Self {
        let middle = before(pipe, value);
        let base = before(pipe, middle);
        Self { base, steps: [middle - base, value - base] }
    }

    fn like(format: Format) -> Self {
        let base = Value::zero(format);
        Self { base, steps: [-base; 2] }
    }
}

/// One coordinate over a primitive: [`Aligned`] digits, and the scale that its corners share.
#[derive(Clone, Copy, Bundle)]
pub struct Lane {
    pub ramp: Ramp,
    pub scale: Value,
}

/// A corner's 1/w.
#[derive(Clone, Copy, Bundle)]
pub struct InverseW {
    /// The fraction of its [`Perspective`] digits.
    pub fraction: Value,
    /// How far it lies below the largest of the primitive.
    pub below: Value,
}

/// A varying word whose three corners have come.
#[derive(Clone, Copy, Bundle)]
struct Arrival {
    place: Value,
    word: Value,
    /// Whether it is its primitive's last.
    last: Value,
    shelf: Value,
    /// The largest scale in each of its halves.
    largest: [Value; 2],
}

/// What the corners of the primitives in flight carry. Where lanes take turns, an entry has one
/// channel or one half of a word.
pub struct Corners {
    turns: usize,
    colours: Memory<Vec<Ramp>>,
    lanes: Memory<Vec<Lane>>,
    /// Each corner's 1/w, by place.
    pub inverse_ws: [Memory<InverseW>; CORNERS],
}

#[named]
impl Corners {
    /// The stages that [`Self::read`] takes.
    pub const READ_STAGES: usize = 2;

    pub fn new(turns: usize) -> Self {
        let lane =
            Lane { ramp: Ramp::like(Aligned::FORMAT), scale: scaled::scale(zero::<Scaled>()) };
        let channels = vec![Ramp::like(VertexChannel::FORMAT); CHANNELS / turns];
        let halves = vec![lane; 2_usize.div_ceil(turns)];
        let colours = block_ram(2 * PLACES * turns, channels, Collision::Garbage);
        let lanes = block_ram((PLACES << WORD.bits) * turns.min(2), halves, Collision::Garbage);
        let inverse_w = InverseW {
            fraction: Value::zero(uint(Perspective::FRACTION)),
            below: zero::<PerspectiveShift>(),
        };
        let inverse_ws = [(); CORNERS].map(|()| lut_ram(PLACES, inverse_w));
        Self { turns, colours, lanes, inverse_ws }
    }

    /// A word's lanes and the colour that goes with it. That is the primary colour, but for the
    /// secondary word. Where lanes take turns, they are just that `half` and that `channel`.
    pub fn read(
        &self,
        place: Value,
        word: Value,
        half: Value,
        channel: Value,
    ) -> (Vec<Lane>, Vec<Ramp>) {
        let [lanes, colours] = self.addresses(place, word, half, channel);
        (self.lanes.read(lanes), self.colours.read(colours)).register()
    }

    fn addresses(&self, place: Value, word: Value, half: Value, channel: Value) -> [Value; 2] {
        [
            concat([place, word, half]).wrap(self.lanes.address_format()),
            concat([place, word.eq(SECONDARY_WORD), channel]).wrap(self.colours.address_format()),
        ]
    }

    /// Fills each primitive's place from its words, and then gives that place.
    pub fn load(
        &self,
        primitives: Stream<(Wires<Varyings>, Value)>,
        words: Stream<Value>,
    ) -> Stream<Value> {
        let shelves = lut_ram(1 << (SHELF.bits + CORNER.bits), u64::FORMAT);
        let arrivals = receive(primitives, words, &shelves).register();
        let turned = arrivals.repeat(|_| lit(self.turns)).repeat(|_| lit(CORNERS));
        let loaded = turned.pipeline(|((arrival, turn), corner), pipe| {
            let Arrival { place, word, shelf, largest, .. } = arrival;
            let index = if self.turns == 1 { lit(0) } else { turn.index.low(self.turns.ilog2()) };
            let turns = Turns { pipe, count: self.turns, index };
            let data = shelves.peek(concat([corner.index, shelf])).register();

            let (pair, scales) = (unpack::<CoordinateWord>(data).pair, scales(word, data));
            let halves = turns.deal([0, 1].map(|half| (pair[half], scales[half], largest[half])));
            let (mut lanes, mut below) = (Vec::<Lane>::new(), lit(0));
            for (value, scale, largest) in halves {
                below = largest.wrapping_sub(scale).saturate(PerspectiveShift::FORMAT).register();
                let aligned = (signed_digits(value).register() >> below).register();
                lanes.push(Lane { ramp: Ramp::ending_at(aligned, pipe), scale: largest });
            }

            let (primary, is_primary) = (unpack::<PrimaryWord>(data), word.eq(PRIMARY_WORD));
            let [red, green, blue] = unpack::<SecondaryWord>(data).colour;
            let colour = is_primary.select(primary.colour, [red, green, blue, primary.colour[3]]);
            let channels = turns.deal(colour).register();
            let colour: Vec<Ramp> = channels.iter().map(|&it| Ramp::ending_at(it, pipe)).collect();

            let [lanes_at, colour_at] = self.addresses(place, word, index.bit(0), index);
            let written = lanes.age();
            when(corner.last, || {
                self.lanes.write(lanes_at, lanes);
                when(word.le(SECONDARY_WORD), || self.colours.write(colour_at, colour));
            });
            for (at, inverse_ws) in self.inverse_ws.iter().enumerate() {
                when(is_primary & turns.is_last() & corner.index.eq(at), || {
                    inverse_ws
                        .write(place, InverseW { fraction: primary.inverse_w_fraction, below });
                });
            }
            pipe.keep(pipe.at(written + 1, arrival.last & turn.last & corner.last));
            place
        });
        // There is room for every place, so nothing above ever waits.
        let places = Stream::new(loaded.valid, loaded.payload);
        loaded.discard();
        places.fifo(PLACES)
    }
}

/// Puts each word's corners on a shelf, one a clock, and finds their largest scales.
#[named]
fn receive(
    primitives: Stream<(Wires<Varyings>, Value)>,
    words: Stream<Value>,
    shelves: &Memory<Value>,
) -> Stream<Arrival> {
    let expected = each_set(primitives, |(varyings, _)| carried(varyings)).repeat(|_| lit(CORNERS));
    expected.join(words).pipeline(|((((_, place), word), corner), data), pipe| {
        let filling = reg(SHELF);
        let shelf = pipe.at(0, filling);
        shelves.write(concat([corner.index, shelf]), data);
        when(corner.last, || filling.increment());

        let scales = scales(word.index, data).register();
        let largest = reg(scales).no_reset();
        let starts = corner.index.eq(0);
        largest.set(scales.zip_with(largest, |new, old| (starts | new.gt(old)).select(new, old)));
        pipe.keep(pipe.at(scales.age() + 1, corner.last));
        let largest = pipe.at(scales.age() + 1, largest);
        Arrival { place, word: word.index, last: word.last, shelf, largest }
    })
}

/// A bit for each word that a vertex carries.
fn carried(varyings: Wires<Varyings>) -> Value {
    let coordinates = varyings.coordinates.into_iter().flat_map(|used| {
        [0, 1].map(|word| used.switch(|used: Coordinates| lit(used.words() > word)))
    });
    concat([lit(true), varyings.secondary_and_fog].into_iter().chain(coordinates))
}

/// The scales of a word's two lanes. The fog coordinate lies in the first as any other does, and
/// 1/w stands in for the primary word's second.
fn scales(word: Value, data: Value) -> [Value; 2] {
    let [first, second] = unpack::<CoordinateWord>(data).pair.map(scaled::scale);
    [first, word.eq(PRIMARY_WORD).select(unpack::<PrimaryWord>(data).inverse_w_scale, second)]
}

/// A coordinate's digits with their sign, as [`Aligned`].
fn signed_digits(value: Value) -> Value {
    let digits = negate_if(scaled::sign(value), scaled::digits(value).digits());
    scaled::is_zero(value).select(0, digits).reinterpret(Aligned::FORMAT)
}
