//! Finds the texels around each sample, reads them and blends them.

use super::Sampling;
use super::detail::{Choice, Choices};
use crate::simd::fragments::block::{Marks, Row};
use crate::simd::lanes::{LANES, Lanes, NOWHERE, apart, marked};
use crate::texture::Texel;
use isa::field::Number;
use isa::format::{Coordinate, Subtexel};
use isa::memory::TEXEL_BLOCK_LOG2;
use isa::shading::Wrap;

const WHOLE: i32 = 1 << Subtexel::FRACTION;
/// The bits of a texel's index that count within its block.
const WITHIN: i32 = (1 << TEXEL_BLOCK_LOG2) - 1;
/// Marks an index as the border's. Two of these and a level's start still add up below zero.
const BORDER: i32 = i32::MIN / 2;

/// The blocks to sample, with their coordinates and their filters.
type Wanted<'a> = (&'a [Row; 2], &'a Choices, Marks);

/// A texture's texels, and its border colour if an index can stand for that.
type Level<'a> = (&'a [Texel], Option<i32>);

/// The texels of one level that each pixel blends.
#[derive(Default)]
pub struct Taps {
    /// Row by row. An index below zero stands for the border colour.
    indices: [Row; 4],
    /// Along s and t, as [`blend`] takes them.
    shares: [Row; 2],
}

impl Taps {
    pub fn filter<W: Lanes>(
        &self,
        sampling: &Sampling,
        wanted: Wanted,
        texels: &[Texel],
        to: &Row,
    ) {
        let (coordinates, choices, blocks) = wanted;
        self.level::<W, false>(sampling, wanted, texels, to);
        if blocks & choices.with_next != 0 {
            let wanted = (coordinates, choices, blocks & choices.with_next);
            self.level::<W, true>(sampling, wanted, texels, to);
        }
    }

    /// Samples each quad's level, or blends the `NEXT` one in.
    fn level<W: Lanes, const NEXT: bool>(
        &self,
        sampling: &Sampling,
        wanted: Wanted,
        texels: &[Texel],
        to: &Row,
    ) {
        let (is_linear, wrap) = (wanted.1.any_linear, sampling.wrap);
        let has_border =
            wrap.contains(&Wrap::ClampToBorder) || is_linear && wrap.contains(&Wrap::Clamp);
        macro_rules! find {
            ($($usual:ident)*) => {
                match wrap {
                    $([Wrap::$usual, Wrap::$usual] => {
                        apart!(W, self.find::<W>(sampling, [Wrap::$usual; 2], wanted, texels, NEXT))
                    })*
                    _ => apart!(W, self.find::<W>(sampling, wrap, wanted, texels, NEXT)),
                }
            };
        }
        let shared = find!(Repeat Clamp ClampToEdge);
        let border = i32::from_le_bytes(sampling.texture.sampler.border_colour);
        match (is_linear, has_border) {
            (true, false) => {
                apart!(W, self.read::<W, NEXT>(wanted, shared, (texels, None), true, to))
            }
            (true, true) => {
                apart!(W, self.read::<W, NEXT>(wanted, shared, (texels, Some(border)), true, to))
            }
            (false, _) => {
                apart!(W, self.read::<W, NEXT>(wanted, shared, (texels, Some(border)), false, to))
            }
        }
    }

    /// Gives the blocks in which the pixels of each quad share their texels.
    #[inline(always)]
    fn find<W: Lanes>(
        &self,
        sampling: &Sampling,
        wrap: [Wrap; 2],
        ([s, t], choices, blocks): Wanted,
        texels: &[Texel],
        next: bool,
    ) -> Marks {
        let mut shared = 0;
        let Sampling { starts, size_log2: [width, height], .. } = sampling;
        let (width, height) = (W::from(width - i32::from(next)), W::from(height - i32::from(next)));
        for at in marked(blocks) {
            let [first, second] = choices.get(at);
            let start =
                |choice: Choice| starts[(choice.level() + usize::from(next)) % starts.len()];
            let start = W::spread([start(first), start(second)]);
            let (level, linear) = Choice::split(W::spread([first.0, second.0]));
            let (width, height) = ((width - level).max(0), (height - level).max(0));
            let s = Footprint::new(wrap[0], width, linear, s.get(at));
            let t = Footprint::new(wrap[1], height, linear, t.get(at));
            let pitch = width.max(TEXEL_BLOCK_LOG2 as i32);
            for j in 0..2 {
                let y = t.indices[j];
                let row = (y & !WITHIN).up_each(pitch) + ((y & WITHIN) << TEXEL_BLOCK_LOG2);
                let row = row + start + t.borders[j];
                for i in 0..2 {
                    let x = s.indices[i];
                    let column = ((x & !WITHIN) << TEXEL_BLOCK_LOG2 | x & WITHIN) + s.borders[i];
                    self.indices[2 * j + i].set(at, row + column);
                }
            }
            for (tap, lane) in [(0, 0), (3, LANES - 1)] {
                let index = self.indices[tap].pixels(at)[lane];
                W::prefetch(texels.as_ptr().wrapping_offset(index as isize));
            }
            self.shares[0].set(at, s.share);
            self.shares[1].set(at, t.share);
            let moves = (s.first ^ s.first.spread_each()[0]) | (t.first ^ t.first.spread_each()[0]);
            shared |= Marks::from(!(!moves.equals(0)).any()) << at;
        }
        shared
    }

    #[inline(always)]
    fn read<W: Lanes, const NEXT: bool>(
        &self,
        (coordinates, choices, blocks): Wanted,
        shared: Marks,
        level: Level,
        is_linear: bool,
        to: &Row,
    ) {
        self.read_some::<W, NEXT, true>((coordinates, choices, shared), level, is_linear, to);
        let others = (coordinates, choices, blocks & !shared);
        self.read_some::<W, NEXT, false>(others, level, is_linear, to);
    }

    #[inline(always)]
    fn read_some<W: Lanes, const NEXT: bool, const SHARED: bool>(
        &self,
        (_, choices, blocks): Wanted,
        level: Level,
        is_linear: bool,
        to: &Row,
    ) {
        for at in marked(blocks) {
            let mut colour = self.tap::<W, SHARED>(0, at, level);
            if is_linear {
                let (s, t) = (self.shares[0].get(at), self.shares[1].get(at));
                let lower = blend(colour, self.tap::<W, SHARED>(1, at, level), s);
                let upper = self.tap::<W, SHARED>(2, at, level);
                colour = blend(lower, blend(upper, self.tap::<W, SHARED>(3, at, level), s), t);
            }
            if NEXT {
                let [first, second] = choices.get(at);
                colour = blend(
                    to.get::<W>(at).widen_bytes(),
                    colour,
                    share(W::spread([first.0, second.0])),
                );
            }
            to.set(at, W::narrow_pairs(colour));
        }
    }

    #[inline(always)]
    fn tap<W: Lanes, const SHARED: bool>(
        &self,
        tap: usize,
        at: usize,
        (texels, border): Level,
    ) -> [W; 2] {
        let (index, each) = (self.indices[tap].get::<W>(at), self.indices[tap].pixels(at));
        let last = texels.len().checked_sub(1).expect("a level has a texel");
        let texel = |lane: usize| i32::from_le_bytes(texels[last.min(each[lane] as u32 as usize)]);
        let found =
            if SHARED { W::spread([texel(0), texel(LANES / 2)]) } else { index.look_up(texels) };
        match border {
            None => found.widen_bytes(),
            Some(border) => index.less(0).select(border, found).widen_bytes(),
        }
    }
}

/// Where the samples fall along one axis.
struct Footprint<W> {
    /// The first index before it is wrapped, from which the others follow.
    first: W,
    indices: [W; 2],
    /// [`BORDER`] where an index stands for it.
    borders: [W; 2],
    share: W,
}

impl<W: Lanes> Footprint<W> {
    #[inline(always)]
    fn new(wrap: Wrap, size_log2: W, linear: W, coordinate: W) -> Self {
        let coordinate = if wrap == Wrap::Clamp {
            coordinate.clamp(0, 1 << Coordinate::FRACTION)
        } else {
            coordinate
        };
        let places = W::from((Coordinate::FRACTION - Subtexel::FRACTION - 1) as i32) - size_log2;
        let position = (coordinate.shr_each(places) + (linear & -WHOLE | 1)) >> 1;
        let (first, last) = (position >> Subtexel::FRACTION, !W::from(-1).up_each(size_log2));
        let (mut indices, mut borders) = ([first, first + 1], [W::from(0); 2]);
        for (index, border) in indices.iter_mut().zip(&mut borders) {
            let held = match wrap {
                Wrap::Repeat => *index & last,
                Wrap::Mirror => (*index ^ (*index & (last + 1)).above(0)) & last,
                Wrap::Clamp | Wrap::ClampToEdge | Wrap::ClampToBorder => (*index).clamp(0, last),
            };
            match wrap {
                Wrap::Clamp => *border = !held.equals(*index) & linear & BORDER,
                Wrap::ClampToBorder => *border = !held.equals(*index) & BORDER,
                Wrap::Repeat | Wrap::Mirror | Wrap::ClampToEdge => {}
            }
            *index = held;
        }
        Self { first, indices, borders, share: share(position & linear) }
    }
}

/// The [`Subtexel`] in each lane's low byte, as both numbers of a pair with 15 places.
#[inline(always)]
fn share<W: Lanes>(position: W) -> W {
    position.route([0, NOWHERE, 0, NOWHERE]) << (i16::BITS - 1 - Subtexel::FRACTION)
}

/// Blends colours whose bytes are widened.
#[inline(always)]
fn blend<W: Lanes>([a, b]: [W; 2], [c, d]: [W; 2], share: W) -> [W; 2] {
    [
        a.add_pairs(c.sub_pairs(a).mul_pairs_rounded(share)),
        b.add_pairs(d.sub_pairs(b).mul_pairs_rounded(share)),
    ]
}
