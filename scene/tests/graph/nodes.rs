//! What each kind of group does, how a graph is edited, and how it is animated and framed.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use sinopia_scene::glam::{DQuat, DVec3, Vec3};
use sinopia_scene::graph::*;

use crate::rig::*;

#[test]
fn a_transform_scales_along_turned_axes_and_rotates_about_its_centre() {
    let quarter = DQuat::from_rotation_z(FRAC_PI_2);
    let mut transform = Transform::at([0.0, 0.0, 5.0]).turned(quarter).scaled([2.0, 1.0, 1.0]);
    (transform.centre, transform.scale_orientation) = (DVec3::X, quarter);
    // From the centre it lies at (1, 1), is stretched to (1, 2), and turns to (-2, 1).
    let moved = transform.to_affine().transform_point3(DVec3::new(2.0, 1.0, 0.0));
    assert!(moved.abs_diff_eq(DVec3::new(-1.0, 1.0, 5.0), 1e-12), "{moved}");
}

#[test]
fn a_mirrored_shape_keeps_its_front() {
    let mut graph = Graph::new();
    let mirror = graph.add(graph.root(), Transform::default().scaled([-1.0, 1.0, 1.0]));
    graph.add(mirror, card(RED));
    assert_eq!(Picture::of(&graph).at(0.0, 0.0), RED);
    *graph.edit(mirror).unwrap() = Transform::default().scaled([-1.0, 1.0, -1.0]);
    assert_eq!(Picture::of(&graph).covered(), 0);
}

#[test]
fn a_switch_shows_one_child_or_none() {
    let mut graph = Graph::new();
    let switch = graph.add(graph.root(), Switch::default());
    graph.add(switch, card(RED));
    graph.add(switch, card(GREEN));
    for (choice, colour) in [(None, NOTHING), (Some(0), RED), (Some(1), GREEN), (Some(2), NOTHING)]
    {
        graph.edit::<Switch>(switch).unwrap().choice = choice;
        assert_eq!(Picture::of(&graph).at(0.0, 0.0), colour);
    }
}

#[test]
fn a_level_of_detail_measures_in_its_own_space() {
    let mut graph = Graph::new();
    let doubled = graph.add(graph.root(), Transform::default().scaled([2.0; 3]));
    let detail =
        graph.add(doubled, LevelOfDetail { centre: DVec3::Z, ranges: vec![5.0, 10.0, 20.0] });
    for colour in [RED, GREEN, BLUE] {
        graph.add(detail, card(colour));
    }
    for (z, colour) in [(11.0, RED), (13.0, GREEN), (23.0, BLUE), (60.0, BLUE)] {
        let eye = Viewpoint::looking_at([0.0, 0.0, z], [0.0; 3]);
        assert_eq!(Picture::from(&graph, &eye).at(0.0, 0.0), colour, "{z}");
    }
}

#[test]
fn a_billboard_faces_the_eye_as_far_as_its_axis_lets_it() {
    let covered = |axis, place: [f64; 3]| {
        let mut graph = Graph::new();
        let billboard = graph.add(graph.root(), Billboard { axis });
        graph.add(billboard, card(RED));
        let mut eye = Viewpoint::looking_at(place, [0.0; 3]);
        eye.lens = Lens::Parallel(8.0);
        Picture::from(&graph, &eye).covered()
    };
    assert_eq!(covered(Some(DVec3::Y), [-7.0, 0.0, -3.0]), 16 * 16);
    assert_eq!(covered(Some(DVec3::Y), [5.0, 5.0 * 3f64.sqrt(), 0.0]), 16 * 8);
    assert_eq!(covered(None, [5.0, 9.0, -2.0]), 16 * 16);
}

#[test]
fn a_shared_node_is_drawn_on_each_path_and_outlives_one_parent() {
    let mut graph = Graph::new();
    let shared = graph.insert(card(RED));
    let [left, right] = [-2.0, 2.0].map(|x| graph.add(graph.root(), Transform::at([x, 0.0, 0.0])));
    graph.link(left, shared).unwrap();
    graph.link(right, shared).unwrap();
    *graph.edit(shared).unwrap() = card(GREEN);
    let both = |graph: &Graph| [-2.0, 2.0].map(|x| Picture::of(graph).at(x, 0.0));
    assert_eq!(both(&graph), [GREEN, GREEN]);
    graph.remove(left);
    assert_eq!(both(&graph), [NOTHING, GREEN]);
    assert_eq!(graph.bounds(graph.root()).low.x, 1.0);
    graph.remove(right);
    assert!(graph.get(shared).is_none() && graph.bounds(graph.root()).is_empty());
}

#[test]
fn a_cycle_is_refused() {
    let mut graph = Graph::new();
    let child = graph.add(graph.root(), Kind::Group);
    let grandchild = graph.add(child, Kind::Group);
    assert_eq!(graph.link(grandchild, child), Err(Cycle));
    assert_eq!(graph.link(grandchild, grandchild), Err(Cycle));
    graph.unlink(child, grandchild);
    assert_eq!(graph.link(grandchild, child), Ok(()));
}

#[test]
fn a_graph_may_be_deeper_than_the_stack_and_wider_than_memory() {
    let mut graph = Graph::new();
    let bottom = (0..100_000).fold(graph.root(), |parent, _| graph.add(parent, Kind::Group));
    graph.add(bottom, card(RED));
    assert_eq!(Picture::of(&graph).at(0.0, 0.0), RED);

    let leaf = graph.insert(card(RED));
    let top = (0..40).fold(leaf, |child, _| {
        let pair = graph.insert(Kind::Group);
        (0..2).for_each(|_| graph.link(pair, child).unwrap());
        pair
    });
    assert_eq!(graph.census(top).primitives, 2 << 40);
}

#[test]
fn a_mesh_refuses_what_does_not_fit() {
    let refusal = |positions: [Vec3; 2], index| {
        Mesh::new(Primitive::Lines, positions, [0, index]).unwrap_err().to_string()
    };
    assert_eq!(refusal([Vec3::ZERO; 2], 2), "index 2 is past the last of the 2 positions");
    assert_eq!(refusal([Vec3::NAN; 2], 1), "a position is not a finite number");
    let short = square().set_normals([Vec3::Z; 3]).unwrap_err();
    assert_eq!(short.to_string(), "there are 3 normals for 4 vertices");
}

#[test]
fn a_clock_starts_repeats_and_holds() {
    let at = |clock: Clock, times: [f64; 4]| times.map(|time| clock.fraction(time));
    assert_eq!(at(Clock::repeating(2.0), [0.0, 0.5, 2.0, 5.0]), [0.0, 0.25, 1.0, 0.5].map(Some));
    assert_eq!(
        at(Clock::once(1.0, 4.0), [0.5, 2.0, 5.0, 9.0]),
        [None, Some(0.25), Some(1.0), Some(1.0)]
    );
    assert_eq!(Clock::once(0.1, 0.2).fraction(7.0), Some(1.0));
}

#[test]
fn a_track_blends_jumps_and_holds() {
    let track = Track::new([(0.25, 1.0), (0.5, 3.0), (0.5, 7.0), (0.75, 9.0)]);
    let values = [0.0, 0.375, 0.5, 0.625, 1.0].map(|at| track.at(at));
    assert_eq!(values, [1.0, 2.0, 7.0, 8.0, 9.0].map(Some));
    assert_eq!(Track::<f64>::even([]).at(0.5), None);
}

#[test]
fn each_interpolator_sets_its_field_and_survives_its_node() {
    let (mut graph, clock) = (Graph::new(), Clock::repeating(4.0));
    let place = graph.add(graph.root(), Transform::default());
    let shape = graph.add(place, card(RED));
    let all = |value: Vec3| Arc::from([value; 4]);
    graph.interpolators = vec![
        Interpolator::position(clock, Track::even([DVec3::ZERO, DVec3::X * 4.0]), place),
        Interpolator::orientation(
            clock,
            Track::even([0.0, 2.0].map(DQuat::from_rotation_y)),
            place,
        ),
        Interpolator::scale(clock, Track::even([1.0, 5.0].map(DVec3::splat)), place),
        Interpolator::colour(clock, Track::even([Vec3::X, Vec3::Y]), shape),
        Interpolator::opacity(clock, Track::even([1.0, 0.0]), shape),
        Interpolator::positions(clock, Track::even([Vec3::ZERO, Vec3::Z].map(all)), shape),
        Interpolator::normals(clock, Track::even([Vec3::ZERO, Vec3::Y].map(all)), shape),
    ];
    graph.set_time(1.0);
    let moved = *graph.edit::<Transform>(place).unwrap();
    assert_eq!((moved.translation, moved.scale), (DVec3::X, DVec3::splat(2.0)));
    assert!(moved.rotation.abs_diff_eq(DQuat::from_rotation_y(0.5), 1e-9));
    let Shape { mesh, appearance, .. } = shapes(&graph)[0];
    assert_eq!(
        (appearance.material.diffuse, appearance.material.opacity),
        ([0.75, 0.25, 0.0].into(), 0.75)
    );
    assert_eq!((mesh.positions()[3].z, mesh.normals().unwrap()[3].y), (0.25, 0.25));
    graph.remove(place);
    graph.set_time(2.0);
    assert_eq!(graph.interpolators.len(), 7);
}

#[test]
fn a_viewpoint_moves_with_its_parents() {
    let mut graph = alone(card(RED));
    let turned = Transform::at([0.0, 0.0, 3.0]).turned(DQuat::from_rotation_y(FRAC_PI_2));
    let arm = graph.add(graph.root(), turned.scaled([2.0; 3]));
    graph.add(arm, front());
    let eye = graph.default_viewpoint(SIZE);
    assert!(eye.position.abs_diff_eq(DVec3::new(20.0, 0.0, 3.0), 1e-9));
    assert!((eye.orientation * DVec3::NEG_Z).abs_diff_eq(DVec3::NEG_X, 1e-9));
    assert!(matches!(eye.lens, Lens::Parallel(height) if (height - 16.0).abs() < 1e-9));
}

#[test]
fn a_framed_scene_fills_the_picture_and_lies_in_its_middle() {
    for size in [[1.0, 1.0, 1.0], [8.0, 1.0, 0.5], [0.5, 3.0, 0.5], [0.5, 2.0, 9.0]] {
        let mut graph = Graph::new();
        put(&mut graph, [40.0, -7.0, 2.0], Shape::new(Mesh::cuboid(size), Appearance::default()));
        let picture = Picture::framed(&graph);
        let shown = picture.0.enumerate_pixels().filter(|(_, _, it)| it.0[..3] != NOTHING);
        let seen = Bounds::around(shown.map(|(x, y, _)| DVec3::new(x.into(), y.into(), 0.0)));
        assert!(seen.centre().abs_diff_eq(DVec3::new(31.5, 31.5, 0.0), 1.0), "{size:?}: {seen:?}");
        assert!((27.0..29.0).contains(&seen.reach().max_element()), "{size:?}: {seen:?}");
    }
}
