//! Names, values, groups, and what is said of files that are broken or have more than is drawn.

use super::*;

#[test]
fn numbers_may_be_written_in_any_of_c_s_ways() {
    let graph =
        graph(&format!("Transform{{translation +1.,.5e1,,-2E-1#comment\nchildren[{BOX}]}}"));
    assert_eq!(origins(&graph), [[1.0, 5.0, -0.2]]);
}

#[test]
fn a_string_may_hold_anything() {
    let graph = graph(&format!("{BOX} Viewpoint {{ description \"a \\\"#{{ \\\\ \\b\n]\" }}"));
    assert!(graph.find("a \"#{ \\ \\b\n]").is_some());
}

#[test]
fn use_shares_the_last_node_of_that_name() {
    let graph = graph(&format!(
        "DEF A Transform {{ translation 1 0 0 children {BOX} }}
         DEF A Transform {{ translation 2 0 0 children {BOX} }}
         Transform {{ translation 0 3 0 children USE A }}"
    ));
    assert_eq!(origins(&graph), [[1.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 3.0, 0.0]]);
    assert_eq!(graph.nodes().filter(|(_, node)| node.name == "A").count(), 2);
}

#[test]
fn names_that_exporters_write_are_read() {
    for name in ["1st", "Cube.001", "-x", "Gehäuse", "a+b:c/d"] {
        let graph = graph(&format!(
            "DEF {name} Transform {{ children {BOX} }} USE {name} ROUTE {name}.scale TO {name} . center"
        ));
        assert!(graph.find(name).is_some() && origins(&graph).len() == 2, "{name}");
    }
}

#[test]
fn the_last_of_a_repeated_field_counts() {
    let graph =
        graph(&format!("Transform {{ translation 1 1 1 children {BOX} translation 2 2 2 }}"));
    assert_eq!(origins(&graph), [[2.0; 3]]);
}

#[test]
fn a_transform_scales_then_turns_about_its_centre() {
    let graph = graph(&format!(
        "Transform {{ translation 0 0 5 center 1 0 0 rotation 0 0 2 1.5707963 scale 1 3 1
           scaleOrientation 0 0 1 1.5707963 children {BOX} }}
         Transform {{ rotation 0 0 0 0 children {BOX} }}"
    ));
    assert_eq!(origins(&graph), [[1.0, -3.0, 5.0], [0.0; 3]]);
}

#[test]
fn anchors_and_collisions_are_groups_and_a_proxy_is_not_drawn() {
    let text =
        format!("Anchor {{ url \"x.wrl\" children Collision {{ proxy {BOX} children {BOX} }} }}");
    assert_eq!(origins(&graph(&text)).len(), 1);
}

#[test]
fn a_switch_counts_choices_that_show_nothing() {
    let shown = |choice: i32| {
        let choices =
            format!("WorldInfo {{}} Odd {{}} Transform {{ translation 1 0 0 children {BOX} }}");
        origins(
            &attempt(&format!("Switch {{ whichChoice {choice} choice [{choices}] }}"))
                .unwrap()
                .graph,
        )
        .len()
    };
    assert_eq!([-1, 0, 1, 2, 3].map(shown), [0, 0, 0, 1, 0]);
}

#[test]
fn levels_of_detail_and_billboards_keep_their_fields() {
    let graph = graph(&format!(
        "LOD {{ center 1 2 3 range [5] level [{BOX} WorldInfo {{}}] }}
         Billboard {{}} Billboard {{ axisOfRotation 0 0 0 }}"
    ));
    let detail = &all!(&graph, LevelOfDetail)[0];
    assert_eq!((rounded(detail.centre), &detail.ranges[..]), ([1.0, 2.0, 3.0], &[5.0][..]));
    assert_eq!(graph.children(graph.children(graph.root())[0]).len(), 2);
    let axes: Vec<_> = all!(&graph, Billboard).iter().map(|it| it.axis).collect();
    assert_eq!(axes, [Some(DVec3::Y), None]);
}

#[test]
fn what_is_not_drawn_is_named_once() {
    let loaded = attempt(&format!(
        "Shape {{ geometry Text {{ string \"a\" fontStyle FontStyle {{}} }} }} Shape {{ geometry Text {{}} }}
         Sound {{ source AudioClip {{ url \"a.wav\" }} }} WorldInfo {{ title \"no warning\" }}
         DEF S Script {{ field SFNode me USE S eventIn SFTime go url \"javascript: {{\" }}
         DEF T TouchSensor {{}} ROUTE T.touchTime TO S.go
         Shape {{ appearance Appearance {{ texture MovieTexture {{}} }} geometry Box {{}} }}
         Group {{ children [Box {{}} {BOX}] }}"
    ));
    let expected = [
        "2: Text is not drawn",
        "3: Sound is not played",
        "4: Script is not run",
        "5: TouchSensor senses nothing",
        "6: MovieTexture is not drawn",
        "7: Box cannot stand in children, and is left out",
    ];
    assert_eq!(warnings(&loaded.unwrap()), expected);
}

#[test]
fn the_additions_of_browsers_are_passed_over() {
    let loaded = attempt(&format!(
        "Layer3D {{ size [1 2] inner Odd {{ a \"}}\" }} children DEF Kept {BOX} }}
         DEF T Transform {{ mass 1 2 tags [\"a\"] metadata Note {{ }} hidden FALSE translation 1 0 0 children USE Kept }}
         ROUTE T.mass TO T.scale"
    ))
    .unwrap();
    assert_eq!(origins(&loaded.graph), [[1.0, 0.0, 0.0]]);
    let said = warnings(&loaded);
    assert_eq!(said[0], "2: Layer3D is not a VRML97 node, and is left out");
    assert_eq!(said[1], "3: Transform has no field mass, which is left out");
    assert_eq!(said[6], "4: Transform sends no event mass, so its ROUTE is left out");
}

#[test]
fn an_export_changes_nothing() {
    assert_eq!(origins(&graph(&format!("DEF A {BOX} EXPORT A EXPORT A AS B USE A"))).len(), 2);
}

#[test]
fn a_broken_file_gives_its_line_and_the_cause() {
    for (text, expected) in [
        ("Group {\nchildren [\nGroup {}\n", "4: the file ends inside the `[` of line 3"),
        ("Group {}\n}", "3: expected a node, found `}`"),
        ("Group { children [ }", "2: expected a node, found `}`"),
        ("Group\nGroup {}", "3: expected `{` after `Group`, found `Group`"),
        ("\nWorldInfo { title \"a\n}", "3: this string has no closing quote"),
        (
            "WorldInfo { title \"a\nb\"\ninfo c }",
            "4: expected a string in quotes for info (MFString), found `c`",
        ),
        ("Box { size 1 2\n}", "3: expected a number for size (SFVec3f), found `}`"),
        ("Sphere { radius 0,5 }", "2: expected a field of Sphere or `}`, found `5`"),
        ("Sphere { radius nan }", "2: expected a number for radius (SFFloat), found `nan`"),
        ("Sphere { radius 1e39 }", "2: expected a number for radius (SFFloat), found `1e39`"),
        ("Coordinate { point [1 2 3 4] }", "2: expected a number for point (MFVec3f), found `]`"),
        ("Cone { side 1 }", "2: expected TRUE or FALSE for side (SFBool), found `1`"),
        (
            "Switch { whichChoice 1.5 }",
            "2: expected a whole number for whichChoice (SFInt32), found `1.5`",
        ),
        (
            "PixelTexture { image 2 2 1 0 0 0 }",
            "2: expected 2 x 2 pixels for image (SFImage), found `}`",
        ),
        ("Group { addChildren [] }", "2: addChildren is an event, and takes no value"),
        ("Group { DEF A Group {} }", "2: expected a field of Group or `}`, found `DEF`"),
        ("Group { Shape {} }", "2: expected a field of Group or `}`, found `Shape`"),
        ("\nUSE A", "3: USE A has no DEF A before it"),
        ("DEF A Group { children USE A }", "2: A holds a USE of itself"),
        ("DEF A Fog {} ROUTE A.color TO B.color", "2: ROUTE names B, which has no DEF"),
        ("DEF A Fog {} ROUTE A.color A.color", "2: expected `TO`, found `A.color`"),
        (
            "DEF A Fog {} ROUTE A.color TO A.bind",
            "2: A.color sends SFColor, but A.bind takes SFBool",
        ),
    ] {
        assert_eq!(refusal(text), expected);
    }
    let error = attempt("Group {").unwrap_err().to_string();
    assert_eq!(error, "no-such-folder/test.wrl, line 2: the file ends inside the `{` of line 2");
}

#[test]
fn other_languages_are_named() {
    for (name, text, expected) in [
        ("a.wrl", "#VRML V1.0 ascii\nSeparator {}", "this is VRML 1.0"),
        ("a.wrl", "#Inventor V2.1 ascii\nSeparator {}", "this is VRML 1.0 or Inventor"),
        ("a.x3dv", "#X3D V3.2 utf8\nPROFILE Core", "this is X3D"),
        ("a.x3d", "<?xml version=\"1.0\"?>\n<X3D></X3D>", "this is X3D"),
        ("a.wrl", "Group {}", "the first line is not #VRML V2.0 utf8"),
        ("a.wrl", "", "the first line is not #VRML V2.0 utf8"),
    ] {
        let error = load::bytes(name, text.as_bytes(), Limits::default()).unwrap_err();
        assert!(error.cause.starts_with(expected), "{error}");
    }
}
