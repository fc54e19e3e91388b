//! `ElevationGrid` (VRML97, 6.17).

use glam::{DVec3, Vec2};

use super::attribute::{Attributes, Site};
use super::{Needs, surface};
use crate::graph::Figure;
use crate::load::Result;
use crate::load::vrml::world::Node;

/// The cells along x and along z.
fn cells(node: Node) -> [usize; 2] {
    ["xDimension", "zDimension"].map(|field| node.integer(field).max(1) as usize - 1)
}

pub fn triangles(node: Node) -> u64 {
    let [across, deep] = cells(node);
    2 * across as u64 * deep as u64
}

pub fn figure(node: Node, needs: Needs) -> Result<Figure> {
    let (mut figure, [across, deep]) = (surface(node), cells(node));
    let heights = node.numbers("height");
    if across == 0 || deep == 0 || heights.all().is_empty() {
        return Ok(figure);
    }
    let (columns, rows, given) = (across + 1, deep + 1, heights.all().len());
    if given < columns * rows {
        return Err(
            node.error("height", format!("has {given} numbers for {columns} x {rows} points"))
        );
    }
    let places =
        || (0..columns * rows).map(|point| ((point % columns) as f64, (point / columns) as f64));
    let [x_spacing, z_spacing] = ["xSpacing", "zSpacing"].map(|field| node.number(field));
    let point = |((x, z), &y): ((f64, f64), &f64)| DVec3::new(x * x_spacing, y, z * z_spacing);
    figure.points = places().zip(heights.all()).map(point).collect();

    let attributes = Attributes::of_surface(node, needs, &mut figure);
    let spans_texture = needs.coordinates && figure.coordinates.is_empty();
    if spans_texture {
        let place = |(x, z)| Vec2::new((x / across as f64) as f32, (z / deep as f64) as f32);
        figure.coordinates = places().map(place).collect();
    }
    for face in 0..across * deep {
        let first = face / across * columns + face % across;
        let [a, b, c, d] = [first, first + columns, first + columns + 1, first + 1].map(|point| {
            attributes.corner(Site { corner: point, face, point }).map(|mut corner| {
                corner.coordinate = corner.coordinate.or(spans_texture.then_some(corner.point));
                corner
            })
        });
        figure.push([a?, b?, c?, d?]);
    }
    Ok(figure)
}
