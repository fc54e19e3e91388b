//! The one traversal: which children a node shows, and where.

use glam::{DAffine3, DMat3, DVec3};

use super::{Billboard, Graph, Kind, LevelOfDetail, NodeId, Viewpoint};

/// A node on one path from the root.
pub(crate) struct Visit<'g, 'p> {
    pub id: NodeId,
    pub kind: &'g Kind,
    /// From the root to the node.
    pub path: &'p [NodeId],
    /// From its parent's space to the world.
    pub world: DAffine3,
}

impl Graph {
    /// Visits what is shown, parents first and children in order. `enter` says whether to go below a
    /// node. With no eye, billboards do not turn and levels of detail are the finest.
    pub(crate) fn walk<'g>(
        &'g self,
        eye: Option<&Viewpoint>,
        mut enter: impl FnMut(&Visit<'g, '_>) -> bool,
    ) {
        let (mut path, mut waiting) = (Vec::new(), vec![(self.root, DAffine3::IDENTITY, 0)]);
        while let Some((id, mut world, depth)) = waiting.pop() {
            path.truncate(depth);
            path.push(id);
            let (kind, mut shown) = (&self[id].kind, self.children(id));
            if !enter(&Visit { id, kind, path: &path, world }) || shown.is_empty() {
                continue;
            }
            let only =
                |child: Option<usize>| child.and_then(|at| shown.get(at..=at)).unwrap_or(&[]);
            match (kind, eye) {
                (Kind::Transform(transform), _) => world *= transform.to_affine(),
                (Kind::Switch(switch), _) => shown = only(switch.choice),
                (Kind::LevelOfDetail(detail), _) => {
                    let level = eye.map_or(0, |eye| detail.level(&world, eye));
                    shown = only(Some(level.min(shown.len() - 1)));
                }
                (Kind::Billboard(billboard), Some(eye)) => world *= billboard.turn(&world, eye),
                _ => {}
            }
            waiting.extend(shown.iter().rev().map(|&child| (child, world, depth + 1)));
        }
    }
}

impl LevelOfDetail {
    fn level(&self, world: &DAffine3, eye: &Viewpoint) -> usize {
        let distance = world.inverse().transform_point3(eye.position).distance(self.centre);
        self.ranges.iter().take_while(|&&range| range <= distance).count()
    }
}

impl Billboard {
    fn turn(&self, world: &DAffine3, eye: &Viewpoint) -> DAffine3 {
        let inverse = world.matrix3.inverse();
        // The axes whose y is `up`, and whose z is as near to `towards` as it can then be.
        let axes = |up: DVec3, towards: DVec3| {
            let (y, x) = (up.try_normalize()?, up.cross(towards).try_normalize()?);
            Some(DMat3::from_cols(x, y, x.cross(y)))
        };
        let turn =
            (inverse * (eye.position - world.translation)).try_normalize().and_then(|to_eye| {
                match self.axis {
                    Some(axis) => Some(axes(axis, to_eye)? * axes(axis, DVec3::Z)?.transpose()),
                    None => {
                        axes((inverse * (eye.orientation * DVec3::Y)).reject_from(to_eye), to_eye)
                    }
                }
            });
        turn.map_or(DAffine3::IDENTITY, DAffine3::from_mat3)
    }
}
