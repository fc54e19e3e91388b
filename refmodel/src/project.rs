//! Divides by w, maps to the window (GL 1.2.1, 2.10) and packs what fragments will interpolate.

use crate::scaled::{self, canonical, floor, less, mad, mul, nearest};
use crate::vertex_engine::Vertex;
use core::array::from_fn;
use isa::field::{Field, Number};
use isa::format::{
    CHANNEL_ONE, Depth, Digits, Perspective, Scaled, UnitChannel, Vector, VertexChannel, Width,
    Window,
};
use isa::shading::SAMPLERS;
use isa::state::{Varyings, Viewport};
use isa::stream::{CoordinateWord, PrimaryWord, SecondaryWord};
use isa::vertex::Output;

/// A vertex's place in the window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// x and y, as [`Window`] coordinates.
    pub position: [i32; 2],
    /// Its [`Depth`].
    pub depth: u32,
}

/// One face's colours, as [`VertexChannel`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Colours {
    /// The primary colour.
    pub primary: [u16; 4],
    /// The secondary colour.
    pub secondary: [u16; 3],
}

/// What one corner of a primitive gives its fragments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Attributes {
    /// 1 / w, of which only the [`Perspective`] digits are carried on.
    pub inverse_w: Scaled,
    /// Its colours.
    pub colours: Colours,
    /// Its fog coordinate.
    pub fog: Scaled,
    /// Each sampler's s, t, r and q.
    pub coordinates: [Vector; SAMPLERS],
}

/// A vertex in the window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Projected {
    /// Where it is.
    pub place: Place,
    /// What it carries, with the front colours.
    pub attributes: Attributes,
    /// The back colours.
    pub back: Colours,
}

/// The vertex in the window. One whose w is not positive has no place there, and its primitive is
/// dropped; after clipping that is only the eye itself.
#[inline]
pub fn project(viewport: &Viewport, vertex: &Vertex) -> Option<Projected> {
    let position = vertex[Output::Position];
    if !less(Scaled::ZERO, position[3]) {
        return None;
    }
    let inverse_w = scaled::reciprocal(position[3]);
    let window = |axis: usize| {
        mad(mul(position[axis], inverse_w), viewport.scale[axis], viewport.offset[axis])
    };
    Some(Projected {
        place: Place {
            position: from_fn(|axis| nearest::<Window>(window(axis)) as i32),
            depth: nearest::<Depth>(window(2)) as u32,
        },
        attributes: Attributes {
            inverse_w,
            colours: colours(vertex, false),
            fog: vertex[Output::Fog][0],
            coordinates: from_fn(|sampler| vertex[Output::coordinates(sampler)]),
        },
        back: colours(vertex, true),
    })
}

/// The [`Width`] that a vertex gives its point, from the lane [`Output::POINT_SIZE`].
#[inline]
pub fn point_size(lane: Scaled) -> u32 {
    nearest::<Width>(lane) as u32
}

/// The colours of a vertex's front or back.
#[inline]
pub fn colours(vertex: &Vertex, back: bool) -> Colours {
    let (primary, secondary) = match back {
        false => (Output::Primary, Output::Secondary),
        true => (Output::BackPrimary, Output::BackSecondary),
    };
    Colours {
        primary: vertex[primary].map(channel),
        secondary: from_fn(|lane| channel(vertex[secondary][lane])),
    }
}

/// Rounds down, so that the fragment's own rounding is the only one that shows.
#[inline]
fn channel(value: Scaled) -> u16 {
    let unit = floor::<UnitChannel>(value).min(1 << UnitChannel::FRACTION);
    ((unit * i64::from(CHANNEL_ONE)) >> (UnitChannel::FRACTION - VertexChannel::FRACTION)) as u16
}

#[inline]
pub(crate) fn perspective(inverse_w: Scaled) -> u32 {
    inverse_w.digits() >> (Digits::FRACTION - Perspective::FRACTION) | 1 << Perspective::FRACTION
}

impl Attributes {
    /// The [`Perspective`] digits of 1 / w. They have their leading one even if it is zero.
    #[inline]
    pub fn perspective(&self) -> u32 {
        perspective(self.inverse_w)
    }

    /// The varying words, as the hardware carries them: with zero in its one form.
    pub fn words(&self, varyings: &Varyings) -> impl Iterator<Item = u64> {
        fn word<F: Field>(value: F::Host) -> u64 {
            let mut bytes = [0; size_of::<u64>()];
            F::pack_into(&value, &mut bytes);
            u64::from_le_bytes(bytes)
        }
        let primary = word::<PrimaryWord>(PrimaryWord {
            colour: self.colours.primary,
            inverse_w_fraction: self.perspective() % (1 << Perspective::FRACTION),
            inverse_w_scale: self.inverse_w.scale() as u32,
        });
        let secondary = varyings.secondary_and_fog.then(|| {
            word::<SecondaryWord>(SecondaryWord {
                fog: canonical(self.fog),
                colour: self.colours.secondary,
            })
        });
        let pairs = self.coordinates.into_iter().zip(varyings.coordinates);
        let coordinates = pairs.flat_map(|([s, t, r, q], used)| {
            let words = [[s, t], [r, q]]
                .map(|pair| word::<CoordinateWord>(CoordinateWord { pair: pair.map(canonical) }));
            words.into_iter().take(used.words())
        });
        [primary].into_iter().chain(secondary).chain(coordinates)
    }
}
