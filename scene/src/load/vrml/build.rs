//! Makes the graph of a world.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::DAffine3;

use super::appearance::{self, Picture, Pictures};
use super::geometry::{self, Meshes, Needs};
use super::syntax::MAX_WORD;
use super::world::{Node, World};
use super::{binding, environment};
use crate::graph::{
    Appearance, Billboard, Clock, Graph, Headlight, Interpolator, Kind, LevelOfDetail, NodeId,
    Shape, Switch, Transform,
};
use crate::load::{Result, Session};

/// The period of a clock that tells the time: 35,000 years, and a power of two to be exact. A node's
/// fields may follow several time sensors, so no one of those can be its interpolator's clock.
const AGE: f64 = (1u64 << 40) as f64;

pub fn graph(session: &mut Session, path: &Path, world: World) -> Result<Graph> {
    let world = &Arc::new(world);
    let bound = binding::bound(session, path, world);
    let (graph, built, meshes, pictures) = Default::default();
    let mut builder = Builder { session, path, world, graph, built, bound, meshes, pictures };
    builder.graph.headlight = Headlight::On;
    builder.adopt(builder.graph.root(), world.roots.iter().map(|&id| world.node(id)), false)?;
    Ok(builder.graph)
}

struct Builder<'a> {
    session: &'a mut Session,
    /// The file that the user named.
    path: &'a Path,
    world: &'a Arc<World>,
    graph: Graph,
    /// What each node became.
    built: HashMap<usize, Option<NodeId>>,
    /// The bound node of each kind.
    bound: HashMap<&'static str, usize>,
    meshes: Meshes,
    pictures: Pictures,
}

impl<'a> Builder<'a> {
    /// Builds a node's children. Those of a chooser keep their numbers, even if they show nothing.
    fn adopt(
        &mut self,
        parent: NodeId,
        children: impl Iterator<Item = Node<'a>>,
        chooses: bool,
    ) -> Result<()> {
        for child in children {
            if !self.built.contains_key(&child.id) {
                let built = self.node(child)?;
                self.built.insert(child.id, built);
            }
            match self.built[&child.id] {
                Some(id) => self.graph.link(parent, id).expect("a world has no cycle"),
                None if chooses => _ = self.graph.add(parent, Kind::Group),
                None => {}
            }
        }
        Ok(())
    }

    fn node(&mut self, node: Node<'a>) -> Result<Option<NodeId>> {
        let Some(id) = self.childless(node)? else { return Ok(None) };
        if node.kind() != "Shape" {
            self.adopt(id, node.content(), matches!(node.kind(), "Switch" | "LOD"))?;
        }
        Ok(Some(id))
    }

    /// A node without its children. Its large values stay out of the recursion's frames.
    #[inline(never)]
    fn childless(&mut self, node: Node) -> Result<Option<NodeId>> {
        let id = match node.kind() {
            "Anchor" | "Collision" | "Group" | "Inline" => Some(self.graph.insert(Kind::Group)),
            "Billboard" => Some(self.insert(node, billboard)),
            "LOD" => Some(self.insert(node, level_of_detail)),
            "Switch" => Some(self.insert(node, switch)),
            "Transform" => Some(self.insert(node, transform)),
            "Shape" => self.shape(node)?,
            "DirectionalLight" | "PointLight" | "SpotLight" => {
                node.flag("on").then(|| self.insert(node, environment::light))
            }
            "Background" | "Fog" | "NavigationInfo" | "Viewpoint" => self.bindable(node),
            _ => None,
        };
        if let (Some(id), Some(name)) = (id, &node.record().name) {
            self.graph[id].name = name.to_string();
        }
        Ok(id)
    }

    /// Makes a node by `convert`, now and whenever routes have changed it.
    fn insert<T: Into<Kind> + 'static>(&mut self, node: Node, convert: fn(Node) -> T) -> NodeId {
        let id = self.graph.insert(convert(node).into());
        if node.is_driven() {
            self.animate(node, id, move |node, kind| *kind = convert(node).into());
        }
        id
    }

    fn animate(
        &mut self,
        node: Node,
        id: NodeId,
        update: impl Fn(Node, &mut Kind) + Send + Sync + 'static,
    ) {
        let (world, source) = (self.world.clone(), node.id);
        let action = move |graph: &mut Graph, fraction: f64| {
            if let Some(target) = graph.get_mut(id) {
                update(world.node(source).at(fraction * AGE), &mut target.kind);
            }
        };
        self.graph.interpolators.push(Interpolator::from_fn(Clock::repeating(AGE), action));
    }

    /// A node that counts only if it is bound. The user may bind any viewpoint but an inlined one.
    fn bindable(&mut self, node: Node) -> Option<NodeId> {
        let kind = node.kind();
        let is_choice = kind == "Viewpoint" && *node.record().home == *self.path;
        if !is_choice && self.bound.get(kind) != Some(&node.id) {
            return None;
        }
        match kind {
            "Background" => {
                let picture =
                    |field: &str| Some(self.pictures.of_files(self.session, node, field)?.image);
                Some(self.graph.insert(environment::background(node, picture)))
            }
            "Fog" => Some(self.insert(node, environment::fog)),
            "Viewpoint" => {
                let id = self.insert(node, environment::viewpoint);
                self.graph[id].name =
                    node.strings("description")[0].chars().take(MAX_WORD).collect();
                Some(id)
            }
            _ => {
                self.graph.headlight =
                    if node.flag("headlight") { Headlight::On } else { Headlight::Off };
                None
            }
        }
    }

    fn shape(&mut self, node: Node) -> Result<Option<NodeId>> {
        let Some(geometry) = node.child("geometry").filter(|it| it.kind() != "Text") else {
            return Ok(None);
        };
        let appearance = node.child("appearance");
        let texture = appearance
            .and_then(|it| it.child("texture"))
            .filter(|_| geometry::is_surface(geometry));
        let picture = texture.and_then(|texture| self.pictures.of_texture(self.session, texture));
        let needs = Needs {
            coordinates: picture.is_some(),
            colours: picture.as_ref().is_none_or(|picture| !picture.has_colour),
        };
        let mesh = self.meshes.of(geometry, needs)?;
        let id = self.graph.insert(Shape::new(mesh, look(node, picture.as_ref())));

        if appearance.is_some_and(Node::is_animated) {
            self.animate(node, id, move |node, kind| {
                if let Kind::Shape(shape) = kind {
                    shape.appearance = look(node, picture.as_ref());
                }
            });
        }
        if geometry.is_animated() {
            // What routes send has one length at all times, so one trial tells whether it fits.
            geometry::mesh(geometry.in_motion(), needs)?;
            self.animate(geometry, id, move |geometry, kind| {
                if let (Kind::Shape(shape), Ok(mesh)) = (kind, geometry::mesh(geometry, needs)) {
                    shape.mesh.update(mesh);
                }
            });
        }
        Ok(Some(id))
    }
}

/// The appearance of a shape that has geometry.
fn look(shape: Node, picture: Option<&Picture>) -> Appearance {
    let node = shape.child("appearance");
    match shape.child("geometry").filter(|&geometry| geometry::is_surface(geometry)) {
        Some(surface) => Appearance {
            two_sided: !geometry::is_solid(surface),
            ..appearance::of_surface(node, picture)
        },
        None => appearance::of_strokes(node),
    }
}

fn billboard(node: Node) -> Billboard {
    Billboard { axis: node.vector("axisOfRotation").try_normalize() }
}

fn level_of_detail(node: Node) -> LevelOfDetail {
    let ranges = node.numbers("range").all().iter().copied().take(node.content().count()).collect();
    LevelOfDetail { centre: node.vector("center"), ranges }
}

fn switch(node: Node) -> Switch {
    Switch { choice: node.integer("whichChoice").try_into().ok() }
}

fn transform(node: Node) -> Transform {
    Transform {
        translation: node.vector("translation"),
        rotation: node.rotation("rotation"),
        scale: node.vector("scale"),
        scale_orientation: node.rotation("scaleOrientation"),
        centre: node.vector("center"),
        matrix: DAffine3::IDENTITY,
    }
}
