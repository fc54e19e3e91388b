//! Primitives and states, with their corner cases made likely.

use std::array::from_fn;

use isa::field::{Field, Number};
use isa::format::{DEPTH_ONE, DepthOffset, MAX_SIDE, MAX_WIDTH, Window};
use isa::shading::{Role, Shading};
use isa::state::{
    ClearState, Comparison, FragmentState, GeometryState, LineStipple, Operations, Rectangle,
    Varyings, WriteMask,
};
use isa::stream::Primitive;
use rand::prelude::*;
use refmodel::project::{Attributes, Place};
use refmodel::setup::{PIXEL, Setup};

/// Any value of a field.
pub fn any<F: Field>(random: &mut SmallRng) -> F::Host {
    F::unpack(&(0..F::BYTES).map(|_| random.r#gen()).collect::<Vec<u8>>())
}

fn open_state() -> GeometryState {
    let screen = Rectangle::of_size(MAX_SIDE, MAX_SIDE);
    GeometryState { viewport_area: screen, scissor: screen, ..GeometryState::default() }
}

/// A filled triangle with corners in whole pixels, at one depth.
pub fn triangle(corners: [[i32; 2]; 3], depth: u32) -> Primitive {
    fine_triangle(corners.map(|at| at.map(|at| at * PIXEL)), depth).expect("it has pixels")
}

/// The same with corners in window coordinates, unless setup drops it.
pub fn fine_triangle(corners: [[i32; 2]; 3], depth: u32) -> Option<Primitive> {
    let places = corners.map(|position| Place { position, depth });
    let ready = Setup::new(&open_state(), 0).triangle(places, 0, |_| Attributes::default());
    ready.map(|ready| ready.primitive)
}

/// A primitive of any shape, mostly within `reach` pixels of a point in `area`.
pub fn primitive(random: &mut SmallRng, area: &Rectangle, reach: i32) -> Primitive {
    often_smooth(random, area, reach, 1)
}

/// The same, where so many `sixths` of the lines and triangles are smooth.
pub fn often_smooth(random: &mut SmallRng, area: &Rectangle, reach: i32, sixths: u32) -> Primitive {
    loop {
        let smooth = random.gen_ratio(sixths, 6);
        let width = |random: &mut SmallRng| {
            let widest = *[2, 5, MAX_WIDTH.min(reach as u32)].choose(random).unwrap();
            random.gen_range(0..=widest * PIXEL as u32)
        };
        let gaps = if random.gen_ratio(1, 2) { random.r#gen() } else { 0 };
        let state = GeometryState {
            smooth_points: random.r#gen(),
            smooth_lines: smooth,
            smooth_polygons: smooth,
            point_size: width(random),
            line_width: width(random),
            stipple: LineStipple { step: (1 << 28) / random.gen_range(1..5), gaps },
            varyings: if random.gen_ratio(1, 4) { any::<Varyings>(random) } else { Varyings::ZERO },
            ..open_state()
        };
        let centre: [i32; 2] =
            from_fn(|axis| random.gen_range(area.start[axis]..area.end[axis]) as i32 * PIXEL);
        // Corners on pixel centres and on samples put those on edges.
        let grain = *[1, 1, PIXEL / 32, PIXEL / 2].choose(random).unwrap();
        let reach = random.gen_range(1..=reach) * PIXEL;
        let places: [Place; 3] = from_fn(|_| {
            let (least, most) = (Window::FORMAT.min() as i32, Window::FORMAT.max() as i32);
            let position = centre.map(|centre| match random.gen_range(0..60) {
                0 => *[least, most, random.gen_range(least..most)].choose(random).unwrap(),
                1..6 => centre + PIXEL / 2,
                _ => centre + random.gen_range(-reach..=reach) / grain * grain,
            });
            let depths = [0, DEPTH_ONE, 1000, 1000, random.gen_range(0..DEPTH_ONE)];
            Place { position, depth: *depths.choose(random).unwrap() }
        });
        let offset = if random.gen_ratio(1, 8) { any::<DepthOffset>(random) } else { 0 };
        let (mut setup, attributes) = (Setup::new(&state, 0), Attributes::default());
        let ready = match random.gen_range(0..6) {
            0 => setup.point(places[0], offset, attributes),
            1 | 2 => setup.line([places[0], places[1]], offset, [attributes; 2]),
            _ => setup.triangle(places, offset, |_| attributes),
        };
        if let Some(ready) = ready {
            return ready.primitive;
        }
    }
}

fn mask(random: &mut SmallRng) -> WriteMask {
    let some = any::<WriteMask>(random);
    let whole = WriteMask { colour: [random.r#gen(); 4], stencil: 0, ..some };
    *[WriteMask::ALL, some, whole].choose(random).unwrap()
}

/// A fragment state in which each test is often off, so that the later ones are reached.
pub fn fragment_state(random: &mut SmallRng) -> FragmentState {
    let mut operations = Operations { mask: mask(random), ..any::<Operations>(random) };
    for test in
        [&mut operations.alpha_test, &mut operations.stencil.test, &mut operations.depth_test]
    {
        if random.gen_ratio(3, 5) {
            *test = Comparison::Always;
        }
    }
    let roles =
        from_fn(|_| if random.gen_ratio(1, 5) { any::<Role>(random) } else { Role::Texture0 });
    FragmentState {
        operations,
        shading: Shading { roles, ..Shading::default() },
        samplers: vec![Default::default(); random.gen_range(0..=roles.len())],
        stages: Vec::new(),
    }
}

/// A clear of all or part of `area`, or of more than that.
pub fn clear(random: &mut SmallRng, area: &Rectangle) -> (ClearState, Rectangle) {
    let mut corner = |share: u32| area.end.map(|end| random.gen_range(0..end * share / 4 + 2));
    let part = Rectangle { start: corner(1), end: corner(5) };
    let area = *[*area, part, Rectangle::of_size(4095, 4095)].choose(random).unwrap();
    (ClearState { mask: mask(random), ..any::<ClearState>(random) }, area)
}
