//! Lights, fog and backgrounds.

use std::f64::consts::{FRAC_PI_2, PI};

use sinopia_scene::glam::{DQuat, DVec3, Vec3};
use sinopia_scene::graph::*;

use crate::rig::*;

fn wall() -> Shape {
    Shape::new(square(), Appearance::coloured(Vec3::ONE))
}

fn sun(colour: Vec3) -> Light {
    let mut light = Light::new(Source::Directional { direction: DVec3::NEG_Z });
    light.colour = colour;
    light
}

#[test]
fn the_headlight_shines_until_there_is_a_light() {
    let mut graph = alone(wall());
    assert_eq!(Picture::of(&graph).at(0.0, 0.0), WHITE);
    graph.add(graph.root(), sun(Vec3::X));
    assert_eq!(Picture::of(&graph).at(0.0, 0.0), RED);
    graph.headlight = Headlight::On;
    assert_eq!(Picture::of(&graph).at(0.0, 0.0), WHITE);
    let mut graph = alone(wall());
    graph.headlight = Headlight::Off;
    assert_eq!(Picture::of(&graph).at(0.0, 0.0), BLACK);
}

#[test]
fn a_scoped_light_reaches_its_siblings_on_each_of_its_paths() {
    let mut graph = Graph::new();
    let [left, middle, right] = [-2.5, 0.0, 2.5].map(|x| put(&mut graph, [x, 0.0, 0.0], wall()));
    let mut red = sun(Vec3::X);
    red.scope = Scope::Siblings;
    let red = graph.add(left, red);
    graph.link(right, red).unwrap();
    // This one's group is out of sight.
    put(&mut graph, [100.0, 0.0, 0.0], sun(Vec3::Z));
    let off = graph.add(middle, Switch::default());
    graph.add(off, sun(Vec3::Y));
    let picture = Picture::of(&graph);
    assert_eq!([-2.5, 0.0, 2.5].map(|x| picture.at(x, 0.0)), [[255, 0, 255], BLUE, [255, 0, 255]]);
}

#[test]
fn a_shape_takes_the_eight_strongest_lights() {
    let mut graph = alone(wall());
    for colour in [Vec3::X * 0.05; 6].into_iter().chain([Vec3::Y * 0.1; 8]) {
        graph.add(graph.root(), sun(colour));
    }
    assert_near(Picture::of(&graph).at(0.0, 0.0), [0, 204, 0]);
}

#[test]
fn a_point_light_fades_and_ends_in_its_own_units() {
    let brightness = |radius| {
        let mut graph = alone(wall());
        let mut light = Light::new(Source::Point { position: DVec3::Z * 4.0 });
        (light.attenuation, light.radius) = (DVec3::new(0.0, 0.25, 0.0625), radius);
        let grown = graph.add(graph.root(), Transform::default().scaled([50.0; 3]));
        graph.add(grown, light);
        Picture::of(&graph).at(0.0, 0.0)
    };
    assert_near(brightness(4.1), [128; 3]);
    assert_eq!(brightness(3.9), BLACK);
}

#[test]
fn a_spot_is_half_as_bright_midway_between_its_angles() {
    let brightness = |off_axis: f64| {
        let mut graph = alone(wall());
        let direction = DQuat::from_rotation_y(off_axis) * DVec3::NEG_Z;
        let source = Source::Spot { position: DVec3::Z * 500.0, direction, inner: 0.2, outer: 0.6 };
        graph.add(graph.root(), Light::new(source));
        Picture::of(&graph).at(0.0, 0.0)
    };
    assert_near(brightness(0.0), WHITE);
    assert_near(brightness(0.4), [128; 3]);
    assert_eq!(brightness(0.65), BLACK);
}

#[test]
fn the_narrowest_fog_counts() {
    let mut graph = alone(Fog::new([0.0, 0.0, 1.0], 40.0));
    let [_, hazy, clear] = [-2.5, 0.0, 2.5].map(|x| put(&mut graph, [x, 0.0, 0.0], card(RED)));
    let (mut haze, mut none) = (Fog::new([0.0, 1.0, 0.0], 20.0), Fog::new([0.0; 3], 0.0));
    (haze.scope, haze.falloff, none.scope) =
        (Scope::Siblings, FogFalloff::Exponential, Scope::Siblings);
    graph.add(hazy, haze);
    graph.add(clear, none);
    let picture = Picture::of(&graph);
    assert_near(picture.at(-2.5, 0.0), [191, 0, 64]);
    assert_near(picture.at(0.0, 0.0), [64, 191, 0]);
    assert_eq!(picture.at(2.5, 0.0), RED);
}

fn towards(graph: &Graph, direction: [f64; 3]) -> Picture {
    let far_away = DVec3::splat(1e6);
    Picture::from(graph, &Viewpoint::looking_at(far_away, far_away + DVec3::from(direction)))
}

#[test]
fn the_ground_hides_the_skys_gradient() {
    let mut background = Background::default();
    background.sky = vec![(0.0, Vec3::Z), (FRAC_PI_2, Vec3::X)];
    background.ground = vec![(0.0, Vec3::Y), (PI / 3.0, Vec3::Y)];
    let graph = alone(background);
    assert_near(towards(&graph, [0.0, 1.0, 0.0]).at(0.0, 0.0), BLUE);
    assert_near(towards(&graph, [1.0, 1.0, 0.0]).at(0.0, 0.0), [128, 0, 128]);
    assert_eq!(towards(&graph, [0.0, -0.4, 1.0]).at(0.0, 0.0), RED);
    assert_eq!(towards(&graph, [0.0, -0.7, 1.0]).at(0.0, 0.0), GREEN);
}

#[test]
fn each_face_of_a_panorama_is_upright_in_its_place() {
    let directions = [DVec3::NEG_Z, DVec3::Z, DVec3::NEG_X, DVec3::X, DVec3::Y, DVec3::NEG_Y];
    for (face, direction) in directions.into_iter().enumerate() {
        let mut background = Background::plain([0.0; 3]);
        background.panorama[face] = Some(flag_image());
        let graph = alone(background);
        let picture = towards(&graph, direction.into());
        let corners = [(-3.0, 3.0), (3.0, 3.0), (-3.0, -3.0), (3.0, -3.0)];
        assert_eq!(corners.map(|(x, y)| picture.at(x, y)), FLAG, "{direction}");
        assert_eq!(towards(&graph, (-direction).into()).at(0.0, 0.0), BLACK);
    }
}
