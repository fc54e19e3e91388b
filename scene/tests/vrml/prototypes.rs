//! `PROTO` and `IS`.

use super::*;

const AT: &str = "PROTO At [ field SFVec3f at 1 0 0 field MFNode what Shape { geometry Box {} } ]
                  { Transform { translation IS at children IS what } }";

#[test]
fn each_instance_has_its_own_values_or_the_defaults() {
    let graph =
        graph(&format!("{AT} At {{}} At {{ at 0 2 0 }} At {{ what [] }} At {{ what At {{}} }}"));
    assert_eq!(origins(&graph), [[1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [2.0, 0.0, 0.0]]);
}

#[test]
fn is_reaches_through_nested_prototypes() {
    let graph = graph(&format!(
        "{AT} PROTO Twice [ exposedField SFVec3f step 0 0 1 ] {{
           PROTO Inner [ field SFVec3f by 9 9 9 ] {{ At {{ at IS by }} }}
           At {{ at IS step what Inner {{ by IS step }} }}
         }}
         Twice {{}} Twice {{ step 0 3 0 }}"
    ));
    assert_eq!(origins(&graph), [[0.0, 0.0, 2.0], [0.0, 6.0, 0.0]]);
}

#[test]
fn only_the_first_node_of_a_body_is_drawn() {
    let graph = graph(&format!(
        "PROTO Two [] {{ {BOX} Transform {{ translation 1 1 1 children {BOX} }} }} DEF It Two {{}}"
    ));
    assert_eq!(origins(&graph), [[0.0; 3]]);
    assert!(matches!(graph[graph.find("It").unwrap()].kind, Kind::Shape(_)));
}

#[test]
fn an_instance_can_be_any_kind_of_node() {
    let graph = graph(
        "PROTO Paint [ field SFColor c 0 0 0 ] { Material { diffuseColor IS c } }
         PROTO Ball [] { Sphere { radius 3 } }
         Shape { appearance Appearance { material Paint { c 1 0 0 } } geometry Ball {} }",
    );
    let shape = only_shape(&graph);
    assert_eq!((shape.appearance.material.diffuse, shape.mesh.bounds().high.y), (Vec3::X, 3.0));
}

#[test]
fn a_prototype_may_replace_a_standard_node_and_use_it() {
    let graph = graph(&format!("PROTO Box [] {{ Box {{ size 8 8 8 }} }} {BOX}"));
    assert_eq!(only_shape(&graph).mesh.bounds().high.x, 4.0);
}

#[test]
fn a_script_in_a_prototype_may_be_handed_the_node_around_it() {
    let loaded = attempt(&format!(
        "PROTO Mover [ field SFNode target NULL ] {{ Script {{ field SFNode node IS target }} }}
         DEF A Group {{ children [ {BOX} Mover {{ target USE A }} ] }}"
    ));
    assert_eq!(warnings(&loaded.unwrap()), ["2: Script is not run"]);
}

#[test]
fn a_default_may_use_a_node_of_the_file() {
    let graph = graph(&format!(
        "DEF A {BOX} PROTO P [ field MFNode n USE A ] {{ Transform {{ translation 1 0 0 children IS n }} }} P {{}}"
    ));
    assert_eq!(origins(&graph), [[0.0; 3], [1.0, 0.0, 0.0]]);
}

#[test]
fn an_external_prototype_may_name_a_standard_node() {
    let graph = graph(
        "EXTERNPROTO Ball [ field SFFloat radius ] [ \"gone.wrl\" \"urn:web3d:vrml97:node:Sphere\" ]
         Shape { geometry Ball { radius 3 } }",
    );
    assert_eq!(only_shape(&graph).mesh.bounds().high.y, 3.0);
}

#[test]
fn names_stay_in_their_scopes() {
    assert_eq!(refusal("DEF A Group {} PROTO P [] { USE A }"), "2: USE A has no DEF A before it");
    assert_eq!(refusal("PROTO P [] { DEF A Group {} } USE A"), "2: USE A has no DEF A before it");
    let loaded =
        attempt(&format!("PROTO P [] {{ PROTO Q [] {{ Group {{}} }} Q {{}} }} Q {{}} {BOX}"));
    assert_eq!(warnings(&loaded.unwrap()), ["2: Q is not a VRML97 node, and is left out"]);
}

#[test]
fn a_broken_prototype_gives_the_cause() {
    for (text, expected) in [
        ("Box { size IS a }", "2: IS stands outside the body of a PROTO"),
        (
            "PROTO P [ field SFNode n Box { size IS n } ] {}",
            "2: IS stands outside the body of a PROTO",
        ),
        ("PROTO P [] { Box { size IS a } }", "2: PROTO P declares no a"),
        (
            "PROTO P [ field SFFloat a 1 ] { Box { size IS a } }",
            "2: size is SFVec3f, but a is SFFloat",
        ),
        ("PROTO P [ eventIn SFTime a eventOut SFTime a ] {}", "2: P declares a twice"),
        (
            "PROTO P [ field SFVec4f a ] {}",
            "2: expected a field's type, such as SFFloat, found `SFVec4f`",
        ),
        (
            "PROTO P [ eventIn SFTime a 0 ] {}",
            "2: expected field, exposedField, eventIn or eventOut, found `0`",
        ),
        ("PROTO P [] { Group { children P {} } }", "2: PROTO P is made of itself"),
    ] {
        assert_eq!(refusal(text), expected);
    }
}
