//! Bounding boxes, and what is known of all that lies below a node.

use glam::{DAffine3, DMat3, DVec3};

use super::{Graph, Kind, NodeId};

/// A box along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// Its least corner.
    pub low: DVec3,
    /// Its greatest corner.
    pub high: DVec3,
}

impl Bounds {
    /// The box around nothing.
    pub const EMPTY: Self = Self { low: DVec3::INFINITY, high: DVec3::NEG_INFINITY };

    /// The box around some points.
    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, at| all.union(Self { low: at, high: at }))
    }

    /// Whether it holds no point.
    pub fn is_empty(&self) -> bool {
        !self.low.cmple(self.high).all()
    }

    /// The box around both.
    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Its middle.
    pub fn centre(&self) -> DVec3 {
        self.low.midpoint(self.high)
    }

    /// From its middle to its greatest corner.
    pub fn reach(&self) -> DVec3 {
        (self.high - self.low) / 2.0
    }

    /// The box around it after a transformation. One that overflows is empty.
    pub fn transformed(&self, by: &DAffine3) -> Self {
        let DMat3 { x_axis, y_axis, z_axis } = by.matrix3;
        let reach = DMat3::from_cols(x_axis.abs(), y_axis.abs(), z_axis.abs()) * self.reach();
        let centre = by.transform_point3(self.centre());
        match centre.is_finite() && reach.is_finite() {
            true => Self { low: centre - reach, high: centre + reach },
            false => Self::EMPTY,
        }
    }
}

/// How much lies at and below a node, shown or not. A shared node counts once for each path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Census {
    /// The nodes.
    pub nodes: u64,
    /// The triangles, lines and points.
    pub primitives: u64,
    /// The lights, fogs, backgrounds and viewpoints.
    pub surroundings: u64,
    /// The nodes on the longest path.
    pub depth: u64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Summary {
    bounds: Bounds,
    census: Census,
}

impl Graph {
    /// A box, in its parent's space, around all that a node can show from any eye.
    pub fn bounds(&self, id: NodeId) -> Bounds {
        self.summary(id).bounds
    }

    /// Counts what lies at and below a node, in a time that does not grow with sharing.
    pub fn census(&self, id: NodeId) -> Census {
        self.summary(id).census
    }

    fn summary(&self, id: NodeId) -> &Summary {
        let known = |id: NodeId| self.slots[id].summary.get();
        if let Some(summary) = known(id) {
            return summary;
        }
        let mut waiting = vec![(id, false)];
        while let Some((id, is_ready)) = waiting.pop() {
            if is_ready {
                self.slots[id].summary.get_or_init(|| self.summarise(id));
            } else if known(id).is_none() {
                waiting.push((id, true));
                waiting.extend(self.children(id).iter().map(|&child| (child, false)));
            }
        }
        known(id).expect("it was the last to be summarised")
    }

    /// Summarises a node whose children have their summaries.
    fn summarise(&self, id: NodeId) -> Summary {
        let (kind, children) = (&self[id].kind, self.children(id));
        let mut census = Census { nodes: 1, depth: 1, ..Census::default() };
        let mut bounds = Bounds::EMPTY;
        match kind {
            Kind::Shape(shape) => {
                (bounds, census.primitives) = (shape.mesh.bounds(), shape.mesh.len() as u64);
            }
            Kind::Light(_) | Kind::Fog(_) | Kind::Background(_) | Kind::Viewpoint(_) => {
                census.surroundings = 1;
            }
            _ => {}
        }
        for (number, &child) in children.iter().enumerate() {
            let below = self.summary(child);
            census.nodes = census.nodes.saturating_add(below.census.nodes);
            census.primitives = census.primitives.saturating_add(below.census.primitives);
            census.surroundings = census.surroundings.saturating_add(below.census.surroundings);
            census.depth = census.depth.max(below.census.depth + 1);
            if !matches!(kind, Kind::Switch(switch) if switch.choice != Some(number)) {
                bounds = bounds.union(below.bounds);
            }
        }
        match kind {
            Kind::Transform(transform) => bounds = bounds.transformed(&transform.to_affine()),
            Kind::Billboard(_) if !bounds.is_empty() => {
                let reach = DVec3::splat(bounds.low.abs().max(bounds.high.abs()).length());
                bounds = Bounds { low: -reach, high: reach };
            }
            _ => {}
        }
        Summary { bounds, census }
    }
}
