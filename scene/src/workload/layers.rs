//! Layers of two triangles that each cover the picture, from far to near.

use driver::{Enum, gl};

use super::{CORNERS, Script};
use crate::Call;
use crate::texture::{clouds, paint};

const TEXTURE_SIDE: usize = 256;

#[derive(Clone, Copy, Debug)]
pub struct Layers {
    count: u8,
    textures: u32,
    minify: Enum,
    /// How many texels of the first level a pixel spans.
    density: f32,
    blends: bool,
}

impl Layers {
    pub const BLENDED: Self = Self {
        count: 8,
        textures: 1,
        minify: gl::LINEAR_MIPMAP_NEAREST,
        density: 1.0,
        blends: true,
    };
    pub const FLAT: Self = Self { textures: 0, blends: false, ..Self::BLENDED };

    /// Layers whose level of detail lies between the first two mipmaps, nearer to the first.
    pub const fn filtered(minify: Enum, textures: u32) -> Self {
        Self { count: 4, textures, minify, density: 1.25, blends: true }
    }

    pub fn script(self, size: [u32; 2]) -> Script {
        let mut setup = vec![Call::BlendFunc(gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA)];
        setup.extend(self.blends.then_some(Call::Enable(gl::BLEND)));
        for unit in 0..self.textures {
            setup.extend([Call::ActiveTexture(gl::TEXTURE0 + unit), Call::Enable(gl::TEXTURE_2D)]);
            setup.extend(paint(1 + unit, TEXTURE_SIDE, self.minify, |s, t| {
                [
                    1.0,
                    1.0,
                    1.0,
                    ((clouds(s, t) - 0.45) * 4.0 + f64::from(unit) / 2.0).clamp(0.0, 1.0),
                ]
            }));
        }

        let [across, up] = size.map(|side| self.density * side as f32 / TEXTURE_SIDE as f32 / 2.0);
        let mut quads = vec![Call::Begin(gl::QUADS)];
        for layer in (0..self.count).map(|layer| f32::from(layer) / f32::from(self.count)) {
            quads.push(Call::Color([
                0.2 + 0.8 * layer,
                0.3 + 0.4 * layer * layer,
                0.7 - 0.6 * layer,
                1.0,
            ]));
            for [x, y] in CORNERS {
                let [s, t] = [x * across + 3.1 * layer, y * up + 1.7 * layer];
                let place =
                    |unit| Call::MultiTexCoord(gl::TEXTURE0 + unit, [s + 0.3 * unit as f32, t]);
                quads.extend((0..self.textures).map(place));
                quads.push(Call::Vertex([x, y, 0.9 - layer]));
            }
        }
        quads.push(Call::End);
        Script::of_one_list(setup, quads, u64::from(self.count) * u64::from(size[0] * size[1]))
    }
}
