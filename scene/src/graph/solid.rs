//! Meshes given by a formula.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::{Mesh, MeshError, Primitive};

/// A vertex's position, normal and texture coordinates.
type Sample = (Vec3, Vec3, Vec2);

impl Mesh {
    /// A box about the origin, with a whole texture on each face.
    ///
    /// # Panics
    ///
    /// If the size is not finite.
    pub fn cuboid(size: impl Into<Vec3>) -> Self {
        let size = size.into();
        let faces = Self::CUBE.map(|(normal, up)| {
            move |at: Vec2| {
                let corner = normal / 2.0 + up.cross(normal) * (at.x - 0.5) + up * (at.y - 0.5);
                (corner * size, normal, at)
            }
        });
        Self::sheets([1, 1], faces).expect("the size is finite")
    }

    /// The normal and the upward direction of the front, back, left, right, top and bottom.
    const CUBE: [(Vec3, Vec3); 6] = [
        (Vec3::Z, Vec3::Y),
        (Vec3::NEG_Z, Vec3::Y),
        (Vec3::NEG_X, Vec3::Y),
        (Vec3::X, Vec3::Y),
        (Vec3::Y, Vec3::NEG_Z),
        (Vec3::NEG_Y, Vec3::Z),
    ];

    /// A sphere about the origin. A texture wraps it once, with its seam at -z.
    ///
    /// # Panics
    ///
    /// If the radius is not finite.
    pub fn sphere(radius: f32) -> Self {
        let surface = |at: Vec2| {
            let ((sin, cos), (reach, depth)) =
                ((TAU * at.x.fract()).sin_cos(), (PI * at.y).sin_cos());
            let normal = -Vec3::new(reach * sin, depth, reach * cos);
            (normal * radius, normal, at)
        };
        Self::sheets([32, 16], [surface]).expect("the radius is finite")
    }

    /// Surfaces over the unit square, in so many cells across and up. Their fronts are the sides
    /// from which up lies counter-clockwise of across.
    pub(crate) fn sheets(
        [across, up]: [u32; 2],
        surfaces: impl IntoIterator<Item = impl Fn(Vec2) -> Sample>,
    ) -> Result<Self, MeshError> {
        let (mut samples, mut indices) = (Vec::new(), Vec::new());
        for surface in surfaces {
            for (row, column) in (0..=up).flat_map(|row| (0..=across).map(move |it| (row, it))) {
                let (here, above) = (samples.len() as u32, samples.len() as u32 + across + 1);
                if row < up && column < across {
                    indices.extend([here, here + 1, above + 1, here, above + 1, above]);
                }
                samples.push(surface(Vec2::new(
                    column as f32 / across as f32,
                    row as f32 / up as f32,
                )));
            }
        }
        let positions: Arc<[Vec3]> = samples.iter().map(|it| it.0).collect();
        let mut mesh = Self::new(Primitive::Triangles, positions, indices)?;
        mesh.set_normals(samples.iter().map(|it| it.1).collect::<Arc<_>>())?;
        mesh.set_coordinates(samples.iter().map(|it| it.2).collect::<Arc<_>>())?;
        Ok(mesh)
    }
}
