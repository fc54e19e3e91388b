//! Workloads that each keep one part of the pipeline busy, to measure its rate.
//!
//! A frame is a clear and calls of display lists, so that no time goes into passing vertices.

mod layers;
mod patches;
mod sheet;

use driver::{Context, Result, gl};

use crate::{Call, play};
use layers::Layers;
use patches::Change;
use sheet::Sheet;

/// What a workload does many of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Item {
    Fragment,
    Triangle,
    Draw,
}

/// Frames that are all alike.
#[derive(Debug)]
pub struct Workload {
    /// The name of its group, a hyphen, and what tells it from the others there.
    pub name: &'static str,
    kind: Kind,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Layers(Layers),
    Sheet(Sheet),
    Patches(Change),
}

/// A workload's calls for one size of picture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Script {
    /// Those to make once. They draw nothing.
    pub setup: Vec<Call>,
    /// Those of each frame.
    pub frame: Vec<Call>,
    /// How many of its [`Item`] a frame has.
    pub items: u64,
}

impl Workload {
    pub(crate) const FILL: Self = Self::layers("fill-blended", Layers::BLENDED);
    pub(crate) const STRIP: Self = Self::sheet("lights-1", 4, 1);

    /// Every workload, group by group.
    pub const ALL: &'static [Self] = &[
        Self::layers("fill-flat", Layers::FLAT),
        Self::FILL,
        Self::layers("filter-nearest", Layers::filtered(gl::NEAREST_MIPMAP_NEAREST, 1)),
        Self::layers("filter-bilinear", Layers::filtered(gl::LINEAR_MIPMAP_NEAREST, 1)),
        Self::layers("filter-trilinear", Layers::filtered(gl::LINEAR_MIPMAP_LINEAR, 1)),
        Self::layers("filter-two-textures", Layers::filtered(gl::LINEAR_MIPMAP_NEAREST, 2)),
        Self::sheet("size-2", 2, 0),
        Self::sheet("size-8", 4, 0),
        Self::sheet("size-32", 8, 0),
        Self::sheet("size-128", 16, 0),
        Self::sheet("size-512", 32, 0),
        Self::STRIP,
        Self::sheet("lights-2", 4, 2),
        Self::sheet("lights-4", 4, 4),
        Self::sheet("lights-8", 4, 8),
        Self { name: "state-none", kind: Kind::Patches(Change::None) },
        Self { name: "state-matrix", kind: Kind::Patches(Change::Matrix) },
        Self { name: "state-blend", kind: Kind::Patches(Change::Blend) },
        Self { name: "state-texture", kind: Kind::Patches(Change::Texture) },
    ];

    const fn layers(name: &'static str, layers: Layers) -> Self {
        Self { name, kind: Kind::Layers(layers) }
    }

    const fn sheet(name: &'static str, cell_side: u32, lights: u32) -> Self {
        Self { name, kind: Kind::Sheet(Sheet { cell_side, lights }) }
    }

    /// The name of its group.
    pub fn group(&self) -> &'static str {
        self.name.split_once('-').map_or(self.name, |(group, _)| group)
    }

    /// What its rate counts.
    pub fn item(&self) -> Item {
        match self.kind {
            Kind::Layers(_) => Item::Fragment,
            Kind::Sheet(_) => Item::Triangle,
            Kind::Patches(_) => Item::Draw,
        }
    }

    /// Its calls for a picture of this width and height. The work grows with the picture's area.
    pub fn script(&self, size: [u32; 2]) -> Script {
        let mut script = match self.kind {
            Kind::Layers(layers) => layers.script(size),
            Kind::Sheet(sheet) => sheet.script(size),
            Kind::Patches(change) => patches::script(change, size),
        };
        script.setup.push(Call::Enable(gl::DEPTH_TEST));
        script.frame.insert(0, Call::Clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT));
        script
    }
}

impl Script {
    /// Frames that make the same `drawing` of so many items.
    fn of_one_list(mut setup: Vec<Call>, drawing: Vec<Call>, items: u64) -> Self {
        setup.extend(list(1, drawing));
        Self { setup, frame: vec![Call::CallList(1)], items }
    }

    pub(crate) fn draw_once(&self, gl: &mut Context) -> Result {
        play(gl, &self.setup)?;
        play(gl, &self.frame)
    }
}

fn list(name: u32, calls: Vec<Call>) -> impl Iterator<Item = Call> {
    [Call::NewList(name)].into_iter().chain(calls).chain([Call::EndList])
}

/// The corners of a square around the origin, counter-clockwise.
const CORNERS: [[f32; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
