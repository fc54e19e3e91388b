//! `Extrusion` (VRML97, 6.18).

use glam::{DMat3, DQuat, DVec2, DVec3, Vec2};

use super::{Needs, surface};
use crate::graph::{Corner, Figure};
use crate::load::vrml::world::{Node, rotation};

/// Three points of a spine lie in line if the sine of their bend is less than this, which is about
/// what a file's six digits can tell.
const STRAIGHT: f64 = 1e-5;

pub fn triangles(node: Node) -> u64 {
    let around = node.numbers("crossSection").tuples::<2>().len() as u64;
    let along = node.numbers("spine").tuples::<3>().len() as u64;
    // The caps have about as many as one more length of the sides.
    2 * around.saturating_sub(1) * along
}

pub fn figure(node: Node, needs: Needs) -> Figure {
    let mut figure = surface(node);
    let (section, spine) = (node.numbers("crossSection"), node.numbers("spine").points());
    if section.tuples::<2>().len() < 2 || spine.len() < 2 {
        return figure;
    }
    let section: Vec<DVec2> = section.tuples().iter().map(|&it| it.into()).collect();
    let (around, along) = (section.len(), spine.len());
    let points = rings(node, &section, &spine);

    // Where the section or the whole tube closes, its ends are one point, so the seam is smooth.
    let distinct = around - usize::from(section[0] == section[around - 1]);
    let lengths = along - usize::from(points[..around] == points[points.len() - around..]);
    let corner = |ring: usize, step: usize, coordinate: usize| Corner {
        coordinate: needs.coordinates.then_some(coordinate as u32),
        ..Corner::at((ring % lengths * around + step % distinct) as u32)
    };
    let side = |(ring, step)| corner(ring, step, ring * around + step);
    for ring in 1..along {
        for step in 1..around {
            figure.push(
                [(ring - 1, step - 1), (ring - 1, step), (ring, step), (ring, step - 1)].map(side),
            );
        }
    }
    let cap = |ring| (0..distinct).map(move |step| corner(ring, step, along * around + step));
    if node.flag("beginCap") {
        figure.push(cap(0).rev());
    }
    if node.flag("endCap") {
        figure.push(cap(along - 1));
    }
    figure.points = points.into();
    if needs.coordinates {
        figure.coordinates = coordinates(&section, &spine).into();
    }
    figure
}

/// The section at each point of the spine in turn: scaled, turned, and set across the spine.
fn rings(node: Node, section: &[DVec2], spine: &[DVec3]) -> Vec<DVec3> {
    /// A list that is too short goes on with its last element.
    fn nth<T: Copy>(list: &[T], index: usize) -> Option<T> {
        list.get(index).or(list.last()).copied()
    }
    let (scales, turns) = (node.numbers("scale"), node.numbers("orientation"));
    let mut points = Vec::with_capacity(section.len() * spine.len());
    for (ring, (frame, centre)) in frames(spine).into_iter().zip(spine).enumerate() {
        let scale = nth(scales.tuples(), ring).map_or(DVec2::ONE, DVec2::from);
        let turn = nth(turns.tuples::<4>(), ring).map_or(DQuat::IDENTITY, |it| rotation(&it));
        let flat = section.iter().map(|&point| point * scale);
        points.extend(flat.map(|it| centre + frame * (turn * DVec3::new(it.x, 0.0, it.y))));
    }
    points
}

/// The axes of the section's plane at each point of the spine: y along the spine, and z across its
/// bend. Points that coincide have the same.
fn frames(spine: &[DVec3]) -> Vec<DMat3> {
    let stops: Vec<&[DVec3]> = spine.chunk_by(|a, b| a == b).collect();
    let last = stops.len() - 1;
    let is_closed = last > 1 && stops[0][0] == stops[last][0];
    // From each stop, back to the one before and on to the next.
    let legs = |at: usize| {
        let before = if is_closed && at == 0 { last - 1 } else { at.saturating_sub(1) };
        let after = if is_closed && at == last { 1 } else { last.min(at + 1) };
        [before, after].map(|other| stops[other][0] - stops[at][0])
    };
    let bend = |at: usize| {
        let [back, on] = legs(at).map(DVec3::normalize_or_zero);
        Some(on.cross(back)).filter(|normal| normal.length() > STRAIGHT).map(DVec3::normalize)
    };
    let mut y = legs(0)[1].normalize_or(DVec3::Y);
    let Some(mut z) = (0..=last).find_map(bend) else {
        return vec![DMat3::from_quat(DQuat::from_rotation_arc(DVec3::Y, y)); spine.len()];
    };
    let mut frames = Vec::with_capacity(spine.len());
    for (at, stop) in stops.iter().enumerate() {
        let [back, on] = legs(at);
        y = (on - back).normalize_or(y);
        z = bend(at).map_or(z, |bend| if bend.dot(z) < 0.0 { -bend } else { bend });
        frames.extend(stop.iter().map(|_| DMat3::from_cols(y.cross(z), y, z)));
    }
    frames
}

/// The texture coordinates of the sides, ring by ring, and then those of the caps.
fn coordinates(section: &[DVec2], spine: &[DVec3]) -> Vec<Vec2> {
    let around = shares(section.windows(2).map(|pair| pair[0].distance(pair[1])));
    let along = shares(spine.windows(2).map(|pair| pair[0].distance(pair[1])));
    let sides = along.iter().flat_map(|&t| around.iter().map(move |&s| DVec2::new(s, t)));
    let [low, high] =
        [DVec2::min, DVec2::max].map(|pick| section.iter().copied().fold(section[0], pick));
    let size = (high - low).max_element().max(f64::MIN_POSITIVE);
    let caps = section.iter().map(|point| (point - low) / size);
    sides.chain(caps).map(|place| place.as_vec2()).collect()
}

/// How far along a path each of its points is, from 0 to 1.
fn shares(lengths: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0];
    lengths.for_each(|length| sums.push(sums[sums.len() - 1] + length));
    let whole = sums[sums.len() - 1].max(f64::MIN_POSITIVE);
    sums.iter().map(|sum| sum / whole).collect()
}
