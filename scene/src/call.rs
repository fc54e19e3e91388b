//! GL calls as data, so that another GL can be given exactly the same ones.

use driver::{Context, Enum, Pixels, Result, TexImage, gl};

/// The GL command of the same name. Textures are two-dimensional, and materials face the front.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Call {
    ActiveTexture(Enum),
    Begin(Enum),
    BindTexture(u32),
    BlendFunc(Enum, Enum),
    CallList(u32),
    Clear(u32),
    Color([f32; 4]),
    Disable(Enum),
    Enable(Enum),
    End,
    EndList,
    Light(Enum, Enum, [f32; 4]),
    LoadMatrix([f64; 16]),
    Material(Enum, [f32; 4]),
    MultiTexCoord(Enum, [f32; 2]),
    /// Compiles without executing.
    NewList(u32),
    Normal([f32; 3]),
    /// A square level of RGBA bytes.
    TexImage {
        level: i32,
        side: i32,
        bytes: Vec<u8>,
    },
    TexParameter(Enum, Enum),
    Vertex([f32; 3]),
}

/// Makes the calls on Sinopia's driver.
pub fn play(gl: &mut Context, calls: &[Call]) -> Result {
    calls.iter().try_for_each(|call| call.make(gl))
}

impl Call {
    fn make(&self, gl: &mut Context) -> Result {
        match *self {
            Self::ActiveTexture(unit) => gl.active_texture(unit)?,
            Self::Begin(mode) => gl.begin(mode)?,
            Self::BindTexture(name) => gl.bind_texture(gl::TEXTURE_2D, name)?,
            Self::BlendFunc(source, destination) => gl.blend_func(source, destination)?,
            Self::CallList(name) => gl.call_list(name)?,
            Self::Clear(buffers) => gl.clear(buffers)?,
            Self::Color(colour) => gl.color(colour),
            Self::Disable(capability) => gl.disable(capability)?,
            Self::Enable(capability) => gl.enable(capability)?,
            Self::End => gl.end()?,
            Self::EndList => gl.end_list()?,
            Self::Light(light, name, values) => gl.light(light, name, &values)?,
            Self::LoadMatrix(matrix) => gl.load_matrix(matrix)?,
            Self::Material(name, values) => gl.material(gl::FRONT, name, &values)?,
            Self::MultiTexCoord(unit, coordinates) => gl.multi_tex_coord(unit, coordinates)?,
            Self::NewList(name) => gl.new_list(name, gl::COMPILE)?,
            Self::Normal(normal) => gl.normal(normal),
            Self::TexImage { level, side, ref bytes } => {
                let image = TexImage {
                    target: gl::TEXTURE_2D,
                    level,
                    internal_format: gl::RGBA,
                    border: 0,
                };
                gl.tex_image(image, &[side; 2], Pixels::new(gl::RGBA, gl::UNSIGNED_BYTE, bytes))?;
            }
            Self::TexParameter(name, value) => {
                gl.tex_parameter(gl::TEXTURE_2D, name, &[value as f32])?;
            }
            Self::Vertex(position) => gl.vertex(position),
        }
        Ok(())
    }
}
