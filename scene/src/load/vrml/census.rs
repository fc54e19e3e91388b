//! Holds a world to the limits, before any of its geometry is made.

use super::geometry;
use super::world::World;
use crate::load::{Limits, Result};

/// What a node would be if nothing in it were shared.
#[derive(Clone, Copy, Default)]
struct Size {
    depth: u64,
    nodes: u64,
    primitives: u64,
}

impl Size {
    fn beside(self, other: Self) -> Self {
        Self {
            depth: self.depth.max(other.depth),
            nodes: self.nodes.saturating_add(other.nodes),
            primitives: self.primitives.saturating_add(other.primitives),
        }
    }

    fn check(self, limits: &Limits) -> std::result::Result<(), String> {
        limits.allow_depth(self.depth)?;
        limits.allow_nodes(self.nodes)?;
        limits.allow_primitives(self.primitives)
    }
}

/// Refuses the first node that is past a limit.
pub fn check(world: &World, limits: &Limits) -> Result<()> {
    let mut sizes: Vec<Size> = Vec::with_capacity(world.records.len());
    // Counting is itself work, so what is never drawn has to be within the limit too.
    let mut counted = 0u64;
    for node in world.nodes() {
        let mut primitives = geometry::primitives(node);
        if node.is_animated() {
            primitives = primitives.max(geometry::primitives(node.in_motion()));
        }
        counted = counted.saturating_add(primitives);
        let own = Size { depth: 0, nodes: 1, primitives };
        let mut size = node.content().fold(own, |size, held| size.beside(sizes[held.id]));
        size.depth += 1;
        size.check(limits)
            .and(limits.allow_primitives(counted))
            .map_err(|it| node.record().place.error(it))?;
        sizes.push(size);
    }
    let mut whole = Size::default();
    for &root in &world.roots {
        whole = whole.beside(sizes[root]);
        whole.check(limits).map_err(|cause| world.records[root].place.error(cause))?;
    }
    Ok(())
}
