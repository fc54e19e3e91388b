//! `Box`, `Cone`, `Cylinder` and `Sphere`, with the standard's texture coordinates (VRML97, 6.7, 6.11,
//! 6.14 and 6.43).

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, Vec2, Vec3};

use crate::graph::{Corner, Figure};
use crate::load::Result;
use crate::load::vrml::world::Node;

/// The facets around the y axis.
const SLICES: u32 = 32;
/// A sphere's bands from pole to pole.
const BANDS: u32 = SLICES / 2;
/// A cone's bands. Its normals turn ever faster towards the tip, which one band shows as creases.
const CONE_BANDS: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Form {
    Box,
    Cone { side: bool, bottom: bool },
    Cylinder { side: bool, bottom: bool, top: bool },
    Sphere,
}

/// One of the four, about the origin.
pub struct Solid {
    form: Form,
    /// Half its size along each axis.
    reach: DVec3,
}

/// Equal for equal solids.
#[derive(PartialEq, Eq, Hash)]
pub struct Key(Form, [u64; 3]);

impl Solid {
    pub fn of(node: Node) -> Option<Self> {
        let flag = |field| node.flag(field);
        let round = |radius| {
            DVec3::new(node.number(radius), node.number("height") / 2.0, node.number(radius))
        };
        let (form, reach) = match node.kind() {
            "Box" => (Form::Box, node.vector("size") / 2.0),
            "Cone" => {
                (Form::Cone { side: flag("side"), bottom: flag("bottom") }, round("bottomRadius"))
            }
            "Cylinder" => (
                Form::Cylinder { side: flag("side"), bottom: flag("bottom"), top: flag("top") },
                round("radius"),
            ),
            "Sphere" => (Form::Sphere, DVec3::splat(node.number("radius"))),
            _ => return None,
        };
        Some(Self { form, reach })
    }

    pub fn key(&self) -> Key {
        Key(self.form, self.reach.to_array().map(f64::to_bits))
    }

    pub fn is_closed(&self) -> bool {
        match self.form {
            Form::Box | Form::Sphere => true,
            Form::Cone { side, bottom } => side && bottom,
            Form::Cylinder { side, bottom, top } => side && bottom && top,
        }
    }

    pub fn triangles(&self) -> u64 {
        let cap = |present| u32::from(present) * (SLICES - 2);
        u64::from(match self.form {
            Form::Box => 12,
            Form::Cone { side, bottom } => {
                u32::from(side) * (2 * CONE_BANDS - 1) * SLICES + cap(bottom)
            }
            Form::Cylinder { side, bottom, top } => {
                u32::from(side) * 2 * SLICES + cap(bottom) + cap(top)
            }
            Form::Sphere => 2 * (BANDS - 1) * SLICES,
        })
    }

    /// The figure of the solid that `node` is.
    pub fn figure(&self, node: Node) -> Result<Figure> {
        if self.reach.min_element() < 0.0 {
            return Err(node.record().place.error(format!("{} has a negative size", node.kind())));
        }
        let mut mould = Mould::default();
        match self.form {
            Form::Box => mould.cube(),
            Form::Cone { side, bottom } => {
                let normal = DVec2::new(2.0 * self.reach.y, self.reach.x).normalize_or(DVec2::X);
                if side {
                    mould.lathe(CONE_BANDS, |t| (DVec2::new(1.0 - t, 2.0 * t - 1.0), normal));
                }
                mould.caps(bottom, false);
            }
            Form::Cylinder { side, bottom, top } => {
                if side {
                    mould.lathe(1, |t| (DVec2::new(1.0, 2.0 * t - 1.0), DVec2::X));
                }
                mould.caps(bottom, top);
            }
            Form::Sphere => mould.lathe(BANDS, |t| {
                let outward = DVec2::new((PI * t.min(1.0 - t)).sin(), -(PI * t).cos());
                (outward, outward)
            }),
        }
        let Mould { mut figure, points, normals, coordinates } = mould;
        figure.points = points.iter().map(|point| point * self.reach).collect();
        (figure.normals, figure.coordinates) = (normals.into(), coordinates.into());
        Ok(figure)
    }
}

/// A solid that reaches 1 along each axis, with the normals of its final size.
#[derive(Default)]
struct Mould {
    figure: Figure,
    points: Vec<DVec3>,
    normals: Vec<Vec3>,
    coordinates: Vec<Vec2>,
}

/// The way out from the y axis at a slice. Slices start at the back, and go counter-clockwise as
/// seen from above.
fn outward(slice: u32) -> DVec3 {
    let (sine, cosine) = (TAU * f64::from(slice % SLICES) / f64::from(SLICES)).sin_cos();
    DVec3::new(-sine, 0.0, -cosine)
}

impl Mould {
    fn corner(&mut self, point: DVec3, normal: DVec3, place: DVec2) -> Corner {
        let index = self.points.len() as u32;
        self.points.push(point);
        self.normals.push(normal.as_vec3());
        self.coordinates.push(place.as_vec2());
        Corner { normal: Some(index), coordinate: Some(index), ..Corner::at(index) }
    }

    /// A flat face at the end of `normal`, whose outline is given to the right and upwards as seen
    /// from outside. The texture stands upright on it.
    fn face(&mut self, normal: DVec3, outline: impl IntoIterator<Item = DVec2>) {
        let up = if normal.y == 0.0 { DVec3::Y } else { DVec3::NEG_Z * normal.y };
        let right = up.cross(normal);
        let corner =
            |at: DVec2| self.corner(normal + right * at.x + up * at.y, normal, (at + 1.0) / 2.0);
        let corners: Vec<Corner> = outline.into_iter().map(corner).collect();
        self.figure.push(corners);
    }

    fn cube(&mut self) {
        let square = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(DVec2::from);
        for normal in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
            self.face(normal, square);
        }
    }

    fn caps(&mut self, bottom: bool, top: bool) {
        for (is_present, y) in [(bottom, -1.0), (top, 1.0)] {
            // The very points of the side's rim, so that no crack opens between them.
            let rim =
                (0..SLICES).map(|slice| outward(if y > 0.0 { slice } else { SLICES - slice }));
            if is_present {
                self.face(DVec3::Y * y, rim.map(|out| DVec2::new(out.x, -y * out.z)));
            }
        }
    }

    /// Turns a profile about the y axis. For each t from 0 up to 1 that gives a point and its
    /// normal, each as a distance from the axis and a height.
    fn lathe(&mut self, bands: u32, profile: impl Fn(f64) -> (DVec2, DVec2)) {
        let mut below: Option<(Vec<Corner>, bool)> = None;
        for band in 0..=bands {
            let t = f64::from(band) / f64::from(bands);
            let (point, normal) = profile(t);
            let is_tip = point.x == 0.0;
            let corner = |slice: u32| {
                // A tip has a corner for each slice, which lies in the middle of that.
                let (out, s) = match is_tip {
                    true => {
                        ((outward(slice) + outward(slice + 1)).normalize(), f64::from(slice) + 0.5)
                    }
                    false => (outward(slice), f64::from(slice)),
                };
                let [point, normal] = [point, normal].map(|it| out * it.x + DVec3::Y * it.y);
                self.corner(point, normal, DVec2::new(s / f64::from(SLICES), t))
            };
            let ring: Vec<Corner> = (0..=SLICES).map(corner).collect();
            if let Some((lower, was_tip)) = &below {
                for (lower, upper) in lower.windows(2).zip(ring.windows(2)) {
                    let lower = &lower[..if *was_tip { 1 } else { 2 }];
                    let upper = &upper[..if is_tip { 1 } else { 2 }];
                    self.figure.push(lower.iter().chain(upper.iter().rev()).copied());
                }
            }
            below = Some((ring, is_tip));
        }
    }
}
