//! Finds the tiles that a primitive may touch: one a clock, and a primitive in 8 clocks or more.

use isa::bin::{CHUNK_WORDS, Entry, Figure};

use crate::builder::*;
use crate::tile::flow::Grid;
use crate::tile::plane::{Edges, sides, sum_products};
use crate::tile::walk::{Route, first_pixel, walk};

/// A primitive or a clear that has its place in scratch memory.
#[derive(Clone, Copy, Bundle)]
pub struct Binned {
    pub figure: Wires<Figure>,
    pub entry: Wires<Entry>,
    /// Whether it is a clear that the backdrop stands for.
    pub is_backdrop: Value,
}

/// What one tile gets.
#[derive(Clone, Copy, Bundle)]
pub struct Touch {
    pub tile: [Value; 2],
    pub entry: Wires<Entry>,
    /// Whether it gets the backdrop, in place of the entry.
    pub is_backdrop: Value,
}

/// Every tile that each item may touch, and whether all have been found and taken.
#[named]
pub fn touches(binned: Stream<Binned>, size: [Value; 2], grid: Grid) -> (Stream<Touch>, Value) {
    let under_way = reg(up_to(CHUNK_WORDS as usize - 1));
    let enters = binned.fires();
    let measured = binned.pipeline(|item, _| {
        let start = first_pixel(item.figure.bounds, grid.side_log2);
        (item, Edges::new(item.figure.corners, start)).register()
    });
    let summed = sum_products(measured, |(_, edges)| edges.slopes.map(|it| edges.terms(it)).into());
    let routes = summed.pipeline(|((item, edges), sums), _| {
        let Wires::<Figure> { bounds, area, shape, .. } = item.figure;
        let sides = sides(edges.planes(&sums), area, shape).register();
        let is_inside = |pixel: Value| pixel.low(grid.side_log2).ne(0);
        let starts_inside = bounds.start.map(is_inside);
        let ends_inside = bounds.end.zip_with(size, |end, size| is_inside(end) & end.ne(size));
        let route = Route::new(bounds, sides, grid.side_log2, 0).register();
        (route, (item.entry, item.is_backdrop, starts_inside, ends_inside))
    });

    let steps = walk(routes);
    under_way.count(enters, steps.fires() & steps.payload.0.last);
    let touches =
        steps.pipeline(|(step, (entry, is_backdrop, starts_inside, ends_inside)), pipe| {
            let is_cut = any([0, 1].map(|axis| {
                step.at_first[axis] & starts_inside[axis] | step.at_last[axis] & ends_inside[axis]
            }));
            pipe.keep(step.touches);
            Touch { tile: step.cell, entry, is_backdrop: is_backdrop & !is_cut }.register()
        });
    let all_found = under_way.eq(0) & !touches.valid;
    (touches, all_found)
}
