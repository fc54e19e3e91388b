//! Keeps meshes' arrays and images in buffer and texture objects, which the driver keeps in device
//! memory.
//!
//! The data is immutable, so its address names it. A weak reference keeps that address from being
//! used again, and tells when no graph has the data any more.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use driver::{Context, Enum, Offset, Pixels, Result, TexImage, gl};
use glam::{Vec3, Vec4};
use image::imageops::{self, FilterType};
use isa::Config;
use isa::format::MAX_SIDE;
use isa::memory::PIXEL_BYTES;

use super::state::UNITS;
use crate::graph::{Image, Mesh, Primitive, Shape};

/// The most vertices and indices in a piece of a mesh. Its indices are short, and a mesh that is
/// larger than device memory passes through it piece by piece.
const PIECE_VERTICES: usize = 1 << 15;
const PIECE_INDICES: usize = 6 << 15;
/// Device memory over the most that a texture's largest level takes.
const TEXTURE_SHARE: u32 = 8;

/// The arrays of a mesh that a shape uses.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Wanted {
    pub normals: bool,
    pub coordinates: bool,
    /// If it has colours, the factor of their alpha.
    pub opacity: Option<f32>,
}

impl Wanted {
    pub fn of(Shape { mesh, appearance }: &Shape) -> Self {
        let is_textured = appearance.texture.is_some() || appearance.glow.is_some();
        Self {
            normals: appearance.lit && mesh.normals.is_some(),
            coordinates: is_textured && mesh.coordinates.is_some(),
            opacity: mesh.colours.as_ref().map(|_| appearance.material.opacity),
        }
    }
}

/// What was made from some shared data.
struct Held<T> {
    made: T,
    is_alive: Box<dyn Fn() -> bool + Send>,
}

impl<T> Held<T> {
    fn new<D: ?Sized + Send + Sync + 'static>(data: &Arc<D>, made: T) -> Self {
        let weak = Arc::downgrade(data);
        Self { made, is_alive: Box::new(move || weak.strong_count() > 0) }
    }
}

fn address<D: ?Sized>(data: &Arc<D>) -> usize {
    Arc::as_ptr(data).addr()
}

/// A run of a mesh's primitives.
struct Piece {
    /// The mesh's numbers of its vertices.
    vertices: Vec<u32>,
    /// The buffer of its indices, and how many those are.
    elements: u32,
    count: usize,
}

/// All that is made from one array of indices.
#[derive(Default)]
struct Layout {
    pieces: Vec<Piece>,
    /// By an array's address and its opacity's bits.
    arrays: HashMap<(usize, Option<u32>), Held<Buffers>>,
}

/// An array's buffer for each piece.
struct Buffers {
    names: Vec<u32>,
    /// A fading shape has other colours in each frame, so those last only while they are drawn.
    is_stale: bool,
}

pub(super) struct Residence {
    layouts: HashMap<(usize, usize), Held<Layout>>,
    textures: HashMap<usize, Held<u32>>,
    max_texels: u32,
    /// An image of one white texel.
    pub white: Image,
    /// The bytes given to GL since the last sweep.
    pub new_bytes: u64,
}

impl Residence {
    pub fn new(config: &Config) -> Self {
        let max_texels = config.memory_bytes() / TEXTURE_SHARE / PIXEL_BYTES;
        let (layouts, textures) = Default::default();
        let white = Image::from_fn(1, 1, |_, _| [u8::MAX; 4]);
        Self { layouts, textures, max_texels, white, new_bytes: 0 }
    }

    /// Deletes what was made from data that is gone.
    pub fn sweep(&mut self, gl: &mut Context) -> Result {
        let mut buffers = Vec::new();
        self.layouts.retain(|_, Held { made: layout, is_alive }| {
            let is_kept = is_alive();
            layout.arrays.retain(|&(_, opacity), Held { made, is_alive }| {
                let is_stale = std::mem::replace(
                    &mut made.is_stale,
                    opacity.is_some_and(|it| it != 1f32.to_bits()),
                );
                let is_kept = is_kept && is_alive() && !is_stale;
                buffers.extend(made.names.iter().filter(|_| !is_kept));
                is_kept
            });
            buffers.extend(layout.pieces.iter().filter(|_| !is_kept).map(|it| it.elements));
            is_kept
        });
        let dead = self.textures.extract_if(|_, held| !(held.is_alive)());
        let mut textures: Vec<u32> = dead.map(|(_, held)| held.made).collect();
        // A map's order is random, and a capture should not be.
        buffers.sort_unstable();
        textures.sort_unstable();
        self.new_bytes = 0;
        gl.delete_buffers(&buffers)?;
        gl.delete_textures(&textures)
    }

    /// Binds an image to the active unit. Its sides become powers of two.
    pub fn bind(&mut self, gl: &mut Context, image: &Image) -> Result {
        if let Some(held) = self.textures.get(&address(&image.0)) {
            return gl.bind_texture(gl::TEXTURE_2D, held.made);
        }
        let pixels = image.pixels();
        let mut size =
            [pixels.width(), pixels.height()].map(|it| it.min(MAX_SIDE).next_power_of_two());
        while size[0] * size[1] > self.max_texels {
            size[usize::from(size[1] > size[0])] /= 2;
        }
        let mut texels = match pixels.dimensions() == size.into() {
            true => pixels.clone(),
            false => imageops::resize(pixels, size[0], size[1], FilterType::Triangle),
        };
        imageops::flip_vertical_in_place(&mut texels);
        let name = gl.gen_textures(1)?[0];
        gl.bind_texture(gl::TEXTURE_2D, name)?;
        gl.tex_parameter(gl::TEXTURE_2D, gl::GENERATE_MIPMAP, &[1.0])?;
        gl.tex_parameter(
            gl::TEXTURE_2D,
            gl::TEXTURE_MIN_FILTER,
            &[gl::LINEAR_MIPMAP_LINEAR as f32],
        )?;
        let level =
            TexImage { target: gl::TEXTURE_2D, level: 0, internal_format: gl::RGBA, border: 0 };
        let given = Pixels::new(gl::RGBA, gl::UNSIGNED_BYTE, texels.as_raw());
        gl.tex_image(level, &size.map(|side| side as i32), given)?;
        self.new_bytes += texels.len() as u64;
        self.textures.insert(address(&image.0), Held::new(&image.0, name));
        Ok(())
    }

    /// Draws a mesh with the current state, and says in how many commands.
    pub fn draw(&mut self, gl: &mut Context, mesh: &Mesh, wanted: Wanted) -> Result<u64> {
        let mut upload = Upload { gl, bytes: &mut self.new_bytes };
        let layout = match self.layouts.entry((address(&mesh.indices), mesh.primitive().corners()))
        {
            Entry::Occupied(entry) => &mut entry.into_mut().made,
            Entry::Vacant(entry) => {
                let layout = Layout { pieces: upload.pieces(mesh)?, ..Layout::default() };
                &mut entry.insert(Held::new(&mesh.indices, layout)).made
            }
        };
        let floats = |it: Vec3| it.to_array().map(f32::to_ne_bytes);
        let positions = upload.array(layout, Some(&mesh.positions), None, floats)?;
        let normals = mesh.normals.as_ref().filter(|_| wanted.normals);
        let normals = upload.array(layout, normals, None, floats)?;
        let places = mesh.coordinates.as_ref().filter(|_| wanted.coordinates);
        let places =
            upload.array(layout, places, None, |it| it.to_array().map(f32::to_ne_bytes))?;
        let fade = Vec4::ONE.with_w(wanted.opacity.unwrap_or(1.0)) * f32::from(u8::MAX);
        let bytes = |it: Vec4| [(it * fade).to_array().map(|channel| channel.round() as u8)];
        let colours = upload.array(layout, mesh.colours.as_ref(), wanted.opacity, bytes)?;

        let mode = match mesh.primitive() {
            Primitive::Points => gl::POINTS,
            Primitive::Lines => gl::LINES,
            Primitive::Triangles => gl::TRIANGLES,
        };
        let start = || Arc::new(Offset(0));
        for (number, piece) in layout.pieces.iter().enumerate() {
            let choose = |gl: &mut Context, array: Enum, buffers: &[u32]| {
                let name = buffers.get(number).copied();
                if name.is_some() {
                    gl.enable_client_state(array)
                } else {
                    gl.disable_client_state(array)
                }?;
                gl.bind_buffer(gl::ARRAY_BUFFER, name.unwrap_or(0))
            };
            choose(gl, gl::VERTEX_ARRAY, &positions)?;
            gl.vertex_pointer(3, gl::FLOAT, 0, start())?;
            choose(gl, gl::NORMAL_ARRAY, &normals)?;
            gl.normal_pointer(gl::FLOAT, 0, start())?;
            choose(gl, gl::COLOR_ARRAY, &colours)?;
            gl.color_pointer(4, gl::UNSIGNED_BYTE, 0, start())?;
            for unit in UNITS {
                gl.client_active_texture(unit)?;
                choose(gl, gl::TEXTURE_COORD_ARRAY, &places)?;
                gl.tex_coord_pointer(2, gl::FLOAT, 0, start())?;
            }
            gl.bind_buffer(gl::ELEMENT_ARRAY_BUFFER, piece.elements)?;
            gl.draw_buffer_elements(mode, 0, u32::MAX, piece.count as i32, gl::UNSIGNED_SHORT, 0)?;
        }
        Ok(layout.pieces.len() as u64)
    }
}

/// Makes buffers, and counts their bytes.
struct Upload<'a> {
    gl: &'a mut Context,
    bytes: &'a mut u64,
}

impl Upload<'_> {
    fn buffer(&mut self, bytes: &[u8]) -> Result<u32> {
        let name = self.gl.gen_buffers(1)?[0];
        self.gl.bind_buffer(gl::ARRAY_BUFFER, name)?;
        self.gl.buffer_data(
            gl::ARRAY_BUFFER,
            bytes.len() as isize,
            Some(&bytes),
            gl::STATIC_DRAW,
        )?;
        *self.bytes += bytes.len() as u64;
        Ok(name)
    }

    /// Cuts a mesh into pieces, whose vertices lie in the order of their first use.
    fn pieces(&mut self, mesh: &Mesh) -> Result<Vec<Piece>> {
        let (mut pieces, mut numbers) = (Vec::new(), vec![None; mesh.positions.len()]);
        let corners = mesh.primitive().corners();
        let mut primitives = mesh.indices().chunks(corners).peekable();
        while primitives.peek().is_some() {
            let (mut vertices, mut indices) = (Vec::new(), Vec::new());
            while vertices.len() + corners <= PIECE_VERTICES && indices.len() < PIECE_INDICES {
                let Some(primitive) = primitives.next() else { break };
                for &vertex in primitive {
                    let number: &u16 = numbers[vertex as usize].get_or_insert_with(|| {
                        vertices.push(vertex);
                        (vertices.len() - 1) as u16
                    });
                    indices.push(number.to_ne_bytes());
                }
            }
            vertices.iter().for_each(|&vertex| numbers[vertex as usize] = None);
            let elements = self.buffer(indices.as_flattened())?;
            pieces.push(Piece { vertices, elements, count: indices.len() });
        }
        Ok(pieces)
    }

    /// An array's buffer for each piece, or none if there is no array.
    fn array<T: Copy + Send + Sync + 'static, const WORDS: usize>(
        &mut self,
        layout: &mut Layout,
        array: Option<&Arc<[T]>>,
        opacity: Option<f32>,
        encode: impl Fn(T) -> [[u8; 4]; WORDS],
    ) -> Result<Vec<u32>> {
        let Some(array) = array else { return Ok(Vec::new()) };
        let buffers = match layout.arrays.entry((address(array), opacity.map(f32::to_bits))) {
            Entry::Occupied(entry) => &mut entry.into_mut().made,
            Entry::Vacant(entry) => {
                let names = layout.pieces.iter().map(|piece| {
                    let words: Vec<_> =
                        piece.vertices.iter().map(|&it| encode(array[it as usize])).collect();
                    self.buffer(words.as_flattened().as_flattened())
                });
                let buffers = Buffers { names: names.collect::<Result<_>>()?, is_stale: false };
                &mut entry.insert(Held::new(array, buffers)).made
            }
        };
        buffers.is_stale = false;
        Ok(buffers.names.clone())
    }
}
