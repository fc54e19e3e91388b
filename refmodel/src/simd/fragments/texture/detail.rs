//! The level of detail and the filter of each quad of a run, eight quads at a time.

use super::Sampling;
use super::probes::Probes;
use crate::simd::arithmetic::widen;
use crate::simd::fragments::block::{Marks, Pixels, RUN, Row};
use crate::simd::lanes::{Aligned, BYTE_BITS, LANES, Lanes, PAIR_BITS, apart};
use crate::texture::{Filter, HALF_LEVEL};
use isa::field::{Field, Number};
use isa::format::{Coordinate, Derivative, Digits, Lod, Scaled, Subtexel};
use isa::shading::Mipmap;
use isa::table::{HALF_LOG2, HalfLog2Index};

/// How many blocks' quads fill the lanes.
pub const GROUP: usize = LANES / 2;
/// In a choice, a linear filter. The byte below holds the level, and the lowest the next one's share.
const LINEAR: i32 = -1 << PAIR_BITS;

static HALF_LOG2_WIDE: [[u8; 4]; HALF_LOG2.len()] = widen(&HALF_LOG2);

/// A [`Filter`] for each quad. Each half of a group has one quad of each of its blocks.
pub struct Choices {
    groups: Aligned<[Pixels; RUN / GROUP]>,
    /// Whether any may be linear.
    pub any_linear: bool,
    /// The blocks in which a quad has a share of the next level, and perhaps some past the run.
    pub with_next: Marks,
}

impl Default for Choices {
    fn default() -> Self {
        Self { groups: Aligned([[0; LANES]; _]), any_linear: false, with_next: 0 }
    }
}

/// One quad's filter.
#[derive(Clone, Copy)]
pub struct Choice(pub i32);

impl Choice {
    #[inline(always)]
    pub fn level(self) -> usize {
        usize::from((self.0 >> BYTE_BITS) as u8)
    }

    /// The level and the mask of a linear filter, of choices in lanes.
    #[inline(always)]
    pub fn split<W: Lanes>(choices: W) -> (W, W) {
        (choices >> BYTE_BITS & i32::from(u8::MAX), choices >> PAIR_BITS)
    }
}

impl Choices {
    /// Those of a block's quads.
    #[inline(always)]
    pub fn get(&self, block: usize) -> [Choice; 2] {
        let group = &self.groups[block % RUN / GROUP];
        [Choice(group[block % GROUP]), Choice(group[block % GROUP + GROUP])]
    }

    pub fn choose<W: Lanes>(&mut self, sampling: &Sampling, [s, t]: &[Row; 2], blocks: usize) {
        let (texture, groups) = (&sampling.texture, &mut self.groups[..blocks.div_ceil(GROUP)]);
        if texture.ignores_detail() {
            let Filter { linear, .. } = texture.filter(0);
            groups.fill([if linear { LINEAR } else { 0 }; LANES]);
            (self.any_linear, self.with_next) = (linear, 0);
            return;
        }
        let sampler = &texture.sampler;
        self.any_linear = sampler.magnify_linear || sampler.minify_linear;
        self.with_next = apart!(W, {
            let mut with_next = 0;
            for (group, to) in groups.iter_mut().enumerate() {
                let [across_s, up_s] = steps::<W>(s, group * GROUP, sampling.size_log2[0]);
                let [across_t, up_t] = steps::<W>(t, group * GROUP, sampling.size_log2[1]);
                *to = squared_log2(across_s, across_t).max(squared_log2(up_s, up_t)).lanes();
            }
            for (at, group) in groups.iter_mut().enumerate() {
                with_next |= settle(sampling, lod_of(W::new(*group)), group) << (at * GROUP);
            }
            with_next
        });
    }

    /// Likewise for an anisotropic filter, whose `probes` it chooses too.
    pub fn choose_with<W: Lanes>(
        &mut self,
        probes: &mut Probes,
        sampling: &Sampling,
        [s, t]: &[Row; 2],
        blocks: usize,
    ) {
        let (texture, [width, height]) = (&sampling.texture, sampling.size_log2);
        let groups = &mut self.groups[..blocks.div_ceil(GROUP)];
        self.any_linear = texture.sampler.magnify_linear || texture.sampler.minify_linear;
        self.with_next = apart!(W, {
            let mut with_next = 0;
            for (at, group) in groups.iter_mut().enumerate() {
                let (s, t) = (differences::<W>(s, at * GROUP), differences::<W>(t, at * GROUP));
                let across = lod_of(squared_log2(in_texels(s[0], width), in_texels(t[0], height)));
                let up = lod_of(squared_log2(in_texels(s[1], width), in_texels(t[1], height)));
                let lod = probes.choose(at, [across, up], [s, t], texture.sampling.probes_log2);
                with_next |= settle(sampling, lod, group) << (at * GROUP);
            }
            with_next
        });
    }
}

/// The [`Lod`] of what [`squared_log2`] gives.
#[inline(always)]
fn lod_of<W: Lanes>(squared: W) -> W {
    let fraction = (squared & (HALF_LOG2.len() as i32 - 1)).look_up(&HALF_LOG2_WIDE);
    ((squared >> HalfLog2Index::FRACTION) * HALF_LEVEL + fraction).saturate::<Lod>()
}

/// Puts the choices at these [`Lod`]s in a group, and marks its blocks that have a next level.
#[inline(always)]
fn settle<W: Lanes>(sampling: &Sampling, lod: W, group: &mut Pixels) -> Marks {
    let choices = filter(sampling, lod);
    *group = choices.lanes();
    let quads = (choices & i32::from(u8::MAX)).above(0).signs();
    Marks::from((quads | quads >> GROUP) % (1 << GROUP))
}

/// A coordinate's steps across and up each quad of a group.
#[inline(always)]
fn differences<W: Lanes>(row: &Row, first: usize) -> [W; 2] {
    let [evens, odds] = row.get::<W>(first).deal(row.get(first + 1));
    let [later_evens, later_odds] = row.get::<W>(first + 2).deal(row.get(first + 3));
    let ([origin, up], [right, _]) = (evens.deal(later_evens), odds.deal(later_odds));
    [right - origin, up - origin]
}

/// A step's length in texels, as the bits of a `Scaled`. No step is so small that zero's scale
/// matters beside it.
#[inline(always)]
fn in_texels<W: Lanes>(step: W, size_log2: i32) -> W {
    step.abs().scaled_below() + (size_log2 << Digits::FRACTION)
}

/// The lengths of both steps.
#[inline(always)]
fn steps<W: Lanes>(row: &Row, first: usize, size_log2: i32) -> [W; 2] {
    let [across, up] = differences::<W>(row, first);
    [in_texels(across, size_log2), in_texels(up, size_log2)]
}

/// The power of 2 of a step's squared length, followed by a [`HalfLog2Index`].
#[inline(always)]
fn squared_log2<W: Lanes>(s: W, t: W) -> W {
    let (scale_s, scale_t) = (s >> Digits::FRACTION, t >> Digits::FRACTION);
    let scale = scale_s.max(scale_t);
    let places = scale + (i32::BITS - Derivative::BITS) as i32;
    let s = (s << Scaled::SCALE_BITS | i32::MIN).down_each(places - scale_s);
    let t = (t << Scaled::SCALE_BITS | i32::MIN).down_each(places - scale_t);
    let both = s | t << PAIR_BITS;
    let leading =
        both.dot_pairs(both).scaled_below() >> (Digits::FRACTION - HalfLog2Index::FRACTION);
    let unit = Scaled::UNIT_SCALE + (Derivative::BITS - 1 + Coordinate::FRACTION) as i32;
    leading + ((scale + scale - (2 * unit + Scaled::UNIT_SCALE)) << HalfLog2Index::FRACTION)
}

/// [`crate::texture::Texture::filter`].
#[inline(always)]
fn filter<W: Lanes>(Sampling { texture, .. }: &Sampling, lod: W) -> W {
    let sampler = &texture.sampler;
    let lod = (lod + sampler.lod_bias).clamp(sampler.min_lod, sampler.max_lod);
    let levels = match sampler.mipmap {
        Mipmap::Linear => lod << (Subtexel::FRACTION - Lod::FRACTION),
        _ => (lod + (HALF_LEVEL - 1)) >> Lod::FRACTION << BYTE_BITS,
    };
    let [magnified, minified] = [sampler.magnify_linear, sampler.minify_linear]
        .map(|linear| if linear { LINEAR } else { 0 });
    let held = levels.min((texture.last_level() as i32) << BYTE_BITS);
    lod.above(texture.last_magnified()).select(held | minified, magnified)
}
