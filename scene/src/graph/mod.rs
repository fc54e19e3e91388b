//! A retained scene graph.
//!
//! A [`Graph`] owns its nodes, and names each by a [`NodeId`]. A node may have several parents, and
//! is then drawn once for each path from the root. Space is right-handed with y up, angles are in
//! radians, and times in seconds.
//!
//! Large data, which is a [`Mesh`]'s arrays and an [`Image`]'s texels, is immutable and shared by
//! reference count. So a shape is cheap to clone, and a renderer knows what it has already sent.
//!
//! ```
//! use sinopia_scene::graph::{Appearance, Graph, Mesh, Node, Shape, Transform};
//!
//! let mut graph = Graph::new();
//! let wheel = graph.insert(Shape::new(Mesh::sphere(0.5), Appearance::coloured([0.1; 3])));
//! for (name, x) in [("rear", -1.0), ("front", 1.0)] {
//!     let axle = graph.add(graph.root(), Node::named(name, Transform::at([x, 0.0, 0.0])));
//!     graph.link(axle, wheel)?;
//! }
//! let front = graph.find("front").unwrap();
//! graph.edit::<Transform>(front).unwrap().translation.x = 3.0;
//! assert_eq!(graph.bounds(graph.root()).high.x, 3.5);
//! # Ok::<(), sinopia_scene::graph::Cycle>(())
//! ```

mod animation;
mod appearance;
mod bounds;
mod environment;
mod figure;
mod mesh;
mod node;
mod normals;
mod pick;
mod polygon;
mod solid;
mod viewpoint;
mod walk;

use std::collections::HashSet;
use std::ops::{Index, IndexMut};
use std::sync::OnceLock;

use slotmap::SlotMap;

pub use animation::{Blend, Clock, Interpolator, Track};
pub use appearance::{Alpha, Appearance, Filter, Image, Material, Texture, Wrap};
pub use bounds::{Bounds, Census};
pub use environment::{Background, Fog, FogFalloff, Headlight, Light, Scope, Source};
pub use figure::{Corner, Figure};
pub use mesh::{Mesh, MeshError, Primitive};
pub use node::{Billboard, Kind, LevelOfDetail, Node, Shape, Switch, Transform};
pub use pick::{Hit, Ray};
pub use polygon::triangulate;
pub use viewpoint::{Lens, Viewpoint};
pub(crate) use walk::Visit;

slotmap::new_key_type! {
    /// Names a node of one [`Graph`]. Indexing with one whose node is removed panics.
    pub struct NodeId;
}

/// A link was refused, because it would have made a node its own descendant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a node cannot lie inside itself")]
pub struct Cycle;

/// The nodes of a scene, and the interpolators that move them.
#[derive(Clone, Debug)]
pub struct Graph {
    /// Whether a light shines from the eye.
    pub headlight: Headlight,
    /// What [`Self::set_time`] runs, in order.
    pub interpolators: Vec<Interpolator>,
    slots: SlotMap<NodeId, Slot>,
    root: NodeId,
}

#[derive(Clone, Debug)]
struct Slot {
    node: Node,
    children: Vec<NodeId>,
    parents: Vec<NodeId>,
    /// A node has this only if all below it have, so forgetting can stop at one that has none.
    summary: OnceLock<bounds::Summary>,
}

impl Slot {
    fn new(node: Node) -> Self {
        Self { node, children: Vec::new(), parents: Vec::new(), summary: OnceLock::new() }
    }
}

impl Default for Graph {
    fn default() -> Self {
        Self::new()
    }
}

impl Graph {
    /// A graph with nothing but its root, which is a group.
    pub fn new() -> Self {
        let mut slots = SlotMap::with_key();
        let root = slots.insert(Slot::new(Kind::Group.into()));
        Self { headlight: Headlight::Automatic, interpolators: Vec::new(), slots, root }
    }

    /// The node from which drawing starts.
    pub fn root(&self) -> NodeId {
        self.root
    }

    /// Makes a node that has no parent yet.
    pub fn insert(&mut self, node: impl Into<Node>) -> NodeId {
        self.slots.insert(Slot::new(node.into()))
    }

    /// Makes a node, as the last child of `parent`.
    pub fn add(&mut self, parent: NodeId, node: impl Into<Node>) -> NodeId {
        let child = self.insert(node);
        self.join(parent, child);
        child
    }

    /// Makes a node the last child of `parent`. It keeps its other parents, and so is shared.
    pub fn link(&mut self, parent: NodeId, child: NodeId) -> Result<(), Cycle> {
        let (mut seen, mut waiting) = (HashSet::new(), vec![parent]);
        while let Some(ancestor) = waiting.pop() {
            if ancestor == child {
                return Err(Cycle);
            }
            if !self.children(child).is_empty() && seen.insert(ancestor) {
                waiting.extend(&self.slots[ancestor].parents);
            }
        }
        self.join(parent, child);
        Ok(())
    }

    fn join(&mut self, parent: NodeId, child: NodeId) {
        self.slots[child].parents.push(parent);
        self.slots[parent].children.push(child);
        self.forget_summaries(parent);
    }

    /// Takes a child from one parent. It stays in the graph, and can be linked again.
    pub fn unlink(&mut self, parent: NodeId, child: NodeId) {
        self.slots[child].parents.retain(|&it| it != parent);
        self.slots[parent].children.retain(|&it| it != child);
        self.forget_summaries(parent);
    }

    /// Deletes a node, and each descendant that has no other parent. The root is only emptied.
    pub fn remove(&mut self, id: NodeId) {
        for parent in self.slots[id].parents.clone() {
            self.unlink(parent, id);
        }
        self.forget_summaries(id);
        let mut doomed = vec![id];
        while let Some(id) = doomed.pop() {
            for child in std::mem::take(&mut self.slots[id].children) {
                let parents = &mut self.slots[child].parents;
                let had_any = !parents.is_empty();
                parents.retain(|&it| it != id);
                doomed.extend((had_any && parents.is_empty()).then_some(child));
            }
            if id != self.root {
                self.slots.remove(id);
            }
        }
    }

    /// A node's children, in order.
    pub fn children(&self, id: NodeId) -> &[NodeId] {
        &self.slots[id].children
    }

    /// A node, unless it is removed.
    pub fn get(&self, id: NodeId) -> Option<&Node> {
        self.slots.get(id).map(|slot| &slot.node)
    }

    /// A node to edit, unless it is removed.
    pub fn get_mut(&mut self, id: NodeId) -> Option<&mut Node> {
        self.slots.contains_key(id).then(|| &mut self[id])
    }

    /// What a node holds, if it is a `T`, such as a [`Transform`] or a [`Shape`].
    pub fn edit<T>(&mut self, id: NodeId) -> Option<&mut T>
    where
        for<'a> &'a mut T: TryFrom<&'a mut Kind>,
    {
        (&mut self.get_mut(id)?.kind).try_into().ok()
    }

    /// Every node, linked or not.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (NodeId, &Node)> {
        self.slots.iter().map(|(id, slot)| (id, &slot.node))
    }

    /// A node of this name.
    pub fn find(&self, name: &str) -> Option<NodeId> {
        self.nodes().find(|(_, node)| node.name == name).map(|(id, _)| id)
    }

    /// Runs every interpolator for this moment.
    pub fn set_time(&mut self, seconds: f64) {
        let interpolators = std::mem::take(&mut self.interpolators);
        interpolators.iter().for_each(|interpolator| interpolator.run(self, seconds));
        self.interpolators.splice(..0, interpolators);
    }

    fn forget_summaries(&mut self, id: NodeId) {
        let mut waiting = vec![id];
        while let Some(id) = waiting.pop() {
            let slot = &mut self.slots[id];
            if slot.summary.take().is_some() {
                waiting.extend(&slot.parents);
            }
        }
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.slots[id].node
    }
}

impl IndexMut<NodeId> for Graph {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        self.forget_summaries(id);
        &mut self.slots[id].node
    }
}
