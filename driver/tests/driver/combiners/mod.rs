//! NV_register_combiners, NV_register_combiners2 and NV_texture_env_combine4, against their
//! specifications' formulas in double precision.

mod four;
mod registers;
mod state;

use crate::rig::*;
use crate::vertices::{assert_saved, doubles, full, switch};
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use sinopia_driver::Error::{InvalidEnum, InvalidOperation, InvalidValue};
use sinopia_driver::gl::*;
use sinopia_driver::{Context, Enum, Pixels, Result, TexImage};
use std::array::from_fn;

type Colour = [f64; 4];

/// A colour that 8 bits hold exactly.
fn random_colour(rng: &mut SmallRng) -> Colour {
    from_fn(|_| f64::from(rng.r#gen::<u8>()) / 255.0)
}

fn singles(colour: Colour) -> [f32; 4] {
    colour.map(|it| it as f32)
}

fn pick<T: Copy>(rng: &mut SmallRng, among: &[T]) -> T {
    *among.choose(rng).unwrap()
}

/// Makes a unit the active one, and enables a texture of one texel there.
fn texture(gl: &mut Context, unit: Enum, internal_format: Enum, colour: Colour) -> Result {
    let image = TexImage { target: TEXTURE_2D, level: 0, internal_format, border: 0 };
    let format = if internal_format == DEPTH_COMPONENT { DEPTH_COMPONENT } else { RGBA };
    let bytes = singles(colour).map(f32::to_ne_bytes).concat();
    gl.active_texture(unit)?;
    gl.bind_texture(TEXTURE_2D, unit)?;
    gl.tex_image(image, &[1, 1], Pixels::new(format, FLOAT, &bytes))?;
    gl.enable(TEXTURE_2D)
}
