//! What OBJ and MTL statements mean.

use image::ImageFormat;
use sinopia_scene::glam::Vec3;
use sinopia_scene::graph::*;

use crate::rig::*;

const CORNERS: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n";

fn square_obj() -> String {
    format!("mtllib a.mtl\n{CORNERS}usemtl m\nf 1/1 2/2 3/3 4/4\n")
}

fn plain(text: &str) -> Graph {
    load(&[("a.obj", text.as_bytes())])
}

/// A square of one material, with `image` as the file `t`.
fn painted(statements: &str, image: &[u8]) -> Graph {
    let library = format!("newmtl m\n{statements}");
    load(&[("a.obj", square_obj().as_bytes()), ("a.mtl", library.as_bytes()), ("t", image)])
}

#[test]
fn elements_become_shapes_by_group_and_kind() {
    let graph =
        plain(&format!("{CORNERS}g a\nf 1 2 3 4\nl 1 2 3 4\np 1 2\no b c\nf 1 2 3\ng a\nf 2 3 4"));
    let found: Vec<_> =
        shapes(&graph).iter().map(|it| (it.mesh.primitive(), it.mesh.len())).collect();
    use Primitive::*;
    assert_eq!(found, [(Triangles, 3), (Lines, 3), (Points, 2), (Triangles, 1)]);
    assert!(graph.find("b c").is_some());
}

#[test]
fn bare_vertices_are_points_and_may_have_colours() {
    for text in ["v 0 0 0 1 0 0\nv 2 0 0 0 1 0", "v 0 0 0 255 0 0\nv 2 0 0 0 255 0 255"] {
        let picture = Picture::of(&plain(text));
        assert_eq!([0.0, 2.0].map(|x| picture.at(x, 0.0)), [RED, GREEN]);
    }
}

#[test]
fn smoothing_groups_decide_which_edges_are_sharp() {
    let vertices = |height: f64, first: &str, second: &str| {
        let points = format!("v 0 {height} 0\nv 0 {height} 1\nv 1 0 0\nv -1 0 0");
        let graph = plain(&format!("{points}\n{first}\nf 1 2 3\n{second}\nf 2 1 4"));
        shapes(&graph).iter().map(|it| it.mesh.positions().len()).sum::<usize>()
    };
    assert_eq!([0.2, 1.0].map(|height| vertices(height, "", "")), [4, 6]);
    assert_eq!(
        [vertices(1.0, "s 1", ""), vertices(0.2, "s off", ""), vertices(0.2, "s 1", "s 2")],
        [4, 6, 6]
    );
}

#[test]
fn a_corner_without_a_usable_normal_gets_one() {
    let graph =
        plain(&format!("{CORNERS}vn 0 3 0\nvn 0 0 0\nvn -1.#IND00 nan nan\nf 1//1 2//2 3//3 4"));
    assert_eq!(shapes(&graph)[0].mesh.normals().unwrap(), [Vec3::Y, Vec3::Z, Vec3::Z, Vec3::Z]);
}

#[test]
fn materials_map_to_appearances() {
    let material = |statements| shapes(&painted(statements, b""))[0].appearance.material;
    let full = material("Kd 1 0.5 0\nKs 0.25\nNs 900\nKe 0 0 0.5\nd 0.75\nTr 0.9\nNi 1.5\nillum 2");
    assert_eq!(
        [full.diffuse, full.specular, full.emissive],
        [[1.0, 0.5, 0.0], [0.25; 3], [0.0, 0.0, 0.5]].map(Vec3::from)
    );
    assert_eq!((full.shininess, full.opacity), (128.0, 0.75));
    assert_eq!(["Tr 0.25", "Tr 1"].map(|it| material(it).opacity), [0.75, 1.0]);
    assert_eq!(["Ks 1\nillum 1", "Ks 1\nNs 0"].map(|it| material(it).specular), [Vec3::ZERO; 2]);
}

#[test]
fn maps_take_their_options() {
    let quarters = |statements| Picture::of(&painted(statements, &flag_png())).quarters();
    assert_eq!(quarters("Kd 0 0 0\nmap_Kd t"), FLAG);
    assert_eq!(quarters("map_Kd -bm 1 -mm 0 1 -o 0.5 t"), [GREEN, RED, WHITE, BLUE]);
    assert_eq!(quarters("map_Kd -s 1 -1 1 -clamp on t"), [BLUE, WHITE, BLUE, WHITE]);
    assert_eq!(quarters("Kd 0 0 0\nmap_Ke t"), FLAG);
    assert_eq!(quarters("map_Kd t\nmap_d t"), [NOTHING, GREEN, NOTHING, WHITE]);
}

#[test]
fn textures_come_in_the_common_formats_and_any_size() {
    use ImageFormat::*;
    let sizes = [(Png, 2100, 500), (Jpeg, 100, 90), (Tiff, 37, 41), (Bmp, 30, 61), (Gif, 32, 32)];
    for (format, width, height) in sizes.into_iter().chain([Tga, WebP, Pnm].map(|it| (it, 24, 24)))
    {
        // Only TGA cannot be told by its content.
        let name = if format == Tga { "t.TGA" } else { "t.png" };
        let (library, image) =
            (format!("newmtl m\nmap_Kd {name}"), encoded(&flag(width, height), format));
        let graph = load(&[
            ("a.obj", square_obj().as_bytes()),
            ("a.mtl", library.as_bytes()),
            (name, &image),
        ]);
        Picture::of(&graph).quarters().into_iter().zip(FLAG).for_each(|(a, b)| assert_near(a, b));
    }
}

#[test]
fn what_is_missing_or_not_drawn_gives_one_warning_and_a_picture() {
    let text = square_obj() + "curv 0 1 1 2\nsurf 0 1\nlod 3\nlod 4\n";
    let warnings = |library: Option<&str>| {
        let mut files = vec![("a.obj", text.as_bytes()), ("bad.png", b"\x89PNG\r\n\x1a\nno")];
        files.extend(library.map(|it| ("a.mtl", it.as_bytes())));
        let loaded = try_load(&files).unwrap();
        assert_eq!(Picture::of(&loaded.graph).at(0.0, 0.0), [204; 3]);
        let causes = causes(&loaded);
        assert_eq!(
            causes[..2],
            ["free-form curves and surfaces are not drawn", "the statement \"lod\" is ignored"]
        );
        causes[2..].join("|")
    };
    assert_eq!(warnings(None), "cannot find a.mtl, so its materials are grey");
    assert_eq!(
        warnings(Some("newmtl other\nbump b.png")),
        "there is no material \"m\", so it is grey"
    );
    assert_eq!(
        warnings(Some("newmtl m\nbump b\nnorm c\nmap_Kd d.png")),
        "bump and normal maps are not drawn|cannot find d.png"
    );
    assert!(warnings(Some("newmtl m\nmap_Kd bad.png")).starts_with("cannot decode"));
    let remote = warnings(Some("newmtl m\nmap_Kd https://example.invalid/bad.png"));
    assert!(remote.ends_with("is a URL, and those are never fetched"));
    assert_eq!(causes(&try_load(&[("a.obj", b"# empty")]).unwrap()), ["there is nothing to draw"]);
}

#[test]
fn a_broken_file_names_the_line_and_the_cause() {
    for (statement, cause) in [
        ("v 1 2", "v has 2 of the 3 numbers that it needs"),
        ("v 1 2 x", "\"x\" is not a number"),
        ("v 1 2 inf", "\"inf\" is not a number"),
        ("v 1,5 2 3", "\"1,5\" is not a number; write it with a decimal point"),
        ("f 1 2", "f has 2 of the 3 corners that it needs"),
        ("f 0 1 2", "there is no vertex 0: they count from 1"),
        ("f 1 2 5", "there is no vertex 5: the file has 4"),
        ("f 1 2 -5", "there is no vertex -5: 4 come before this line"),
        ("f 1//1 2 3", "there is no normal 1: the file has 0"),
        ("f 1 2 3/1/1/1", "is not a corner, such as 1, 1/2, 1//3 or 1/2/3"),
        ("<html>", "\"<html>\" is not an OBJ statement"),
    ] {
        let error = try_load(&[("a.obj", format!("{CORNERS}{statement}\nf 1 2 3").as_bytes())])
            .unwrap_err();
        assert!(
            error.file.ends_with("a.obj") && error.line == Some(9) && error.cause.ends_with(cause),
            "{error}"
        );
    }
    let error = try_load(&[("a.obj", square_obj().as_bytes()), ("a.mtl", b"newmtl m\n\nKd red")])
        .unwrap_err();
    assert!(error.to_string().ends_with("a.mtl, line 3: \"red\" is not a number"), "{error}");
}
