//! Turns a primitive's varying words into ramps, and keeps them until its pixels are done.

use crate::builder::*;
use crate::scaled;
use crate::shading::each::each_set;
use crate::shading::stream::Planned;
use isa::format::{Aligned, Perspective, PerspectiveShift, Scaled, VertexChannel};
use isa::state::{Coordinates, Varyings};
use isa::stream::{CoordinateWord, MAX_VARYING_WORDS, PrimaryWord, SecondaryWord};
use std::array::from_fn;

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
/// Where a primitive's ramps are kept.
const PLACE: Format = uint(5);
const CORNERS: usize = 3;
/// The words that may wait for the largest scale of their three.
const QUEUED_WORDS: usize = 8;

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
        let earlier = reg([value; 2]).no_reset();
        let [base, middle] = pipe.at(value.age(), earlier);
        earlier.set([middle, value]);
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
    /// Its [`Perspective`] digits.
    pub digits: Value,
    /// How far it lies below the largest of the primitive.
    pub below: Value,
}

/// The ramps of the primitives in flight, in a ring of places.
pub struct Ramps {
    colours: Memory<[Ramp; 4]>,
    lanes: Memory<[Lane; 2]>,
    /// The place that was last read.
    oldest: Value,
}

#[named]
impl Ramps {
    pub fn new() -> Self {
        let places = 1 << PLACE.bits;
        let lane =
            Lane { ramp: Ramp::like(Aligned::FORMAT), scale: scaled::scale(zero::<Scaled>()) };
        let colours =
            block_ram(2 * places, [Ramp::like(VertexChannel::FORMAT); 4], Collision::Garbage);
        let lanes = block_ram(places << WORD.bits, [lane; 2], Collision::Garbage);
        let oldest = reg(PLACE);
        Self { colours, lanes, oldest }
    }

    /// Gives each primitive a free place.
    pub fn admit(&self, primitives: Stream<Wires<Planned>>) -> Stream<(Wires<Planned>, Value)> {
        let place = reg(PLACE);
        let admitted = primitives.gate(place.wrapping_add(1).ne(self.oldest));
        when(admitted.fires(), || place.increment());
        admitted.map(|primitive| (primitive, place))
    }

    /// A word's lanes and the colour that goes with it, two stages on. That is the primary colour,
    /// but for the secondary word. Reading a place frees those before it.
    pub fn read(&self, place: Value, word: Value) -> ([Lane; 2], [Ramp; 4]) {
        self.oldest.set(place);
        let colours = self.colours.read(concat([word.eq(SECONDARY_WORD), place]));
        (self.lanes.read(concat([word, place])), colours).register()
    }

    /// Fills each primitive's place from its words, one a clock, and then gives its corners' 1/w.
    pub fn load(
        &self,
        primitives: Stream<(Wires<Varyings>, Value)>,
        words: Stream<Value>,
    ) -> Stream<[InverseW; CORNERS]> {
        let expected = each_set(primitives, |(varyings, _)| carried(varyings))
            .map(|((_, place), word)| (place, word))
            .register()
            .repeat(|_| lit(CORNERS));
        let [scanned, waiting] = expected.join(words).register().fork();
        let largest = scanned.pipeline(|(((_, word), corner), data), pipe| {
            let scales = scales(word.index, data).register();
            let so_far = reg(scales).no_reset();
            let starts = corner.index.eq(0);
            so_far.set(scales.zip_with(so_far, |new, old| (starts | new.gt(old)).select(new, old)));
            pipe.keep(pipe.at(2, corner.last));
            so_far
        });
        let largest = largest.register().register().repeat(|_| lit(CORNERS));

        let words = waiting.fifo(QUEUED_WORDS).join(largest).register();
        let perspectives =
            words.pipeline(|((((place, word), corner), data), (largest, _)), pipe| {
                let below = largest.zip_with(scales(word.index, data), |largest, scale| {
                    largest.wrapping_sub(scale).saturate(PerspectiveShift::FORMAT).register()
                });
                let pair = unpack::<CoordinateWord>(data).pair;
                let lanes: [Lane; 2] = from_fn(|lane| {
                    let aligned = (signed_digits(pair[lane]).register() >> below[lane]).register();
                    Lane { ramp: Ramp::ending_at(aligned, pipe), scale: largest[lane] }
                });

                let primary = unpack::<PrimaryWord>(data);
                let is_primary = word.index.eq(PRIMARY_WORD);
                let [red, green, blue] = unpack::<SecondaryWord>(data).colour;
                let colour =
                    is_primary.select(primary.colour, [red, green, blue, primary.colour[3]]);
                let colour = colour.register().map(|channel| Ramp::ending_at(channel, pipe));
                when(corner.last, || {
                    self.lanes.write(concat([word.index, place]), lanes);
                    when(word.index.le(SECONDARY_WORD), || {
                        self.colours.write(concat([!is_primary, place]), colour);
                    });
                });

                let digits = concat([primary.inverse_w_fraction, lit(true)]);
                let inverse_w =
                    InverseW { digits: digits.reinterpret(Perspective::FORMAT), below: below[1] };
                let inverse_w = pipe.at(2, inverse_w);
                let perspective = reg([inverse_w; CORNERS]).no_reset();
                for (at, held) in perspective.iter().enumerate() {
                    when(is_primary & corner.index.eq(at), || held.set(inverse_w));
                }
                pipe.keep(pipe.at(3, word.last & corner.last));
                perspective
            });
        perspectives.register().register()
    }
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
    let digits = scaled::is_zero(value).select(0, scaled::digits(value));
    scaled::sign(value).select(-digits, digits).fit(Aligned::FORMAT)
}
