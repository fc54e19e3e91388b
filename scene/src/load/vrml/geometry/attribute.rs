//! How the corners of a geometry node choose their colours, normals and texture coordinates (VRML97,
//! 6.23).

use std::sync::Arc;

use super::Needs;
use crate::graph::{Corner, Figure};
use crate::load::Result;
use crate::load::vrml::syntax::Numbers;
use crate::load::vrml::world::Node;

/// The names that a geometry node has for one attribute.
struct Names {
    /// The field that holds the attribute's node, and that node's list.
    node: &'static str,
    list: &'static str,
    /// The fields that say how it is chosen. Not every kind of geometry has them.
    indices: &'static str,
    per_vertex: &'static str,
}

const COLOURS: Names =
    Names { node: "color", list: "color", indices: "colorIndex", per_vertex: "colorPerVertex" };
const NORMALS: Names =
    Names { node: "normal", list: "vector", indices: "normalIndex", per_vertex: "normalPerVertex" };
const COORDINATES: Names =
    Names { node: "texCoord", list: "point", indices: "texCoordIndex", per_vertex: "" };

/// Where a corner is in its geometry node.
#[derive(Clone, Copy)]
pub struct Site {
    /// Its place in `coordIndex`.
    pub corner: usize,
    /// The number of its face or polyline.
    pub face: usize,
    pub point: usize,
}

/// One attribute that a geometry node has.
struct Attribute<'a> {
    geometry: Node<'a>,
    names: &'static Names,
    /// How many values there are to choose from.
    count: usize,
    indices: Arc<Vec<i32>>,
    per_vertex: bool,
}

impl<'a> Attribute<'a> {
    /// Puts the attribute's values in `array`, unless the node has none.
    fn take<T>(
        geometry: Node<'a>,
        names: &'static Names,
        convert: fn(&Numbers) -> Arc<[T]>,
        array: &mut Arc<[T]>,
    ) -> Option<Self> {
        *array = convert(&geometry.child(names.node)?.numbers(names.list));
        let has = |field| geometry.record().interface.index(field).is_some();
        let indices =
            if has(names.indices) { geometry.integers(names.indices) } else { Arc::default() };
        let per_vertex = !has(names.per_vertex) || geometry.flag(names.per_vertex);
        (!array.is_empty()).then_some(Self {
            geometry,
            names,
            count: array.len(),
            indices,
            per_vertex,
        })
    }

    /// Which value a corner has.
    fn index(&self, site: Site) -> Result<u32> {
        let Self { geometry, names, count, .. } = *self;
        if self.indices.is_empty() {
            let (index, owner) =
                if self.per_vertex { (site.point, "point") } else { (site.face, "face") };
            let lacking = || {
                geometry
                    .error(names.node, format!("has {count} values, and none for {owner} {index}"))
            };
            return (index < count).then_some(index as u32).ok_or_else(lacking);
        }
        let (place, owners) =
            if self.per_vertex { (site.corner, "coordIndex") } else { (site.face, "the faces") };
        let short = || {
            geometry.error(
                names.indices,
                format!("has {} numbers, too few for {owners}", self.indices.len()),
            )
        };
        checked(geometry, names.indices, *self.indices.get(place).ok_or_else(short)?, count)
    }
}

/// One of the numbers in a field of indices into `count` values.
pub fn checked(geometry: Node, field: &str, index: i32, count: usize) -> Result<u32> {
    let valid = u32::try_from(index).ok().filter(|&index| (index as usize) < count);
    valid.ok_or_else(|| {
        geometry.error(field, format!("has {index}, but may only count from 0 to {}", count - 1))
    })
}

/// All the attributes of a geometry node.
#[derive(Default)]
pub struct Attributes<'a> {
    colours: Option<Attribute<'a>>,
    normals: Option<Attribute<'a>>,
    coordinates: Option<Attribute<'a>>,
}

impl<'a> Attributes<'a> {
    /// Gives a figure the values of a surface's attributes, as far as they are needed.
    pub fn of_surface(node: Node<'a>, needs: Needs, figure: &mut Figure) -> Self {
        let mut all = if needs.colours { Self::colours_of(node, figure) } else { Self::default() };
        all.normals = Attribute::take(node, &NORMALS, Numbers::normals, &mut figure.normals);
        if needs.coordinates {
            all.coordinates =
                Attribute::take(node, &COORDINATES, Numbers::coordinates, &mut figure.coordinates);
        }
        all
    }

    /// The same for colours alone.
    pub fn colours_of(node: Node<'a>, figure: &mut Figure) -> Self {
        let colours = Attribute::take(node, &COLOURS, Numbers::colours, &mut figure.colours);
        Self { colours, ..Self::default() }
    }

    pub fn corner(&self, site: Site) -> Result<Corner> {
        let index =
            |attribute: &Option<Attribute>| attribute.as_ref().map(|it| it.index(site)).transpose();
        Ok(Corner {
            point: site.point as u32,
            normal: index(&self.normals)?,
            colour: index(&self.colours)?,
            coordinate: index(&self.coordinates)?,
        })
    }
}
