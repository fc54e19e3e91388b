//! Files that ask for too much are refused, on a test thread's small stack.

use super::*;

/// `first`, and then `next` again and again, with `$` its number and `@` the number before.
fn series(first: &str, next: &str, count: usize) -> String {
    let line = |at: usize| next.replace('$', &at.to_string()).replace('@', &(at - 1).to_string());
    (1..=count).fold(first.to_owned(), |text, at| text + "\n" + &line(at))
}

fn nested(open: &str, core: &str, close: &str, count: usize) -> String {
    open.repeat(count) + core + &close.repeat(count)
}

#[track_caller]
fn assert_refused(text: &str, limits: Limits, things: &str) {
    let error = load::bytes("a.wrl", format!("{HEADER}{text}").as_bytes(), limits).unwrap_err();
    assert!(
        error.line.is_some() && error.cause.contains("limit") && error.cause.ends_with(things),
        "{error}"
    );
}

#[test]
fn nesting_is_limited_however_it_comes_about() {
    for text in [
        nested("Group { children ", BOX, "}", 10_000),
        nested("PROTO P [] {", BOX, "}", 10_000),
        nested("PROTO P [ field SFNode n Group { ", "", "} ] {}", 10_000),
        nested("Odd { a [", "", "] }", 10_000),
        nested("Group { odd ", BOX, "}", 10_000),
        nested("Script { field SFNode n ", BOX, "}", 10_000),
        series("DEF N0 Group {}", "DEF N$ Group { children USE N@ }", 10_000),
        series("PROTO P0 [] { Group {} }", "PROTO P$ [] { P@ {} }", 10_000) + " P10000 {}",
        series("Odd { DEF N0 Group {}", "DEF N$ Group { children USE N@ }", 10_000)
            + " } USE N10000",
    ] {
        assert_refused(&text, Limits::default(), "levels of nesting");
    }
}

#[test]
fn nesting_just_within_the_limit_is_read() {
    let depth = Limits::default().depth as usize - 2;
    assert_eq!(origins(&graph(&nested("Transform { children [", BOX, "] }", depth))).len(), 1);
}

#[test]
fn use_cannot_multiply_a_scene_without_end() {
    let doubled = |first| series(first, "DEF N$ Group { children [USE N@ USE N@] }", 100);
    assert_refused(&doubled("DEF N0 Group {}"), Limits::default(), "nodes");
    assert_refused(
        &doubled("DEF N0 Shape { geometry Sphere {} }"),
        Limits::default(),
        "triangles, lines and points",
    );
}

#[test]
fn prototypes_cannot_multiply_their_work_without_end() {
    let mut limits = Limits::default();
    limits.nodes = 10_000;
    let doubled = |body: &str| {
        series(&format!("PROTO P0 [] {{ {body} }}"), "PROTO P$ [] { P@ {} P@ {} }", 100)
            + " P100 {}"
    };
    assert_refused(&doubled("Group {}"), limits, "nodes");
    let routes = "DEF A Fog {}".to_owned() + &" ROUTE A.color TO A.color".repeat(100);
    assert_refused(&doubled(&routes), limits, "routes");
}

#[test]
fn geometry_is_counted_before_it_is_made() {
    let list = "1 ".repeat(60_000);
    let driven = format!(
        "DEF E Extrusion {{ crossSection [{list}] }} }}
         DEF T TimeSensor {{}} DEF C CoordinateInterpolator {{ key 0 keyValue [{list}] }}
         ROUTE T.fraction TO C.fraction ROUTE C.value TO E.spine Group {{"
    );
    for geometry in [
        &format!("Extrusion {{ crossSection [{list}] spine [{list}] }}"),
        "ElevationGrid { xDimension 2147483647 zDimension 2147483647 }",
        &driven,
    ] {
        assert_refused(
            &format!("Shape {{ geometry {geometry} }}"),
            Limits::default(),
            "triangles, lines and points",
        );
    }
}

#[test]
fn an_image_takes_no_memory_for_pixels_that_it_lacks() {
    let refusal = refusal("PixelTexture { image 2000000000 2000000000 4 0 }");
    assert!(refusal.starts_with("2: expected 2000000000 x 2000000000 pixels"), "{refusal}");
}

#[test]
fn words_and_chains_of_interpolators_are_limited() {
    assert_refused(
        &format!("DEF {} Group {{}}", "a".repeat(2000)),
        Limits::default(),
        "bytes in a word",
    );
    let link = "DEF N$ ScalarInterpolator { key 0 keyValue 0 } ROUTE N@.value TO N$.fraction";
    let first = "DEF T TimeSensor {} DEF N0 ScalarInterpolator { key 0 keyValue 0 } ROUTE T.fraction TO N0.fraction";
    assert_refused(&series(first, link, 300), Limits::default(), "interpolators in a chain");
}

#[test]
fn files_that_lead_back_to_themselves_are_refused() {
    let folder = Folder::new();
    folder.vrml("b.wrl", "\nInline { url \"./A.WRL\" }");
    let error = load::file(folder.vrml("a.wrl", "Inline { url \"b.wrl\" }")).unwrap_err();
    assert!(error.file.ends_with("b.wrl") && error.line == Some(3), "{error}");
    assert!(error.cause.ends_with("a.wrl inlines itself"), "{error}");

    let circle = "EXTERNPROTO Q [] \"c.wrl#P\" PROTO P [] { Group { children Q {} } } P {}";
    assert_eq!(
        load::file(folder.vrml("c.wrl", circle)).unwrap_err().cause,
        "PROTO P is made of itself"
    );
}

#[test]
fn inlines_cannot_multiply_or_deepen_a_scene_without_end() {
    for (files, copies, things) in [(40, 2, "nodes"), (300, 1, "levels of nesting")] {
        let folder = Folder::new();
        let inline = |at: usize| format!("Inline {{ url \"{}.wrl\" }}", at - 1).repeat(copies);
        folder.vrml("0.wrl", "Group {}");
        let paths: Vec<_> =
            (1..files).map(|at| folder.vrml(&format!("{at}.wrl"), &inline(at))).collect();
        let error = load::file(paths.last().unwrap()).unwrap_err();
        assert!(error.cause.ends_with(things), "{error}");
    }
}

#[test]
fn gzip_cannot_grow_without_end() {
    let folder = Folder::new();
    folder.put("b.wrz", untidy::gzip(format!("{HEADER}{}", " ".repeat(4 << 20)).as_bytes()));
    let error = load::file(folder.vrml("a.wrl", "Inline { url \"b.wrz\" }")).unwrap_err();
    assert!(error.file.ends_with("b.wrz") && error.cause.contains("limit"), "{error}");
}
