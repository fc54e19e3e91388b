//! How much a file may ask for.

use crate::graph::Graph;

/// The most that one scene may take, with all the files that it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes of its files, after gzip.
    pub bytes: u64,
    /// How many times longer than a gzip file its content is, once that is past a mebibyte.
    pub expansion: u64,
    /// The files that are read.
    pub files: u64,
    /// How deeply nodes lie within nodes, prototypes and files.
    pub depth: u64,
    /// The nodes. A shared one counts once for each use.
    pub nodes: u64,
    /// The triangles, lines and points, counted likewise.
    pub primitives: u64,
    /// The lights, fogs, backgrounds and viewpoints, counted likewise.
    pub surroundings: u64,
    /// The texels of one image as its file has them.
    pub image_texels: u64,
    /// The texels of all images, after each is reduced to the largest size that devices take.
    pub texels: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            bytes: 2 << 30,
            expansion: 200,
            files: 10_000,
            depth: 256,
            nodes: 2_000_000,
            primitives: 50_000_000,
            surroundings: 10_000,
            image_texels: 1 << 28,
            texels: 1 << 29,
        }
    }
}

impl Limits {
    /// Refuses a count of `things` that is past its limit, with the cause.
    pub(super) fn allow(count: u64, limit: u64, things: &str) -> Result<(), String> {
        if count <= limit {
            Ok(())
        } else {
            Err(format!("more than the limit of {limit} {things}"))
        }
    }

    pub(super) fn allow_depth(&self, depth: u64) -> Result<(), String> {
        Self::allow(depth, self.depth, "levels of nesting")
    }

    pub(super) fn allow_nodes(&self, count: u64) -> Result<(), String> {
        Self::allow(count, self.nodes, "nodes")
    }

    pub(super) fn allow_primitives(&self, count: u64) -> Result<(), String> {
        Self::allow(count, self.primitives, "triangles, lines and points")
    }

    pub(super) fn check(&self, graph: &Graph) -> Result<(), String> {
        let census = graph.census(graph.root());
        self.allow_depth(census.depth)?;
        self.allow_nodes(census.nodes)?;
        self.allow_primitives(census.primitives)?;
        Self::allow(
            census.surroundings,
            self.surroundings,
            "lights, fogs, backgrounds and viewpoints",
        )
    }
}
