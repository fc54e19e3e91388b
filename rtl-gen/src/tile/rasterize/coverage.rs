//! Tests a quad's four pixels against a shape: at their centres, or at one sample a clock.
//!
//! A sample on an edge counts as if it lay a little to the right and a far smaller step up.
//!
//! No quad carries its primitive's [`Outline`]. That stands in registers from when the first quad
//! is in stage 0 until the last is in stage 2, so a copy that is a clock late serves stages 1 to 3.

use std::array::from_fn;

use isa::format::{Coverage, DiscOffset, Edge, Window};
use isa::stream::Shape;
use isa::table::{SAMPLE_COUNT, SAMPLES};

use super::samples::Rotation;
use super::walk::Step;
use crate::builder::*;
use crate::tile::flow::add_carrying;
use crate::tile::samples::{Samples, last_sample};

/// The clocks from an outline's first to the first in which a smooth quad may enter.
const SETTLING_CLOCKS: usize = 3;
/// How much longer a disc's test takes than a polygon's. Its quads take as many more turns.
const DISC_LAG: usize = 2;

/// What decides coverage, beside the edge functions.
#[derive(Clone, Copy, Bundle)]
pub struct Outline {
    pub shape: Value,
    pub smooth: Value,
    /// The change for a pixel in x and in y of u, of v, and of what reaches the area on the far
    /// side: u + v for a triangle, and v for a line.
    pub slopes: [[Value; 2]; 3],
    pub area: Value,
    /// The square of the digits of a disc's radius as a [`DiscOffset`].
    pub radius_squared: Value,
    /// Whether it is tested at the target's samples, on a device that can have several.
    pub at_samples: Option<Value>,
}

impl Outline {
    /// Which sides the shape has: where u is zero, where v is, the far one, and where u is the area.
    pub fn sides(self) -> [Value; 4] {
        let [triangle, band, parallelogram] =
            [Shape::Triangle, Shape::Band, Shape::Parallelogram].map(|it| self.shape.is(it));
        let is_polygon = triangle | parallelogram;
        [is_polygon, is_polygon | band, is_polygon | band, parallelogram]
    }
}

/// One of the clocks that a quad is given.
#[derive(Clone, Copy, Bundle)]
pub struct Look {
    /// Whether it tests a sample.
    pub counts: Value,
    /// Whether it is the quad's last.
    pub last: Value,
}

/// The samples of a smooth primitive. They come round in turn, whatever the quads do, so any run
/// of [`SAMPLE_COUNT`] clocks has them all.
#[derive(Clone, Copy)]
pub struct Sampling {
    outline: Outline,
    /// The change of u and of v from a sample to its pixel's centre. Zero unless it is smooth.
    offsets: [Value; 2],
    is_settled: Value,
    /// The target's own samples, which stand in for them if the outline says so.
    rotation: Option<Rotation>,
}

#[named]
impl Sampling {
    /// `outline` changes only between two spells of `walking`.
    pub fn new(walking: Value, outline: Outline, samples: Option<Wires<Samples>>) -> Self {
        let runs = walking & outline.smooth;
        let sample = reg(up_to(SAMPLE_COUNT - 1));
        let is_settled = reg(BIT);
        sample.set(runs.select(sample.wrapping_add(1), 0));
        is_settled.set(runs & (is_settled | sample.eq(SETTLING_CLOCKS - 1)));
        let mut offsets = [0, 1].map(|edge| sample_offset(outline.slopes[edge], runs, sample));
        let rotation =
            samples.map(|it| Rotation::new(sample, from_fn(|edge| outline.slopes[edge]), it));
        if let Some((at_samples, rotation)) = outline.at_samples.zip(rotation) {
            offsets = at_samples.select(rotation.offsets, offsets);
        }
        Self { outline, offsets, is_settled, rotation }
    }

    /// Gives each step its clocks without a break, starting when there is room for the result.
    /// The step is taken with its last.
    pub fn looks(self, steps: Stream<Step>, has_room: Value) -> Stream<(Step, Look)> {
        let (step, smooth) = (steps.payload, self.outline.smooth);
        let is_disc = self.outline.shape.is(Shape::Disc);
        let turn = reg(up_to(SAMPLE_COUNT + DISC_LAG));
        let [is_under_way, is_ending] = reg([lit(false); 2]);
        let looks = steps.valid & (is_under_way | has_room & (self.is_settled | !smooth));
        when(looks & smooth, || {
            let mut before_last =
                is_disc.select(lit(SAMPLE_COUNT + DISC_LAG - 2), lit(SAMPLE_COUNT - 2));
            if let Some((at_samples, rotation)) = self.outline.at_samples.zip(self.rotation) {
                let last = last_sample(rotation.samples) + is_disc.select(lit(DISC_LAG), 0);
                before_last = at_samples.select(last.wrapping_sub(1), before_last);
            }
            turn.set(is_ending.select(0, turn.wrapping_add(1)));
            is_under_way.set(!is_ending);
            is_ending.set(!is_ending & (!step.touches | turn.eq(before_last)));
        });
        steps.ready.set(is_ending | !smooth & has_room);
        let counts = step.touches & (!is_disc | turn.ge(DISC_LAG));
        Stream::new(looks, (step, Look { counts, last: is_ending | !smooth }))
    }

    /// Each pixel's coverage so far, in stage 4, whether it has any, and its mask where there can
    /// be samples. `edges` are u and v at pixel 0 in stage 1, and only the pixels that are `allowed` count.
    pub fn cover(
        self,
        pipe: Pipeline,
        edges: [Value; 2],
        allowed: [Value; 4],
        last: Value,
    ) -> [(Value, Value, Option<Value>); 4] {
        let Outline { shape, smooth, slopes, area, radius_squared, at_samples } = self.outline;
        let is_triangle = shape.is(Shape::Triangle);
        // An edge function that does not own its edge is taken to be one digit less.
        let [u_less, v_less, far_less] = slopes.map(|slope| !owns_edge(slope)).register();
        let less = [u_less, v_less];
        let [u, v] = from_fn(|edge| {
            let offset = self.offsets[edge].floor(Edge::FRACTION);
            let offset = concat([less[edge], offset.bits(1..)]).reinterpret(offset.format());
            edges[edge].wrapping_sub(offset)
        });
        let (u, v, sloping) = (u, v, is_triangle.select(u, 0)).register();
        // u + v may be one digit lower than the far side's own rule would have it.
        let is_too_low = is_triangle & (u_less & v_less | (u_less | v_less) & !far_less);
        let far = add_carrying(v, sloping, is_too_low);
        let [far, end] =
            [far, u].map(|it| it.wrapping_sub(area).floor(Window::FRACTION)).register();

        let [u_rise, v_rise, far_rise] = slopes.map(|[x, y]| [x, y, (x + y).register()]);
        let late = |[x, y, both]: [Value; 3]| [x.register(), y.register(), both];
        let near = [(u, u_rise), (v, v_rise)].map(|(it, rise)| negative_pixels(it, rise));
        let far =
            [(far, far_rise), (end, u_rise)].map(|(it, rise)| negative_pixels(it, late(rise)));
        // A disc's edge functions are the offsets from its centre.
        let in_disc = inside_disc([u, v].now(), radius_squared);
        let (sides, is_disc, smooth) =
            pipe.at(u.age(), (self.outline.sides(), shape.is(Shape::Disc), smooth));
        let sampled = at_samples.zip(self.rotation).map(|(at_samples, rotation)| {
            let [late, timely] = [DISC_LAG, 0].map(|lag| rotation.earlier(u.age() - 1 + lag));
            pipe.at(u.age(), (at_samples, is_disc.select(late, timely)))
        });

        from_fn(|pixel| {
            let inside = allowed[pixel] & !any([0, 1].map(|side| sides[side] & near[side][pixel]));
            let within = all([0, 1].map(|side| !sides[2 + side] | far[side][pixel]));
            let hit = (inside & within & (!is_disc.register() | in_disc[pixel])).register();
            let earlier = reg(up_to(SAMPLE_COUNT - 1));
            let hits = earlier + hit;
            earlier.set(last.select(0, hits.wrap(earlier.format())));
            let found = || {
                (smooth.select(hits.with_fraction(Coverage::FRACTION), hit), hit | earlier.ne(0))
            };
            let Some(((at_samples, sample), rotation)) = sampled.zip(self.rotation) else {
                return (found().0, found().1, None);
            };
            let (coverage, is_covered) = found();
            let mask = Rotation::gather(hit, sample, last);
            let (coverage, mask) =
                at_samples.select((is_covered, mask), (coverage, rotation.spread(is_covered)));
            (coverage, is_covered, Some(mask))
        })
    }
}

/// Whether a sample on an edge lies where the function with this slope is positive.
fn owns_edge([x, y]: [Value; 2]) -> Value {
    !x.is_negative() & (x.ne(0) | !y.is_negative())
}

/// An edge function's change from a pixel's centre to each sample in turn. Every sample lies
/// opposite another, so it is also the change back from one.
///
/// Each sample is one stride on from the one before, less a pixel where that would leave the pixel.
/// The first lies opposite the last, so half the step between them leads to it from the centre.
#[named]
fn sample_offset(slope: [Value; 2], runs: Value, sample: Value) -> Value {
    let [across, upwards] = [0, 1].map(|axis| {
        let digits = SAMPLES[1][axis] - SAMPLES[0][axis];
        let zeros = digits.trailing_zeros();
        slope[axis] * lit(digits >> zeros).with_fraction(Window::FRACTION - zeros)
    });
    let stride = (across + upwards.register()).register();
    let wrapped = [0, 1].map(|axis| {
        let wraps =
            |&at: &usize| SAMPLES[at][axis] < SAMPLES[(at + SAMPLE_COUNT - 1) % SAMPLE_COUNT][axis];
        let wraps = any((0..SAMPLE_COUNT).filter(wraps).map(|at| sample.eq(at)));
        wraps.select(slope[axis], 0).register()
    });
    let step = (stride - sum(wrapped).register()).register();
    let half = step.scale(-1);
    let bits = slope[0].width() + half.format().fraction - Window::FRACTION;
    let offset = reg(Format { bits, ..half.format() }).no_reset();
    let next = sample.eq(SETTLING_CLOCKS).select(half, offset + step).wrap(offset.format());
    offset.set(runs.select(next, 0));
    offset
}

/// At which of a quad's pixels a function is negative, given its rise from pixel 0 to the others.
#[named]
fn negative_pixels(value: Value, rises: [Value; 3]) -> [Value; 4] {
    let value = value.floor(Window::FRACTION);
    let low = value.wrap(rises[2].format());
    let high = value.bits(low.width() - 1..);
    // No rise changes the sign of a value that is beyond the range of them all.
    let (is_near, is_negative) = (high.eq(0) | (!high).eq(0), value.is_negative());
    let [x, y, both] = rises.map(|rise| is_near.select((low + rise).is_negative(), is_negative));
    [is_negative, x, y, both]
}

/// Which of the quad's pixels are inside a disc, three clocks after pixel 0's offset from its centre.
#[named]
fn inside_disc(offset: [Value; 2], radius_squared: Value) -> [Value; 4] {
    let coarse = offset.map(|it| {
        let pixels = it.with_fraction(Window::FRACTION).round(DiscOffset::FRACTION);
        pixels.wrap(DiscOffset::FORMAT).register()
    });
    let squares = coarse.map(|it| (it * it).register());
    let room = (radius_squared.with_fraction(2 * DiscOffset::FRACTION) - sum(squares)).register();
    // (x + 1)^2 is x^2 + 2 x + 1.
    let [x, y] = coarse.map(|it| (it.register() << 1) + 1);
    [lit(0), x.register(), y.register(), (x + y).register()].map(|growth| room.gt(growth))
}
