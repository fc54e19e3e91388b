//! Files that ask for too much.

use serde_json::json;
use sinopia_scene::load::{self, Limits};

use crate::rig::*;
use crate::untidy::gzip;

const OBJ: &[u8] =
    b"mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nusemtl m\nf 1 2 3 4\nusemtl n\nf 1 2 3";

/// The error or the warnings of a small scene, within changed limits.
fn within(change: fn(&mut Limits)) -> String {
    let (mut limits, png) = (Limits::default(), flag_png());
    change(&mut limits);
    let library = b"newmtl m\nmap_Kd a.png\nnewmtl n\nmap_Kd b.png";
    let folder = folder(&[("a.obj", OBJ), ("a.mtl", library), ("a.png", &png), ("b.png", &png)]);
    match load::file_within(folder.path().join("a.obj"), limits) {
        Ok(loaded) => causes(&loaded).join("|"),
        Err(error) => error.cause,
    }
}

#[test]
fn each_limit_is_named_when_it_is_passed() {
    assert_eq!(
        within(|it| (it.primitives, it.nodes, it.files, it.image_texels) = (3, 3, 4, 256)),
        ""
    );
    assert_eq!(
        within(|it| it.primitives = 2),
        "more than the limit of 2 triangles, lines and points"
    );
    assert_eq!(within(|it| it.nodes = 2), "more than the limit of 2 nodes");
    assert_eq!(within(|it| it.bytes = 100), "more than the limit of 100 bytes");
    assert_eq!(within(|it| it.files = 1), "more than the limit of 1 files");
    assert!(
        within(|it| it.image_texels = 255)
            .ends_with("more than the limit of 255 texels in an image")
    );
    assert!(within(|it| it.texels = 255).ends_with("b.png: more than the limit of 255 texels"));
}

#[test]
fn gzip_may_not_grow_without_bound_or_be_cut_short() {
    let packed = gzip(&vec![b'\n'; 4 << 20]);
    let cause = |bytes| try_load(&[("a.obj", bytes)]).unwrap_err().cause;
    assert_eq!(cause(&packed), "gzip data grows more than the limit of 200 times");
    assert!(cause(&packed[..100]).starts_with("broken gzip data"));
}

#[test]
fn gltf_may_not_nest_or_declare_without_bound() {
    let cause = |mut root: serde_json::Value| {
        root["asset"] = json!({"version": "2.0"});
        try_load(&[("a.gltf", root.to_string().as_bytes())]).unwrap_err().cause
    };
    let chain: Vec<_> =
        (1..=300).map(|next| json!({"children": [next]})).chain([json!({})]).collect();
    assert_eq!(cause(json!({"nodes": chain})), "more than the limit of 256 levels of nesting");
    let camera = json!({"type": "perspective", "perspective": {"yfov": 1, "znear": 1}});
    let crowd = json!({"nodes": vec![json!({"camera": 0}); 10_001], "cameras": [camera]});
    assert!(cause(crowd).ends_with("10000 lights, fogs, backgrounds and viewpoints"));
    let huge = json!({
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"componentType": 5126, "type": "VEC3", "count": 1u64 << 40}],
    });
    assert!(cause(huge).ends_with("numbers in arrays"));
}
