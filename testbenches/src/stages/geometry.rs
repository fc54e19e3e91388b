//! The model's vertices and primitives, as they pass between the geometry units.

use std::array::from_fn;

use isa::field::Number;
use isa::format::{DashPhase, Depth, DepthOffset, DepthSlope, Scaled, UnitChannel, Window};
use isa::state::{GeometryState, PolygonMode};
use isa::vertex::Output;
use refmodel::assemble::{Assembled, Boundary};
use refmodel::clip::{self, Corner, Volume};
use refmodel::project::{self, Projected};
use refmodel::scaled::{canonical, floor, inverse_root, less, mad, mul, nearest, reciprocal};
use refmodel::setup::Ready;
use refmodel::vertex_engine::Vertex;
use rtl_gen::geometry::calculator::{Form, Formula};
use rtl_gen::geometry::records::{LaneName, Place, Placed};
use rtl_gen::vertex::token::Figure;

/// What the calculator replies.
pub fn answer(formula: Formula) -> i64 {
    let inverse = if formula.root { inverse_root } else { reciprocal };
    let quotient = mul(formula.numerator, inverse(formula.denominator));
    let result = mad(quotient, formula.factor, formula.addend);
    match formula.form {
        Form::Scaled => result.0.into(),
        Form::Window => nearest::<Window>(result),
        Form::Depth => nearest::<Depth>(result),
        Form::DepthSlope => nearest::<DepthSlope>(result),
        Form::DepthOffset => nearest::<DepthOffset>(result),
        Form::UnitChannel => floor::<UnitChannel>(result).min(1 << UnitChannel::FRACTION),
        Form::DashPhase => floor::<DashPhase>(result),
    }
}

/// How many lanes of an output clipping passes on.
fn lanes_of(state: &GeometryState, output: Output) -> usize {
    let (secondary, back) = (state.varyings.secondary_and_fog, state.two_sided);
    let (lanes, is_used) = match output {
        Output::Position | Output::Primary => (4, true),
        Output::Secondary => (3, secondary),
        Output::BackPrimary => (4, back),
        Output::BackSecondary => (3, secondary && back),
        Output::Fog => (1, secondary),
        Output::HiddenEdge | Output::ClipDistances0 | Output::ClipDistances1 => (0, false),
        _ => {
            let sampler = output as usize - Output::Coordinates0 as usize;
            (2 * state.varyings.coordinates[sampler].words(), true)
        }
    };
    if is_used { lanes } else { 0 }
}

/// The lanes that clipping passes on, in their order.
pub fn lane_names(state: &GeometryState) -> Vec<LaneName> {
    sized_lane_names(state, false)
}

/// The same where points may have sizes of their own.
pub fn sized_lane_names(state: &GeometryState, is_sized: bool) -> Vec<LaneName> {
    let lanes = |&output: &Output| {
        let (with_size, size) = Output::POINT_SIZE;
        let count =
            if is_sized && output == with_size { size + 1 } else { lanes_of(state, output) };
        (0..count as u32).rev().map(move |index| LaneName { output, index })
    };
    Output::ALL.iter().flat_map(lanes).collect()
}

/// A lane as clipping has it.
pub fn lane_of(vertex: &Vertex, name: LaneName) -> Scaled {
    vertex[name.output][name.index as usize]
}

/// A lane as it leaves projection.
pub fn projected_lane(vertex: &Projected, name: LaneName) -> u32 {
    let (Projected { place, attributes, back }, index) = (vertex, name.index as usize);
    match (name.output, index) {
        (Output::Position, 0 | 1) => place.position[index] as u32,
        (Output::Position, 2) => place.depth,
        (Output::Position, _) => attributes.inverse_w.0,
        (Output::Primary, _) => attributes.colours.primary[index].into(),
        (Output::Secondary, _) => attributes.colours.secondary[index].into(),
        (Output::BackPrimary, _) => back.primary[index].into(),
        (Output::BackSecondary, _) => back.secondary[index].into(),
        (Output::Fog, _) => canonical(attributes.fog).0,
        (output, _) => {
            let sampler = output as usize - Output::Coordinates0 as usize;
            canonical(attributes.coordinates[sampler][index]).0
        }
    }
}

/// Whether either face is drawn as its edges or its vertices.
pub fn is_outlined(state: &GeometryState) -> bool {
    [state.front_mode, state.back_mode]
        .iter()
        .any(|mode| [PolygonMode::Line, PolygonMode::Point].contains(mode))
}

/// What clipping leaves of a primitive with these corners: each piece's corners, then its provoking
/// vertex. A corner's flag is set if it starts a boundary that can be drawn.
pub fn pieces(state: &GeometryState, primitive: Assembled, given: &[Vertex]) -> Vec<Vec<Corner>> {
    let frustum = Volume { user_planes: state.clip_planes, guard_band: false };
    if given.iter().fold(!0, |all, vertex| all & frustum.outcode(vertex)) != 0 {
        return Vec::new();
    }
    let plain = |vertex: Vertex| (vertex, false);
    let pieces: Vec<Vec<Corner>> = match primitive {
        Assembled::Point(_) => vec![vec![plain(given[0])]],
        Assembled::Line { .. } => Vec::from_iter(
            clip::line(&frustum, [given[0], given[1]]).map(|it| it.map(plain).into()),
        ),
        Assembled::Triangle { edges, .. } => {
            let corners = [0, 1, 2].map(|at| {
                let is_shown = given[at][Output::HiddenEdge][0].scale() == 0;
                let is_boundary =
                    edges[at] == Boundary::Always || edges[at] == Boundary::Flagged && is_shown;
                (given[at], is_boundary && is_outlined(state))
            });
            let polygon =
                clip::triangle(&Volume { guard_band: !is_outlined(state), ..frustum }, corners);
            let outer = |at: usize, is_outer: bool| (polygon[at].0, polygon[at].1 && is_outer);
            let blade =
                |at| vec![outer(0, at == 2), polygon[at - 1], outer(at, at + 1 == polygon.len())];
            (2..polygon.len()).map(blade).collect()
        }
    };
    let provoking = plain(given[usize::from(given.len() == 2)]);
    let has_place = |(vertex, _): &Corner| less(Scaled::ZERO, vertex[Output::Position][3]);
    let placed = pieces.into_iter().filter(|piece| piece.iter().all(has_place));
    placed.map(|piece| [piece, vec![provoking]].concat()).collect()
}

/// A primitive as culling gives it to setup.
pub fn placed(
    figure: Figure,
    places: [project::Place; 3],
    outlines: bool,
    restart: bool,
) -> Placed {
    let corners = places.map(|it| Place { position: it.position, depth: it.depth });
    let extreme = |pick: fn(i32, i32) -> i32| {
        let both = |a: Place, b: Place| Place {
            position: from_fn(|axis| pick(a.position[axis], b.position[axis])),
            depth: pick(a.depth as i32, b.depth as i32) as u32,
        };
        corners.into_iter().reduce(both).unwrap()
    };
    let (least, greatest) = (extreme(i32::min), extreme(i32::max));
    Placed { figure, corners, least, greatest, outlines, restart }
}

/// Whether a triangle is a back face.
pub fn is_back(state: &GeometryState, places: &[project::Place; 3]) -> bool {
    let area = refmodel::setup::area(places);
    area == 0 || (area < 0) != state.front_is_clockwise
}

/// The edges or vertices that a triangle is drawn as, by its corners.
pub fn outline_parts(
    state: &GeometryState,
    places: &[project::Place; 3],
    boundaries: [bool; 3],
) -> Vec<(Figure, [usize; 3])> {
    let mode = if is_back(state, places) { state.back_mode } else { state.front_mode };
    let part = |start: usize| match mode {
        PolygonMode::Line => Some((Figure::Line, [start, (start + 1) % 3, start])),
        PolygonMode::Point => Some((Figure::Point, [start; 3])),
        PolygonMode::Fill | PolygonMode::Cull => None,
    };
    (0..3).filter(|&start| boundaries[start]).filter_map(part).collect()
}

/// A primitive's varying words: for each, corners 0, 1 and 2.
pub fn words(ready: &Ready) -> Vec<u64> {
    let [a, b, c] = ready.attributes.each_ref().map(|it| it.words(&ready.primitive.varyings));
    a.zip(b).zip(c).flat_map(|((a, b), c)| [a, b, c]).collect()
}
