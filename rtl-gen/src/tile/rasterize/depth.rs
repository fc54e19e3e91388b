//! Takes quads apart into fragments, one a clock, and gives each its depth.

use isa::format::{Depth, DepthSlope};
use isa::stream::DepthPlane;

use super::samples::Masks;
use crate::builder::*;
use crate::tile::flow::within;
use crate::tile::record::Fragment;

/// The whole digits that a [`near_depth`] has beyond those of a [`Depth`].
const GUARD_BITS: u32 = 3;

/// A quad that a primitive covers, or the primitive's last.
#[derive(Clone, Copy, Bundle)]
pub struct Covered {
    /// Its column and row in the tile.
    pub cell: [Value; 2],
    pub covered: [Value; 4],
    /// The [`near_depth`] at pixel 0.
    pub depth: Value,
    pub last: Value,
    /// Its samples, on a device that can have several.
    pub masks: Option<Masks>,
}

/// The same depth in fewer digits, or else another from which no slopes lead into the range of
/// [`Depth`] either. A quad that `has_samples` reaches further.
pub fn near_depth(depth: Value, has_samples: bool) -> Value {
    let kept = Depth::BITS + DepthSlope::FRACTION;
    let guard = depth.bits(kept..).as_signed().saturate(sint(GUARD_BITS + u32::from(has_samples)));
    concat([depth.low(kept), guard]).as_signed().with_fraction(DepthSlope::FRACTION)
}

/// The fragments of `quads`. There is one of `planes` for each primitive.
#[named]
pub fn fragments(
    quads: Stream<Covered>,
    planes: Stream<Wires<DepthPlane>>,
) -> Stream<Wires<Fragment>> {
    let Covered { cell, covered, depth, last, .. } = quads.payload;
    let next = reg(up_to(covered.len() - 1));
    let waiting: [Value; 4] = std::array::from_fn(|pixel| covered[pixel] & next.le(pixel));
    let pixel = first_set(&waiting);
    let ends_quad = !any((1..4).map(|later| waiting[later] & any(waiting[..later].to_vec())));
    let fragment = Wires::<Fragment> {
        position: [0, 1].map(|axis| concat([pixel.bit(axis as u32), cell[axis]])),
        depth,
        live: any(covered),
        ends_quad,
        last: ends_quad & last,
    };
    let pixels = Stream::new(quads.valid, fragment);
    when(pixels.fires(), || next.set(ends_quad.select(0, pixel.wrapping_add(1))));
    quads.ready.set(pixels.fires() & ends_quad);

    within(pixels, planes, |it| it.last).pipeline(|(fragment, plane), _| {
        let rise = fragment.position.zip_with(plane.slope, |at, slope| at.bit(0).select(slope, 0));
        let exact = (fragment.depth + sum(rise.register())).floor(0).register();
        let depth = exact.clamp(plane.least, plane.greatest).wrap(Depth::FORMAT).register();
        Wires::<Fragment> { depth, ..fragment }
    })
}
