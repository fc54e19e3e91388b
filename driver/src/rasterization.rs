//! The state of points, lines and polygons (GL 1.2.1, 3.3 to 3.5).

use crate::lighting::faces;
use crate::state::Variable;
use crate::{Context, Enum, Error, Result, gl};
use isa::field::Number;
use isa::format::{DEPTH_ONE, DashPhase, MAX_SIDE, MAX_WIDTH, Scaled, Width};
use isa::state::{
    GeometryState, LineStipple, PolygonMode, PolygonOffset, Rectangle, Varyings, Viewport,
};
use num_traits::Float;

/// The steps of the depth buffer in one unit of polygon offset: more than its rounding can undo.
const OFFSET_UNIT: f32 = 4.0;
/// The step between the sizes of smooth points and lines, and the smallest of them.
const GRANULARITY: f32 = 0.125;
const MAX_REPEAT: i32 = 256;

/// The size of points or the width of lines.
pub(crate) struct Stroke {
    pub size: f32,
    smooth: bool,
}

impl Stroke {
    pub const INITIAL: Self = Self { size: 1.0, smooth: false };

    fn resize(&mut self, size: f32) -> Result {
        Error::InvalidValue.unless(size > 0.0).map(|()| self.size = size)
    }

    fn width(&self) -> u32 {
        let step = if self.smooth { GRANULARITY } else { 1.0 };
        let size = (Float::round(self.size / step) * step).clamp(step, MAX_WIDTH as f32);
        (size * (1 << Width::FRACTION) as f32) as u32
    }
}

pub(crate) struct Dashes {
    enabled: bool,
    pattern: u16,
    repeat: i32,
}

impl Dashes {
    pub const INITIAL: Self = Self { enabled: false, pattern: u16::MAX, repeat: 1 };

    fn stipple(&self) -> LineStipple {
        let step = (1_u32 << DashPhase::FRACTION).div_ceil(self.repeat as u32);
        if self.enabled { LineStipple { step, gaps: !self.pattern } } else { Default::default() }
    }
}

pub(crate) struct Polygon {
    culls: bool,
    culled: Enum,
    front_face: Enum,
    smooth: bool,
    /// Front and back.
    modes: [Enum; 2],
    offset_factor: f32,
    offset_units: f32,
    /// In the fill, line and point modes.
    offsets: [bool; 3],
    pub is_stippled: bool,
    /// Rows from the bottom up, with the leftmost pixel in the highest bit.
    pub stipple: [u32; 32],
}

impl Polygon {
    pub const INITIAL: Self = Self {
        culls: false,
        culled: gl::BACK,
        front_face: gl::CCW,
        smooth: false,
        modes: [gl::FILL; 2],
        offset_factor: 0.0,
        offset_units: 0.0,
        offsets: [false; 3],
        is_stippled: false,
        stipple: [u32::MAX; 32],
    };

    pub fn uses_edge_flags(&self) -> bool {
        self.modes != [gl::FILL; 2]
    }

    fn mode(&self, face: usize) -> PolygonMode {
        let is_culled = self.culls && faces(self.culled).is_ok_and(|it| it.contains(&face));
        match self.modes[face] {
            _ if is_culled => PolygonMode::Cull,
            gl::POINT => PolygonMode::Point,
            gl::LINE => PolygonMode::Line,
            _ => PolygonMode::Fill,
        }
    }
}

pub(crate) const VARIABLES: &[Variable] = &[
    value!(gl::POINT_SIZE, gl::POINT_BIT, point.size),
    switch!(gl::POINT_SMOOTH, gl::POINT_BIT, point.smooth),
    value!(gl::LINE_WIDTH, gl::LINE_BIT, line.size),
    switch!(gl::LINE_SMOOTH, gl::LINE_BIT, line.smooth),
    switch!(gl::LINE_STIPPLE, gl::LINE_BIT, dashes.enabled),
    value!(gl::LINE_STIPPLE_PATTERN, gl::LINE_BIT, dashes.pattern),
    value!(gl::LINE_STIPPLE_REPEAT, gl::LINE_BIT, dashes.repeat),
    switch!(gl::CULL_FACE, gl::POLYGON_BIT, polygon.culls),
    value!(gl::CULL_FACE_MODE, gl::POLYGON_BIT, polygon.culled),
    value!(gl::FRONT_FACE, gl::POLYGON_BIT, polygon.front_face),
    switch!(gl::POLYGON_SMOOTH, gl::POLYGON_BIT, polygon.smooth),
    value!(gl::POLYGON_MODE, gl::POLYGON_BIT, polygon.modes),
    value!(gl::POLYGON_OFFSET_FACTOR, gl::POLYGON_BIT, polygon.offset_factor),
    value!(gl::POLYGON_OFFSET_UNITS, gl::POLYGON_BIT, polygon.offset_units),
    switch!(gl::POLYGON_OFFSET_FILL, gl::POLYGON_BIT, polygon.offsets[0]),
    switch!(gl::POLYGON_OFFSET_LINE, gl::POLYGON_BIT, polygon.offsets[1]),
    switch!(gl::POLYGON_OFFSET_POINT, gl::POLYGON_BIT, polygon.offsets[2]),
    switch!(gl::POLYGON_STIPPLE, gl::POLYGON_BIT, polygon.is_stippled),
    saved!(gl::POLYGON_STIPPLE_BIT, polygon.stipple),
    derived!(gl::ALIASED_POINT_SIZE_RANGE, |_| [1, MAX_WIDTH]),
    derived!(gl::ALIASED_LINE_WIDTH_RANGE, |_| [1, MAX_WIDTH]),
    derived!(gl::SMOOTH_POINT_SIZE_RANGE, |_| [GRANULARITY, MAX_WIDTH as f32]),
    derived!(gl::SMOOTH_LINE_WIDTH_RANGE, |_| [GRANULARITY, MAX_WIDTH as f32]),
    derived!(gl::SMOOTH_POINT_SIZE_GRANULARITY, |_| GRANULARITY),
    derived!(gl::SMOOTH_LINE_WIDTH_GRANULARITY, |_| GRANULARITY),
];

/// The pixels of the largest surface that lie in a box of x, y, width and height.
pub(crate) fn area([x, y, width, height]: [i32; 4]) -> Rectangle {
    let inside = |edge: i32| edge.clamp(0, MAX_SIDE as i32) as u32;
    let end = [x.saturating_add(width), y.saturating_add(height)];
    Rectangle { start: [x, y].map(inside), end: end.map(inside) }
}

/// A viewport from a scale and an offset whose z runs from 0 to 1.
pub(crate) fn viewport((scale, offset): ([f64; 3], [f64; 3])) -> Viewport {
    let scaled = |[x, y, z]: [f64; 3]| {
        [x, y, z * f64::from(DEPTH_ONE)].map(|lane| Scaled::from_f32(lane as f32))
    };
    Viewport { scale: scaled(scale), offset: scaled(offset) }
}

impl Context {
    /// What the device does between the vertex program and the rasterizer.
    pub(crate) fn geometry_state(&self, varyings: Varyings) -> GeometryState {
        let polygon = &self.polygon;
        // Multisampled primitives have the shapes of antialiased ones.
        let is_sampled = self.sample_count().is_some();
        let point =
            Stroke { size: self.steady_point_size(), smooth: self.point.smooth || is_sampled };
        let line = Stroke { smooth: self.line.smooth || is_sampled, ..self.line };
        GeometryState {
            viewport: viewport(self.transform.window_mapping()),
            viewport_area: area(self.transform.viewport),
            scissor: self.scissor_area(),
            clip_planes: self.user_planes(),
            varyings,
            flat: self.lighting.shade_model == gl::FLAT,
            two_sided: self.is_two_sided(),
            front_is_clockwise: polygon.front_face == gl::CW,
            front_mode: polygon.mode(0),
            back_mode: polygon.mode(1),
            smooth_points: point.smooth,
            smooth_lines: line.smooth,
            smooth_polygons: polygon.smooth || is_sampled,
            point_size: point.width(),
            line_width: line.width(),
            offset: PolygonOffset {
                factor: Scaled::from_f32(polygon.offset_factor),
                units: Scaled::from_f32(polygon.offset_units * OFFSET_UNIT),
                modes: polygon.offsets,
            },
            stipple: self.dashes.stipple(),
        }
    }
}

commands!(
    /// Sets the diameter of points, in pixels.
    #[listed]
    pub fn point_size(&mut self, size: f32) -> Result {
        self.point.resize(size)
    }

    /// Sets the width of lines, in pixels.
    #[listed]
    pub fn line_width(&mut self, width: f32) -> Result {
        self.line.resize(width)
    }

    /// Sets the line stipple, whose every bit lasts for `repeat` pixels.
    #[listed]
    pub fn line_stipple(&mut self, repeat: i32, pattern: u16) -> Result {
        (self.dashes.repeat, self.dashes.pattern) = (repeat.clamp(1, MAX_REPEAT), pattern);
        Ok(())
    }

    /// Chooses the faces that culling discards.
    #[listed]
    pub fn cull_face(&mut self, face: Enum) -> Result {
        faces(face).map(|_| self.polygon.culled = face)
    }

    /// Chooses the winding of front faces.
    #[listed]
    pub fn front_face(&mut self, winding: Enum) -> Result {
        Error::InvalidEnum.unless(matches!(winding, gl::CW | gl::CCW))?;
        self.polygon.front_face = winding;
        Ok(())
    }

    /// Chooses whether faces are filled or drawn as edges or vertices.
    #[listed]
    pub fn polygon_mode(&mut self, face: Enum, mode: Enum) -> Result {
        Error::InvalidEnum.unless(matches!(mode, gl::POINT | gl::LINE | gl::FILL))?;
        self.polygon.modes[faces(face)?].fill(mode);
        Ok(())
    }

    /// Sets how far polygons are shifted in depth.
    #[listed]
    pub fn polygon_offset(&mut self, factor: f32, units: f32) -> Result {
        (self.polygon.offset_factor, self.polygon.offset_units) = (factor, units);
        Ok(())
    }
);
