//! Takes quads apart into fragments, one a clock, and gives each its depth.

use isa::format::{Depth, DepthSlope};
use isa::stream::DepthPlane;

use super::coverage::Covered;
use crate::builder::*;
use crate::tile::flow::{Grid, within};
use crate::tile::record::Fragment;

/// A depth at a quad's pixel 0. No slope leads from beyond its range back into that of [`Depth`].
pub const NEAR_DEPTH: Format = Format::signed(Depth::BITS + 3, DepthSlope::FRACTION);
/// How far the search for quads may run ahead of the fragments.
const QUADS_AHEAD: usize = 128;

/// The fragments of `quads`. There is one of `planes` for each primitive.
#[named]
pub fn fragments(
    quads: Stream<Covered>,
    planes: Stream<Wires<DepthPlane>>,
    grid: Grid,
) -> Stream<Wires<Fragment>> {
    let quads = quads.map(|quad| {
        let cell = quad.position.map(|at| at.bits(1..grid.side_log2));
        (cell, quad.coverage.map(|it| it.ne(0)), quad.depth, quad.last)
    });
    let quads = quads.block_fifo(QUADS_AHEAD);
    let (cell, covered, depth, last) = quads.payload;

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
