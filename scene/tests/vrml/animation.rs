//! Routes from time sensors, through interpolators, to fields.

use super::*;

/// A box that rests at x = -1, and that a time sensor with these fields moves from 0 to 8.
fn slider(sensor: &str) -> String {
    format!(
        "DEF Clock TimeSensor {{ cycleInterval 4 {sensor} }}
         DEF Path PositionInterpolator {{ key [0 1] keyValue [0 0 0, 8 0 0] }}
         DEF Box Transform {{ translation -1 0 0 children {BOX} }}
         ROUTE Clock.fraction_changed TO Path.set_fraction ROUTE Path.value_changed TO Box.set_translation"
    )
}

fn xs<const N: usize>(text: &str, times: [f64; N]) -> [f64; N] {
    let mut graph = attempt(text).unwrap().graph;
    times.map(|time| {
        graph.set_time(time);
        origins(&graph)[0][0]
    })
}

/// The scene half way between two keys, with an interpolator routed to `target`.
fn half_way(kind: &str, values: &str, target: &str, scene: &str) -> Graph {
    let mut graph = graph(&format!(
        "{scene} DEF Clock TimeSensor {{ loop TRUE }} DEF Keys {kind}Interpolator {{ key [0 1] keyValue [{values}] }}
         ROUTE Clock.fraction TO Keys.fraction ROUTE Keys.value TO {target}"
    ));
    graph.set_time(0.5);
    graph
}

#[test]
fn a_time_sensor_starts_loops_and_stops() {
    let times = [9.0, 0.0, 1.0, 4.0, 5.0];
    assert_eq!(xs(&slider("loop TRUE"), times), [2.0, 0.0, 2.0, 8.0, 2.0]);
    assert_eq!(xs(&slider(""), times), [8.0, 0.0, 2.0, 8.0, 8.0]);
    assert_eq!(xs(&slider("startTime 2"), times), [8.0, -1.0, -1.0, 4.0, 6.0]);
    assert_eq!(xs(&slider("loop TRUE stopTime 6"), times), [4.0, 0.0, 2.0, 8.0, 2.0]);
    assert_eq!(xs(&slider("loop TRUE startTime 9e8"), times), [2.0, 0.0, 2.0, 8.0, 2.0]);
    for idle in ["loop TRUE enabled FALSE", "startTime -1", "loop TRUE cycleInterval 0"] {
        assert_eq!(xs(&slider(idle), times), [-1.0; 5], "{idle}");
    }
}

#[test]
fn a_sensor_that_waits_for_a_click_does_not_run() {
    let click = " DEF Touch TouchSensor {} ROUTE Touch.touchTime TO Clock.startTime";
    assert_eq!(xs(&(slider("") + click), [1.0]), [-1.0]);
    assert_eq!(xs(&(slider("loop TRUE") + click), [1.0]), [2.0]);
}

#[test]
fn other_events_of_a_time_sensor_are_named() {
    let loaded =
        attempt(&(slider("") + " DEF Next TimeSensor {} ROUTE Clock.cycleTime TO Next.startTime"));
    assert_eq!(
        warnings(&loaded.unwrap()),
        ["2: a ROUTE from a TimeSensor's cycleTime is not followed"]
    );
}

#[test]
fn keys_hold_beyond_their_ends_and_may_jump() {
    let text = slider("").replace(
        "key [0 1] keyValue [0 0 0, 8 0 0]",
        "key [.25 .5 .5 .75] keyValue [1 0 0, 3 0 0, 7 0 0, 9 0 0]",
    );
    assert_eq!(xs(&text, [0.0, 1.5, 2.0, 2.5, 4.0]), [1.0, 2.0, 7.0, 8.0, 9.0]);
}

#[test]
fn keys_without_values_are_left_out() {
    let text = slider("").replace("key [0 1]", "key [0 0.5 1]");
    assert_eq!(xs(&text, [1.0, 3.0]), [4.0, 8.0]);
    let expected =
        "3: PositionInterpolator has 3 keys for 2 values, and those left over are left out";
    assert_eq!(warnings(&attempt(&text).unwrap()), [expected]);
}

#[test]
fn an_interpolator_can_ease_another() {
    let eased = "DEF Ease ScalarInterpolator { key [0 0.5 1] keyValue [0 0.25 1] }
                 ROUTE Clock.fraction_changed TO Ease.set_fraction ROUTE Ease.value_changed TO";
    assert_eq!(xs(&slider("").replace("ROUTE Clock.fraction_changed TO", eased), [2.0]), [2.0]);
}

#[test]
fn fields_pass_events_on_and_a_loop_of_routes_ends() {
    let text = format!(
        "ROUTE Box.translation TO Twin.translation ROUTE Twin.translation TO Box.translation
         DEF Twin Transform {{ children {BOX} }} {}",
        slider("")
    );
    assert_eq!(xs(&text, [1.0]), [2.0]);
}

#[test]
fn two_clocks_can_drive_one_node() {
    let second = " DEF Slow TimeSensor { cycleInterval 8 } DEF Grow PositionInterpolator { key [0 1] keyValue [1 1 1, 9 9 9] }
                   ROUTE Slow.fraction TO Grow.fraction ROUTE Grow.value TO Box.scale";
    let mut graph = graph(&(slider("") + second));
    graph.set_time(2.0);
    let transform = all!(&graph, Transform)[0];
    assert_eq!((transform.translation.x, transform.scale.x), (4.0, 3.0));
}

#[test]
fn each_instance_of_a_prototype_has_its_own_routes() {
    let mut graph = graph(&format!(
        "PROTO Slider [ exposedField SFTime period 4 exposedField SFTime start 0 ] {{
           DEF Box Transform {{ children {BOX} }}
           DEF Clock TimeSensor {{ cycleInterval IS period startTime IS start }}
           DEF Path PositionInterpolator {{ key [0 1] keyValue [0 0 0, 8 0 0] }}
           ROUTE Clock.fraction TO Path.fraction ROUTE Path.value TO Box.translation
         }}
         Slider {{}} Slider {{ period 2 }}"
    ));
    graph.set_time(1.0);
    assert_eq!(origins(&graph), [[2.0, 0.0, 0.0], [4.0, 0.0, 0.0]]);
}

#[test]
fn events_pass_in_and_out_of_prototypes() {
    let text = format!(
        "PROTO Path [ eventIn SFFloat share eventOut SFVec3f place ]
           {{ PositionInterpolator {{ set_fraction IS share value_changed IS place key [0 1] keyValue [0 0 0, 8 0 0] }} }}
         PROTO Crate [ exposedField SFVec3f at 0 0 0 ] {{ Transform {{ translation IS at children {BOX} }} }}
         DEF Clock TimeSensor {{}} DEF P Path {{}} DEF C Crate {{}}
         ROUTE Clock.fraction_changed TO P.share ROUTE P.place TO C.set_at"
    );
    assert_eq!(xs(&text, [0.25]), [2.0]);
}

#[test]
fn orientations_take_the_shorter_turn() {
    let scene = format!("{BOX} DEF Eye Viewpoint {{}}");
    let graph = half_way("Orientation", "0 1 0 0, 0 1 0 5.2831853", "Eye.orientation", &scene);
    assert_eq!(rounded(all!(&graph, Viewpoint)[0].orientation.to_scaled_axis()), [0.0, -0.5, 0.0]);
}

#[test]
fn colours_pass_through_the_hues_between() {
    let scene = "Shape { appearance Appearance { material DEF M Material { ambientIntensity 0.5 } } geometry Box {} }";
    for (values, expected) in [
        ("1 0 0, 0 1 0", [1.0, 1.0, 0.0]),
        ("1 0 0, 0 0 1", [1.0, 0.0, 1.0]),
        ("1 1 1, 0 0 1", [0.5, 0.5, 1.0]),
        ("0.2 0.9 0.4, 0.2 0.9 0.4", [0.2, 0.9, 0.4]),
    ] {
        let material =
            only_shape(&half_way("Color", values, "M.diffuseColor", scene)).appearance.material;
        assert_eq!([material.diffuse, material.ambient * 2.0].map(rounded), [expected; 2]);
    }
}

#[test]
fn lights_fog_and_textures_can_be_driven() {
    let scene = "DEF L PointLight {} DEF F Fog {} Shape { geometry Box {} appearance Appearance {
                   texture PixelTexture { image 1 1 1 0 } textureTransform DEF T TextureTransform {} } }";
    let driven = |target| half_way("Scalar", "0 1", target, scene);
    assert_eq!(all!(&driven("L.intensity"), Light)[0].intensity, 0.5);
    assert_eq!(all!(&driven("F.visibilityRange"), Fog)[0].range, 0.5);
    let turned = only_shape(&driven("T.rotation")).appearance.texture.unwrap().transform;
    assert!(turned.matrix2.x_axis.abs_diff_eq(Vec2::from_angle(0.5), 1e-6));
}

#[test]
fn points_normals_and_spines_can_be_driven() {
    let face = |normal| {
        format!(
            "Shape {{ geometry IndexedFaceSet {{ coord DEF C Coordinate {{ point [0 0 0, 1 0 0, 0 1 0] }} coordIndex [0 1 2] {normal} }} }}"
        )
    };
    let first = |graph: Graph| corners(&only_shape(&graph).mesh)[0];
    let moved = first(half_way(
        "Coordinate",
        "0 0 0, 1 0 0, 0 1 0,  2 0 0, 1 0 0, 0 -1 2",
        "C.point",
        &face(""),
    ));
    assert_eq!(rounded(moved.position), [1.0, 0.0, 0.0]);

    let flat = face("normalPerVertex FALSE normal DEF N Normal { vector 0 0 1 }");
    let turned = first(half_way("Normal", "1 0 0, -0.5 0.8660254 0", "N.vector", &flat));
    assert_eq!(rounded(turned.normal), [0.5, 0.866, 0.0]);

    let tube = half_way(
        "Coordinate",
        "0 0 0, 0 1 0,  0 0 0, 0 5 0",
        "E.set_spine",
        "Shape { geometry DEF E Extrusion {} }",
    );
    assert_eq!(only_shape(&tube).mesh.bounds().high.y, 3.0);
}
