//! Draws a mesh whose points fade. They need a vertex program that other primitives must not have.

use crate::vertex::Mesh;
use crate::{Context, Result};
use isa::command::{Draw, Mode};

fn is_points(draw: &Draw) -> bool {
    draw.mode == Mode::Points
}

impl Mesh {
    pub(super) fn has_points(&self) -> bool {
        self.draws.iter().any(is_points)
    }
}

impl Context {
    pub(super) fn draw_fading(&mut self, mesh: &Mesh) -> Result {
        let mut part =
            Mesh { layout: mesh.layout.clone(), bytes: mesh.bytes.clone(), ..Mesh::default() };
        mesh.draws.chunk_by(|a, b| is_points(a) == is_points(b)).try_for_each(|draws| {
            part.draws = draws.to_vec();
            let pass = self.pass(&part.layout, part.has_points())?;
            self.stream(pass, &part)
        })
    }
}
