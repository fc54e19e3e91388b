//! Evaluates a primitive's planes at its first quad, in 11 clocks, on one wide multiplier.

use isa::Config;
use isa::format::{DashPhase, DepthSlope, DiscOffset, Edge, MAX_SIDE_LOG2};
use isa::stream::{Dashes, Primitive, Shape};

use super::QUAD_LOG2;
use super::coverage::Outline;
use super::walk::{Route, fences};
use crate::builder::*;
use crate::tile::flow::{Grid, is_full_rate};

/// The widest unsigned operand that a multiplier block takes beside a signed one.
const LIMB_BITS: u32 = 17;
/// The clocks from choosing two factors to having their product.
const PRODUCT_CLOCKS: usize = 3;
/// A depth anywhere in the window, before it is held to the primitive's range.
const FAR_DEPTH: Format = Format::signed(40, DepthSlope::FRACTION);

/// A primitive, seen from pixel 0 of its first quad.
#[derive(Clone, Copy, Bundle)]
pub struct Prepared {
    pub route: Route,
    pub outline: Outline,
    /// The edge functions u and v.
    pub edges: [Value; 2],
    /// Half a step is added, so that its floor is the rounded depth.
    pub depth: Value,
    pub depth_slope: [Value; 2],
    /// The stipple, with the phase of this quad.
    pub dashes: Wires<Dashes>,
    /// Its tile's column and row.
    pub tile: [Value; 2],
    /// Whether the bounds start inside a quad, in x and in y.
    pub odd_start: [Value; 2],
    /// Likewise, end.
    pub odd_end: [Value; 2],
}

/// What follows from a primitive's corners and bounds without a multiplication.
#[derive(Clone, Copy, Bundle)]
struct Measures {
    /// As in [`Outline`].
    slopes: [[Value; 2]; 3],
    /// Pixel 0 of the first quad.
    pixel: [Value; 2],
    /// From corner 0 to its centre.
    offset: [Value; 2],
    /// The radius as a [`DiscOffset`].
    radius: Value,
}

impl Measures {
    #[named]
    fn of(primitive: Wires<Primitive>) -> Self {
        let [origin, first, second] = primitive.corners;
        let across = |from: [Value; 2], to: [Value; 2]| [from[1] - to[1], to[0] - from[0]];
        let opposite = primitive.shape.is(Shape::Triangle).select(second, origin);
        let slopes = [across(second, origin), across(origin, first), across(opposite, first)];
        let pixel = primitive.bounds.start.map(|at| at.bits(QUAD_LOG2..MAX_SIDE_LOG2) << QUAD_LOG2);
        let offset = pixel.zip_with(origin, |at, origin| (at | half()) - origin);
        Self { slopes, pixel, offset, radius: primitive.radius.round(DiscOffset::FRACTION) }
    }
}

fn half() -> Value {
    lit(1).scale(-1)
}

/// Prepares each primitive. The flag says that the result will stand from the next clock, until
/// it is `taken`.
#[named]
pub fn prepare(
    primitives: Stream<Wires<Primitive>>,
    at_samples: Option<Value>,
    taken: Value,
    config: &Config,
) -> (Value, Prepared) {
    // With a copy here, the list reader can put the next primitive together meanwhile.
    let measured = primitives.map(|primitive| (primitive, Measures::of(primitive), at_samples));
    let measured = if is_full_rate(config) { measured.register() } else { measured };
    measured.ready.set(taken);
    let (primitive, Measures { slopes, pixel, offset, radius }, at_samples) = measured.payload;
    let Wires::<Primitive> { shape, smooth, area, bounds, depth, dashes, .. } = primitive;

    let along = |slope: [Value; 2]| vec![[slope[0], offset[0]], [slope[1], offset[1]]];
    // A disc has no stipple, so the two share a product.
    let dashed = [dashes.step.digits(), dashes.along_y.pick(&pixel)];
    let trim = shape.is(Shape::Disc).select([radius.digits(); 2], dashed);
    let sums = [along(slopes[0]), along(slopes[1]), along(depth.slope), vec![trim]];
    let (is_due, [u, v, rise, trimmed]) = sum_products(measured.valid, taken, sums);

    let edges = [u, v].map(|edge| edge.wrap(Edge::FORMAT));
    let radius_squared = trimmed.low(2 * DiscOffset::BITS);
    let at_samples = at_samples.map(|it| it & smooth);
    let outline = Outline { shape, smooth, slopes, area, radius_squared, at_samples };
    let travelled = trimmed.low(DashPhase::BITS).reinterpret(DashPhase::FORMAT);
    let grid = Grid::new(config);
    // Where fragments are slow, there is time to look at every quad of the bounds.
    let fences = is_full_rate(config).then(|| fences(outline, edges));
    let prepared = Prepared {
        route: Route::new(bounds, fences, grid),
        outline,
        edges,
        depth: (rise.floor(DepthSlope::FRACTION) + (depth.origin | half())).wrap(FAR_DEPTH),
        depth_slope: depth.slope,
        dashes: Wires::<Dashes> { phase: dashes.phase.wrapping_add(travelled), ..dashes },
        tile: pixel.map(|at| at >> grid.side_log2),
        odd_start: bounds.start.map(|start| start.bit(0)),
        odd_end: bounds.end.map(|end| end.bit(0)),
    };
    (is_due, prepared)
}

/// Works out sums of products in their order, a product a clock, once the factors are `steady`.
/// The flag rises a clock before the last sum is there, and all starts over after `restarts`.
#[named]
fn sum_products<const N: usize>(
    steady: Value,
    restarts: Value,
    sums: [Vec<[Value; 2]>; N],
) -> (Value, [Value; N]) {
    let options: Vec<_> = sums.iter().flatten().map(|it| it.map(Value::digits)).collect();
    let end = options.len() + PRODUCT_CLOCKS;
    let turn = reg(up_to(end));
    when(restarts, || turn.set(0)).or_when(steady & turn.ne(end), || turn.increment());
    let [left, right] = turn.wrap(up_to(options.len() - 1)).pick(&options).register();
    let product = multiply(left, right).register();

    let mut counted = 0;
    let totals = sums.map(|terms| {
        counted += terms.len();
        let widest = terms.iter().map(|[a, b]| a.width() + b.width()).max().unwrap_or(0);
        let total = reg(sint(widest + 1)).no_reset();
        let latest = (0..terms.len()).map(|clocks| product.delay(clocks));
        when(turn.eq(counted - 1 + PRODUCT_CLOCKS), || total.set(sum(latest).wrap(total.format())));
        total.with_fraction(terms[0].iter().map(|it| it.format().fraction).sum())
    });
    (turn.ge(end - 1), totals)
}

/// The product of two signed integers, a clock later, from four multiplier blocks.
#[named]
fn multiply(left: Value, right: Value) -> Value {
    let limbs = |factor: Value| [factor.low(LIMB_BITS), factor >> LIMB_BITS];
    let [[low, left_high], [right_high, high]] =
        limbs(right).map(|right| limbs(left).map(|left| (left * right).register()));
    let upper = concat([low >> LIMB_BITS, high]).as_signed() + (left_high + right_high);
    concat([low.low(LIMB_BITS), upper]).as_signed().wrap(sint(left.width() + right.width()))
}
