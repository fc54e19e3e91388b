//! Turns a background into a colour to clear with, and shapes around the eye.

use std::f64::consts::{PI, TAU};

use glam::{DVec3, Vec2, Vec3};

use super::plan::Volume;
use crate::graph::{
    Appearance, Background, Corner, Figure, Image, Mesh, Primitive, Shape, Texture, Track,
    Viewpoint, Wrap,
};

/// What lies behind a scene that has no background. Both black and white show against it.
const NEUTRAL: Vec3 = Vec3::new(0.2, 0.22, 0.25);
/// The faces around a ring of the sky, and the most rings from pole to pole that it adds.
const SECTORS: u32 = 32;
const RINGS: u32 = 16;
/// The way to each face of a panorama, and its upward direction.
const FACES: [(Vec3, Vec3); 6] = [
    (Vec3::NEG_Z, Vec3::Y),
    (Vec3::Z, Vec3::Y),
    (Vec3::NEG_X, Vec3::Y),
    (Vec3::X, Vec3::Y),
    (Vec3::Y, Vec3::Z),
    (Vec3::NEG_Y, Vec3::NEG_Z),
];

pub(super) struct Backdrop {
    made_from: Option<Background>,
    pub colour: Vec3,
    /// From the farthest to the nearest.
    pub shapes: Vec<Shape>,
}

impl Default for Backdrop {
    fn default() -> Self {
        Self { made_from: None, colour: NEUTRAL, shapes: Vec::new() }
    }
}

impl Backdrop {
    /// What holds its shapes. A parallel projection would show a single point of them.
    pub fn volume(eye: &Viewpoint, size: [u32; 2]) -> Volume {
        let lens = if eye.lens.is_parallel() { Viewpoint::default().lens } else { eye.lens };
        Volume { reach: lens.reach(size), is_parallel: false, near: 0.01, far: 2.0 }
    }

    /// Is made anew if the background has changed.
    pub fn follow(&mut self, background: Option<&Background>) {
        if self.made_from.as_ref() != background {
            *self = background.map_or_else(Self::default, Self::new);
        }
    }

    fn new(background: &Background) -> Self {
        let Background { sky, ground, panorama } = background;
        let colour = sky.first().map_or(Vec3::ZERO, |&(_, colour)| colour);
        let sky = sky.iter().any(|it| it.1 != colour).then(|| dome(sky, 1.0, PI));
        let ground = ground.last().map(|&(end, _)| dome(ground, -1.0, end.min(PI)));
        let faces = panorama.iter().zip(FACES).map(|(image, face)| wall(image.clone()?, face));
        let shapes = [sky.flatten(), ground.flatten()].into_iter().chain(faces).flatten().collect();
        Self { made_from: Some(background.clone()), colour, shapes }
    }
}

fn unlit(texture: Option<Texture>) -> Appearance {
    Appearance { lit: false, two_sided: true, texture, ..Appearance::coloured(Vec3::ONE) }
}

/// The part of a sphere from the pole at y = `pole` as far as the angle `end`.
fn dome(colours: &[(f64, Vec3)], pole: f64, end: f64) -> Option<Shape> {
    let track = Track::new(colours.iter().copied());
    let even = (0..=RINGS).map(|ring| end * f64::from(ring) / f64::from(RINGS));
    let mut rings: Vec<(f64, Vec3)> = colours.iter().copied().filter(|it| it.0 <= end).collect();
    rings.extend(even.filter_map(|angle| Some((angle, track.at(angle)?))));
    rings.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut figure = Figure::new(Primitive::Triangles);
    let point = |angle: f64, sector: u32| {
        let (sin, cos) = (TAU * f64::from(sector) / f64::from(SECTORS)).sin_cos();
        DVec3::new(angle.sin() * sin, pole * angle.cos(), angle.sin() * cos)
    };
    figure.points = rings.iter().flat_map(|it| (0..SECTORS).map(|at| point(it.0, at))).collect();
    figure.colours = rings.iter().map(|it| it.1.extend(1.0)).collect();
    figure.crease_angle = PI;
    for (ring, sector) in
        (1..rings.len() as u32).flat_map(|it| (0..SECTORS).map(move |at| (it, at)))
    {
        let quad = [(ring - 1, sector), (ring, sector), (ring, sector + 1), (ring - 1, sector + 1)];
        figure.push(quad.map(|(ring, sector)| Corner {
            colour: Some(ring),
            ..Corner::at(ring * SECTORS + sector % SECTORS)
        }));
    }
    Some(Shape::new(figure.mesh().ok()?, unlit(None)))
}

fn wall(image: Image, (way, up): (Vec3, Vec3)) -> Option<Shape> {
    let surface =
        |at: Vec2| (way + way.cross(up) * (2.0 * at.x - 1.0) + up * (2.0 * at.y - 1.0), -way, at);
    let texture = Texture { wrap: [Wrap::Clamp; 2], ..Texture::new(image) };
    Some(Shape::new(Mesh::sheets([1, 1], [surface]).ok()?, unlit(Some(texture))))
}
