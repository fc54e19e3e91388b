//! Runs a primitive through the stages from clipping to setup.

use crate::assemble::{Assembled, Boundary};
use crate::clip::{self, Between, Outcode, Volume};
use crate::cull::{self, Figure, Provoking};
use crate::memory::{Memory, Outside};
use crate::project::{self, Projected};
use crate::setup::{Ready, Setup};
use crate::vertex_engine::Vertex;
use alloc::vec::Vec;
use isa::command::Span;
use isa::format::Vector;
use isa::memory::Stored;
use isa::state::{GeometryExtension, GeometryState, PolygonMode};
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

impl Transformed {
    /// A vertex of a primitive that is known to need clipping, which will project what it leaves.
    pub(crate) fn for_clipping(vertex: Vertex, outside_frustum: Outcode) -> Self {
        Self { vertex, outside_frustum, unclipped: None }
    }
}

/// Takes what clipping leaves.
pub(crate) trait Sink {
    /// What follows is left of the draw's next primitive.
    fn begin(&mut self) {}

    /// `sizes` are those that the figure's corners have as points.
    fn accept(&mut self, setup: &mut Setup, figure: Figure, sizes: [u32; 3], provoking: &Provoking);
}

/// Sets figures up, for whatever takes the primitives.
pub(crate) struct SetUp<F>(pub F);

impl<F: FnMut(Ready)> Sink for SetUp<F> {
    #[inline]
    fn accept(
        &mut self,
        setup: &mut Setup,
        figure: Figure,
        sizes: [u32; 3],
        provoking: &Provoking,
    ) {
        cull::figure(setup, figure, sizes, provoking, &mut self.0);
    }
}

/// The stages from clipping to setup, for one draw.
pub struct Geometry<'a> {
    pub(crate) setup: Setup<'a>,
    frustum: Volume,
    polygon_volume: Volume,
    pub(crate) between: Between,
    pub(crate) extension: GeometryExtension,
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
        Self {
            setup: Setup::new(state, fragment_state),
            frustum,
            polygon_volume,
            between: clip::between,
            extension: GeometryExtension::default(),
        }
    }

    /// The same, with what the extensions add to the state.
    pub fn extended(self, extension: GeometryExtension) -> Self {
        Self { extension, ..self }
    }

    pub(crate) fn has_guard_band(&self) -> bool {
        self.polygon_volume.guard_band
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
        self.clip(primitive, vertex, &mut SetUp(emit));
    }

    /// The same, as far as projection.
    pub(crate) fn clip<'v>(
        &mut self,
        primitive: Assembled,
        vertex: impl Fn(u32) -> &'v Transformed,
        sink: &mut impl Sink,
    ) {
        if let Assembled::Line { restart: true, .. } | Assembled::Triangle { restart: true, .. } =
            primitive
        {
            self.setup.restart_stipple();
        }
        match primitive {
            Assembled::Point(at) => self.point(vertex(at), sink),
            Assembled::Line { ends, .. } => self.line(ends.map(vertex), sink),
            Assembled::Triangle { corners, edges, .. } => {
                self.triangle(corners.map(vertex), edges, sink);
            }
        }
    }

    fn project(&self, vertex: &Vertex) -> Option<Projected> {
        project::project(&self.setup.state.viewport, vertex)
    }

    /// The size that a vertex has as a point.
    fn size(&self, vertex: &Vertex) -> u32 {
        let (output, lane) = Output::POINT_SIZE;
        match self.extension.point_sizes {
            true => project::point_size(vertex[output][lane]),
            false => self.setup.state.point_size,
        }
    }

    fn point(&mut self, point: &Transformed, sink: &mut impl Sink) {
        if let (Some(projected), 0) = (&point.unclipped, point.outside_frustum) {
            let sizes = [self.size(&point.vertex); 3];
            sink.accept(&mut self.setup, Figure::Point(projected), sizes, &cull::faces(projected));
        }
    }

    fn line(&mut self, [start, end]: [&Transformed; 2], sink: &mut impl Sink) {
        if start.outside_frustum & end.outside_frustum == 0
            && let Some(clipped) =
                clip::line_by(self.between, &self.frustum, [start.vertex, end.vertex])
            && let [Some(a), Some(b)] = &clipped.map(|end| self.project(&end))
        {
            sink.accept(&mut self.setup, Figure::Line([a, b]), [0; 3], &provoking(end));
        }
    }

    fn triangle(&mut self, corners: [&Transformed; 3], edges: [Boundary; 3], sink: &mut impl Sink) {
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
            let sizes = corners.map(|corner| self.size(&corner.vertex));
            return sink.accept(
                &mut self.setup,
                Figure::Triangle([a, b, c], boundaries),
                sizes,
                &provoking,
            );
        }

        // What clipping leaves is drawn as a fan about its first corner.
        let corners = core::array::from_fn(|at| (corners[at].vertex, boundaries[at]));
        let polygon = clip::triangle_by(self.between, &self.polygon_volume, corners);
        let projected: Vec<_> = polygon.iter().map(|(vertex, _)| self.project(vertex)).collect();
        for at in 2..polygon.len() {
            if let (Some(a), Some(b), Some(c)) = (&projected[0], &projected[at - 1], &projected[at])
            {
                let (first, last) = (at == 2, at + 1 == polygon.len());
                let boundaries = [first && polygon[0].1, polygon[at - 1].1, last && polygon[at].1];
                let sizes = [0, at - 1, at].map(|corner| self.size(&polygon[corner].0));
                sink.accept(
                    &mut self.setup,
                    Figure::Triangle([a, b, c], boundaries),
                    sizes,
                    &provoking,
                );
            }
        }
    }
}

#[inline]
fn provoking(vertex: &Transformed) -> Provoking {
    match &vertex.unclipped {
        Some(projected) => cull::faces(projected),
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
