//! `Inline` and `EXTERNPROTO`.

use std::net::TcpListener;

use super::*;

fn textured(url: &str) -> String {
    format!(
        "Shape {{ appearance Appearance {{ texture ImageTexture {{ url {url} }} }} geometry Box {{}} }}"
    )
}

fn texels(graph: &Graph) -> Vec<[u8; 4]> {
    all!(graph, Shape)
        .into_iter()
        .map(|it| it.appearance.texture.unwrap().image.pixels()[(0, 0)].0)
        .collect()
}

#[test]
fn an_inlined_file_finds_its_own_neighbours_and_is_shared() {
    let folder = Folder::new();
    folder.png("parts/skin.png", [255, 0, 0, 255]);
    folder.png("skin.png", [0, 255, 0, 255]);
    folder.vrml("parts/part.wrl", &textured("\"skin.png\""));
    let main = folder.vrml(
        "main.wrl",
        r#"Inline { url ["gone.wrl" "parts/part.wrl"] }
           Transform { translation 1 0 0 children Inline { url "parts/../parts/part.wrl#View" } }"#,
    );
    let graph = quiet(load::file(main));
    assert_eq!(origins(&graph), [[0.0; 3], [1.0, 0.0, 0.0]]);
    assert_eq!(texels(&graph), [[255, 0, 0, 255]; 2]);
    assert_eq!(graph.nodes().filter(|(_, node)| matches!(node.kind, Kind::Shape(_))).count(), 1);
}

#[test]
fn nothing_in_an_inlined_file_is_bound() {
    let folder = Folder::new();
    folder.vrml(
        "part.wrl",
        &format!("Viewpoint {{}} NavigationInfo {{ headlight FALSE }} Fog {{}} {BOX}"),
    );
    let loaded = load::file(folder.vrml("main.wrl", "Inline { url \"part.wrl\" }")).unwrap();
    assert_eq!(warnings(&loaded), ["2: only the main file's first Fog is drawn"]);
    assert!(all!(&loaded.graph, Viewpoint).is_empty() && all!(&loaded.graph, Fog).is_empty());
    assert_eq!(loaded.graph.headlight, sinopia_scene::graph::Headlight::On);
}

#[test]
fn an_external_prototype_is_the_named_one_or_the_first() {
    let folder = Folder::new();
    folder.vrml(
        "lib/all.wrl",
        &format!(
            "PROTO First [ field SFVec3f at 1 0 0 ] {{ Transform {{ translation IS at children {BOX} }} }}
             PROTO Second [ field SFVec3f a 0 2 0 field SFVec3f b 0 0 3 ]
               {{ Transform {{ translation IS a children First {{ at IS b }} }} }}
             {BOX}"
        ),
    );
    let main = folder.vrml(
        "main.wrl",
        r#"EXTERNPROTO A [ field SFVec3f at ] "lib/all.wrl"
           EXTERNPROTO B [ field SFVec3f b ] [ "urn:x:B" "lib/all.wrl#Second" ]
           EXTERNPROTO Unused [] "gone.wrl"
           A {} B { b 0 0 4 }"#,
    );
    assert_eq!(origins(&quiet(load::file(main))), [[1.0, 0.0, 0.0], [0.0, 2.0, 4.0]]);
}

#[test]
fn an_address_counts_from_the_file_that_has_it_and_then_from_the_scene() {
    let folder = Folder::new();
    folder.png("lib/skin.png", [255, 0, 0, 255]);
    folder.png("skin.png", [0, 255, 0, 255]);
    folder.png("ours.png", [0, 0, 255, 255]);
    let (open, fixed) = (textured("IS url"), textured("\"ours.png\""));
    folder.vrml(
        "lib/all.wrl",
        &format!(
            "PROTO A [ field MFString url \"skin.png\" ] {{ {open} }} PROTO B [] {{ {fixed} }}"
        ),
    );
    let main = folder.vrml(
        "main.wrl",
        r#"EXTERNPROTO A [ field MFString url ] "lib/all.wrl" EXTERNPROTO B [] "lib/all.wrl#B"
           A {} A { url "skin.png" } B {}"#,
    );
    assert_eq!(
        texels(&quiet(load::file(main))),
        [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]]
    );
}

#[test]
fn what_is_missing_gives_a_warning_and_the_rest() {
    let folder = Folder::new();
    folder.put("old.wrl", "#VRML V1.0 ascii\nCube {}");
    folder.vrml("lib.wrl", &format!("PROTO A [ field SFBool n TRUE ] {{ {BOX} }}"));
    let text = format!(
        r#"Inline {{ url "gone.wrl" }}
           Inline {{ url "old.wrl" }}
           EXTERNPROTO B [] "lib.wrl#B" B {{}} B {{}}
           EXTERNPROTO A [ field SFFloat n ] "lib.wrl" A {{ n 1 }}
           {}"#,
        textured("\"gone.png\"")
    );
    let loaded = load::file(folder.vrml("main.wrl", &text)).unwrap();
    let expected = [
        "2: Inline is left out: cannot find gone.wrl",
        "3: Inline is left out: old.wrl: this is VRML 1.0",
        "4: EXTERNPROTO B is left out: there is no such PROTO as lib.wrl#B",
        "5: PROTO A has no SFFloat n, which is left out",
        "6: a texture is left out: cannot find gone.png",
    ];
    let said = warnings(&loaded);
    assert!(
        said.len() == 5 && said.iter().zip(expected).all(|(said, it)| said.starts_with(it)),
        "{said:#?}"
    );
    assert_eq!(origins(&loaded.graph).len(), 2);
}

#[test]
fn a_warning_is_one_line_whatever_it_quotes() {
    let loaded = attempt(&format!("Inline {{ url \"a\n\x1bb\" }} {BOX}"));
    assert_eq!(warnings(&loaded.unwrap()), ["2: Inline is left out: cannot find a  b"]);
}

#[test]
fn a_broken_part_is_named() {
    let folder = Folder::new();
    let part = folder.vrml("part.wrl", "\nGroup {");
    for text in ["Inline { url \"part.wrl\" }", "EXTERNPROTO A [] \"part.wrl\" A {}"] {
        let error = load::file(folder.vrml("main.wrl", text)).unwrap_err();
        assert_eq!((&error.file, error.line), (&part, Some(3)));
    }
}

#[test]
fn no_url_is_fetched() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let url = format!("\"http://{}/a\"", server.local_addr().unwrap());
    let text = format!("Inline {{ url {url} }} EXTERNPROTO A [] {url} A {{}} {}", textured(&url));
    let said = warnings(&attempt(&text).unwrap());
    assert!(said.len() == 3 && said.iter().all(|it| it.contains("never fetched")), "{said:#?}");
    assert!(server.accept().is_err());
}
