//! Finds the pixels that a primitive covers, and their depths (GL 1.2.1, 3.3 to 3.5).
//!
//! Every plane is evaluated exactly. A sample on an edge counts as if it lay a little to the right
//! and a far smaller step up, so of two triangles that share an edge exactly one covers it.

use crate::arithmetic::round;
use crate::setup::{HALF_PIXEL, PIXEL};
use core::array::from_fn;
use isa::field::Number;
use isa::format::{DashPhase, DepthSlope, DiscOffset, Window};
use isa::state::Rectangle;
use isa::stream::{Primitive, Quad, Shape};
use isa::table::{SAMPLE_COUNT, SAMPLES};

/// The offsets of a quad's pixels.
pub const QUAD_PIXELS: [[u32; 2]; 4] = [[0, 0], [1, 0], [0, 1], [1, 1]];

/// A linear function of a [`Window`] offset from a primitive's corner 0.
#[derive(Clone, Copy, Debug, Default)]
pub struct Plane {
    /// Its value at corner 0.
    pub origin: i64,
    /// Its change for one step in x and in y.
    pub slope: [i64; 2],
}

impl Plane {
    #[inline]
    pub(crate) fn at(&self, [x, y]: [i64; 2]) -> i64 {
        self.origin + self.slope[0] * x + self.slope[1] * y
    }

    /// `limit` minus this.
    #[inline]
    fn below(self, limit: i64) -> Self {
        Self { origin: limit - self.origin, slope: self.slope.map(|slope| -slope) }
    }

    /// The plane that is at least zero exactly where a sample is inside this edge.
    #[inline]
    fn with_fill_rule(self) -> Self {
        let owns_edge = self.slope > [0, 0];
        Self { origin: self.origin - i64::from(!owns_edge), ..self }
    }
}

/// A primitive's edge functions u and v, times its area.
#[inline(always)]
pub fn edge_planes(primitive: &Primitive) -> [Plane; 2] {
    let [origin, first, second] = primitive.corners;
    let [[x1, y1], [x2, y2]] =
        [first, second].map(|corner| from_fn(|axis| i64::from(corner[axis] - origin[axis])));
    [[y2, -x2], [-y1, x1]].map(|slope| Plane { origin: 0, slope })
}

/// One primitive, ready to be asked about pixels.
pub struct Rasterizer<'a> {
    primitive: &'a Primitive,
    pub(crate) edges: [Plane; 2],
    /// A covered sample is on no negative side of these.
    pub(crate) sides: [Plane; 4],
}

impl<'a> Rasterizer<'a> {
    /// Prepares a primitive.
    #[inline(always)]
    pub fn new(primitive: &'a Primitive) -> Self {
        let edges @ [u, v] = edge_planes(primitive);
        let area = primitive.area;
        let both = Plane { origin: 0, slope: from_fn(|axis| u.slope[axis] + v.slope[axis]) };
        let open = Plane { origin: 1, slope: [0; 2] };
        let sides = match primitive.shape {
            Shape::Triangle => [u, v, both.below(area), open],
            Shape::Band => [v, v.below(area), open, open],
            Shape::Parallelogram => [u, u.below(area), v, v.below(area)],
            Shape::Box | Shape::Disc => [open; 4],
        };
        Self { primitive, edges, sides: sides.map(Plane::with_fill_rule) }
    }

    /// The offset of a pixel's centre from corner 0.
    #[inline]
    pub(crate) fn centre(&self, pixel: [u32; 2]) -> [i64; 2] {
        let origin = self.primitive.corners[0];
        from_fn(|axis| (pixel[axis] as i32 * PIXEL + HALF_PIXEL - origin[axis]).into())
    }

    #[inline]
    pub(crate) fn holds(&self, point: [i64; 2]) -> bool {
        if self.primitive.shape == Shape::Disc {
            let coarse = |length: i64| round(length, Window::FRACTION - DiscOffset::FRACTION);
            let [x, y] = point.map(|offset| coarse(offset).abs().min(DiscOffset::FORMAT.max()));
            return x * x + y * y < coarse(self.primitive.radius.into()).pow(2);
        }
        self.sides.iter().all(|side| side.at(point) >= 0)
    }

    #[inline]
    pub(crate) fn is_gap(&self, pixel: [u32; 2]) -> bool {
        let dashes = &self.primitive.dashes;
        let travelled = dashes.step.wrapping_mul(pixel[usize::from(dashes.along_y)]);
        dashes.gaps >> (dashes.phase.wrapping_add(travelled) >> DashPhase::FRACTION) & 1 != 0
    }

    /// The [`Coverage`](isa::format::Coverage) of a pixel within the bounds.
    #[inline]
    pub fn coverage(&self, pixel: [u32; 2]) -> u8 {
        let [x, y] = self.centre(pixel);
        let samples = if self.is_gap(pixel) {
            0
        } else if self.primitive.smooth {
            let holds = |[dx, dy]: &&[i32; 2]| self.holds([x + i64::from(*dx), y + i64::from(*dy)]);
            SAMPLES.iter().filter(holds).count()
        } else {
            SAMPLE_COUNT * usize::from(self.holds([x, y]))
        };
        samples as u8
    }

    /// The [`Depth`](isa::format::Depth) at a pixel's centre.
    #[inline]
    pub fn depth(&self, pixel: [u32; 2]) -> u32 {
        let depth = &self.primitive.depth;
        let rise = Plane { origin: 0, slope: depth.slope }.at(self.centre(pixel));
        let exact = i64::from(depth.origin) + round(rise, DepthSlope::FRACTION + Window::FRACTION);
        exact.max(depth.least.into()).min(depth.greatest.into()) as u32
    }

    /// Whether the primitive can cover any of `area`. It may say so of an area that it misses.
    pub fn may_touch(&self, area: &Rectangle) -> bool {
        let [low, high] = [area.start, area.end].map(|pixel| self.centre(pixel));
        self.sides.iter().all(|side| {
            let corner = from_fn(|axis| if side.slope[axis] > 0 { high[axis] } else { low[axis] });
            side.at(corner.map(|centre| centre - i64::from(HALF_PIXEL))) >= 0
        })
    }

    /// The quad at an even position, with its pixels in `area`, if the primitive covers any.
    #[inline]
    pub fn quad(&self, position: [u32; 2], area: &Rectangle) -> Option<Quad> {
        let coverage = QUAD_PIXELS.map(|[dx, dy]| {
            let pixel = [position[0] + dx, position[1] + dy];
            let within =
                (0..2).all(|axis| (area.start[axis]..area.end[axis]).contains(&pixel[axis]));
            if within { self.coverage(pixel) } else { 0 }
        });
        let edges = self.edges.map(|edge| edge.at(self.centre(position)));
        (coverage != [0; 4]).then_some(Quad { position, coverage, edges })
    }

    /// The quads that the primitive covers in `area`, row by row.
    pub fn quads(&self, area: &Rectangle) -> impl Iterator<Item = Quad> {
        let area = overlap(area, &self.primitive.bounds);
        let evens = move |axis: usize| (area.start[axis] & !1..area.end[axis]).step_by(2);
        evens(1).flat_map(move |y| evens(0).filter_map(move |x| self.quad([x, y], &area)))
    }
}

/// The pixels that two rectangles share. If there are none, an end is not past its start.
#[inline]
pub fn overlap(a: &Rectangle, b: &Rectangle) -> Rectangle {
    Rectangle {
        start: from_fn(|axis| a.start[axis].max(b.start[axis])),
        end: from_fn(|axis| a.end[axis].min(b.end[axis])),
    }
}
