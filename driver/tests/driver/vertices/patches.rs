//! NV_evaluators.

use super::*;
use sinopia_driver::PatchLayout;
use std::collections::{BTreeMap, BTreeSet};

const SQUARE: Enum = EVAL_2D_NV;
const TRIANGLE: Enum = EVAL_TRIANGULAR_2D_NV;
const PACKED: PatchLayout = PatchLayout { kind: FLOAT, strides: [16, 0], is_packed: true };

type Place = [f64; 2];

/// Control points by j and then by i.
#[derive(Clone)]
struct Patch {
    shape: Enum,
    rows: Vec<Vec<[f32; 4]>>,
}

fn choose(n: usize, k: usize) -> f64 {
    (0..k).map(|at| (n - at) as f64 / (at + 1) as f64).product()
}

impl Patch {
    fn new(
        shape: Enum,
        [along_u, along_v]: [usize; 2],
        mut point: impl FnMut(usize, usize) -> [f32; 4],
    ) -> Self {
        let length = |j: usize| if shape == TRIANGLE { along_u - j } else { along_u };
        Self {
            shape,
            rows: (0..along_v).map(|j| (0..length(j)).map(|i| point(i, j)).collect()).collect(),
        }
    }

    /// The one that gives (u, v, 0, 1).
    fn flat(shape: Enum) -> Self {
        Self::new(shape, [2; 2], |i, j| [i as f32, j as f32, 0.0, 1.0])
    }

    /// One that lies well inside the view volume.
    fn random(shape: Enum, orders: [usize; 2], rng: &mut SmallRng) -> Self {
        Self::new(shape, orders, |_, _| {
            let ([x, y, z], [w]) = (between(rng, -0.9, 0.9), between(rng, 1.0, 2.0));
            [x, y, z, w]
        })
    }

    fn give(&self, gl: &mut Context, index: u32) -> Result {
        let orders = [self.rows[0].len(), self.rows.len()].map(|it| it as i32);
        gl.map_control_points(
            self.shape,
            index,
            PACKED,
            orders,
            &*memory(self.rows.concat().as_flattened()),
        )?;
        gl.enable(EVAL_VERTEX_ATTRIB0_NV + index)
    }

    /// The sum of its points times Bernstein's polynomials.
    fn at(&self, [u, v]: Place) -> [f64; 4] {
        let (n, m) = (self.rows[0].len() - 1, self.rows.len() - 1);
        let power = |base: f64, exponent: usize| base.powi(exponent as i32);
        let weight = |i: usize, j: usize| {
            let rest = match self.shape {
                SQUARE => choose(m, j) * power(1.0 - u, n - i) * power(1.0 - v, m - j),
                _ => choose(n - i, j) * power(1.0 - u - v, n - i - j),
            };
            choose(n, i) * power(u, i) * power(v, j) * rest
        };
        let points = (self.rows.iter().enumerate())
            .flat_map(|(j, row)| row.iter().enumerate().map(move |(i, point)| (i, j, point)));
        from_fn(|lane| {
            points.clone().map(|(i, j, point)| weight(i, j) * f64::from(point[lane])).sum()
        })
    }
}

fn evaluated(gl: &mut Rig, shape: Enum, levels: &[f32]) -> Vec<Fed> {
    gl.map_parameter(shape, MAP_TESSELLATION_NV, levels).unwrap();
    fed_back(gl, |gl| gl.eval_maps(shape, FILL))
}

/// A context whose patches have u and v as their texture coordinates.
fn surveyor(is_fractional: bool) -> Rig {
    let mut gl = full(2);
    for (shape, index) in [(SQUARE, 0), (SQUARE, 8), (TRIANGLE, 0), (TRIANGLE, 8)] {
        Patch::flat(shape).give(&mut gl, index).unwrap();
    }
    switch(&mut gl, EVAL_FRACTIONAL_TESSELLATION_NV, is_fractional).unwrap();
    see_all_round(&mut gl).unwrap();
    gl
}

fn place(vertex: &Fed) -> Place {
    [vertex.coordinates[0], vertex.coordinates[1]]
}

/// How far along each edge of the domain a place is, if it lies on it, in the levels' order.
fn on_edges(shape: Enum, [u, v]: Place) -> Vec<Option<f64>> {
    let edges = match shape {
        SQUARE => vec![(v, u), (1.0 - v, u), (u, v), (1.0 - u, v)],
        _ => vec![(v, u), (1.0 - u - v, v), (u, v)],
    };
    edges.into_iter().map(|(away, along)| (away.abs() < 1e-7).then_some(along)).collect()
}

/// Checks that the triangles are enough, are clockwise, and cover the domain once without a crack.
fn check_tessellation(gl: &mut Rig, shape: Enum, levels: &[f32], is_fractional: bool) {
    let case = (shape, levels, is_fractional);
    let places: Vec<Place> = evaluated(gl, shape, levels).iter().map(place).collect();
    let mean = |levels: &[f32]| {
        (levels.iter().map(|&it| f64::from(it)).sum::<f64>() / levels.len() as f64).ceil()
    };
    let (least, area) = match shape {
        SQUARE => (2.0 * mean(&levels[..2]) * mean(&levels[2..]), 1.0),
        _ => (mean(levels).powi(2), 0.5),
    };
    assert!((places.len() / 3) as f64 >= least, "{case:?}");

    let (mut covered, mut sides) = (0.0, BTreeMap::new());
    for &corners @ [[u1, v1], [u2, v2], [u3, v3]] in places.as_chunks().0 {
        let twice = (u3 - u1) * (v2 - v1) - (u2 - u1) * (v3 - v1);
        assert!(twice >= 0.0, "{case:?}: {corners:?}");
        covered += twice / 2.0;
        for at in 0..3 {
            let [from, to] = [at, (at + 1) % 3].map(|at| corners[at].map(f64::to_bits));
            *sides.entry([from.min(to), from.max(to)]).or_insert(0) += from.cmp(&to) as i32;
        }
    }
    assert!((covered - area).abs() < 1e-6, "{case:?} covers {covered}");

    // A side that no other triangle runs back along has to be a segment of an edge.
    let mut lengths = vec![vec![]; levels.len()];
    for (ends, _) in sides.into_iter().filter(|&(_, surplus)| surplus != 0) {
        let [from, to] = ends.map(|end| on_edges(shape, end.map(f64::from_bits)));
        let found = (0..levels.len()).find_map(|edge| Some((edge, from[edge]? - to[edge]?)));
        let (edge, length) = found.unwrap_or_else(|| panic!("{case:?} has a crack"));
        lengths[edge].push(length.abs());
    }
    for (lengths, level) in lengths.iter().zip(levels) {
        let segments = level.ceil() as usize;
        match is_fractional {
            true => assert!(lengths.len() >= segments, "{case:?}"),
            false => assert_near(lengths, &vec![1.0 / segments as f64; segments], 1e-6),
        }
    }
}

#[test]
fn a_domain_is_divided_as_its_levels_ask() {
    let rng = &mut seeded(8);
    for (is_fractional, (shape, edges)) in
        [false, true].into_iter().flat_map(|it| [(it, (SQUARE, 4)), (it, (TRIANGLE, 3))])
    {
        let gl = &mut surveyor(is_fractional);
        let small = (0..4_usize.pow(edges))
            .map(|code| from_fn(|edge| (1 + (code >> (2 * edge)) % 4) as f32));
        let random = (0..150).map(|_| between::<4>(rng, 1.0, 14.0));
        let lopsided =
            [[256.0, 255.0, 1.0, 1.0], [1.0, 1.0, 40.0, 1.0], [24.0; 4], [9.0, 8.0, 8.0, 9.0]];
        for levels in
            small.chain(random).chain(lopsided.into_iter().skip(usize::from(shape == TRIANGLE)))
        {
            check_tessellation(gl, shape, &levels[..edges as usize], is_fractional);
        }
    }
}

#[test]
fn fractional_vertices_move_smoothly_and_are_born_on_others() {
    const NUDGE: f32 = 1e-3;
    let (gl, rng) = (&mut surveyor(true), &mut seeded(9));
    for (shape, edges) in [(SQUARE, 4), (TRIANGLE, 3)].repeat(150) {
        // Counts change only at whole levels, so one or all of them cross such a level.
        let (whole, moved) = (rng.gen_range(1..9) as f32, rng.gen_range(0..=edges));
        let others = between::<4>(rng, 1.0, 8.0);
        let [before, after] = [-NUDGE, NUDGE].map(|nudge| {
            let level =
                |edge| if edge == moved || moved == edges { whole + nudge } else { others[edge] };
            let levels: Vec<f32> = (0..edges).map(level).collect();
            let places =
                evaluated(gl, shape, &levels).into_iter().map(|it| place(&it).map(f64::to_bits));
            Vec::from_iter(BTreeSet::from_iter(places).into_iter().map(|it| it.map(f64::from_bits)))
        });
        let is_near = |[u, v]: &Place, to: &[Place]| {
            to.iter().any(|it| (it[0] - u).hypot(it[1] - v) < 2.0 * f64::from(NUDGE))
        };
        assert!(after.iter().all(|it| is_near(it, &before)), "{whole} {moved} {others:?}");
        assert!(before.iter().all(|it| is_near(it, &after)), "{whole} {moved} {others:?}");
    }
}

#[test]
fn each_attribute_is_its_polynomial_and_the_current_values_fill_in() -> Result {
    let rng = &mut seeded(10);
    for (shape, orders) in [
        (SQUARE, [4, 3]),
        (SQUARE, [1, 9]),
        (SQUARE, [30, 2]),
        (TRIANGLE, [4; 2]),
        (TRIANGLE, [1; 2]),
        (TRIANGLE, [8; 2]),
    ] {
        let gl = &mut surveyor(false);
        let surface = Patch::random(shape, orders, rng);
        let colours = Patch::new(shape, [3; 2], |_, _| between(rng, 0.0, 1.0));
        surface.give(gl, 0).and(colours.give(gl, 3))?;
        for vertex in evaluated(gl, shape, &[3.0, 4.0, 5.0, 2.0]) {
            let [x, y, z, w] = surface.at(place(&vertex));
            assert_near(
                &vertex.window,
                &[1.0 + x / w / 8.0, 1.0 + y / w / 8.0, 0.5 + z / w / 16.0, w],
                3e-6,
            );
            assert_near(&vertex.colour, &colours.at(place(&vertex)), 1e-6);
        }
        gl.disable(EVAL_VERTEX_ATTRIB3_NV)?;
        gl.color([0.25; 4]);
        assert!(evaluated(gl, shape, &[2.0; 4]).iter().all(|it| it.colour == [0.25; 4]));
    }
    Ok(())
}

#[test]
fn automatic_normals_cross_the_slopes_and_come_before_a_map_of_normals() -> Result {
    let rng = &mut seeded(11);
    for (shape, orders) in [(SQUARE, [3, 4]), (TRIANGLE, [4; 2])] {
        let gl = &mut surveyor(false);
        let surface = Patch::random(shape, orders, rng);
        surface.give(gl, 0).and(Patch::flat(shape).give(gl, 2))?;
        gl.enable(AUTO_NORMAL)?;
        let places: Vec<Place> = evaluated(gl, shape, &[4.0; 4]).iter().map(place).collect();
        run(gl, "MOV o[TEX0], v[NRML];")?;
        for (vertex, [u, v]) in evaluated(gl, shape, &[4.0; 4]).iter().zip(places) {
            let slope = |du: f64, dv: f64| -> [f64; 3] {
                let [to, from] = [surface.at([u + du, v + dv]), surface.at([u - du, v - dv])];
                from_fn(|lane| to[lane] / to[3] - from[lane] / from[3])
            };
            let [x, y, z] = unit(cross(slope(1e-6, 0.0), slope(0.0, 1e-6)));
            assert_near(&vertex.coordinates, &[x, y, z, 1.0], 1e-4);
        }
    }
    Ok(())
}

#[test]
fn an_edge_has_the_same_bits_in_every_patch_that_shares_it_either_way_round() -> Result {
    let rng = &mut seeded(12);
    for (is_fractional, level) in [(false, 7.0), (false, 9.3), (true, 5.0), (true, 6.7)] {
        let (gl, curve) =
            (&mut surveyor(is_fractional), Patch::random(SQUARE, [5, 1], rng).rows.concat());
        // The colour says where a vertex is, and the coordinates are its very position.
        run(gl, "MOV o[COL0], v[TEX0]; MOV o[TEX0], v[OPOS];")?;
        let mut found = BTreeSet::new();
        for (shape, edge, is_reversed) in
            (0..14).map(|it| (if it < 8 { SQUARE } else { TRIANGLE }, it % 8 / 2, it % 2 == 1))
        {
            let orders = if shape == TRIANGLE {
                [5; 2]
            } else if edge < 2 {
                [5, 3]
            } else {
                [4, 5]
            };
            let mut patch = Patch::random(shape, orders, rng);
            for at in 0..5 {
                let places = match shape {
                    SQUARE => [(at, 0), (at, 2), (0, at), (3, at)],
                    _ => [(at, 0), (4 - at, at), (0, at), (0, 0)],
                };
                patch.rows[places[edge].1][places[edge].0] =
                    curve[if is_reversed { 4 - at } else { at }];
            }
            patch.give(gl, 0)?;
            let mut levels = between::<4>(rng, 1.0, 9.0);
            levels[edge] = level;
            let vertices = evaluated(gl, shape, &levels).into_iter();
            let along =
                vertices.filter(|it| on_edges(shape, [it.colour[0], it.colour[1]])[edge].is_some());
            found.insert(BTreeSet::from_iter(along.map(|it| it.coordinates.map(f64::to_bits))));
        }
        let [positions] = Vec::from_iter(found).try_into().expect("the edges differ");
        assert!(positions.len() > level as usize);
        assert!(
            [curve[0], curve[4]]
                .iter()
                .all(|end| positions.contains(&end.map(|it| f64::from(it).to_bits())))
        );
    }
    Ok(())
}

#[test]
fn a_list_keeps_the_points_and_the_levels_and_draws_each_pixel_once() -> Result {
    let gl = &mut full(16);
    gl.new_list(1, COMPILE)?;
    for (shape, sign) in [(TRIANGLE, 1.0), (TRIANGLE, -1.0), (SQUARE, 1.0)] {
        Patch::new(shape, [2; 2], |i, j| {
            [sign * (2.0 * i as f32 - 1.0), sign * (2.0 * j as f32 - 1.0), 0.0, 1.0]
        })
        .give(gl, 0)?;
        gl.map_parameter(shape, MAP_TESSELLATION_NV, &[2.0 + sign, 5.5, 7.0, 1.0])?;
        gl.eval_maps(shape, FILL)?;
    }
    gl.end_list()?;
    assert_eq!(doubles(gl.get_map_attrib_parameter(SQUARE, 0, MAP_ATTRIB_U_ORDER_NV)), [1.0]);
    gl.enable(STENCIL_TEST)?;
    gl.stencil_op(KEEP, KEEP, INCR)?;
    gl.cull_face(FRONT)?;
    gl.enable(CULL_FACE)?;
    gl.call_list(1)?;
    assert_eq!(gl.stencils(), [2; 256]);
    Ok(())
}

#[test]
fn control_points_are_found_and_returned_in_each_layout() -> Result {
    let (gl, rng) = (&mut full(1), &mut seeded(13));
    for (shape, [along_u, along_v]) in [(SQUARE, [3, 2]), (TRIANGLE, [4, 4])] {
        let returned = |gl: &mut Context, layout, length| {
            let mut bytes = vec![0; length];
            gl.get_map_control_points(shape, 15, layout, &mut bytes).map(|()| bytes)
        };
        assert_eq!(returned(gl, PACKED, 16)?, *memory(&[0.0, 0.0, 0.0, 1.0]));
        let patch = Patch::random(shape, [along_u, along_v], rng);
        let packed = memory(patch.rows.concat().as_flattened());
        for is_packed in [false, true] {
            let (layout, mut bytes) =
                (PatchLayout { kind: DOUBLE, strides: [200, 40], is_packed }, vec![0; 2000]);
            for (j, i) in (0..along_v).flat_map(|j| (0..patch.rows[j].len()).map(move |i| (j, i))) {
                let skipped = if shape == TRIANGLE { j * j.saturating_sub(1) / 2 } else { 0 };
                let at =
                    if is_packed { 200 * (j * along_u + i - skipped) } else { 200 * i + 40 * j };
                bytes[at..][..32].copy_from_slice(
                    patch.rows[j][i].map(|it| f64::from(it).to_ne_bytes()).as_flattened(),
                );
            }
            gl.map_control_points(shape, 15, layout, [along_u as i32, along_v as i32], &bytes)?;
            assert_eq!(
                (&returned(gl, PACKED, packed.len())?, returned(gl, layout, 2000)?),
                (&*packed, bytes)
            );
        }
        let orders = [MAP_ATTRIB_U_ORDER_NV, MAP_ATTRIB_V_ORDER_NV]
            .map(|it| doubles(gl.get_map_attrib_parameter(shape, 15, it)));
        assert_eq!(orders, [[along_u as f64], [along_v as f64]]);
        assert_eq!(returned(gl, PACKED, 16), Err(InvalidOperation));
    }
    Ok(())
}

#[test]
fn levels_are_held_to_their_range_and_saved_with_the_switches() -> Result {
    let gl = &mut full(1);
    let levels = |gl: &mut Context| {
        [SQUARE, TRIANGLE].map(|it| doubles(gl.get_map_parameter(it, MAP_TESSELLATION_NV)))
    };
    assert_eq!(
        [MAX_MAP_TESSELLATION_NV, MAX_RATIONAL_EVAL_ORDER_NV].map(|it| gl.numbers(it)),
        [[256.0], [30.0]]
    );
    gl.push_attrib(EVAL_BIT)?;
    gl.map_parameter(SQUARE, MAP_TESSELLATION_NV, &[-1.0, 2.5, 1e9, f32::NAN])?;
    assert_eq!(levels(gl), [vec![1.0, 2.5, 256.0, 1.0], vec![1.0; 3]]);
    gl.pop_attrib()?;
    assert_eq!(levels(gl), [vec![1.0; 4], vec![1.0; 3]]);
    for (name, on) in [
        (EVAL_VERTEX_ATTRIB0_NV, false),
        (EVAL_VERTEX_ATTRIB15_NV, true),
        (EVAL_FRACTIONAL_TESSELLATION_NV, true),
    ] {
        assert_saved(name, EVAL_BIT | ENABLE_BIT, |gl| switch(gl, name, on));
    }
    Ok(())
}

#[test]
fn wrong_patches_are_refused() -> Result {
    let (gl, mut bytes) = (&mut full(1), vec![0; 64]);
    let backward = PatchLayout { strides: [16, -1], ..PACKED };
    let refusals = [
        (MAP2_VERTEX_4, 0, PACKED, [1, 1], InvalidEnum),
        (SQUARE, 0, PatchLayout { kind: INT, ..PACKED }, [1, 1], InvalidEnum),
        (SQUARE, 16, PACKED, [1, 1], InvalidValue),
        (SQUARE, 0, backward, [1, 1], InvalidValue),
        (SQUARE, 0, PACKED, [0, 1], InvalidValue),
        (SQUARE, 0, PACKED, [1, 31], InvalidValue),
        (TRIANGLE, 0, PACKED, [1, 2], InvalidOperation),
        (SQUARE, 0, PACKED, [3, 2], InvalidOperation),
    ];
    for (shape, index, layout, orders, error) in refusals {
        assert_eq!(gl.map_control_points(shape, index, layout, orders, &bytes), Err(error));
    }
    assert_eq!(gl.get_map_control_points(SQUARE, 16, PACKED, &mut bytes), Err(InvalidValue));
    assert_eq!(gl.get_map_control_points(SQUARE, 0, backward, &mut bytes), Err(InvalidValue));
    assert_eq!(gl.get_map_attrib_parameter(SQUARE, 16, MAP_ATTRIB_U_ORDER_NV), Err(InvalidValue));
    assert_eq!(gl.get_map_attrib_parameter(SQUARE, 0, MAP_TESSELLATION_NV), Err(InvalidEnum));
    assert_eq!(gl.map_parameter(SQUARE, MAP_ATTRIB_U_ORDER_NV, &[1.0; 4]), Err(InvalidEnum));
    assert_eq!(gl.get_map_parameter(FILL, MAP_TESSELLATION_NV), Err(InvalidEnum));
    assert_eq!(gl.eval_maps(SQUARE, LINE), Err(InvalidEnum));
    gl.disable(EVAL_VERTEX_ATTRIB0_NV)?;
    assert_eq!(gl.eval_maps(SQUARE, FILL), Err(InvalidOperation));
    Ok(())
}
