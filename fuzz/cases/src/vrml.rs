//! VRML97 files. An input is a file that lies in the folder `vrml`, and can name no other folder.

use scene::graph::Kind;
use scene::load::{self, Limits, decode_text};

use crate::assert_one_line;

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/vrml/input.wrl");

/// Accepted means that it gave a graph. That is then brought to some moments, and framed.
pub fn run(input: &[u8]) -> bool {
    // Low enough that the largest scene takes a moment.
    let mut limits = Limits::default();
    (limits.nodes, limits.primitives) = (5_000, 50_000);
    let loaded = load::bytes(PATH, confined(input).as_bytes(), limits);
    let Ok(mut loaded) = loaded.inspect_err(assert_one_line) else { return false };
    loaded.warnings.iter().for_each(assert_one_line);
    let graph = &mut loaded.graph;
    for seconds in [0.0, 0.7, 1e9] {
        graph.set_time(seconds);
        assert!(graph.census(graph.root()).primitives <= limits.primitives);
    }
    for (_, node) in graph.nodes() {
        if let Kind::Shape(shape) = &node.kind {
            assert!(shape.mesh.normals().into_iter().flatten().all(|normal| normal.is_finite()));
        }
    }
    graph.default_viewpoint([4, 3]);
    true
}

/// The input's text without what could part the folders of a path: a slash, a percent escape, or a
/// backslash that does not escape a quote. Its mark keeps it from being taken for gzip or UTF-16.
fn confined(input: &[u8]) -> String {
    let text = decode_text(input);
    let pieces = text.split("\\\"").map(|piece| piece.replace(['/', '%', '\\'], "_"));
    format!("\u{feff}{}", pieces.collect::<Vec<_>>().join("\\\""))
}
