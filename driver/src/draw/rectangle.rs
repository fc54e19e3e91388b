//! Draws an image as fragments that carry the raster position's values (GL 1.2.1, 3.6.5 and 3.7).

use super::{Pass, Shaded};
use crate::device::Block;
use crate::rasterization::viewport;
use crate::vertex::{Attribute, Attributes, Mesh, Vertices, fill_out};
use crate::{Context, Result};
use isa::command::Mode;
use isa::format::MAX_SIDE;
use isa::multisample::MAX_SAMPLES;
use isa::shading::{Role, Sampler};
use isa::state::{Coordinates, GeometryState, Operations, Rectangle};

/// A rectangle of the window, and the image that fills it.
pub(crate) struct PixelQuad {
    /// Two opposite corners, in window coordinates.
    pub corners: [[f32; 2]; 2],
    /// The sampler's s and t at those corners.
    pub coordinates: [[f32; 2]; 2],
    pub sampler: Sampler,
    pub role: Role,
    /// The memory that the sampler reads.
    pub block: Block,
    /// What happens to its fragments, in place of texturing, fog and the current operations.
    pub operations: Option<Operations>,
    /// The samples that it leaves alone.
    pub dropped: [bool; MAX_SAMPLES],
}

impl PixelQuad {
    fn mesh(&self) -> Mesh {
        let (mut vertices, mut values) = (Vertices::default(), Default::default());
        for [x, y] in [[0, 0], [1, 0], [1, 1], [0, 1]] {
            let pick = |pair: [[f32; 2]; 2]| [pair[x][0], pair[y][1]];
            let position = pick(self.corners).map(|lane| lane / MAX_SIDE as f32);
            vertices.varying.insert(Attribute::coordinates(0));
            vertices.set(&mut values, Attribute::coordinates(0), fill_out(pick(self.coordinates)));
            vertices.set(&mut values, Attribute::POSITION, fill_out(position));
        }
        vertices.close(Mode::Quads, 0);
        Mesh::new(&vertices, Attributes::DRAWN)
    }
}

impl Context {
    /// Draws a pixel rectangle. It is textured, fogged and tested, and nothing else applies to it.
    pub(crate) fn draw_rectangle(&mut self, quad: PixelQuad) -> Result {
        let mesh = quad.mesh();
        let is_projective = |gl: &Self, unit: usize| gl.raster.coordinates[unit][3] != 1.0;
        let mut shaded = match quad.operations {
            Some(operations) => Shaded::plain(operations),
            None => self.shaded(is_projective)?,
        };
        let dropped = shaded.fragment.multisampling.dropped.iter_mut();
        dropped.zip(quad.dropped).for_each(|(is_dropped, also)| *is_dropped |= also);
        let key = self.rectangle_key(mesh.layout.varying, shaded.units());
        shaded.add(quad.role, quad.sampler, Coordinates::Planar, quad.block);
        let (side, depth) = (MAX_SIDE.into(), self.raster.window[2].into());
        let geometry = GeometryState {
            viewport: viewport(([side, side, 0.0], [0.0, 0.0, depth])),
            viewport_area: Rectangle::of_size(MAX_SIDE, MAX_SIDE),
            scissor: self.scissor_area(),
            varyings: shaded.varyings,
            flat: true,
            ..GeometryState::default()
        };
        let pass = Pass::new(self.device_stage(&key)?, geometry, shaded);
        self.stream(pass, &mesh)
    }
}
