//! The viewport, the matrix stacks and the clip planes (GL 1.2.1, 2.10 and 2.11).

pub(crate) mod matrix;
pub(crate) mod raster_position;
pub(crate) mod texgen;

use crate::state::{Instances, Variable, numbered};
use crate::vertex_program::PROGRAMS;
use crate::{Context, Enum, Error, Result, Values, gl};
use alloc::vec::Vec;
use isa::field::Number;
use isa::format::{MAX_SIDE, Window};
use isa::shading::MAX_TEXTURE_UNITS;
use isa::vertex::CLIP_PLANES;
use matrix::{Matrix, Vector};

/// The depth of every matrix stack.
const MAX_DEPTH: usize = 32;
/// How many matrices there are for vertex programs alone.
const TRACKING_MATRICES: usize = 8;

/// A matrix and those that were pushed under it.
#[derive(Clone)]
pub(crate) struct Stack {
    pub top: Matrix,
    below: Vec<Matrix>,
}

impl Stack {
    const INITIAL: Self = Self { top: Matrix::IDENTITY, below: Vec::new() };

    fn depth(&self) -> usize {
        self.below.len() + 1
    }
}

/// The way from object coordinates to the window.
pub(crate) struct Transform {
    mode: Enum,
    pub modelview: Stack,
    /// What EXT_vertex_weighting blends with the modelview matrix.
    pub second_modelview: Stack,
    pub is_weighted: bool,
    pub projection: Stack,
    pub texture: [Stack; MAX_TEXTURE_UNITS],
    colour: Stack,
    tracking: [Stack; TRACKING_MATRICES],
    pub normalize: bool,
    pub rescale_normal: bool,
    /// In eye coordinates.
    pub clip_planes: [Vector; CLIP_PLANES],
    pub clipping: [bool; CLIP_PLANES],
    /// x, y, width and height.
    pub viewport: [i32; 4],
    pub depth_range: [f64; 2],
}

impl Transform {
    pub const INITIAL: Self = Self {
        mode: gl::MODELVIEW,
        modelview: Stack::INITIAL,
        second_modelview: Stack::INITIAL,
        is_weighted: false,
        projection: Stack::INITIAL,
        texture: [Stack::INITIAL; MAX_TEXTURE_UNITS],
        colour: Stack::INITIAL,
        tracking: [Stack::INITIAL; TRACKING_MATRICES],
        normalize: false,
        rescale_normal: false,
        clip_planes: [[0.0; 4]; CLIP_PLANES],
        clipping: [false; CLIP_PLANES],
        viewport: [0; 4],
        depth_range: [0.0, 1.0],
    };

    /// The imaging subset's colour matrix, column by column.
    pub fn colour_matrix(&self) -> [f64; 16] {
        self.colour.top.columns()
    }

    /// The scale and the offset from normalized device coordinates to the window, with z in 0..1.
    pub fn window_mapping(&self) -> ([f64; 3], [f64; 3]) {
        let ([x, y, width, height], [near, far]) = (self.viewport.map(f64::from), self.depth_range);
        let scale = [width / 2.0, height / 2.0, (far - near) / 2.0];
        (scale, [x + scale[0], y + scale[1], near + scale[2]])
    }
}

pub(crate) const VARIABLES: &[Variable] = &[
    value!(gl::MATRIX_MODE, gl::TRANSFORM_BIT, transform.mode),
    switch!(gl::NORMALIZE, gl::TRANSFORM_BIT, transform.normalize),
    switch!(gl::RESCALE_NORMAL, gl::TRANSFORM_BIT, transform.rescale_normal),
    switch!(gl::CLIP_PLANE0, gl::TRANSFORM_BIT, |plane| transform.clipping[plane])
        .each(Instances::Named(CLIP_PLANES)),
    saved!(gl::TRANSFORM_BIT, transform.clip_planes),
    value!(gl::VIEWPORT, gl::VIEWPORT_BIT, transform.viewport),
    value!(gl::DEPTH_RANGE, gl::VIEWPORT_BIT, transform.depth_range).normalized(),
    derived!(gl::MODELVIEW_MATRIX, |gl| gl.transform.modelview.top.columns()),
    derived!(gl::PROJECTION_MATRIX, |gl| gl.transform.projection.top.columns()),
    derived!(gl::TEXTURE_MATRIX, |gl| gl.transform.texture[gl.active_unit].top.columns()),
    derived!(gl::COLOR_MATRIX, |gl| gl.transform.colour_matrix()),
    derived!(gl::TRANSPOSE_MODELVIEW_MATRIX, |gl| gl.transform.modelview.top.rows()),
    derived!(gl::TRANSPOSE_PROJECTION_MATRIX, |gl| gl.transform.projection.top.rows()),
    derived!(gl::TRANSPOSE_TEXTURE_MATRIX, |gl| gl.transform.texture[gl.active_unit].top.rows()),
    derived!(gl::TRANSPOSE_COLOR_MATRIX, |gl| gl.transform.colour.top.rows()),
    switch!(gl::VERTEX_WEIGHTING_EXT, gl::TRANSFORM_BIT, transform.is_weighted),
    derived!(gl::MODELVIEW0_EXT, |gl| gl.transform.modelview.top.columns()),
    derived!(gl::MODELVIEW1_EXT, |gl| gl.transform.second_modelview.top.columns()),
    derived!(gl::MODELVIEW1_MATRIX_EXT, |gl| gl.transform.second_modelview.top.columns()),
    derived!(gl::MODELVIEW1_STACK_DEPTH_EXT, |gl| gl.transform.second_modelview.depth()),
    derived!(gl::CURRENT_MATRIX_NV, |gl| gl.current_stack().top.columns()).needs(PROGRAMS),
    derived!(gl::CURRENT_MATRIX_STACK_DEPTH_NV, |gl| gl.current_stack().depth()).needs(PROGRAMS),
    derived!(gl::MAX_TRACK_MATRICES_NV, |_| TRACKING_MATRICES).needs(PROGRAMS),
    derived!(gl::MAX_TRACK_MATRIX_STACK_DEPTH_NV, |_| MAX_DEPTH).needs(PROGRAMS),
    derived!(gl::MODELVIEW_STACK_DEPTH, |gl| gl.transform.modelview.depth()),
    derived!(gl::PROJECTION_STACK_DEPTH, |gl| gl.transform.projection.depth()),
    derived!(gl::TEXTURE_STACK_DEPTH, |gl| gl.transform.texture[gl.active_unit].depth()),
    derived!(gl::COLOR_MATRIX_STACK_DEPTH, |gl| gl.transform.colour.depth()),
    derived!(gl::MAX_MODELVIEW_STACK_DEPTH, |_| MAX_DEPTH),
    derived!(gl::MAX_PROJECTION_STACK_DEPTH, |_| MAX_DEPTH),
    derived!(gl::MAX_TEXTURE_STACK_DEPTH, |_| MAX_DEPTH),
    derived!(gl::MAX_COLOR_MATRIX_STACK_DEPTH, |_| MAX_DEPTH),
    derived!(gl::MAX_CLIP_PLANES, |_| CLIP_PLANES),
    derived!(gl::MAX_VIEWPORT_DIMS, |_| [MAX_SIDE; 2]),
    derived!(gl::SUBPIXEL_BITS, |_| Window::FRACTION),
];

fn plane_number(plane: Enum) -> Result<usize> {
    numbered(plane, gl::CLIP_PLANE0, CLIP_PLANES)
}

impl Context {
    /// The stack that a matrix mode names.
    pub(crate) fn stack(&self, mode: Enum) -> Result<&Stack> {
        Ok(match mode {
            gl::MODELVIEW => &self.transform.modelview,
            gl::PROJECTION => &self.transform.projection,
            gl::TEXTURE => &self.transform.texture[self.active_unit],
            gl::COLOR => &self.transform.colour,
            gl::MODELVIEW1_EXT => &self.transform.second_modelview,
            _ => &self.transform.tracking[numbered(mode, gl::MATRIX0_NV, TRACKING_MATRICES)?],
        })
    }

    fn current_stack(&self) -> &Stack {
        self.stack(self.transform.mode).expect("the mode was checked when it was set")
    }

    /// The user clip planes that are on. A vertex program has no eye space, and so none.
    pub(crate) fn user_planes(&self) -> [bool; CLIP_PLANES] {
        if self.vertex_program.enabled { [false; CLIP_PLANES] } else { self.transform.clipping }
    }

    /// Replaces the matrix with one that is given row by row.
    pub fn load_transpose_matrix(&mut self, matrix: [f64; 16]) -> Result {
        self.load_matrix(Matrix::from_columns(matrix).rows())
    }

    /// Multiplies the matrix on the right by one that is given row by row.
    pub fn mult_transpose_matrix(&mut self, matrix: [f64; 16]) -> Result {
        self.mult_matrix(Matrix::from_columns(matrix).rows())
    }

    fn matrix_stack(&mut self) -> &mut Stack {
        match self.transform.mode {
            gl::MODELVIEW => &mut self.transform.modelview,
            gl::PROJECTION => &mut self.transform.projection,
            gl::TEXTURE => &mut self.transform.texture[self.active_unit],
            gl::COLOR => &mut self.transform.colour,
            gl::MODELVIEW1_EXT => &mut self.transform.second_modelview,
            mode => &mut self.transform.tracking[(mode - gl::MATRIX0_NV) as usize],
        }
    }

    fn multiply(&mut self, matrix: Matrix) -> Result {
        let stack = self.matrix_stack();
        stack.top = stack.top * matrix;
        Ok(())
    }
}

commands!(
    /// Sets the window rectangle that normalized device coordinates map to.
    #[listed]
    pub fn viewport(&mut self, x: i32, y: i32, width: i32, height: i32) -> Result {
        Error::InvalidValue.unless(width >= 0 && height >= 0)?;
        self.transform.viewport = [x, y, width.min(MAX_SIDE as i32), height.min(MAX_SIDE as i32)];
        Ok(())
    }

    /// Sets the window depths of the near and the far plane.
    #[listed]
    pub fn depth_range(&mut self, near: f64, far: f64) -> Result {
        self.transform.depth_range = [near, far].map(crate::state::saturate);
        Ok(())
    }

    /// Chooses the stack that the matrix commands change.
    #[listed]
    pub fn matrix_mode(&mut self, mode: Enum) -> Result {
        self.stack(mode)?;
        if mode >= gl::MATRIX0_NV {
            self.enum_needs(PROGRAMS)?;
        }
        self.transform.mode = mode;
        Ok(())
    }

    /// Replaces the matrix with one that is given column by column.
    #[listed]
    pub fn load_matrix(&mut self, matrix: [f64; 16]) -> Result {
        self.matrix_stack().top = Matrix::from_columns(matrix);
        Ok(())
    }

    /// Replaces the matrix with the identity.
    #[listed]
    pub fn load_identity(&mut self) -> Result {
        self.matrix_stack().top = Matrix::IDENTITY;
        Ok(())
    }

    /// Multiplies the matrix on the right by one that is given column by column.
    #[listed]
    pub fn mult_matrix(&mut self, matrix: [f64; 16]) -> Result {
        self.multiply(Matrix::from_columns(matrix))
    }

    /// Turns by `degrees` about an axis.
    #[listed]
    pub fn rotate(&mut self, degrees: f64, x: f64, y: f64, z: f64) -> Result {
        self.multiply(Matrix::rotation(degrees, [x, y, z]))
    }

    /// Moves by a vector.
    #[listed]
    pub fn translate(&mut self, x: f64, y: f64, z: f64) -> Result {
        self.multiply(Matrix::translation([x, y, z]))
    }

    /// Scales along each axis.
    #[listed]
    pub fn scale(&mut self, x: f64, y: f64, z: f64) -> Result {
        self.multiply(Matrix::scaling([x, y, z]))
    }

    /// Multiplies by a perspective projection.
    #[listed]
    pub fn frustum(
        &mut self,
        left: f64,
        right: f64,
        bottom: f64,
        top: f64,
        near: f64,
        far: f64,
    ) -> Result {
        Error::InvalidValue.unless(left != right && bottom != top && near != far)?;
        Error::InvalidValue.unless(near > 0.0 && far > 0.0)?;
        self.multiply(Matrix::frustum([left, bottom, near], [right, top, far]))
    }

    /// Multiplies by a parallel projection.
    #[listed]
    pub fn ortho(
        &mut self,
        left: f64,
        right: f64,
        bottom: f64,
        top: f64,
        near: f64,
        far: f64,
    ) -> Result {
        Error::InvalidValue.unless(left != right && bottom != top && near != far)?;
        self.multiply(Matrix::orthographic([left, bottom, near], [right, top, far]))
    }

    /// Saves the matrix.
    #[listed]
    pub fn push_matrix(&mut self) -> Result {
        let stack = self.matrix_stack();
        Error::StackOverflow.unless(stack.depth() < MAX_DEPTH).map(|()| stack.below.push(stack.top))
    }

    /// Restores the matrix that was saved last.
    #[listed]
    pub fn pop_matrix(&mut self) -> Result {
        let stack = self.matrix_stack();
        stack.top = stack.below.pop().ok_or(Error::StackUnderflow)?;
        Ok(())
    }

    /// Sets a clip plane, in object coordinates.
    #[listed]
    pub fn clip_plane(&mut self, plane: Enum, equation: [f64; 4]) -> Result {
        let in_eye = self.transform.modelview.top.inverse().pull_back(equation);
        self.transform.clip_planes[plane_number(plane)?] = in_eye;
        Ok(())
    }

    /// A clip plane, in eye coordinates.
    #[immediate]
    pub fn get_clip_plane(&mut self, plane: Enum) -> Result<Values> {
        Ok(self.transform.clip_planes[plane_number(plane)?].into())
    }
);
