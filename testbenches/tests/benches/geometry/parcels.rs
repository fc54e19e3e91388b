//! The model's vertices and primitives, as they pass between the hardware's units.

use std::array::from_fn;

use isa::format::Scaled;
use isa::state::{GeometryState, PolygonMode};
use isa::vertex::Output;
use refmodel::project::{self, Projected, project};
use refmodel::scaled::canonical;
use refmodel::vertex_engine::Vertex;
use rtl_gen::geometry::records::{Joined, Lane, LaneName, Parcel, Place, Placed};
use rtl_gen::vertex::token::Figure;
use sinopia_testbenches::bench::Bench;

use super::input::Maker;

/// Gives an idle unit a new state, as the geometry half does.
pub fn bind(bench: &mut Bench, state: &GeometryState) {
    bench.set::<GeometryState>("state", state);
    bench.step();
}

/// Runs until a unit says that it has done all its work.
pub fn drain(bench: &mut Bench) {
    bench.run_until(|bench| bench.has_taken_all() && bench.get::<bool>("idle"));
}

/// A parcel without the members that mean nothing.
pub fn meaning(parcel: Parcel) -> Result<Joined, Lane> {
    if parcel.is_primitive { Ok(parcel.primitive) } else { Err(parcel.lane) }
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
    let lanes = |&output: &Output| {
        (0..lanes_of(state, output) as u32).rev().map(move |index| LaneName { output, index })
    };
    Output::ALL.iter().flat_map(lanes).collect()
}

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

impl Maker {
    pub fn lane(&mut self, slot: u32, name: LaneName, value: u32) -> Parcel {
        Parcel { is_primitive: false, lane: Lane { slot, name, value }, ..self.noise::<Parcel>() }
    }

    /// A primitive among the vertices in `slots`.
    pub fn primitive(&mut self, slots: &[u32]) -> Parcel {
        let mut parcel = Parcel { is_primitive: true, ..self.noise::<Parcel>() };
        let Joined { figure, corners, provoking, .. } = &mut parcel.primitive;
        *figure = self.choose(&[Figure::Point, Figure::Line, Figure::Triangle, Figure::Triangle]);
        *corners = [self.choose(slots); 3];
        corners[1..=*figure as usize].fill_with(|| self.choose(slots));
        *provoking = self.choose(slots);
        parcel
    }

    /// Some vertices that have a place in the window, before and after projection.
    pub fn projected(&mut self, state: &GeometryState) -> Vec<(Vertex, Projected)> {
        let project = |vertex| Some((vertex, project(&state.viewport, &vertex)?));
        self.draw().vertices.into_iter().filter_map(project).collect()
    }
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
