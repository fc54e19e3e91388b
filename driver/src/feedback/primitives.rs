//! Takes transformed vertices as far as rasterization, by the model's assembly and clipping.

use alloc::vec::Vec;
use core::array::from_fn;

use isa::format::{DEPTH_ONE, Scaled};
use isa::state::{GeometryState, PolygonMode, Varyings};
use isa::vertex::Output;
use refmodel::assemble::{Assembled, Boundary, assemble};
use refmodel::clip::{self, Volume};
use refmodel::vertex_engine::Vertex;

use super::tokens::Fed;
use super::{Feedback, Mode};
use crate::vertex::Vertices;
use crate::{Context, Enum, gl};

/// The stages from clipping on.
struct Reporter<'a> {
    feedback: &'a mut Feedback,
    state: GeometryState,
    volume: Volume,
    /// Whether the next line starts the line stipple again.
    restart: bool,
}

impl Context {
    /// Selects or feeds back primitives.
    pub(crate) fn report_vertices(&mut self, vertices: &Vertices) {
        let (stage, mut values) = (self.host_stage(vertices.varying), self.current.clone());
        let mut transform = |number: u32| {
            vertices.load(number, &mut values);
            stage.run(&values)
        };
        let state = self.geometry_state(Varyings::default());
        let volume = Volume { user_planes: state.clip_planes, guard_band: false };
        let mut reporter = Reporter { feedback: &mut self.feedback, state, volume, restart: true };
        for (mode, range) in &vertices.primitives {
            for primitive in assemble(*mode, range.len() as u32) {
                reporter.primitive(primitive, |position| transform(range.start + position));
            }
        }
    }
}

impl Reporter<'_> {
    fn primitive(&mut self, primitive: Assembled, mut vertex: impl FnMut(u32) -> Vertex) {
        match primitive {
            Assembled::Point(at) => self.point(&vertex(at)),
            Assembled::Line { ends, restart } => {
                self.restart |= restart;
                self.line(ends.map(vertex));
            }
            Assembled::Triangle { corners, edges, restart } => {
                self.restart |= restart;
                self.triangle(corners, edges, vertex);
            }
        }
    }

    fn point(&mut self, vertex: &Vertex) {
        if clip::point(&self.volume, vertex) {
            self.report(gl::POINT_TOKEN, &[self.fed(vertex, vertex, false)]);
        }
    }

    fn line(&mut self, ends: [Vertex; 2]) {
        if let Some(clipped) = clip::line(&self.volume, ends) {
            self.report_line(clipped.map(|end| self.fed(&end, &ends[1], false)));
        }
    }

    fn triangle(
        &mut self,
        positions: [u32; 3],
        edges: [Boundary; 3],
        mut vertex: impl FnMut(u32) -> Vertex,
    ) {
        let mut corners: [clip::Corner; 3] = from_fn(|at| {
            let vertex = vertex(positions[at]);
            let is_hidden = vertex[Output::HiddenEdge][0].scale() != 0;
            (vertex, edges[at] == Boundary::Always || edges[at] == Boundary::Flagged && !is_hidden)
        });
        // Assembly puts the provoking vertex first. Programs expect their own first one there.
        let provoking = corners[0].0;
        corners.rotate_left((0..positions.len()).min_by_key(|&at| positions[at]).unwrap_or(0));
        let polygon = clip::triangle(&self.volume, corners);
        if polygon.is_empty() {
            return;
        }

        let next = |at: usize| (at + 1) % polygon.len();
        let places: Vec<_> = polygon.iter().map(|(vertex, _)| self.window(vertex)).collect();
        let cross = |a: [f64; 4], b: [f64; 4]| a[0] * b[1] - b[0] * a[1];
        let area: f64 = (0..places.len()).map(|at| cross(places[at], places[next(at)])).sum();
        let back = if self.state.front_is_clockwise { area >= 0.0 } else { area <= 0.0 };
        let fed: Vec<_> =
            polygon.iter().map(|(vertex, _)| self.fed(vertex, &provoking, back)).collect();
        let starts = (0..polygon.len()).filter(|&at| polygon[at].1);
        match if back { self.state.back_mode } else { self.state.front_mode } {
            PolygonMode::Cull => {}
            PolygonMode::Line if self.feedback.mode == Mode::Feedback => {
                starts.for_each(|at| self.report_line([fed[at], fed[next(at)]]));
            }
            PolygonMode::Point if self.feedback.mode == Mode::Feedback => {
                starts.for_each(|at| self.report(gl::POINT_TOKEN, &[fed[at]]));
            }
            _ => self.report(gl::POLYGON_TOKEN, &fed),
        }
    }

    fn report_line(&mut self, ends: [Fed; 2]) {
        let token =
            if core::mem::take(&mut self.restart) { gl::LINE_RESET_TOKEN } else { gl::LINE_TOKEN };
        self.report(token, &ends);
    }

    fn report(&mut self, token: Enum, vertices: &[Fed]) {
        if self.feedback.mode == Mode::Select {
            vertices.iter().for_each(|vertex| self.feedback.selection.hit(vertex.window[2]));
        } else {
            self.feedback.tokens.add(token, vertices);
        }
    }

    /// The window coordinates, without the rounding that rasterization would bring.
    fn window(&self, vertex: &Vertex) -> [f64; 4] {
        let (clip, viewport) = (vertex[Output::Position].map(Scaled::to_f64), &self.state.viewport);
        let [x, y, z] = from_fn(|axis| {
            clip[axis] / clip[3] * viewport.scale[axis].to_f64() + viewport.offset[axis].to_f64()
        });
        [x, y, (z / f64::from(DEPTH_ONE)).clamp(0.0, 1.0), clip[3]]
    }

    fn fed(&self, vertex: &Vertex, provoking: &Vertex, back: bool) -> Fed {
        let shaded = if self.state.flat { provoking } else { vertex };
        let face = if back && self.state.two_sided { Output::BackPrimary } else { Output::Primary };
        Fed {
            window: self.window(vertex),
            colour: shaded[face].map(Scaled::to_f64),
            coordinates: vertex[Output::Coordinates0].map(Scaled::to_f64),
        }
    }
}
