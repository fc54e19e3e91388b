//! Places to look from.

use std::f64::consts::{FRAC_PI_4, FRAC_PI_6};

use glam::{DAffine3, DMat3, DQuat, DVec2, DVec3, Vec3Swizzles};

use super::{Bounds, Graph, Kind, NodeId, Ray, Shape};

/// The share of the picture's width or height that a framed scene fills.
const FILL: f64 = 0.9;
/// A longer lens than the default, which distorts a model less.
const FRAMING_LENS: Lens = Lens::Angle(FRAC_PI_6);

/// An eye. Unturned, it looks along -z with y up. Its near and far planes are fitted to the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Viewpoint {
    /// Where it is.
    pub position: DVec3,
    /// How it is turned.
    pub orientation: DQuat,
    /// How much it sees.
    pub lens: Lens,
    /// Nothing nearer than this need be drawn. Without it, that is 1/20,000 of the farthest depth.
    pub near: Option<f64>,
}

impl Default for Viewpoint {
    fn default() -> Self {
        let lens = Lens::Angle(FRAC_PI_4);
        Self { position: DVec3::ZERO, orientation: DQuat::IDENTITY, lens, near: None }
    }
}

/// How much an eye sees.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lens {
    /// A perspective with this angle across the picture's shorter side.
    Angle(f64),
    /// A perspective with this angle from the picture's bottom to its top.
    VerticalAngle(f64),
    /// A parallel projection with this length from the picture's bottom to its top.
    Parallel(f64),
}

impl Lens {
    /// Half the width and the height that a picture of this size shows at a depth of 1.
    pub fn reach(self, size: [u32; 2]) -> DVec2 {
        let size = DVec2::from(size.map(f64::from));
        let slope = |angle: f64| (angle / 2.0).clamp(1e-6, 1.57).tan();
        size * match self {
            Self::Angle(angle) => slope(angle) / size.min_element(),
            Self::VerticalAngle(angle) => slope(angle) / size.y,
            Self::Parallel(height) => height / 2.0 / size.y,
        }
    }

    /// Whether what it shows does not shrink with depth.
    pub fn is_parallel(self) -> bool {
        matches!(self, Self::Parallel(_))
    }
}

/// The orientation that looks along `forward`, with its top as near to `up` as can be.
fn facing(forward: DVec3, up: DVec3) -> DQuat {
    let z = (-forward).normalize_or(DVec3::Z);
    let x = up
        .cross(z)
        .try_normalize()
        .unwrap_or_else(|| DVec3::X.reject_from(z).normalize_or(DVec3::Z));
    DQuat::from_mat3(&DMat3::from_cols(x, z.cross(x), z))
}

impl Viewpoint {
    /// The side from which a scene that has no viewpoint is seen: the front, a little from the right
    /// and from above.
    pub const DEFAULT_SIDE: DVec3 = DVec3::new(0.65, 0.5, 1.0);

    /// An upright eye that looks at a point.
    pub fn looking_at(position: impl Into<DVec3>, target: impl Into<DVec3>) -> Self {
        let position = position.into();
        Self {
            position,
            orientation: facing(target.into() - position, DVec3::Y),
            ..Self::default()
        }
    }

    /// From the eye's space to the one that it stands in.
    pub fn to_affine(&self) -> DAffine3 {
        DAffine3::from_rotation_translation(self.orientation, self.position)
    }

    /// The ray through a place in a picture, in pixels from its top left corner.
    pub fn ray(&self, size: [u32; 2], [x, y]: [f64; 2]) -> Ray {
        let share = DVec2::new(x, y) / DVec2::from(size.map(f64::from)) * 2.0 - 1.0;
        let aside = (share * self.lens.reach(size)).extend(0.0) * DVec3::new(1.0, -1.0, 0.0);
        let (origin, direction) = match self.lens.is_parallel() {
            true => (aside, DVec3::NEG_Z),
            false => (DVec3::ZERO, (aside + DVec3::NEG_Z).normalize()),
        };
        Ray {
            origin: self.position + self.orientation * origin,
            direction: self.orientation * direction,
        }
    }

    fn transformed(&self, by: &DAffine3) -> Self {
        let [forward, up] = [DVec3::NEG_Z, DVec3::Y].map(|it| by.matrix3 * (self.orientation * it));
        Self {
            position: by.transform_point3(self.position),
            orientation: facing(forward, up),
            lens: match self.lens {
                Lens::Parallel(height) => Lens::Parallel(height * up.length()),
                perspective => perspective,
            },
            near: self.near.map(|near| near * forward.length()),
        }
    }
}

impl Graph {
    /// The viewpoints that are shown, in order, each as it stands in the world.
    pub fn viewpoints(&self) -> Vec<(NodeId, Viewpoint)> {
        let mut found = Vec::new();
        self.walk(None, |visit| {
            if let Kind::Viewpoint(viewpoint) = visit.kind {
                found.push((visit.id, viewpoint.transformed(&visit.world)));
            }
            self.census(visit.id).surroundings > 0
        });
        found
    }

    /// The first viewpoint, or if there is none one that frames the scene in a picture of this size.
    pub fn default_viewpoint(&self, size: [u32; 2]) -> Viewpoint {
        let first = self.viewpoints().first().map(|&(_, viewpoint)| viewpoint);
        first.unwrap_or_else(|| self.framed(Viewpoint::DEFAULT_SIDE, size))
    }

    /// An eye on one side of the scene, as near as it can be and still show every vertex.
    pub fn framed(&self, side: DVec3, size: [u32; 2]) -> Viewpoint {
        let mut eye = Viewpoint { lens: FRAMING_LENS, ..Viewpoint::looking_at(side, DVec3::ZERO) };
        let slope = eye.lens.reach(size) * FILL;
        // The eye sees a point if it lies behind four planes through that point. `low` and `high`
        // keep the outermost of those planes, by where they cross z = 0.
        let (mut low, mut high, mut all) = (DVec2::INFINITY, DVec2::NEG_INFINITY, Bounds::EMPTY);
        self.each_vertex(&DAffine3::from_quat(eye.orientation.inverse()), |at| {
            (low, high) = (low.min(at.xy() - slope * at.z), high.max(at.xy() + slope * at.z));
            all = all.union(Bounds { low: at, high: at });
        });
        if all.is_empty() {
            return eye;
        }
        // What is thin along the line of sight, or a single point, needs some room before it.
        let room = Some(all.reach().length() / 4.0).filter(|&it| it > 0.0).unwrap_or(1.0);
        let back = ((high - low) / 2.0 / slope).max_element().max(all.high.z + room);
        eye.position = eye.orientation * low.midpoint(high).extend(back);

        // The axis with room to spare is centred in the picture, by its two outermost vertices.
        let mut edges = [[(f64::INFINITY, 1.0), (f64::NEG_INFINITY, 1.0)]; 2];
        self.each_vertex(&eye.to_affine().inverse(), |at| {
            for ([low, high], seen) in
                edges.iter_mut().zip([at.x, at.y].map(|it| (it / -at.z, -at.z)))
            {
                *low = if seen.0 < low.0 { seen } else { *low };
                *high = if seen.0 > high.0 { seen } else { *high };
            }
        });
        let shift = edges.map(|[low, high]| (low.0 + high.0) / (low.1.recip() + high.1.recip()));
        eye.position += eye.orientation * DVec2::from(shift).extend(0.0);
        eye
    }

    /// Gives each vertex that is drawn, in the space that `into` leads to from the world.
    fn each_vertex(&self, into: &DAffine3, mut take: impl FnMut(DVec3)) {
        self.walk(None, |visit| {
            if let Kind::Shape(Shape { mesh, .. }) = visit.kind {
                let place = *into * visit.world * DAffine3::from_translation(mesh.origin());
                let positions = mesh.indices().iter().map(|&it| mesh.positions()[it as usize]);
                let placed = positions.map(|it| place.transform_point3(it.as_dvec3()));
                placed.filter(|it| it.is_finite()).for_each(&mut take);
            }
            true
        });
    }
}
