//! Finds which way a triangle faces, and so its colours and what is drawn of it: nothing, its
//! inside, its edges or its vertices (GL 1.2.1, 2.13.1, 3.5.1 and 3.5.4).

use crate::project::{Attributes, Colours, Place, Projected};
use crate::setup::{self, Ready, Setup};
use isa::state::{GeometryState, PolygonMode};

/// The front and back colours of a primitive's provoking vertex, before clipping.
pub type Provoking = [Colours; 2];

/// What clipping and projection leave of a primitive.
#[derive(Clone, Copy)]
pub(crate) enum Figure<'a> {
    Point(&'a Projected),
    Line([&'a Projected; 2]),
    /// With whether the edge that starts at each corner is a boundary.
    Triangle([&'a Projected; 3], [bool; 3]),
}

/// A vertex's front and back colours.
#[inline]
pub(crate) fn faces(vertex: &Projected) -> Provoking {
    [vertex.attributes.colours, vertex.back]
}

/// Draws a figure whose corners, as points, have these `sizes`. Points and lines have only a front.
#[inline]
pub(crate) fn figure(
    setup: &mut Setup,
    figure: Figure,
    sizes: [u32; 3],
    provoking: &Provoking,
    emit: &mut impl FnMut(Ready),
) {
    let state = setup.state;
    let carried = |vertex| attributes(state, vertex, provoking, false);
    match figure {
        Figure::Point(at) => {
            setup.sized_point(at.place, sizes[0], 0, carried(at)).into_iter().for_each(emit);
        }
        Figure::Line(ends) => {
            setup.line(ends.map(|end| end.place), 0, ends.map(carried)).into_iter().for_each(emit);
        }
        Figure::Triangle(corners, edges) => {
            sized_triangle(setup, corners, edges, sizes, provoking, emit);
        }
    }
}

/// What a vertex gives the fragments of a primitive's front or back.
#[inline]
pub fn attributes(
    state: &GeometryState,
    vertex: &Projected,
    provoking: &Provoking,
    back: bool,
) -> Attributes {
    let faces = if state.flat { provoking } else { &faces(vertex) };
    Attributes { colours: faces[usize::from(back && state.two_sided)], ..vertex.attributes }
}

/// Whether a triangle of this area is a back face. One without area is.
#[inline]
pub(crate) fn is_back(state: &GeometryState, area: i64) -> bool {
    if state.front_is_clockwise { area >= 0 } else { area <= 0 }
}

/// The depth offset of a triangle that is drawn in this mode.
#[inline]
pub(crate) fn offset(state: &GeometryState, mode: PolygonMode, places: &[Place; 3]) -> i32 {
    match state.offset.modes.get(mode as usize) {
        Some(true) => setup::polygon_offset(&state.offset, places),
        _ => 0,
    }
}

/// Draws a triangle as its face's polygon mode asks.
#[inline]
pub fn triangle(
    setup: &mut Setup,
    corners: [&Projected; 3],
    boundaries: [bool; 3],
    provoking: &Provoking,
    emit: &mut impl FnMut(Ready),
) {
    sized_triangle(setup, corners, boundaries, [setup.state.point_size; 3], provoking, emit);
}

/// The same, whose corners have `sizes` of their own in point mode.
#[inline]
pub fn sized_triangle(
    setup: &mut Setup,
    corners: [&Projected; 3],
    boundaries: [bool; 3],
    sizes: [u32; 3],
    provoking: &Provoking,
    emit: &mut impl FnMut(Ready),
) {
    let state = setup.state;
    let places = corners.map(|corner| corner.place);
    let back = is_back(state, setup::area(&places));
    let mode = if back { state.back_mode } else { state.front_mode };
    let offset = || offset(state, mode, &places);
    let carried = |corner: usize| attributes(state, corners[corner], provoking, back);
    let starts = (0..3).filter(|&corner| boundaries[corner]);
    match mode {
        PolygonMode::Cull => {}
        PolygonMode::Fill => setup.triangle(places, offset(), carried).into_iter().for_each(emit),
        PolygonMode::Line => starts
            .map(|start| [start, (start + 1) % 3])
            .filter_map(|ends| setup.line(ends.map(|end| places[end]), offset(), ends.map(carried)))
            .for_each(emit),
        PolygonMode::Point => starts
            .filter_map(|at| setup.sized_point(places[at], sizes[at], offset(), carried(at)))
            .for_each(emit),
    }
}
