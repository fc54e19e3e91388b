//! The geometry nodes, against the standard's shapes, normals and texture coordinates.

use std::f64::consts::PI;

use super::*;

/// The volume inside a mesh, which is negative if it is inside out.
fn volume(mesh: &Mesh) -> f64 {
    corners(mesh)
        .chunks(3)
        .map(|it| it[0].position.dot(it[1].position.cross(it[2].position)) / 6.0)
        .sum()
}

/// Twice each triangle's area, along the way that its front faces.
fn fronts(mesh: &Mesh) -> Vec<DVec3> {
    corners(mesh)
        .chunks(3)
        .map(|it| (it[1].position - it[0].position).cross(it[2].position - it[0].position))
        .collect()
}

#[track_caller]
fn assert_normals_face_the_front(mesh: &Mesh) {
    for (front, triangle) in fronts(mesh).iter().zip(corners(mesh).chunks(3)) {
        assert!(
            triangle.iter().all(|it| it.normal.as_dvec3().dot(front.normalize()) > 0.9),
            "{triangle:?}"
        );
    }
}

/// Whether some corner at `position`, whose normal is about `normal`, has these texture coordinates.
fn maps(mesh: &Mesh, position: [f64; 3], normal: Vec3, place: [f32; 2]) -> bool {
    let is_there = |it: &Vertex| rounded(it.position) == position && it.normal.dot(normal) > 0.6;
    corners(mesh).iter().any(|it| is_there(it) && it.place.abs_diff_eq(place.into(), 1e-4))
}

#[test]
fn solids_have_their_volumes_and_face_outwards() {
    for (geometry, expected) in [
        ("Box { size 1 2 3 }", 6.0),
        ("Sphere { radius 2 }", 32.0 * PI / 3.0),
        ("Cone { bottomRadius 2 height 3 }", 4.0 * PI),
        ("Cylinder { radius 2 height 3 }", 12.0 * PI),
        ("Extrusion {}", 4.0),
    ] {
        let mesh = mesh(geometry);
        assert!((0.98..=1.0001).contains(&(volume(&mesh) / expected)), "{geometry}");
        assert_normals_face_the_front(&mesh);
    }
}

#[test]
fn a_texture_stands_upright_on_each_face_of_a_box() {
    let cube = mesh("Box {}");
    for (normal, top_left) in [
        (Vec3::Z, [-1.0, 1.0, 1.0]),
        (-Vec3::Z, [1.0, 1.0, -1.0]),
        (Vec3::X, [1.0, 1.0, 1.0]),
        (-Vec3::X, [-1.0, 1.0, -1.0]),
        (Vec3::Y, [-1.0, 1.0, -1.0]),
        (-Vec3::Y, [-1.0, -1.0, 1.0]),
    ] {
        assert!(maps(&cube, top_left, normal, [0.0, 1.0]), "{normal}");
    }
}

#[test]
fn a_texture_wraps_a_round_solid_from_the_back() {
    for (geometry, y, t) in
        [("Sphere {}", 0.0, 0.5), ("Cylinder {}", 1.0, 1.0), ("Cone {}", -1.0, 0.0)]
    {
        let mesh = mesh(geometry);
        for (x, z, s) in [(0.0, -1.0, 0.0), (-1.0, 0.0, 0.25), (0.0, 1.0, 0.5), (0.0, -1.0, 1.0)] {
            assert!(
                maps(&mesh, [x, y, z], DVec3::new(x, 0.0, z).as_vec3(), [s, t]),
                "{geometry} {s}"
            );
        }
    }
    let can = mesh("Cylinder {}");
    assert!(
        maps(&can, [0.0, 1.0, -1.0], Vec3::Y, [0.5, 1.0])
            && maps(&can, [1.0, 1.0, 0.0], Vec3::Y, [1.0, 0.5])
    );
    assert!(
        maps(&can, [0.0, -1.0, 1.0], -Vec3::Y, [0.5, 1.0])
            && maps(&can, [1.0, -1.0, 0.0], -Vec3::Y, [1.0, 0.5])
    );
}

#[test]
fn parts_of_a_solid_can_be_left_off() {
    let facing = |geometry| {
        let fronts = fronts(&mesh(geometry));
        [-1.0..-0.99, -0.99..0.99, 0.99..1.01]
            .map(|range| fronts.iter().any(|it| range.contains(&it.normalize().y)))
    };
    assert_eq!(facing("Cylinder { top FALSE }"), [true, true, false]);
    assert_eq!(facing("Cylinder { side FALSE bottom FALSE }"), [false, false, true]);
    assert_eq!(facing("Cone { side FALSE }"), [true, false, false]);
    assert_eq!(facing("Cone { bottom FALSE }"), [false, true, false]);
    assert_eq!(facing("Extrusion { beginCap FALSE }"), [false, true, true]);
    assert_eq!(facing("Extrusion { endCap FALSE }"), [true, true, false]);
}

#[test]
fn backs_are_drawn_where_they_can_be_seen() {
    let two_sided = |geometry| {
        only_shape(&graph(&format!("Shape {{ geometry {geometry} }}"))).appearance.two_sided
    };
    let all = ["Cone {}", "Cone { bottom FALSE }", "Extrusion {}", "Extrusion { solid FALSE }"];
    assert_eq!(all.map(two_sided), [false, true, false, true]);
}

/// Two squares that meet at a right angle, facing +z and +x. The last has no -1.
fn fold(fields: &str) -> String {
    format!(
        "IndexedFaceSet {{ coord Coordinate {{ point [0 0 0, 1 0 0, 1 1 0, 0 1 0, 1 0 -1, 1 1 -1] }}
           coordIndex [0 1 2 3 -1 1 4 5 2] {fields} }}"
    )
}

/// What the corner at (1, 1, 0) is in each square of a fold.
fn on_the_fold(fields: &str) -> [Vertex; 2] {
    let corners = corners(&mesh(&fold(fields)));
    [0, 6].map(|first| {
        *corners[first..].iter().find(|it| rounded(it.position) == [1.0, 1.0, 0.0]).unwrap()
    })
}

#[test]
fn edges_flatter_than_the_crease_angle_are_smooth() {
    let normals = |fields| on_the_fold(fields).map(|it| rounded(it.normal));
    assert_eq!(normals("creaseAngle 1.5"), [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]);
    assert_eq!(normals("creaseAngle 1.6"), [rounded([0.5f64.sqrt(), 0.0, 0.5f64.sqrt()]); 2]);
    assert_eq!(normals("ccw FALSE"), [[0.0, 0.0, -1.0], [-1.0, 0.0, 0.0]]);
    assert_normals_face_the_front(&mesh(&fold("ccw FALSE")));
}

#[test]
fn colours_and_normals_are_chosen_in_four_ways() {
    let values = [Vec3::X, Vec3::Y, Vec3::Z, Vec3::X, Vec3::X, Vec3::X];
    let list = "[1 0 0, 0 1 0, 0 0 1, 1 0 0, 1 0 0, 1 0 0]";
    for (fields, expected) in [
        ("", [2, 2]),
        ("?Index [0 0 1 0 -1 2 2 2 0]", [1, 0]),
        ("?PerVertex FALSE", [0, 1]),
        ("?PerVertex FALSE ?Index [2 1]", [2, 1]),
    ] {
        let expected = expected.map(|index| values[index]);
        let colours = format!("color Color {{ color {list} }} {}", fields.replace('?', "color"));
        assert_eq!(on_the_fold(&colours).map(|it| it.colour), expected, "{colours}");
        let normals =
            format!("normal Normal {{ vector {list} }} {}", fields.replace('?', "normal"));
        assert_eq!(on_the_fold(&normals).map(|it| it.normal), expected, "{normals}");
    }
}

#[test]
fn texture_coordinates_follow_the_points_or_their_own_indices() {
    let given = "texCoord TextureCoordinate { point [0 0, 1 0, 2 0, 3 0, 4 0, 5 0] }";
    assert_eq!(on_the_fold(given).map(|it| it.place.x), [2.0, 2.0]);
    let indexed = format!("{given} texCoordIndex [0 0 5 0 -1 0 0 0 4]");
    assert_eq!(on_the_fold(&indexed).map(|it| it.place.x), [5.0, 4.0]);
}

#[test]
fn default_texture_coordinates_run_along_the_two_longest_sides() {
    let far_corner = |points: &str| {
        let geometry = format!(
            "IndexedFaceSet {{ coord Coordinate {{ point [{points}] }} coordIndex [0 1 2] }}"
        );
        corners(&mesh(&geometry))[1].place.to_array()
    };
    assert_eq!(far_corner("5 5 5, 6 7 9, 6 5 5"), [1.0, 0.5]);
    assert_eq!(far_corner("0 0 0, 2 1 0, 0 2 2"), [1.0, 0.5]);
}

#[test]
fn a_concave_face_covers_only_itself() {
    let dart = "IndexedFaceSet { coord Coordinate { point [0 0 0, 2 1 0, 4 0 0, 2 4 0] } coordIndex [0 1 2 3] }";
    let hook = "Extrusion { crossSection [0 0, 2 -1, 4 0, 2 -4, 0 0] spine [0 0 0, 0 0 0] beginCap FALSE }";
    for geometry in [dart, hook] {
        assert_eq!(fronts(&mesh(geometry)).iter().map(|it| it.length() / 2.0).sum::<f64>(), 6.0);
    }
}

#[test]
fn a_face_too_small_to_draw_still_has_its_colour() {
    let mesh = mesh(
        "IndexedFaceSet { coord Coordinate { point [0 0 0, 1 0 0, 0 1 0] } coordIndex [0 1 -1 0 1 2 -1 -1]
           color Color { color [1 0 0, 0 1 0] } colorPerVertex FALSE }",
    );
    assert_eq!(corners(&mesh).iter().map(|it| it.colour).collect::<Vec<_>>(), [Vec3::Y; 3]);
}

#[test]
fn a_face_far_from_the_origin_keeps_its_shape() {
    let points = "1000000.001 0 0, 1000000.002 0 0, 1000000.001 0.001 0";
    let mesh = mesh(&format!(
        "IndexedFaceSet {{ coord Coordinate {{ point [{points}] }} coordIndex [0 1 2] }}"
    ));
    assert_eq!(rounded(fronts(&mesh)[0] * 1e6), [0.0, 0.0, 1.0]);
}

#[test]
fn lines_and_points_take_colours_as_faces_do() {
    let data = "coord Coordinate { point [0 0 0, 1 0 0, 2 0 0] } color Color { color [1 0 0, 0 1 0, 0 0 1] }";
    let colours =
        |geometry: String| corners(&mesh(&geometry)).iter().map(|it| it.colour).collect::<Vec<_>>();
    let lines =
        |fields| colours(format!("IndexedLineSet {{ {data} coordIndex [0 1 2 -1 2 0] {fields} }}"));
    let [r, g, b] = Vec3::AXES;
    assert_eq!(lines(""), [r, g, g, b, b, r]);
    assert_eq!(lines("colorIndex [2 2 1 -1 0 0]"), [b, b, b, g, r, r]);
    assert_eq!(lines("colorPerVertex FALSE"), [r, r, r, r, g, g]);
    assert_eq!(lines("colorPerVertex FALSE colorIndex [2 0]"), [b, b, b, b, r, r]);
    assert_eq!(colours(format!("PointSet {{ {data} }}")), [r, g, b]);
}

#[test]
fn a_grid_runs_along_x_and_then_z() {
    let grid = mesh(
        "ElevationGrid { xDimension 3 zDimension 2 xSpacing 20 zSpacing 30 height [0 1 2 3 4 5]
           color Color { color [1 0 0, 0 1 0] } colorPerVertex FALSE }",
    );
    assert!(
        maps(&grid, [20.0, 4.0, 30.0], Vec3::Y, [0.5, 1.0])
            && maps(&grid, [40.0, 2.0, 0.0], Vec3::Y, [1.0, 0.0])
    );
    assert_normals_face_the_front(&grid);
    let colours: Vec<_> = corners(&grid).iter().step_by(3).map(|it| it.colour).collect();
    assert_eq!(colours, [Vec3::X, Vec3::X, Vec3::Y, Vec3::Y]);
}

#[test]
fn a_section_is_scaled_and_then_turned() {
    let mesh = mesh("Extrusion { scale [1 1, 2 3] orientation [0 1 0 0, 0 1 0 1.5707963] }");
    assert_eq!(rounded(mesh.bounds().high), [3.0, 1.0, 2.0]);
}

#[test]
fn a_section_stands_across_the_spine() {
    // Where the first corner of the section goes at each point of the spine.
    let offsets = |spine: &[[f64; 3]]| {
        let written: Vec<String> = spine.iter().flatten().map(f64::to_string).collect();
        let mesh = mesh(&format!(
            "Extrusion {{ crossSection [0.1 0.2, 0 0] spine [{}] }}",
            written.join(" ")
        ));
        let near = |at: &[f64; 3]| {
            let mut offsets = corners(&mesh).into_iter().map(|it| it.position - DVec3::from(*at));
            rounded(offsets.find(|it| (0.1..0.5).contains(&it.length())).unwrap())
        };
        spine.iter().map(near).collect::<Vec<_>>()
    };
    // A straight spine turns the section as y turns to it.
    assert_eq!(offsets(&[[0.0; 3], [2.0, 0.0, 0.0]]), [[0.0, -0.1, 0.2]; 2]);
    // A bend's normal is z, which does not flip where the next bend goes the other way.
    let zigzag = [[0.0; 3], [0.0, 2.0, 0.0], [2.0, 2.0, 0.0], [2.0, 4.0, 0.0]];
    let (upright, mitred) = ([-0.1, 0.0, -0.2], [-0.071, 0.071, -0.2]);
    assert_eq!(offsets(&zigzag), [upright, mitred, mitred, upright]);
    // Repeated points and straight stretches take their neighbours' axes.
    let halting = [[0.0; 3], [0.0; 3], [0.0, 2.0, 0.0], [0.0, 4.0, 0.0], [2.0, 4.0, 0.0]];
    assert_eq!(offsets(&halting)[..4], [upright, upright, upright, mitred]);
}

#[test]
fn a_closed_extrusion_has_no_seam() {
    let ring = mesh(
        "Extrusion { spine [4 0 0, 0 4 0, -4 0 0, 0 -4 0, 4 0 0] creaseAngle 3.2 beginCap FALSE endCap FALSE }",
    );
    let corners = corners(&ring);
    let agree =
        |a: &Vertex, b: &Vertex| a.position.distance(b.position) > 1e-3 || a.normal == b.normal;
    assert!(corners.iter().all(|a| corners.iter().all(|b| agree(a, b))));
    assert_eq!(volume(&ring).round(), 64.0);
}

#[test]
fn an_extrusion_s_texture_is_spread_by_length() {
    let mesh =
        mesh("Extrusion { crossSection [3 1, 3 0, 0 0, 0 1, 3 1] spine [0 0 0, 0 1 0, 0 4 0] }");
    assert!(maps(&mesh, [3.0, 1.0, 0.0], Vec3::X, [0.125, 0.25]));
    assert!(maps(&mesh, [3.0, 4.0, 1.0], Vec3::Y, [1.0, 1.0 / 3.0]));
}

#[test]
fn geometry_without_data_is_empty() {
    for geometry in [
        "IndexedFaceSet { coordIndex [0 1 2] }",
        "PointSet {}",
        "ElevationGrid {}",
        "Extrusion { spine [] }",
    ] {
        let loaded = attempt(&format!("Shape {{ geometry {geometry} }}")).unwrap();
        assert_eq!(warnings(&loaded), ["0: there is nothing to draw"]);
    }
}

#[test]
fn broken_geometry_gives_its_field() {
    let colours = "color Color { color [1 0 0] }";
    for (geometry, expected) in [
        (
            fold("coordIndex [0 1 6]"),
            "3: IndexedFaceSet's coordIndex has 6, but may only count from 0 to 5",
        ),
        (
            fold("coordIndex [0 1 -2]"),
            "3: IndexedFaceSet's coordIndex has -2, but may only count from 0 to 5",
        ),
        (fold(colours), "3: IndexedFaceSet's color has 1 values, and none for point 1"),
        (
            fold(&format!("{colours} colorIndex 0")),
            "3: IndexedFaceSet's colorIndex has 1 numbers, too few for coordIndex",
        ),
        (
            "ElevationGrid { xDimension 2 zDimension 2 height [0 0] }".into(),
            "2: ElevationGrid's height has 2 numbers for 2 x 2 points",
        ),
        ("Sphere { radius -1 }".into(), "2: Sphere has a negative size"),
    ] {
        assert_eq!(refusal(&format!("Shape {{ geometry {geometry} }}")), expected);
    }
}
