//! Runs a primitive through the stages from clipping to setup.

use crate::assemble::{Assembled, Boundary};
use crate::clip::{self, Outcode, Volume};
use crate::cull::{self, Provoking};
use crate::memory::{Memory, Outside};
use crate::project::{self, Projected};
use crate::setup::{Ready, Setup};
use crate::vertex_engine::Vertex;
use alloc::vec::Vec;
use isa::command::Span;
use isa::format::Vector;
use isa::memory::Stored;
use isa::state::{GeometryState, PolygonMode};
use isa::stream::Job;
use isa::vertex::{Array, INPUTS, Instruction, MAX_CONSTANTS, MAX_INSTRUCTIONS, Output};

/// A vertex with what is found once for all the primitives that share it.
#[derive(Clone)]
pub struct Transformed {
    vertex: Vertex,
    outside_frustum: Outcode,
    /// Its place in the window, if a triangle needs no clipping on its account.
    unclipped: Option<Projected>,
}

/// The stages from clipping to setup, for one draw.
pub struct Geometry<'a> {
    setup: Setup<'a>,
    frustum: Volume,
    polygon_volume: Volume,
}

impl<'a> Geometry<'a> {
    /// For a draw with this geometry state, and the fragment state at this address.
    pub fn new(state: &'a GeometryState, fragment_state: u32) -> Self {
        let frustum = Volume { user_planes: state.clip_planes, guard_band: false };
        // Edges and vertices show where they are clipped, so they get no guard band.
        let guard_band = [state.front_mode, state.back_mode]
            .iter()
            .all(|mode| matches!(mode, PolygonMode::Fill | PolygonMode::Cull));
        let polygon_volume = Volume { guard_band, ..frustum };
        Self { setup: Setup::new(state, fragment_state), frustum, polygon_volume }
    }

    /// Takes in a vertex from the vertex engine.
    pub fn admit(&self, vertex: Vertex) -> Transformed {
        let outside_frustum = self.frustum.outcode(&vertex);
        let inside = outside_frustum == 0 || self.polygon_volume.outcode(&vertex) == 0;
        let unclipped = if inside { self.project(&vertex) } else { None };
        Transformed { vertex, outside_frustum, unclipped }
    }

    /// Draws a primitive. `vertex` gives the vertex at a position in the draw.
    pub fn draw<'v>(
        &mut self,
        primitive: Assembled,
        vertex: impl Fn(u32) -> &'v Transformed,
        emit: &mut impl FnMut(Ready),
    ) {
        if let Assembled::Line { restart: true, .. } | Assembled::Triangle { restart: true, .. } =
            primitive
        {
            self.setup.restart_stipple();
        }
        match primitive {
            Assembled::Point(at) => self.point(vertex(at)).into_iter().for_each(emit),
            Assembled::Line { ends, .. } => self.line(ends.map(vertex)).into_iter().for_each(emit),
            Assembled::Triangle { corners, edges, .. } => {
                self.triangle(corners.map(vertex), edges, emit);
            }
        }
    }

    fn project(&self, vertex: &Vertex) -> Option<Projected> {
        project::project(&self.setup.state.viewport, vertex)
    }

    fn point(&self, point: &Transformed) -> Option<Ready> {
        let projected = point.unclipped.filter(|_| point.outside_frustum == 0)?;
        self.setup.point(projected.place, 0, projected.attributes)
    }

    fn line(&mut self, [start, end]: [&Transformed; 2]) -> Option<Ready> {
        if start.outside_frustum & end.outside_frustum != 0 {
            return None;
        }
        let clipped = clip::line(&self.frustum, [start.vertex, end.vertex])?;
        let ends = [self.project(&clipped[0])?, self.project(&clipped[1])?];
        let provoking = provoking(end);
        let attributes =
            ends.map(|end| cull::attributes(self.setup.state, &end, &provoking, false));
        self.setup.line(ends.map(|end| end.place), 0, attributes)
    }

    fn triangle(
        &mut self,
        corners: [&Transformed; 3],
        edges: [Boundary; 3],
        emit: &mut impl FnMut(Ready),
    ) {
        let [a, b, c] = corners;
        if a.outside_frustum & b.outside_frustum & c.outside_frustum != 0 {
            return;
        }
        let boundaries = core::array::from_fn(|at| match edges[at] {
            Boundary::Never => false,
            Boundary::Flagged => corners[at].vertex[Output::HiddenEdge][0].scale() == 0,
            Boundary::Always => true,
        });
        let provoking = provoking(a);
        if let (Some(a), Some(b), Some(c)) = (&a.unclipped, &b.unclipped, &c.unclipped) {
            return cull::triangle(&mut self.setup, [a, b, c], boundaries, &provoking, emit);
        }

        // What clipping leaves is drawn as a fan about its first corner.
        let corners = core::array::from_fn(|at| (corners[at].vertex, boundaries[at]));
        let polygon = clip::triangle(&self.polygon_volume, corners);
        let projected: Vec<_> = polygon.iter().map(|(vertex, _)| self.project(vertex)).collect();
        for at in 2..polygon.len() {
            if let (Some(a), Some(b), Some(c)) = (&projected[0], &projected[at - 1], &projected[at])
            {
                let (first, last) = (at == 2, at + 1 == polygon.len());
                let boundaries = [first && polygon[0].1, polygon[at - 1].1, last && polygon[at].1];
                cull::triangle(&mut self.setup, [a, b, c], boundaries, &provoking, emit);
            }
        }
    }
}

#[inline]
fn provoking(vertex: &Transformed) -> Provoking {
    match &vertex.unclipped {
        Some(projected) => [projected.attributes.colours, projected.back],
        None => [false, true].map(|back| project::colours(&vertex.vertex, back)),
    }
}

/// What a draw reads from memory before its first vertex.
pub struct Bound {
    /// Its program.
    pub program: Vec<Instruction>,
    /// The program's constants.
    pub constants: Vec<Vector>,
    /// The program's inputs.
    pub arrays: Vec<Array>,
    /// Its geometry state.
    pub state: GeometryState,
}

impl Bound {
    /// Reads what a job names.
    pub fn load(memory: &Memory, job: &Job) -> Result<Self, Outside> {
        fn span<F: Stored>(
            memory: &Memory,
            span: Span,
            limit: usize,
        ) -> Result<Vec<F::Host>, Outside> {
            memory.load_all::<F>(span.address, limit.min(span.count as usize))
        }
        Ok(Self {
            program: span::<Instruction>(memory, job.program, MAX_INSTRUCTIONS)?,
            constants: span::<Vector>(memory, job.constants, MAX_CONSTANTS)?,
            arrays: span::<Array>(memory, job.arrays, INPUTS)?,
            state: memory.load::<GeometryState>(job.geometry)?,
        })
    }
}
