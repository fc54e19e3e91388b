//! A rippled sheet of triangle strips that covers the picture, all facing the eye and all drawn.

use std::f64::consts::TAU;

use driver::gl;

use super::Script;
use crate::Call;
use crate::mesh::{Sample, grid, unit};

#[derive(Clone, Copy, Debug)]
pub struct Sheet {
    /// The pixels along a square of two triangles.
    pub cell_side: u32,
    /// How many directional lights shine on it. With none, each normal gives way to a colour.
    pub lights: u32,
}

impl Sheet {
    pub fn script(self, size: [u32; 2]) -> Script {
        let cells = size.map(|side| side.div_ceil(self.cell_side));
        let mut strips = grid(cells, |u, v| {
            let [x, y] = [u, v].map(|at| 2.0 * at - 1.0);
            let (rise, height) = (TAU * 2.0 * (x * x + y * y)).sin_cos();
            Sample { position: [x, y, 0.04 * height], normal: unit([x * rise, y * rise, 1.0]) }
        });
        for call in strips.iter_mut().filter(|_| self.lights == 0) {
            if let Call::Normal([x, y, z]) = *call {
                *call = Call::Color([0.5 + 0.5 * x, 0.5 + 0.5 * y, z, 1.0]);
            }
        }

        let mut setup = vec![
            Call::Material(gl::AMBIENT_AND_DIFFUSE, [0.8, 0.25, 0.05, 1.0]),
            Call::Material(gl::SPECULAR, [0.6, 0.6, 0.6, 1.0]),
            Call::Material(gl::SHININESS, [20.0; 4]),
        ];
        for index in 0..self.lights {
            let (light, share) = (gl::LIGHT0 + index, 1.0 / self.lights as f32);
            let shift = 1.2 * share * index as f32;
            setup.extend([
                Call::Light(light, gl::POSITION, [shift - 0.5, 0.6 - shift, 0.7, 0.0]),
                Call::Light(light, gl::DIFFUSE, [share, share, share, 1.0]),
                Call::Light(light, gl::SPECULAR, [share, share, share, 1.0]),
                Call::Enable(light),
                Call::Enable(gl::LIGHTING),
            ]);
        }
        Script::of_one_list(setup, strips, 2 * u64::from(cells[0] * cells[1]))
    }
}
