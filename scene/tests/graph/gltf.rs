//! What glTF's objects mean.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};
use sinopia_scene::glam::{DVec3, Vec3};
use sinopia_scene::graph::*;
use sinopia_scene::load::{self, Limits, Loaded};

use crate::rig::*;
use crate::untidy::SAVINGS;

const CORNERS: [f32; 12] = [-1.0, -1.0, 0.0, 1.0, -1.0, 0.0, 1.0, 1.0, 0.0, -1.0, 1.0, 0.0];
const QUARTER_TURN: [f32; 4] =
    [0.0, 0.0, std::f32::consts::FRAC_1_SQRT_2, std::f32::consts::FRAC_1_SQRT_2];

/// A file that is being written.
struct File {
    root: Value,
    binary: Vec<u8>,
}

impl File {
    /// A white square of side 2, whose positions, indices and coordinates are accessors 0 to 2.
    fn square() -> Self {
        let root = json!({
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 2}, "indices": 1, "material": 0}]}],
            "materials": [{"pbrMetallicRoughness": {}}],
            "textures": [{"source": 0}],
            "images": [{"uri": "drapé.png"}],
            "accessors": [],
            "bufferViews": [],
        });
        let mut file = Self { root, binary: Vec::new() };
        file.floats("VEC3", &CORNERS);
        file.accessor(5121, "SCALAR", 6, &[0, 1, 2, 0, 2, 3]);
        file.floats("VEC2", &[0.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0]);
        file
    }

    fn textured() -> Self {
        Self::square()
            .with("/materials/0/pbrMetallicRoughness/baseColorTexture", json!({"index": 0}))
    }

    fn push(&mut self, list: &str, value: Value) -> usize {
        let list = self.root[list].as_array_mut().unwrap();
        list.push(value);
        list.len() - 1
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len()});
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    fn accessor(&mut self, component: u32, kind: &str, count: usize, bytes: &[u8]) -> usize {
        let view = self.view(bytes);
        self.push(
            "accessors",
            json!({"bufferView": view, "componentType": component, "type": kind, "count": count}),
        )
    }

    fn floats(&mut self, kind: &str, floats: &[f32]) -> usize {
        let lanes = if kind == "MAT4" { 16 } else { kind[3..].parse().unwrap_or(1) };
        let bytes: Vec<u8> = floats.iter().flat_map(|it| it.to_le_bytes()).collect();
        self.accessor(5126, kind, floats.len() / lanes, &bytes)
    }

    /// Sets a member, or with null removes it.
    fn with(mut self, pointer: &str, value: impl Into<Value>) -> Self {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        let parent = self.root.pointer_mut(parent).unwrap().as_object_mut().unwrap();
        match value.into() {
            Value::Null => parent.remove(key),
            value => parent.insert(key.into(), value),
        };
        self
    }

    fn attribute(self, name: &str, accessor: usize) -> Self {
        self.with(&format!("/meshes/0/primitives/0/attributes/{name}"), accessor)
    }

    /// Adds an animation of two seconds, with one channel.
    fn animated(
        mut self,
        node: usize,
        path: &str,
        interpolation: &str,
        output: (&str, &[f32]),
    ) -> Self {
        let (input, output) = (self.floats("SCALAR", &[0.0, 2.0]), self.floats(output.0, output.1));
        let sampler = json!({"input": input, "output": output, "interpolation": interpolation});
        let channel = json!({"sampler": 0, "target": {"node": node, "path": path}});
        self.root.as_object_mut().unwrap().entry("animations").or_insert(json!([]));
        self.push("animations", json!({"samplers": [sampler], "channels": [channel]}));
        self
    }

    fn text(&self, uri: Option<&str>) -> String {
        let mut root = self.root.clone();
        root["buffers"] = json!([{"byteLength": self.binary.len(), "uri": uri}]);
        format!("{root:#}\n")
    }

    fn glb(&self) -> Vec<u8> {
        let mut text = self.text(None).into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |number: usize| (number as u32).to_le_bytes();
        let length = word(28 + text.len() + self.binary.len());
        let (json_length, binary_length) = (word(text.len()), word(self.binary.len()));
        [
            &b"glTF"[..],
            &word(2),
            &length,
            &json_length,
            b"JSON",
            &text,
            &binary_length,
            b"BIN\0",
            &self.binary,
        ]
        .concat()
    }

    fn try_load(&self) -> load::Result<Loaded> {
        try_load(&[("a.glb", &self.glb()), ("drapé.png", &flag_png())])
    }

    #[track_caller]
    fn graph(&self) -> Graph {
        let loaded = self.try_load().unwrap();
        assert_eq!(loaded.warnings, []);
        loaded.graph
    }

    #[track_caller]
    fn picture(&self) -> Picture {
        Picture::of(&self.graph())
    }

    #[track_caller]
    fn bounds_at(&self, seconds: f64) -> Bounds {
        let mut graph = self.try_load().unwrap().graph;
        graph.set_time(seconds);
        graph.bounds(graph.root())
    }
}

#[test]
fn any_container_and_any_way_of_saving_gives_one_picture() {
    let mut file = File::textured();
    let (clean, png) = (file.picture(), flag_png());
    assert_eq!(clean.quarters(), FLAG);
    for (form, save) in SAVINGS {
        let text = save(&file.text(Some(r"Data\my%20Mesh.BIN")));
        let graph =
            load(&[("A.GLTF", &text), ("data/my mesh.bin", &file.binary), ("drapé.png", &png)]);
        assert!(Picture::of(&graph) == clean, "{form}");
    }
    let embed = |bytes: &[u8]| {
        format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(bytes))
    };
    file.root["images"][0] = json!({"uri": embed(&png)});
    assert!(
        Picture::of(&load(&[("a.json", file.text(Some(&embed(&file.binary))).as_bytes())]))
            == clean
    );
    file.root["images"][0] = json!({"bufferView": file.view(&png), "mimeType": "image/png"});
    assert!(Picture::of(&load(&[("misnamed.obj", &file.glb())])) == clean);
}

#[test]
fn accessors_may_be_strided_quantized_or_sparse() {
    let clean = File::textured().picture();
    let mut file = File::textured();
    let bytes: Vec<u8> = CORNERS
        .chunks(3)
        .flat_map(|it| [it[0], it[1], it[2], 0.5])
        .map(|it| (it * 127.0) as i8 as u8)
        .collect();
    let quantized = file.accessor(5120, "VEC3", 4, &bytes);
    let file = file.with("/accessors/3/normalized", true).with("/bufferViews/3/byteStride", 4);
    assert!(file.attribute("POSITION", quantized).picture() == clean);

    // Of zeros, all but the last corner's coordinates are replaced.
    let mut file = File::textured().with("/accessors/2/bufferView", Value::Null);
    let indices = json!({"bufferView": file.view(&[0, 0, 1, 0, 2, 0]), "componentType": 5123});
    let sparse = json!({"count": 3, "indices": indices, "values": {"bufferView": 2}});
    assert!(file.with("/accessors/2/sparse", sparse).picture() == clean);
}

#[test]
fn a_primitive_reads_only_its_part_of_a_shared_accessor() {
    let mut file = File::square();
    let long = file.floats("VEC3", &CORNERS.repeat(1000));
    let primitives = vec![json!({"attributes": {"POSITION": long}, "indices": 1}); 100];
    let (glb, mut limits) =
        (file.with("/meshes/0/primitives", primitives).glb(), Limits::default());
    limits.bytes = glb.len() as u64;
    assert_eq!(shapes(&load::bytes("a.glb", &glb, limits).unwrap().graph).len(), 100);
}

#[test]
fn each_mode_makes_its_primitives() {
    use Primitive::*;
    let unindexed = |mode| {
        File::square()
            .with("/meshes/0/primitives/0/mode", mode)
            .with("/meshes/0/primitives/0/indices", Value::Null)
    };
    for (mode, expected) in
        (0..).zip([(Points, 4), (Lines, 2), (Lines, 4), (Lines, 3), (Triangles, 1)])
    {
        let graph = unindexed(mode).graph();
        assert_eq!((shapes(&graph)[0].mesh.primitive(), shapes(&graph)[0].mesh.len()), expected);
    }
    assert_eq!(unindexed(6).picture().covered(), 16 * 16);
    let mut strip = unindexed(5);
    let zigzag = strip.accessor(5121, "SCALAR", 4, &[0, 1, 3, 2]);
    assert_eq!(strip.with("/meshes/0/primitives/0/indices", zigzag).picture().covered(), 16 * 16);
}

#[test]
fn colours_are_linear_and_vertices_multiply_them() {
    let tinted = || {
        File::square()
            .with("/materials/0/pbrMetallicRoughness/baseColorFactor", json!([1, 0.5, 0.214, 0.5]))
    };
    assert_near(tinted().picture().at(0.0, 0.0), [255, 188, 128]);
    let mut file = tinted();
    let colours = file.floats("VEC3", &[0.214, 1.0, 0.0].repeat(4));
    assert_near(file.attribute("COLOR_0", colours).picture().at(0.0, 0.0), [128, 188, 0]);

    let alpha = |mode: &str| {
        tinted().with("/materials/0/alphaMode", mode).with("/materials/0/alphaCutoff", 0.6)
    };
    assert_eq!(alpha("MASK").picture().covered(), 0);
    assert_near(alpha("BLEND").picture().at(0.0, 0.0), [153, 122, 96]);
}

#[test]
fn material_extensions_are_mapped() {
    let extended = |extensions| File::square().with("/materials/0/extensions", extensions);
    let appearance = |extensions| shapes(&extended(extensions).graph())[0].appearance.clone();
    assert!(!appearance(json!({"KHR_materials_unlit": {}})).lit);
    assert_eq!(
        appearance(json!({"KHR_materials_transmission": {"transmissionFactor": 1}})).alpha,
        Alpha::Blend
    );
    let glossy =
        json!({"diffuseFactor": [1, 0, 0, 1], "specularFactor": [0, 1, 0], "glossinessFactor": 1});
    let material = appearance(json!({"KHR_materials_pbrSpecularGlossiness": glossy})).material;
    assert_eq!(
        (material.diffuse, material.specular, material.shininess),
        (Vec3::X, Vec3::Y, 128.0)
    );

    let glowing = extended(json!({"KHR_materials_emissive_strength": {"emissiveStrength": 10}}))
        .with("/materials/0/pbrMetallicRoughness/baseColorFactor", json!([0, 0, 0, 1]))
        .with("/materials/0/emissiveFactor", json!([0.1, 0.1, 0.1]))
        .with("/materials/0/emissiveTexture", json!({"index": 0}));
    assert_eq!(glowing.picture().quarters(), FLAG);
}

#[test]
fn a_texture_is_transformed_and_wrapped_in_gltfs_own_axes() {
    let transformed = |transform| {
        let pointer = "/materials/0/pbrMetallicRoughness/baseColorTexture/extensions";
        File::textured().with(pointer, json!({"KHR_texture_transform": transform}))
    };
    let turned = transformed(json!({"rotation": std::f64::consts::FRAC_PI_2}));
    assert_eq!(turned.picture().quarters(), [BLUE, RED, WHITE, GREEN]);
    let clamped = transformed(json!({"offset": [0, 1]})).with("/textures/0/sampler", 0);
    assert_eq!(
        clamped.with("/samplers", json!([{"wrapT": 33071}])).picture().quarters(),
        [BLUE, WHITE, BLUE, WHITE]
    );
}

#[test]
fn nodes_nest_and_carry_cameras_and_lights() {
    let nodes = json!([
        {"matrix": [2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 0, 0, -9, 1], "children": [1, 2]},
        {"mesh": 0, "translation": [1, 0, 0], "rotation": QUARTER_TURN, "scale": [0.5, 0.25, 1]},
        {"camera": 0, "name": "eye", "translation": [0, 0, 100], "extensions": {"KHR_lights_punctual": {"light": 0}}},
    ]);
    let camera = json!({"type": "orthographic", "orthographic": {"xmag": 2, "ymag": 2, "znear": 1, "zfar": 900}});
    let light = json!({"type": "point", "color": [1, 0, 0], "intensity": 54321});
    let file = File::square().with("/nodes", nodes).with("/cameras", json!([camera]));
    let graph =
        file.with("/extensions", json!({"KHR_lights_punctual": {"lights": [light]}})).graph();
    let picture = Picture::framed(&graph);
    assert_eq!((picture.covered(), graph[graph.viewpoints()[0].0].name.as_str()), (8 * 16, "eye"));
    assert_near(picture.at(2.0, 0.9), [255, 51, 51]);
}

#[test]
fn a_model_far_from_the_origin_or_tiny_looks_the_same() {
    let clean = Picture::framed(&File::textured().graph());
    let mut far = File::textured();
    let corners = far.floats("VEC3", &CORNERS.map(|it| it + 1e6));
    let tiny = File::textured().with("/nodes/0/scale", json!([1e-6, 1e-6, 1e-6]));
    let moved = File::textured().with("/nodes/0/translation", json!([1e6, -1e6, 1e6]));
    for file in [far.attribute("POSITION", corners), tiny, moved] {
        assert_eq!(Picture::framed(&file.graph()).differences(&clean), 0);
    }
}

#[test]
fn animations_loop_with_each_interpolation() {
    let x_at = |interpolation, values: &[f32], seconds| {
        let moves: Vec<f32> = values.iter().flat_map(|&x| [x, 0.0, 0.0]).collect();
        File::square()
            .animated(0, "translation", interpolation, ("VEC3", &moves))
            .bounds_at(seconds)
            .centre()
            .x
    };
    assert_eq!([0.5, 3.0].map(|at| x_at("LINEAR", &[0.0, 4.0], at)), [1.0, 2.0]);
    assert_eq!([1.9, 2.0].map(|at| x_at("STEP", &[0.0, 4.0], at)), [0.0, 4.0]);
    // This is x = t^3.
    assert_eq!(
        [0.5, 1.0].map(|at| x_at("CUBICSPLINE", &[9.0, 0.0, 0.0, 12.0, 8.0, 9.0], at)),
        [0.125, 1.0]
    );

    let twice =
        File::square().animated(0, "scale", "LINEAR", ("VEC3", &[1.0, 1.0, 1.0, 3.0, 1.0, 1.0]));
    let twice = twice.animated(0, "translation", "LINEAR", ("VEC3", &[5.0; 6]));
    assert_eq!(twice.bounds_at(1.0).high, DVec3::new(2.0, 1.0, 0.0));
    assert_eq!(
        causes(&twice.try_load().unwrap()),
        ["further animations of the same nodes are not played: 1"]
    );
}

#[test]
fn morph_targets_follow_their_weights() {
    let mut file = File::square();
    let targets = [[2.0, 0.0, 0.0], [0.0, 4.0, 0.0]]
        .map(|it| json!({"POSITION": file.floats("VEC3", &it.repeat(4))}));
    let file = file
        .with("/meshes/0/primitives/0/targets", json!(targets))
        .with("/meshes/0/weights", json!([0.5, 0.25]));
    assert_eq!(file.bounds_at(0.0).centre(), DVec3::new(1.0, 1.0, 0.0));
    let file = file.animated(0, "weights", "LINEAR", ("SCALAR", &[1.0, 0.0, 0.0, 1.0]));
    assert_eq!(file.bounds_at(1.0).centre(), DVec3::new(1.0, 2.0, 0.0));
}

#[test]
fn a_skin_follows_its_joints_and_not_its_own_node() {
    let mut file = File::square();
    let joints = file.accessor(5121, "VEC4", 4, &[0, 1, 0, 0].repeat(4));
    let weights = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0]];
    let weights = file.floats("VEC4", [0, 0, 1, 1].map(|it| weights[it]).as_flattened());
    let shifted = |y: f32| sinopia_scene::glam::Mat4::from_translation(Vec3::Y * y).to_cols_array();
    let binds = file.floats("MAT4", [shifted(0.0), shifted(-1.0)].as_flattened());
    let nodes = json!([
        {"mesh": 0, "skin": 0, "translation": [50, 0, 0]},
        {"translation": [0, 0, 3], "children": [2]},
        {"translation": [0, 1, 0]},
    ]);
    let file = (file.attribute("JOINTS_0", joints).attribute("WEIGHTS_0", weights))
        .with("/nodes", nodes)
        .with("/scenes/0/nodes", json!([0, 1]))
        .with("/skins", json!([{"joints": [1, 2], "inverseBindMatrices": binds}]))
        .animated(
            2,
            "rotation",
            "LINEAR",
            ("VEC4", [[0.0, 0.0, 0.0, 1.0], QUARTER_TURN].as_flattened()),
        );
    assert_eq!(file.bounds_at(0.0).high, DVec3::new(1.0, 1.0, 3.0));
    // The upper edge turns about its middle until it stands upright.
    assert!(file.bounds_at(2.0).high.abs_diff_eq(DVec3::new(1.0, 2.0, 3.0), 1e-6));
}

#[test]
fn what_is_missing_or_not_drawn_gives_one_warning_and_a_picture() {
    let pointer = json!({"sampler": 0, "target": {"path": "pointer"}});
    let file = File::textured()
        .with("/extensionsUsed", json!(["KHR_animation_pointer", "KHR_materials_unlit"]))
        .with("/animations", json!([{"samplers": [], "channels": [pointer]}]))
        .with("/scenes", json!([{"nodes": [0]}, {}]))
        .with("/materials/0/normalTexture", json!({"index": 0}))
        .with("/images/0/uri", "lost.png");
    let loaded = file.try_load().unwrap();
    let expected = [
        "the extension KHR_animation_pointer is ignored",
        "scenes other than the default are not drawn",
        "normal maps are not drawn",
        "cannot find lost.png",
    ];
    assert_eq!(causes(&loaded), expected);
    assert_eq!(Picture::of(&loaded.graph).quarters(), [WHITE; 4]);
}

#[test]
fn a_broken_file_names_the_place_and_the_cause() {
    for (pointer, value, cause) in [
        ("/asset/version", json!("1.0"), "it is glTF 1.0; export it as glTF 2.0"),
        (
            "/extensionsRequired",
            json!(["KHR_draco_mesh_compression"]),
            "export it without mesh compression",
        ),
        ("/nodes/0/mesh", json!(3), "node 0: there is no mesh 3: the file has 1"),
        ("/nodes/0/children", json!([0]), "node 0: it lies inside itself, or twice in the scene"),
        ("/accessors/0/count", json!(3), "node 0: mesh 0: there is no vertex 3: accessor 0 has 3"),
        ("/accessors/0/count", json!(5), "accessor 0: its buffer view holds 4 of its 5 elements"),
        (
            "/accessors/0/type",
            json!("VEC2"),
            "accessor 0: its elements have 2 components where 3 are needed",
        ),
        (
            "/bufferViews/0/byteLength",
            json!(999),
            "buffer view 0 ends past the 88 bytes of buffer 0",
        ),
    ] {
        let error = File::square().with(pointer, value).try_load().unwrap_err();
        assert!(error.cause.ends_with(cause), "{error}");
    }
    let error = |text: &str| try_load(&[("a.gltf", text.as_bytes())]).unwrap_err().to_string();
    assert!(
        error("{\n\"asset\": {},,").ends_with("a.gltf, line 2: key must be a string at column 13")
    );
    assert!(
        error("{\"asset\": {\"version\": \"2.0\"},\n\n\"nodes\": 7}")
            .contains("line 3: invalid type: integer `7`")
    );
    assert!(
        error(&File::square().text(Some("lost.bin"))).ends_with("buffer 0: cannot find lost.bin")
    );
    assert!(
        error(&File::square().text(Some("http://example.invalid/a.bin")))
            .ends_with("never fetched")
    );
}

#[test]
fn a_binary_file_that_is_cut_short_anywhere_is_refused() {
    let whole = File::square().glb();
    for length in 0..whole.len() {
        assert!(load::bytes("a.glb", &whole[..length], Limits::default()).is_err(), "{length}");
    }
}
