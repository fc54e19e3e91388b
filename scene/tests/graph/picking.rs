//! Picking by ray.

use sinopia_scene::glam::{DQuat, DVec3};
use sinopia_scene::graph::*;

use crate::rig::*;

#[test]
fn hits_come_nearest_first_with_the_path_of_each_use() {
    let mut graph = Graph::new();
    let shared = graph.insert(card(RED));
    let [far, near] =
        [-3.0, 2.0].map(|z| graph.add(graph.root(), Transform::at([0.0, 0.0, z]).scaled([2.0; 3])));
    graph.link(far, shared).unwrap();
    graph.link(near, shared).unwrap();
    let ray = Ray { origin: DVec3::new(-1.5, 1.0, 10.0), direction: DVec3::NEG_Z };
    let hits = graph.pick(ray, &front());
    let found: Vec<_> =
        hits.iter().map(|hit| (hit.path[1], hit.shape, hit.triangle, hit.distance)).collect();
    assert_eq!(found, [(near, shared, 1, 8.0), (far, shared, 1, 13.0)]);
    assert_eq!(hits[0].point, DVec3::new(-1.5, 1.0, 2.0));
}

#[test]
fn a_ray_meets_what_each_pixel_shows() {
    let mut graph = Graph::new();
    let mut colours = Vec::new();
    let mut add = |graph: &mut Graph, parent, colour, mesh| {
        colours.push((graph.add(parent, Shape::new(mesh, card(colour).appearance)), colour));
    };
    let root = graph.root();
    let tilted =
        graph.add(root, Transform::at([1.0, 0.5, 0.0]).turned(DQuat::from_rotation_x(0.7)));
    add(&mut graph, tilted, RED, Mesh::cuboid([1.0, 2.0, 1.0]));
    add(&mut graph, root, GREEN, Mesh::sphere(1.0));
    let aside = graph.add(root, Transform::at([-1.5, -1.0, -1.0]));
    let billboard = graph.add(aside, Billboard::default());
    add(&mut graph, billboard, BLUE, square());
    // Neither a hidden shape nor the back of one is met.
    let hidden = graph.add(root, Switch::default());
    add(&mut graph, hidden, WHITE, Mesh::sphere(2.0));
    let away = graph.add(root, Transform::at([0.0, 0.0, 2.0]).turned(DQuat::from_rotation_y(3.1)));
    add(&mut graph, away, WHITE, square());

    for eye in [front(), Viewpoint::looking_at([3.0, 2.0, 6.0], [0.0; 3])] {
        let picture = Picture::from(&graph, &eye);
        let wrong = picture.0.enumerate_pixels().filter(|&(x, y, pixel)| {
            let hits = graph.pick(eye.ray(SIZE, [x, y].map(|it| f64::from(it) + 0.5)), &eye);
            let colour = |hit: &Hit| colours.iter().find(|it| it.0 == hit.shape).unwrap().1;
            pixel.0[..3] != hits.first().map_or(NOTHING, colour)
        });
        // A centre may lie within a subpixel of an edge.
        assert!(wrong.count() <= 2 && picture.covered() > 400);
    }
}
