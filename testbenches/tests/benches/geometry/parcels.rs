//! Feeds the geometry units their parcels.

use isa::state::GeometryState;
use refmodel::project::{Projected, project};
use refmodel::vertex_engine::Vertex;
use rtl_gen::geometry::records::{Joined, Lane, LaneName, Parcel};
use rtl_gen::vertex::token::Figure;
use sinopia_testbenches::bench::Bench;
pub use sinopia_testbenches::stages::geometry::*;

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
