//! Reads scene files into a [`Graph`].
//!
//! A loader reads local files only. What it cannot draw or find gives a [`Warning`], and a file that
//! is broken or past the [`Limits`] gives an [`Error`].
//!
//! ```
//! use sinopia_scene::load::{self, Limits};
//!
//! let text = "mtllib lost.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
//! let loaded = load::bytes("sail.obj", text.as_bytes(), Limits::default())?;
//! assert_eq!(loaded.graph.census(loaded.graph.root()).primitives, 1);
//! assert!(loaded.warnings[0].cause.starts_with("cannot find lost.mtl"));
//!
//! let error = load::bytes("sail.obj", b"v 0 0 0\nf 1 1 2", Limits::default()).unwrap_err();
//! assert_eq!(error.to_string(), "sail.obj, line 2: there is no vertex 2: the file has 1");
//! # Ok::<(), load::Error>(())
//! ```

mod diagnostic;
mod gltf;
mod limits;
mod obj;
mod reference;
mod session;
mod text;
mod texture;
mod vrml;

use std::path::Path;

pub use diagnostic::{Error, Result, Warning};
pub use limits::Limits;
use session::Session;
pub use text::decode_text;

use crate::graph::Graph;

/// The width of points where a format gives none. One pixel is hard to see.
const POINT_WIDTH: f32 = 2.0;

/// A file's scene.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// What it shows.
    pub graph: Graph,
    /// What it has that is not drawn, each thing once.
    pub warnings: Vec<Warning>,
}

/// A format of scene files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Wavefront OBJ, with MTL.
    Obj,
    /// glTF 2.0, as text or binary.
    Gltf,
    /// VRML97.
    Vrml,
}

impl Format {
    /// How many of a file's first bytes [`Self::of`] looks at.
    pub const HEAD_BYTES: usize = 4096;

    /// The format of a file, by its first bytes if they are decisive, and otherwise by its name.
    pub fn of(path: &Path, head: &[u8]) -> Option<Self> {
        let text = decode_text(&head[..head.len().min(Self::HEAD_BYTES)]);
        let text = text.trim_start();
        // The VRML97 loader says what X3D is, and what to do with it.
        if text.starts_with("#VRML") || text.starts_with("#X3D V") || text.contains("<X3D") {
            return Some(Self::Vrml);
        }
        if text.starts_with("glTF") {
            return Some(Self::Gltf);
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        match name.trim_end_matches(".gz").rsplit_once('.').map(|(_, extension)| extension) {
            Some("obj") => Some(Self::Obj),
            Some("gltf" | "glb") => Some(Self::Gltf),
            Some("wrl" | "wrz" | "vrml") => Some(Self::Vrml),
            _ if text.starts_with('{') && text.contains("\"asset\"") => Some(Self::Gltf),
            _ => {
                let mut words = text.lines().filter_map(|line| line.split_whitespace().next());
                let first = words.find(|word| !word.starts_with('#'))?;
                ["v", "o", "g", "mtllib"].contains(&first).then_some(Self::Obj)
            }
        }
    }
}

/// Reads a scene file, within the default limits.
pub fn file(path: impl AsRef<Path>) -> Result<Loaded> {
    file_within(path, Limits::default())
}

/// Reads a scene file.
pub fn file_within(path: impl AsRef<Path>, limits: Limits) -> Result<Loaded> {
    let mut session = Session::new(limits);
    let content = session.read(path.as_ref())?;
    parse(session, path.as_ref(), content)
}

/// Reads what a file at `path` would hold. The files that it names are looked for beside that.
pub fn bytes(path: impl AsRef<Path>, content: &[u8], limits: Limits) -> Result<Loaded> {
    let mut session = Session::new(limits);
    let content = session.unpack(path.as_ref(), content)?;
    parse(session, path.as_ref(), content)
}

fn parse(mut session: Session, path: &Path, content: Vec<u8>) -> Result<Loaded> {
    let graph: Graph = match Format::of(path, &content) {
        Some(Format::Obj) => obj::load(&mut session, path, &content),
        Some(Format::Gltf) => gltf::load(&mut session, path, &content),
        Some(Format::Vrml) => vrml::load(&mut session, path, content),
        None => Err(Error::new(path, None, "this is not an OBJ, glTF or VRML97 file")),
    }?;
    session.limits.check(&graph).map_err(|cause| Error::new(path, None, cause))?;
    if graph.census(graph.root()).primitives == 0 {
        session.warn(path, None, "there is nothing to draw");
    }
    Ok(Loaded { graph, warnings: session.into_warnings() })
}
