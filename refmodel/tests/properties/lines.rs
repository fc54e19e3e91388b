//! Points and lines, against the rules of sections 3.3 and 3.4 applied pixel by pixel.

use crate::canvas::Canvas;
use crate::{Bound, seeded};
use isa::command::Mode;
use isa::state::{LineStipple, PolygonMode};
use rand::Rng;
use std::array::from_fn;
use std::collections::BTreeSet;

type Point = [f64; 2];

/// A point well inside the canvas, on a grid coarse enough for many ties.
fn any_point(rng: &mut impl Rng, grid: i32) -> Point {
    from_fn(|_| f64::from(rng.gen_range(6 * grid..26 * grid)) / f64::from(grid))
}

fn lit(canvas: &Canvas) -> BTreeSet<[u32; 2]> {
    assert!(canvas.pixels().all(|at| canvas.hits(at) <= 1));
    canvas.pixels().filter(|&at| canvas.hits(at) == 1).collect()
}

/// The fragments of a thin line by the diamond-exit rule, from its start to its end.
fn diamond_exit(ends: [Point; 2]) -> Vec<[u32; 2]> {
    const EPSILON: f64 = 1e-6;
    let [a, b] = ends.map(|[x, y]| [x - EPSILON, y - EPSILON * EPSILON]);
    let mut found = Vec::new();
    for pixel in (0..32).flat_map(|y| (0..32).map(move |x| [x, y])) {
        // Turned by 45 degrees, the diamond is a square, which cuts an interval out of the line.
        let turned = |[x, y]: Point| {
            let [x, y] = [x - f64::from(pixel[0]) - 0.5, y - f64::from(pixel[1]) - 0.5];
            [x + y, x - y]
        };
        let (from, to) = (turned(a), turned(b));
        let (mut enter, mut leave) = (0.0f64, f64::INFINITY);
        for axis in 0..2 {
            let [low, high] = [-0.5, 0.5].map(|side| (side - from[axis]) / (to[axis] - from[axis]));
            (enter, leave) = (enter.max(low.min(high)), leave.min(low.max(high)));
        }
        if enter < leave && leave < 1.0 {
            found.push((leave, pixel));
        }
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.into_iter().map(|(_, pixel)| pixel).collect()
}

#[test]
fn lines_of_every_width_follow_the_diamond_exit_rule() {
    let (mut rng, mut canvas) = (seeded(11), Canvas::new(32, 32));
    for round in 0..6000 {
        let ends = [(); 2].map(|()| any_point(&mut rng, [1, 2, 4, 256][round % 4]));
        let width = [1, 1, 2, 3, 6][round % 5];
        let minor = usize::from((ends[1][0] - ends[0][0]).abs() >= (ends[1][1] - ends[0][1]).abs());
        let lowered = ends.map(|end| {
            from_fn(|axis| end[axis] - f64::from(u32::from(axis == minor) * (width - 1)) / 2.0)
        });
        let column = |pixel: [u32; 2]| {
            (0..width).map(move |up| from_fn(|axis| pixel[axis] + u32::from(axis == minor) * up))
        };
        let expected: BTreeSet<[u32; 2]> =
            diamond_exit(lowered).into_iter().flat_map(column).collect();
        canvas.geometry.line_width = width << 8;
        canvas.clear();
        canvas.draw(Mode::Lines, &ends.map(|end| canvas.window(end)));
        assert_eq!(lit(&canvas), expected, "{ends:?}, {width} wide");
    }
}

#[test]
fn the_stipple_counts_fragments_along_a_strip() {
    let (mut rng, mut canvas) = (seeded(12), Canvas::new(32, 32));
    for _ in 0..500 {
        let points = [(); 4].map(|()| any_point(&mut rng, 256));
        let (repeat, gaps): (u32, u16) = (rng.gen_range(1..8), rng.r#gen());
        canvas.geometry.stipple = LineStipple { step: (1u32 << 28).div_ceil(repeat), gaps };
        canvas.clear();
        canvas.draw(Mode::LineStrip, &points.map(|point| canvas.window(point)));
        let fragments = points.windows(2).flat_map(|ends| diamond_exit([ends[0], ends[1]]));
        let drawn: Vec<_> = (0..)
            .zip(fragments)
            .filter(|(count, _)| gaps >> (count / repeat % 16) & 1 == 0)
            .collect();
        for pixel in canvas.pixels() {
            assert_eq!(
                usize::from(canvas.hits(pixel)),
                drawn.iter().filter(|it| it.1 == pixel).count()
            );
        }
    }
}

#[test]
fn a_point_is_the_square_that_the_specification_gives() {
    let (mut rng, mut canvas) = (seeded(13), Canvas::new(32, 32));
    for _ in 0..1000 {
        let (point, quarters) = (any_point(&mut rng, 4), rng.gen_range(1..40u32));
        let size = (f64::from(quarters) / 4.0).round().max(1.0);
        let centre =
            point.map(|at| if size % 2.0 == 1.0 { at.floor() + 0.5 } else { (at + 0.5).floor() });
        canvas.geometry.point_size = quarters << 6;
        canvas.clear();
        canvas.draw(Mode::Points, &[canvas.window(point)]);
        let within = |at: &[u32; 2]| {
            (0..2).all(|axis| (f64::from(at[axis]) + 0.5 - centre[axis]).abs() < size / 2.0)
        };
        assert_eq!(
            lit(&canvas),
            canvas.pixels().filter(within).collect(),
            "{point:?}, size {size}"
        );
    }
}

#[test]
fn smooth_points_and_lines_have_the_coverage_of_their_area() {
    let (mut rng, mut canvas) = (seeded(14), Canvas::new(32, 32));
    let mut bound = Bound::new("coverage, in sixteenths", 3.5);
    (canvas.geometry.smooth_points, canvas.geometry.smooth_lines) = (true, true);
    for round in 0..200 {
        let [a, b] = [(); 2].map(|()| any_point(&mut rng, 256));
        let digits = rng.gen_range(256..2048);
        let reach = f64::from(digits) / 512.0;
        (canvas.geometry.point_size, canvas.geometry.line_width) = (digits, digits);
        let is_line = round % 2 == 0;
        let holds = |[x, y]: Point| {
            let ([dx, dy], [x, y]) = ([b[0] - a[0], b[1] - a[1]], [x - a[0], y - a[1]]);
            let length = dx.hypot(dy);
            match is_line {
                true => {
                    (0.0..length).contains(&((x * dx + y * dy) / length))
                        && (x * dy - y * dx).abs() < reach * length
                }
                false => x.hypot(y) < reach,
            }
        };
        canvas.clear();
        match is_line {
            true => canvas.draw(Mode::Lines, &[canvas.window(a), canvas.window(b)]),
            false => canvas.draw(Mode::Points, &[canvas.window(a)]),
        };
        for pixel in canvas.pixels() {
            let sample = |index: u32| {
                [(pixel[0], index % 16), (pixel[1], index / 16)]
                    .map(|(at, part)| f64::from(at) + (f64::from(part) + 0.5) / 16.0)
            };
            let area = (0..256).filter(|&index| holds(sample(index))).count() as f64 / 256.0;
            bound.check(
                16.0 * (f64::from(canvas.colour(pixel)[3]) / 255.0 - area),
                (a, b, reach, pixel),
            );
        }
    }
}

#[test]
fn a_polygon_in_line_mode_is_its_outline_alone() {
    let mut canvas = Canvas::new(32, 32);
    let ring = [[4.5, 4.5], [20.5, 6.5], [26.5, 20.5], [14.5, 27.5], [5.5, 18.5]]
        .map(|at| canvas.window(at));
    for (mode, count) in [(Mode::Quads, 4), (Mode::Polygon, 5)] {
        canvas.clear();
        canvas.draw(Mode::LineLoop, &ring[..count]);
        let outline = lit(&canvas);
        canvas.geometry.front_mode = PolygonMode::Line;
        canvas.clear();
        canvas.draw(mode, &ring[..count]);
        assert_eq!(lit(&canvas), outline);
        canvas.geometry.front_mode = PolygonMode::Point;
        canvas.clear();
        canvas.draw(mode, &ring[..count]);
        assert_eq!(lit(&canvas).len(), count);
    }
}
