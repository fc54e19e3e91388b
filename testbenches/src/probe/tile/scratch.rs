//! Reads a tile's list from scratch memory, as [`isa::bin`] lays it out.

use std::array::from_fn;

use isa::Config;
use isa::bin::{
    CHUNK_WORDS, CountedSetting, Entry, FIGURE_START, REMAINDER_START, Remainder, SKETCH_BITS,
    ScratchWord, Sketch, SketchSlope, TRIM_START, Trim, VARYINGS_START,
};
use isa::field::{Field, Format, Number};
use isa::format::{Depth, DepthSlope, MAX_SIDE, OffsetDepth, Window};
use isa::memory::{BLOCK_BYTES, WORD_BYTES};
use isa::state::Rectangle;
use isa::stream::{DepthPlane, Primitive};
use refmodel::memory::Memory;
use refmodel::project::Place;
use rtl_gen::tile::record::Visit;

/// The pixels that a sketch may reach before its tile.
const SKETCH_REACH: i64 = 1 << (SKETCH_BITS - 2);
/// A list with more chunks goes round in a circle.
const MOST_CHUNKS: usize = 1 << 16;

/// A primitive or a clear in a list.
#[derive(Clone, Copy)]
pub struct Record {
    /// Its bounds are those in the whole target.
    pub primitive: Primitive,
    pub setting: CountedSetting,
    /// Where that lies.
    pub setting_at: u32,
    pub varyings_start: u32,
    pub varying_words: u32,
}

/// Scratch memory.
pub struct Scratch<'a> {
    pub memory: &'a Memory,
    /// Its first block.
    pub block: u32,
}

impl Scratch<'_> {
    /// What starts at a word. Outside memory it is zero.
    fn read<F: Field>(&self, word: u32) -> F::Host {
        let address = (self.block * BLOCK_BYTES).wrapping_add(word * WORD_BYTES);
        F::unpack(self.memory.get(address, F::BYTES).unwrap_or_default())
    }

    /// So many words from one on.
    pub fn words(&self, start: u32, count: u32) -> Vec<u64> {
        (start..start + count).map(|word| self.read::<u64>(word)).collect()
    }

    fn entries(&self, visit: &Visit, config: &Config) -> Vec<Entry> {
        let [column, row] = visit.tile;
        let mut chunk = row * (MAX_SIDE / config.tile_side) + column;
        let mut entries = Vec::new();
        for _ in (0..MOST_CHUNKS).filter(|_| visit.has_list) {
            let (start, is_last) = (chunk * CHUNK_WORDS, chunk == visit.tail / CHUNK_WORDS);
            let end = if is_last { visit.tail } else { start + CHUNK_WORDS - 1 };
            entries.extend((start..end).map(|word| self.read::<Entry>(word)));
            if is_last {
                return entries;
            }
            chunk = self.read::<ScratchWord>(end) / CHUNK_WORDS;
        }
        Vec::new()
    }

    /// The list of the tile of a visit, which has this `area`.
    pub fn list(&self, visit: &Visit, area: &Rectangle, config: &Config) -> Vec<Record> {
        let mut records = Vec::new();
        for entry in self.entries(visit, config) {
            let end = match (entry.is_sketch, entry.has_trim) {
                (true, _) => REMAINDER_START,
                (false, false) => TRIM_START,
                (false, true) => VARYINGS_START,
            };
            let (head, setting) = (end - FIGURE_START, self.read::<CountedSetting>(entry.setting));
            records.extend((0..=entry.more).map(|at| {
                let figure = entry.figure + at * (head + entry.varying_words);
                let part = |start: u32| figure + start - FIGURE_START;
                let sketch = self.read::<Sketch>(figure);
                let mut primitive = match entry.is_sketch {
                    true => near(&sketch, area),
                    false => united(&sketch, &self.read::<Remainder>(part(REMAINDER_START))),
                };
                if end == VARYINGS_START {
                    Trim { radius: primitive.radius, dashes: primitive.dashes } =
                        self.read::<Trim>(part(TRIM_START));
                }
                (primitive.state, primitive.varyings) =
                    (setting.base.state * BLOCK_BYTES, setting.base.varyings);
                let (varyings_start, varying_words) = (figure + head, entry.varying_words);
                Record {
                    primitive,
                    setting,
                    setting_at: entry.setting,
                    varyings_start,
                    varying_words,
                }
            }));
        }
        records
    }
}

/// The small triangle that a sketch stands for, given a tile that it touches.
fn near(sketch: &Sketch, tile: &Rectangle) -> Primitive {
    let whole = |low: u32, axis: usize, fraction: u32| {
        let least = (i64::from(tile.start[axis]) - SKETCH_REACH) << fraction;
        least + (i64::from(low) - least).rem_euclid(1 << (SKETCH_BITS + fraction))
    };
    let corners =
        sketch.corners.map(|it| from_fn(|axis| whole(it[axis], axis, Window::FRACTION) as i32));
    let [start, end] = sketch.bounds.map(|it| from_fn(|axis| whole(it[axis], axis, 0) as u32));
    let [origin, least, greatest] = sketch.depths;
    let slope = sketch.slope.map(|it| Format::signed(SketchSlope::BITS, 0).wrap(it as i64));
    Primitive {
        bounds: Rectangle { start, end },
        corners,
        area: refmodel::setup::area(&corners.map(|position| Place { position, depth: 0 })),
        depth: DepthPlane { origin: origin as i32, slope, least, greatest },
        ..Primitive::default()
    }
}

fn united(sketch: &Sketch, rest: &Remainder) -> Primitive {
    let join = |low: u32, high: u32, bits: u32| i64::from(low) | i64::from(high) << bits;
    let corner = |at: usize, axis: usize| {
        let bits =
            join(sketch.corners[at][axis], rest.corners[at][axis], SKETCH_BITS + Window::FRACTION);
        Window::FORMAT.wrap(bits) as i32
    };
    let [start, end] = from_fn(|at| {
        from_fn(|axis| join(sketch.bounds[at][axis], rest.bounds[at][axis], SKETCH_BITS) as u32)
    });
    let [origin, least, greatest] = sketch.depths;
    let origin = OffsetDepth::FORMAT.wrap(join(origin, rest.origin, Depth::BITS)) as i32;
    let slope = from_fn(|axis| {
        DepthSlope::FORMAT
            .wrap(sketch.slope[axis] as i64 | join(0, rest.slope[axis], SketchSlope::BITS))
    });
    Primitive {
        shape: rest.shape,
        smooth: rest.smooth,
        bounds: Rectangle { start, end },
        corners: from_fn(|at| from_fn(|axis| corner(at, axis))),
        area: rest.area,
        depth: DepthPlane { origin, slope, least, greatest },
        ..Primitive::default()
    }
}
