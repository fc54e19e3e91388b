//! A context on the model, and ways to look at what it drew.

use isa::Config;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use refmodel::Model;
use sinopia_driver::{Buffer, Context, Enum, Gpu, Surface, Visual, gl};
use std::ops::{Deref, DerefMut};

pub const EVERY_BUFFER: Visual =
    Visual { double_buffered: true, depth: true, stencil: true, accumulation: true };
pub const BLANK: [u8; 4] = [0; 4];
pub const WHITE: [u8; 4] = [255; 4];
pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const GREEN: [u8; 4] = [0, 255, 0, 255];

/// Sizes for scenes whose coordinates reach four times as far: from 2^-10 to 2^31.
pub const SCALES: [f64; 3] = [1.0 / 4096.0, 1.0, (1 << 29) as f64];

pub struct Rig {
    pub gpu: Gpu,
    pub surface: Surface,
    context: Context,
}

impl Deref for Rig {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.context
    }
}

impl DerefMut for Rig {
    fn deref_mut(&mut self) -> &mut Context {
        &mut self.context
    }
}

impl Rig {
    /// A square surface with every buffer, on the `standard` preset.
    pub fn new(side: u32) -> Self {
        Self::on(&Gpu::new(Box::new(Model::new(Config::STANDARD))), side, EVERY_BUFFER, None)
    }

    /// Likewise, with object coordinates in pixels.
    pub fn in_pixels(side: u32) -> Self {
        let mut rig = Self::new(side);
        rig.matrix_mode(gl::PROJECTION).unwrap();
        rig.ortho(0.0, side.into(), 0.0, side.into(), -1.0, 1.0).unwrap();
        rig.matrix_mode(gl::MODELVIEW).unwrap();
        rig
    }

    pub fn on(gpu: &Gpu, side: u32, visual: Visual, share: Option<&Context>) -> Self {
        Self::with(gpu, Surface::new(gpu, side, side, visual).unwrap(), share)
    }

    pub fn with(gpu: &Gpu, surface: Surface, share: Option<&Context>) -> Self {
        let mut context = Context::new(gpu, share.map(Context::share_group).as_ref());
        context.make_current(&surface, &surface).unwrap();
        Self { gpu: gpu.clone(), surface, context }
    }

    pub fn draw<const N: usize>(&mut self, mode: Enum, vertices: &[[f32; N]]) {
        self.begin(mode).unwrap();
        vertices.iter().for_each(|&vertex| self.vertex(vertex));
        self.end().unwrap();
    }

    /// Covers the viewport, if the matrices are the identity.
    pub fn cover(&mut self, z: f32) {
        self.draw(gl::TRIANGLES, &[[-1.0, -1.0, z], [3.0, -1.0, z], [-1.0, 3.0, z]]);
    }

    /// A colour buffer, from the bottom row up.
    pub fn colours(&mut self, buffer: Buffer) -> Vec<[u8; 4]> {
        self.flush().unwrap();
        let bytes = self.surface.read(buffer).unwrap();
        bytes
            .as_chunks()
            .0
            .chunks(self.surface.size().0 as usize)
            .rev()
            .flatten()
            .copied()
            .collect()
    }

    pub fn picture(&mut self) -> Vec<[u8; 4]> {
        self.colours(Buffer::Back)
    }

    pub fn pixel(&mut self, x: usize, y: usize) -> [u8; 4] {
        self.picture()[y * self.surface.size().0 as usize + x]
    }

    /// The back buffer's rows from the top down, with `#` for each pixel that is not blank.
    pub fn sketch(&mut self) -> Vec<String> {
        let mark = |pixel: &[u8; 4]| if *pixel == BLANK { '.' } else { '#' };
        let width = self.surface.size().0 as usize;
        self.picture().chunks(width).rev().map(|row| row.iter().map(mark).collect()).collect()
    }

    fn words(&mut self, format: Enum) -> Vec<u32> {
        let (width, height) = self.surface.size();
        let mut bytes = vec![0; (4 * width * height) as usize];
        let sides = [width as i32, height as i32];
        self.read_pixels([0, 0], sides, format, gl::UNSIGNED_INT, &mut bytes).unwrap();
        bytes.as_chunks().0.iter().map(|&word| u32::from_ne_bytes(word)).collect()
    }

    /// The depth buffer, spread over 32 bits.
    pub fn depths(&mut self) -> Vec<u32> {
        self.words(gl::DEPTH_COMPONENT)
    }

    pub fn stencils(&mut self) -> Vec<u32> {
        self.words(gl::STENCIL_INDEX)
    }

    pub fn wipe(&mut self) {
        self.clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT).unwrap();
    }

    pub fn numbers(&mut self, name: Enum) -> Vec<f64> {
        self.get(name).unwrap().doubles().to_vec()
    }
}

pub fn seeded(seed: u64) -> SmallRng {
    SmallRng::seed_from_u64(seed)
}

/// Numbers from `low` to `high`.
pub fn between<const N: usize>(rng: &mut SmallRng, low: f64, high: f64) -> [f32; N] {
    std::array::from_fn(|_| rng.gen_range(low..high) as f32)
}

pub fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn unit(vector: [f64; 3]) -> [f64; 3] {
    vector.map(|lane| lane / dot(vector, vector).sqrt())
}

/// Asserts that a pixel is within `steps` of 255 times a colour that is held to 0..1.
#[track_caller]
pub fn assert_colour(pixel: [u8; 4], colour: [f64; 4], steps: f64, case: impl std::fmt::Debug) {
    let expected = colour.map(|lane| lane.clamp(0.0, 1.0) * 255.0);
    let is_near = (0..4).all(|lane| (f64::from(pixel[lane]) - expected[lane]).abs() <= steps);
    assert!(is_near, "{case:?}: {pixel:?} is not {expected:?}");
}

/// A modelview matrix that scales, turns about z and then moves, and what it does by formula.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub stretch: [f64; 3],
    degrees: f64,
    shift: [f64; 3],
}

impl Pose {
    /// One that takes the cube of side 2 `scale` to somewhere in front of the eye.
    pub fn random(rng: &mut SmallRng, scale: f64) -> Self {
        let [x, y] = between(rng, -scale, scale).map(f64::from);
        let stretch = between(rng, 0.5, 1.0).map(f64::from);
        Self { stretch, degrees: rng.gen_range(0.0..360.0), shift: [x, y, -3.0 * scale] }
    }

    pub fn multiply(&self, gl: &mut Context) {
        gl.translate(self.shift[0], self.shift[1], self.shift[2]).unwrap();
        gl.rotate(self.degrees, 0.0, 0.0, 2.0).unwrap();
        gl.scale(self.stretch[0], self.stretch[1], self.stretch[2]).unwrap();
    }

    pub fn divide(&self, gl: &mut Context) {
        gl.scale(1.0 / self.stretch[0], 1.0 / self.stretch[1], 1.0 / self.stretch[2]).unwrap();
        gl.rotate(-self.degrees, 0.0, 0.0, 1.0).unwrap();
        gl.translate(-self.shift[0], -self.shift[1], -self.shift[2]).unwrap();
    }

    fn turn(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let (sine, cosine) = self.degrees.to_radians().sin_cos();
        [cosine * x - sine * y, sine * x + cosine * y, z]
    }

    pub fn point(&self, point: [f32; 3]) -> [f64; 3] {
        let turned = self.turn([0, 1, 2].map(|axis| f64::from(point[axis]) * self.stretch[axis]));
        [0, 1, 2].map(|axis| turned[axis] + self.shift[axis])
    }

    pub fn normal(&self, normal: [f32; 3]) -> [f64; 3] {
        self.turn([0, 1, 2].map(|axis| f64::from(normal[axis]) / self.stretch[axis]))
    }
}
