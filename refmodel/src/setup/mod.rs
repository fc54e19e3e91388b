//! Turns points, lines and triangles in the window into [`Primitive`]s (GL 1.2.1, 3.3 to 3.5).
//!
//! Each becomes three corners and a [`Shape`], so that the stages after this one treat all alike.

mod line;

use crate::arithmetic::{round, saturate};
use crate::project::{Attributes, Place};
use crate::scaled::{self, abs, from_fixed, mad, mul, nearest};
use core::array::from_fn;
use isa::field::Number;
use isa::format::{
    Depth, DepthOffset, DepthSlope, Edge, MAX_SIDE, MAX_WIDTH, Scaled, Width, Window,
};
use isa::state::{GeometryState, PolygonOffset, Rectangle};
use isa::stream::{DepthPlane, Primitive, Shape};

/// One pixel, as a [`Window`] coordinate.
pub const PIXEL: i32 = 1 << Window::FRACTION;
/// The offset of a pixel's centre.
pub const HALF_PIXEL: i32 = PIXEL / 2;

/// A primitive with what its corners carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ready {
    /// The primitive.
    pub primitive: Primitive,
    /// Each corner's attributes.
    pub attributes: [Attributes; 3],
}

/// The setup of one draw.
pub struct Setup<'a> {
    /// The draw's geometry state.
    pub state: &'a GeometryState,
    fragment_state: u32,
    pub(crate) dash_phase: u32,
}

/// Pixels from a first column and row up to but not including a last, perhaps off the screen.
type Span = [[i32; 2]; 2];

impl<'a> Setup<'a> {
    /// For a draw with this geometry state, and the fragment state at this address.
    pub fn new(state: &'a GeometryState, fragment_state: u32) -> Self {
        Self { state, fragment_state, dash_phase: 0 }
    }

    /// Starts the line stipple again.
    pub fn restart_stipple(&mut self) {
        self.dash_phase = 0;
    }

    /// How far the line stipple has come.
    pub fn dash_phase(&self) -> u32 {
        self.dash_phase
    }

    /// Takes the line stipple up where another setup left it.
    pub fn set_dash_phase(&mut self, phase: u32) {
        self.dash_phase = phase;
    }

    /// A filled triangle of either winding, unless it can touch no pixel.
    #[inline]
    pub fn triangle(
        &self,
        places: [Place; 3],
        offset: i32,
        attributes: impl Fn(usize) -> Attributes,
    ) -> Option<Ready> {
        let (primitive, order) = self.bare_triangle(places, offset)?;
        Some(Ready { primitive, attributes: order.map(attributes) })
    }

    /// The same without attributes, and which of `places` each of its corners is.
    #[inline(always)]
    pub(crate) fn bare_triangle(
        &self,
        places: [Place; 3],
        offset: i32,
    ) -> Option<(Primitive, [usize; 3])> {
        let order = if area(&places) < 0 { [0, 2, 1] } else { [0, 1, 2] };
        let smooth = self.state.smooth_polygons;
        let reach = around(&places.map(|place| place.position), smooth);
        let span = intersect(reach, &self.state.viewport_area);
        let primitive =
            self.primitive(Shape::Triangle, span, order.map(|at| places[at]), offset)?;
        Some((Primitive { smooth, ..primitive }, order))
    }

    /// A point, unless it can touch no pixel.
    pub fn point(&self, place: Place, offset: i32, attributes: Attributes) -> Option<Ready> {
        self.sized_point(place, self.state.point_size, offset, attributes)
    }

    /// The same, whose `size` is a [`Width`] of its own.
    pub fn sized_point(
        &self,
        place: Place,
        size: u32,
        offset: i32,
        attributes: Attributes,
    ) -> Option<Ready> {
        Some(Ready {
            primitive: self.bare_point(place, size, offset)?,
            attributes: [attributes; 3],
        })
    }

    /// The same without attributes.
    pub(crate) fn bare_point(&self, place: Place, size: u32, offset: i32) -> Option<Primitive> {
        let smooth = self.state.smooth_points;
        let radius = width(size, smooth) / 2;
        let square = [-radius, radius].map(|reach| place.position.map(|centre| centre + reach));
        // The centre of an aliased point rounds down, so its square includes its upper edges.
        let span = match smooth {
            true => around(&square, true),
            false => square.map(|corner| corner.map(|at| (at + HALF_PIXEL).div_euclid(PIXEL))),
        };
        // With axes one step long, the edge functions are the offsets from the centre.
        let places = [[0, 0], [1, 0], [0, 1]].map(|step| moved(place, step));
        let (shape, radius) = if smooth { (Shape::Disc, radius as u32) } else { (Shape::Box, 0) };
        let primitive = self.primitive(shape, span, places, offset)?;
        Some(Primitive { smooth, radius, ..primitive })
    }

    /// What every shape has. None if the bounds are empty or the area is not positive.
    #[inline(always)]
    fn primitive(
        &self,
        shape: Shape,
        span: Span,
        places: [Place; 3],
        offset: i32,
    ) -> Option<Primitive> {
        let screen = Rectangle::of_size(MAX_SIDE, MAX_SIDE);
        let [start, end] = intersect(intersect(span, &self.state.scissor), &screen);
        let area = area(&places);
        if start[0] >= end[0] || start[1] >= end[1] || area <= 0 {
            return None;
        }
        let held = |depth: u32| saturate::<Depth>(i64::from(depth) + i64::from(offset)) as u32;
        let [a, b, c] = places.map(|place| place.depth);
        Some(Primitive {
            state: self.fragment_state,
            varyings: self.state.varyings,
            shape,
            bounds: Rectangle {
                start: start.map(i32::cast_unsigned),
                end: end.map(i32::cast_unsigned),
            },
            corners: places.map(|place| place.position),
            area,
            depth: DepthPlane {
                origin: a as i32 + offset,
                slope: depth_slopes(&places).map(nearest::<DepthSlope>),
                least: held(a.min(b).min(c)),
                greatest: held(a.max(b).max(c)),
            },
            ..Primitive::default()
        })
    }
}

/// Twice the signed area, as an [`Edge`]: positive if the corners run counter-clockwise.
#[inline]
pub fn area(places: &[Place; 3]) -> i64 {
    let [[x1, y1], [x2, y2]] = sides(places);
    x1 * y2 - x2 * y1
}

/// The polygon offset of a triangle, as a [`DepthOffset`] (3.5.5).
pub fn polygon_offset(offset: &PolygonOffset, places: &[Place; 3]) -> i32 {
    let [x, y] = depth_slopes(places).map(abs);
    nearest::<DepthOffset>(mad(scaled::max(x, y), offset.factor, offset.units)) as i32
}

/// The steps from corner 0 to the other two.
#[inline]
fn sides(places: &[Place; 3]) -> [[i64; 2]; 2] {
    [1, 2].map(|to| from_fn(|axis| (places[to].position[axis] - places[0].position[axis]).into()))
}

/// The change of depth a pixel in x and y: zero without area.
#[inline]
fn depth_slopes(places: &[Place; 3]) -> [Scaled; 2] {
    let area = area(places);
    if area == 0 {
        return [Scaled::ZERO; 2];
    }
    let [[x1, y1], [x2, y2]] = sides(places);
    let [z1, z2] = [1, 2].map(|to| i64::from(places[to].depth) - i64::from(places[0].depth));
    let inverse_area = scaled::reciprocal(from_fixed(area, Edge::FRACTION as i32));
    [z1 * y2 - z2 * y1, z2 * x1 - z1 * x2]
        .map(|rise| mul(from_fixed(rise, Window::FRACTION as i32), inverse_area))
}

/// The pixels that the box around `points` touches, or else those whose centres it holds.
#[inline(always)]
pub(crate) fn around(points: &[[i32; 2]], touched: bool) -> Span {
    let (below, above) = if touched { (0, PIXEL) } else { (HALF_PIXEL - 1, HALF_PIXEL) };
    let along = |axis: usize| points.iter().map(move |point| point[axis]);
    [
        from_fn(|axis| (along(axis).fold(i32::MAX, i32::min) + below).div_euclid(PIXEL)),
        from_fn(|axis| (along(axis).fold(i32::MIN, i32::max) + above).div_euclid(PIXEL)),
    ]
}

#[inline]
fn intersect([start, end]: Span, limit: &Rectangle) -> Span {
    [
        from_fn(|axis| start[axis].max(limit.start[axis] as i32)),
        from_fn(|axis| end[axis].min(limit.end[axis] as i32)),
    ]
}

/// A point size or a line width as it is drawn: whole and at least 1 unless it is smooth.
fn width(asked: u32, smooth: bool) -> i32 {
    let held = asked.min(MAX_WIDTH << Width::FRACTION);
    if smooth { held as i32 } else { round(held.into(), Width::FRACTION).max(1) as i32 * PIXEL }
}

/// The place moved by `step`, and held to the range of [`Window`].
fn moved(place: Place, step: [i32; 2]) -> Place {
    let position =
        from_fn(|axis| saturate::<Window>((place.position[axis] + step[axis]).into()) as i32);
    Place { position, ..place }
}
