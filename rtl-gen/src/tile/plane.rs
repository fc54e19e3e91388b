//! Linear functions of a pixel's place: the edges of a primitive, and the sides that they make.

use isa::format::Edge;
use isa::stream::Shape;

use crate::builder::*;

/// The widest unsigned operand that a multiplier block takes beside a signed one.
const LIMB_BITS: u32 = 17;
/// The clocks from choosing two factors to having their product.
const PRODUCT_CLOCKS: usize = 3;

/// A linear function, seen from one pixel.
#[derive(Clone, Copy, Bundle)]
pub struct Plane {
    /// Its value there.
    pub value: Value,
    /// Its change for a pixel in x and in y.
    pub slope: [Value; 2],
}

impl Plane {
    /// The change from here to a pixel of the quad that starts here.
    pub fn rise(self, pixel: usize) -> Value {
        sum((0..2).filter(|axis| pixel >> axis & 1 == 1).map(|axis| self.slope[axis]))
    }
}

/// One limit of a shape: the line on which a plane is zero.
#[derive(Clone, Copy, Bundle)]
pub struct Side {
    pub plane: Plane,
    /// Whether the shape lies where the plane is negative, and not where it is positive.
    pub is_far: Value,
    /// Whether the shape has this side.
    pub applies: Value,
}

/// What it takes to evaluate a primitive's edge functions u and v at a pixel.
#[derive(Clone, Copy, Bundle)]
pub struct Edges {
    /// The slopes of u, then those of v.
    pub slopes: [[Value; 2]; 2],
    /// From corner 0 to the pixel's centre.
    pub offset: [Value; 2],
}

impl Edges {
    pub fn new([origin, first, second]: [[Value; 2]; 3], pixel: [Value; 2]) -> Self {
        let across_u = [second[1] - origin[1], origin[0] - second[0]];
        let across_v = [origin[1] - first[1], first[0] - origin[0]];
        let half = lit(1).scale(-1);
        let offset = pixel.zip_with(origin, |at, origin| (at | half) - origin);
        Self { slopes: [across_u, across_v], offset }
    }

    /// The products whose sum is the change along `offset` of a plane with these slopes.
    pub fn terms(self, slope: [Value; 2]) -> Vec<[Value; 2]> {
        slope.into_iter().zip(self.offset).map(<[Value; 2]>::from).collect()
    }

    /// u and v, from the sums of their [`Self::terms`].
    pub fn planes(self, sums: &[Value]) -> [Plane; 2] {
        [0, 1].map(|edge| Plane { value: sums[edge].wrap(Edge::FORMAT), slope: self.slopes[edge] })
    }
}

/// The sides of a shape. Only a parallelogram has the last.
#[named]
pub fn sides([u, v]: [Plane; 2], area: Value, shape: Value) -> [Side; 4] {
    let [triangle, band, parallelogram] =
        [Shape::Triangle, Shape::Band, Shape::Parallelogram].map(|it| shape.is(it));
    let near = |plane: Plane, applies: Value| Side { plane, is_far: lit(false), applies };
    let far = |plane: Plane, applies: Value| {
        let plane = Plane { value: plane.value.wrapping_sub(area), ..plane };
        Side { plane, is_far: lit(true), applies }
    };
    let both = v.zip_with(u, |v, u| v.wrapping_add(triangle.select(u, 0)));
    let is_polygon = triangle | parallelogram;
    [
        near(u, is_polygon),
        near(v, is_polygon | band),
        far(both, is_polygon | band),
        far(u, parallelogram),
    ]
}

/// Gives each item some sums of products, worked out on one multiplier. An item takes a clock for
/// each product, and four more.
#[named]
pub fn sum_products<T: Bundle>(
    items: Stream<T>,
    sums: impl FnOnce(T) -> Vec<Vec<[Value; 2]>>,
) -> Stream<(T, Vec<Value>)> {
    let terms_of = sums(items.payload.clone());
    let options: Vec<_> = terms_of.iter().flatten().map(|it| it.map(Value::digits)).collect();
    let turn = reg(up_to(options.len() + PRODUCT_CLOCKS));
    let [left, right] = turn.wrap(up_to(options.len() - 1)).pick(&options).register();
    let product = multiply(left, right).register();

    let (mut results, mut counted) = (Vec::new(), 0);
    for terms in terms_of {
        counted += terms.len();
        let widest = terms.iter().map(|[a, b]| a.width() + b.width()).max().unwrap_or(0);
        let total = reg(sint(widest + 1)).no_reset();
        let latest = (0..terms.len()).map(|clocks| product.delay(clocks));
        when(turn.eq(counted - 1 + PRODUCT_CLOCKS), || total.set(sum(latest).wrap(total.format())));
        results.push(total.with_fraction(terms[0].iter().map(|it| it.format().fraction).sum()));
    }

    let is_summed = reg(BIT);
    let summed = Stream::new(is_summed, (items.payload, results));
    when(summed.fires(), || [turn, is_summed].set([lit(0); 2])).or_when(
        items.valid & !is_summed,
        || {
            turn.increment();
            is_summed.set(turn.eq(counted - 1 + PRODUCT_CLOCKS));
        },
    );
    items.ready.set(summed.fires());
    summed
}

/// The product of two signed integers, a clock later, from four multiplier blocks.
#[named]
fn multiply(left: Value, right: Value) -> Value {
    let limbs = |factor: Value| [factor.low(LIMB_BITS), factor >> LIMB_BITS];
    let [[low, left_high], [right_high, high]] =
        limbs(right).map(|right| limbs(left).map(|left| (left * right).register()));
    let middle = (left_high + right_high) << LIMB_BITS;
    (concat([low, high]).as_signed() + middle).wrap(sint(left.width() + right.width()))
}
