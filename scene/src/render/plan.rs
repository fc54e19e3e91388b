//! Decides what a frame draws, and in which order. It touches no device.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3Swizzles};

use super::lighting::{Lighting, Surroundings};
use crate::graph::{
    Alpha, Background, Bounds, Graph, Kind, Material, Shape, Texture, Viewpoint, Visit,
};

/// The farthest depth over the nearest, unless the eye gives that. Beyond it 24 bits are too few.
const DEPTH_RATIO: f64 = 20_000.0;

/// What an eye sees, in its own space.
#[derive(Clone, Copy)]
pub(super) struct Volume {
    /// Half its width and height, at a depth of 1.
    pub reach: DVec2,
    pub is_parallel: bool,
    pub near: f64,
    pub far: f64,
}

impl Volume {
    /// Whether a box may reach between its sides, in front of the eye.
    fn may_show(&self, bounds: &Bounds) -> bool {
        let reach = if self.is_parallel { self.reach } else { self.reach * -bounds.low.z };
        let is_between = bounds.low.xy().cmple(reach).all() && bounds.high.xy().cmpge(-reach).all();
        bounds.low.z < 0.0 && is_between
    }

    /// Moves the near and far planes up to a box, with a little room.
    fn fit(&mut self, bounds: &Bounds, least_near: Option<f64>) {
        if !bounds.is_empty() {
            self.far = -bounds.low.z * 1.01;
            let least = least_near.unwrap_or(0.0).clamp(0.0, self.far / 2.0);
            let least = if least > 0.0 { least } else { self.far / DEPTH_RATIO };
            self.near = (-bounds.high.z * 0.99).max(least);
        }
    }
}

/// A shape on one path.
pub(super) struct Item<'g> {
    pub shape: &'g Shape,
    /// From the shape's space to the eye's.
    pub place: DAffine3,
    /// Never [`Alpha::Automatic`].
    pub alpha: Alpha,
    pub lighting: Lighting,
    /// The z of its middle, in the eye's space.
    z: f64,
}

impl<'g> Item<'g> {
    /// One without lights or fog.
    pub fn bare(shape: &'g Shape, place: DAffine3) -> Self {
        let Shape { mesh, appearance } = shape;
        let texture = appearance.texture.as_ref().filter(|_| mesh.coordinates().is_some());
        let alpha = match appearance.alpha {
            Alpha::Automatic if appearance.material.opacity < 1.0 || mesh.has_alpha() => {
                Alpha::Blend
            }
            Alpha::Automatic => texture.map_or(Alpha::Opaque, |it| it.image.alpha()),
            chosen => chosen,
        };
        let z = place.transform_point3(mesh.bounds().centre()).z;
        Self { shape, place, alpha, lighting: Lighting::default(), z }
    }
}

pub(super) struct Plan<'g> {
    pub volume: Volume,
    /// In the order of drawing.
    pub items: Vec<Item<'g>>,
    pub surroundings: Surroundings<'g>,
    /// With the rotation from its space to the eye's.
    pub background: Option<(&'g Background, DAffine3)>,
    pub culled: u64,
}

impl<'g> Plan<'g> {
    pub fn new(graph: &'g Graph, eye: &Viewpoint, size: [u32; 2]) -> Self {
        let view = eye.to_affine().inverse();
        let (mut surroundings, mut background) = (Surroundings::default(), None);
        graph.walk(Some(eye), |visit| {
            match visit.kind {
                Kind::Background(it) => {
                    _ = background.get_or_insert((it, turn(view * visit.world)))
                }
                _ => surroundings.note(visit, view * visit.world),
            }
            graph.census(visit.id).surroundings > 0
        });
        surroundings.add_headlight(graph.headlight);

        let (reach, is_parallel) = (eye.lens.reach(size), eye.lens.is_parallel());
        let mut volume = Volume { reach, is_parallel, near: 1.0, far: 2.0 };
        let (mut items, mut shown, mut culled) = (Vec::new(), Bounds::EMPTY, 0);
        graph.walk(Some(eye), |&Visit { id, kind, path, world }| {
            let place = view * world;
            let bounds = graph.bounds(id).transformed(&place);
            if bounds.is_empty() || !volume.may_show(&bounds) {
                culled += u64::from(!bounds.is_empty());
                return false;
            }
            if let Kind::Shape(shape) = kind {
                shown = shown.union(bounds);
                let lighting = surroundings.at(path, &bounds);
                items.push(Item { lighting, ..Item::bare(shape, place) });
            }
            true
        });
        volume.fit(&shown, eye.near);
        Self { volume, items: sorted(items), surroundings, background, culled }
    }
}

/// A transformation without its translation and its scale.
fn turn(place: DAffine3) -> DAffine3 {
    let DMat3 { x_axis, y_axis, z_axis } = place.matrix3;
    let [x, y, z] = [x_axis, y_axis, z_axis].map(DVec3::normalize_or_zero);
    DAffine3::from_cols(x, y, z, DVec3::ZERO)
}

/// Numbers values as they first come, so that no order depends on an address.
fn rank<T: Hash + Eq>(seen: &mut HashMap<T, usize>, value: T) -> usize {
    let next = seen.len();
    *seen.entry(value).or_insert(next)
}

/// The opaque items with those of like state together, and then the blended ones from the back.
fn sorted(items: Vec<Item<'_>>) -> Vec<Item<'_>> {
    let (mut blended, mut opaque): (Vec<_>, Vec<_>) =
        items.into_iter().partition(|item| item.alpha == Alpha::Blend);
    let (mut images, mut lightings, mut materials) = Default::default();
    opaque.sort_by_cached_key(|item| {
        let appearance = &item.shape.appearance;
        let image = |it: &Option<Texture>| it.as_ref().map(|it| Arc::as_ptr(&it.image.0));
        let Material { ambient, diffuse, specular, emissive, .. } = appearance.material;
        let colours =
            [ambient, diffuse, specular, emissive].map(|it| it.to_array().map(f32::to_bits));
        (
            // The alpha test defers the depth test, so what needs it comes late.
            item.alpha != Alpha::Opaque,
            rank(&mut images, [&appearance.texture, &appearance.glow].map(image)),
            rank(&mut lightings, item.lighting),
            rank(&mut materials, (colours, appearance.lit, appearance.two_sided)),
        )
    });
    blended.sort_by(|a, b| a.z.total_cmp(&b.z));
    opaque.append(&mut blended);
    opaque
}
