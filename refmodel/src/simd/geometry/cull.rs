//! Drops the primitives of a batch that can reach no pixel, and sets the others up.
//!
//! What needs clipping goes to the scalar stages.

use super::assemble::Joined;
use super::pack::Layout;
use super::project::{CUT, Places};
use super::vertex_engine::{BATCH, Numbers, Results};
use crate::assemble::Boundary;
use crate::clip::Outcode;
use crate::cull;
use crate::geometry::{Geometry, Transformed};
use crate::project::{self, Place};
use crate::setup::{self, Setup};
use crate::simd::bin::{Binned, Bins};
use crate::simd::lanes::{Lanes, apart};
use crate::vertex_engine::Vertex;
use alloc::vec::Vec;
use isa::state::{GeometryState, PolygonMode};
use isa::stream::Primitive;
use isa::vertex::Output;

/// Keeps the primitives that may draw something, or move the line stipple.
pub fn retain<W: Lanes>(primitives: &mut Vec<Joined>, state: &GeometryState, places: &Places) {
    apart!(W, {
        let modes = [state.front_mode, state.back_mode];
        let is_drawn = modes.map(|mode| mode != PolygonMode::Cull);
        let needs_centre = modes.map(|mode| mode == PolygonMode::Fill && !state.smooth_polygons);
        let mut kept = 0;
        // No branch here depends on the primitive, for none could be predicted.
        for at in 0..primitives.len() {
            let joined = primitives[at];
            let [a, b, c] = outcodes(&joined, places);
            let corners = corners(&joined, places);
            let face = usize::from(cull::is_back(state, setup::area(&corners)));
            let [start, end] = setup::around(&corners.map(|it| it.position), false);
            let holds_centre = (start[0] < end[0]) & (start[1] < end[1]);
            let shows = is_drawn[face] & (holds_centre | !needs_centre[face]);
            let may_show = shows | ((a | b | c) & CUT != 0) | (joined.corners < 3);
            primitives[kept] = joined;
            kept += usize::from(may_show & (a & b & c & !CUT == 0));
        }
        primitives.truncate(kept);
    });
}

#[inline(always)]
fn outcodes(&Joined { places: [a, b, c], .. }: &Joined, places: &Places) -> [i32; 3] {
    let codes = &places.outcodes;
    [codes[usize::from(a)], codes[usize::from(b)], codes[usize::from(c)]]
}

#[inline(always)]
fn corners(&Joined { places: [a, b, c], .. }: &Joined, places: &Places) -> [Place; 3] {
    [places.get(a), places.get(b), places.get(c)]
}

/// The vertices of a batch that its surviving primitives use.
pub struct Survivors {
    pub numbers: Numbers,
    /// By place in the batch, the place among these.
    ranks: [u8; BATCH],
    /// The reverse.
    pub places: [u8; BATCH],
}

impl Default for Survivors {
    fn default() -> Self {
        Self { numbers: Numbers::default(), ranks: [0; BATCH], places: [0; BATCH] }
    }
}

impl Survivors {
    pub fn find(&mut self, primitives: &[Joined], numbers: &Numbers) {
        let mut is_used = [false; BATCH];
        for place in primitives.iter().flat_map(|joined| joined.places) {
            is_used[usize::from(place)] = true;
        }
        self.numbers.clear();
        for (place, is_used) in is_used.into_iter().enumerate().take(numbers.count()) {
            let rank = self.numbers.offer(numbers.get(place as u8), is_used);
            (self.ranks[place], self.places[usize::from(rank)]) = (rank, place as u8);
        }
    }
}

/// A batch whose vertices are done.
pub struct Finished<'a> {
    pub places: &'a Places,
    pub survivors: &'a Survivors,
    /// The outputs that clipping looks at, by place.
    pub positions: Results<'a>,
    /// The others, by rank.
    pub carried: Results<'a>,
    pub layout: &'a Layout,
    /// Where the first survivor's record starts.
    pub first_record: u32,
    /// Whether each gives its point a size.
    pub has_sizes: bool,
}

impl Finished<'_> {
    pub fn set_up<W: Lanes>(
        &self,
        primitives: &[Joined],
        geometry: &mut Geometry,
        bins: &mut Bins,
    ) {
        apart!(W, {
            for joined in primitives {
                let [a, b, c] = outcodes(joined, self.places);
                // Only triangles have a guard band.
                let is_cut = (a | b | c) & if joined.corners == 3 { CUT } else { !0 } != 0;
                if is_cut || a & b & c != 0 {
                    self.clip(joined, geometry, bins);
                    continue;
                }
                let setup = &mut geometry.setup;
                if joined.restart {
                    setup.restart_stipple();
                }
                let [first, second, _] = joined.places;
                let mut drawn = Drawn { batch: self, setup, bins, provoking: second, back: false };
                match joined.corners {
                    1 => drawn.point(first, 0),
                    2 => drawn.line([first, second], 0),
                    _ => drawn.triangle(joined),
                }
            }
        });
    }

    #[inline(never)]
    fn clip(&self, joined: &Joined, geometry: &mut Geometry, bins: &mut Bins) {
        let admit = |place: u8| {
            let outcode = self.places.outcodes[usize::from(place)] as Outcode;
            Transformed::for_clipping(self.vertex(place), outcode)
        };
        let [a, b, c] = joined.places;
        let vertices = [admit(a), admit(b), admit(c)];
        let vertex = |at: u32| &vertices[at as usize];
        geometry.draw(joined.assembled(), vertex, &mut |ready| bins.push_ready(ready));
    }

    fn vertex(&self, place: u8) -> Vertex {
        let rank = self.survivors.ranks[usize::from(place)];
        let mut vertex = Vertex::default();
        self.positions.copy_wanted(place, &mut vertex);
        self.carried.copy_wanted(rank, &mut vertex);
        vertex
    }

    #[inline(always)]
    fn record(&self, place: u8) -> u32 {
        let rank = self.survivors.ranks[usize::from(place)];
        self.first_record + u32::from(rank) * self.layout.stride() as u32
    }
}

/// [`cull::figure`] for one primitive that needs no clipping.
struct Drawn<'a, 'b> {
    batch: &'a Finished<'a>,
    setup: &'a mut Setup<'b>,
    bins: &'a mut Bins,
    provoking: u8,
    back: bool,
}

impl Drawn<'_, '_> {
    #[inline(always)]
    fn triangle(&mut self, joined: &Joined) {
        let (state, places) = (self.setup.state, corners(joined, self.batch.places));
        (self.provoking, self.back) =
            (joined.places[0], cull::is_back(state, setup::area(&places)));
        let mode = if self.back { state.back_mode } else { state.front_mode };
        let offset = cull::offset(state, mode, &places);
        if mode != PolygonMode::Fill {
            self.outline(joined, mode, offset);
        } else if let Some((primitive, [a, b, c])) = self.setup.bare_triangle(places, offset) {
            self.push(primitive, [joined.places[a], joined.places[b], joined.places[c]]);
        }
    }

    #[inline(never)]
    fn outline(&mut self, joined: &Joined, mode: PolygonMode, offset: i32) {
        for (at, place) in joined.places.into_iter().enumerate() {
            let rank = self.batch.survivors.ranks[usize::from(place)];
            let is_boundary = match joined.edges[at] {
                Boundary::Never => false,
                Boundary::Flagged => self.batch.carried.value(Output::HiddenEdge, 0, rank).0 == 0,
                Boundary::Always => true,
            };
            match mode {
                PolygonMode::Line if is_boundary => {
                    self.line([place, joined.places[(at + 1) % 3]], offset);
                }
                PolygonMode::Point if is_boundary => self.point(place, offset),
                _ => {}
            }
        }
    }

    fn line(&mut self, [start, end]: [u8; 2], offset: i32) {
        let ends = [start, end].map(|place| self.batch.places.get(place));
        if let Some(primitive) = self.setup.bare_line(ends, offset) {
            self.push(primitive, [start, end, start]);
        }
    }

    fn point(&mut self, place: u8, offset: i32) {
        let Finished { places, survivors, carried, has_sizes, .. } = self.batch;
        let ((output, lane), rank) = (Output::POINT_SIZE, survivors.ranks[usize::from(place)]);
        let size = match has_sizes {
            true => project::point_size(carried.value(output, lane, rank)),
            false => self.setup.state.point_size,
        };
        if let Some(primitive) = self.setup.bare_point(places.get(place), size, offset) {
            self.push(primitive, [place; 3]);
        }
    }

    #[inline(always)]
    fn push(&mut self, primitive: Primitive, [a, b, c]: [u8; 3]) {
        let batch = self.batch;
        let records = [batch.record(a), batch.record(b), batch.record(c)];
        let coloured =
            if self.setup.state.flat { [batch.record(self.provoking); 3] } else { records };
        let face = batch.layout.faces[usize::from(self.back)];
        self.bins.push(Binned { primitive, records, faces: coloured.map(|start| start + face) });
    }
}
