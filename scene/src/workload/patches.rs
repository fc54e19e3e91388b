//! Small textured squares, each a draw of its own, with one thing changed before each.

use driver::gl;

use super::{CORNERS, Script, list};
use crate::Call;
use crate::texture::paint;

/// The pixels from one patch to the next. A patch spans half of them.
const PITCH: u32 = 8;
/// More textures than the hardware keeps fragment states.
const TEXTURES: u32 = 61;

/// What changes between draws.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    None,
    Matrix,
    Blend,
    Texture,
}

pub fn script(change: Change, size: [u32; 2]) -> Script {
    let mut setup = vec![Call::Enable(gl::TEXTURE_2D), Call::BlendFunc(gl::SRC_ALPHA, gl::ONE)];
    for name in 1..=TEXTURES {
        let hue = f64::from(name) / f64::from(TEXTURES);
        setup.extend(paint(name, 4, gl::LINEAR, |s, t| [s, hue, 1.0 - hue * t, 0.5]));
    }

    let [columns, rows] = size.map(|side| side.div_ceil(PITCH));
    let mut frame = Vec::new();
    for patch in 0..columns * rows {
        let place = |cell: u32, cells: u32, corner: f32| {
            (2.0 * cell as f32 + 1.0 + corner / 2.0) / cells as f32 - 1.0
        };
        let corners = CORNERS.into_iter().flat_map(|[x, y]| {
            let position =
                [place(patch % columns, columns, x), place(patch / columns, rows, y), 0.0];
            [
                Call::MultiTexCoord(gl::TEXTURE0, [x, y].map(|at| (at + 1.0) / 2.0)),
                Call::Vertex(position),
            ]
        });
        let quad = [Call::Begin(gl::QUADS)].into_iter().chain(corners).chain([Call::End]);
        setup.extend(list(1 + patch, quad.collect()));
        frame.extend(match change {
            Change::None => None,
            Change::Matrix => Some(Call::LoadMatrix(receding(f64::from(patch % 7) / 8.0))),
            Change::Blend if patch % 2 == 0 => Some(Call::Enable(gl::BLEND)),
            Change::Blend => Some(Call::Disable(gl::BLEND)),
            Change::Texture => Some(Call::BindTexture(1 + patch % TEXTURES)),
        });
        frame.push(Call::CallList(1 + patch));
    }
    Script { setup, frame, items: u64::from(columns * rows) }
}

/// The matrix that moves everything back by `depth`.
fn receding(depth: f64) -> [f64; 16] {
    std::array::from_fn(|at| if at == 14 { depth } else { f64::from(at % 5 == 0) })
}
