//! Instantiates prototypes and inlines files (VRML97, 4.8, 4.9 and 6.25).
//!
//! A node is expanded once in each instance of the prototype that it is written in, so `USE` stays a
//! shared node. What is passed to a prototype is expanded only if the body draws it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use super::animation::{Owner, Port, Wire};
use super::library::{File, Library, Sought};
use super::role;
use super::syntax::{self, Body, Class, Definition, Given, Interface, Value};
use super::world::{Field, Place, Record, World};
use crate::load::{Limits, Result, Session};

/// Fields, routes and the like may be copied so many times for each node that the limits allow.
const STEPS_A_NODE: u64 = 8;

/// The world of a file, and the paths that events can take in it.
pub fn expand(session: &mut Session, path: &Path, content: Vec<u8>) -> Result<(World, Vec<Wire>)> {
    let mut library = Library::default();
    let file = library.start(session, path, &content)?;
    drop(content);
    let (world, wires, inlined, depth, made, steps) = Default::default();
    let mut expander = Expander { session, library, world, wires, inlined, depth, made, steps };
    expander.world.roots = expander.scene(&file, &file.place(1))?;
    Ok((expander.world, expander.wires))
}

/// A file's scene, or one instance of a prototype.
struct Scope<'a> {
    file: &'a File,
    /// The file whose scene this is part of.
    home: &'a Arc<Path>,
    instance: Option<Instance<'a>>,
    /// What each of the document's nodes became here. None while it is being made.
    made: RefCell<HashMap<usize, Option<Made>>>,
}

struct Instance<'a> {
    owner: Owner,
    /// The node that asks for it, and where that stands.
    node: &'a syntax::Node,
    caller: &'a Scope<'a>,
    /// What the caller knows of the prototype. For an external one that may be only a part.
    declared: &'a Interface,
    prototype: &'a syntax::Prototype,
}

impl Instance<'_> {
    /// The caller's number for one of the prototype's members.
    fn declared_member(&self, member: usize) -> Option<usize> {
        let member = &self.prototype.interface.members[member];
        self.declared.index(&member.name).filter(|&it| self.declared.members[it].of == member.of)
    }
}

/// What a node of a document became.
#[derive(Clone, Copy, Default)]
struct Made {
    /// What stands in its place, if anything does.
    node: Option<usize>,
    /// What its routes lead to.
    owner: Option<Owner>,
}

struct Expander<'a> {
    session: &'a mut Session,
    library: Library,
    world: World,
    wires: Vec<Wire>,
    /// Each file's scene. No route reaches into one, so all `Inline`s share it. None while it is
    /// being made.
    inlined: HashMap<Arc<Path>, Option<Vec<usize>>>,
    depth: u64,
    made: u64,
    steps: u64,
}

impl Expander<'_> {
    fn spend(&mut self, steps: usize, place: &Place) -> Result<()> {
        self.steps += steps as u64;
        let limit = self.session.limits.nodes.saturating_mul(STEPS_A_NODE);
        Limits::allow(self.steps, limit, "fields, children and routes")
            .map_err(|it| place.error(it))
    }

    /// The top nodes of a file, which the line at `place` asks for.
    fn scene(&mut self, file: &File, place: &Place) -> Result<Vec<usize>> {
        match self.inlined.get(&file.path) {
            Some(Some(roots)) => return Ok(roots.clone()),
            Some(None) => {
                return Err(place.error(format!("{} inlines itself", file.path.display())));
            }
            None => self.inlined.insert(file.path.clone(), None),
        };
        let scope = Scope { file, home: &file.path, instance: None, made: RefCell::default() };
        let roots = self.nodes(&scope, &file.document.body.nodes, "children")?;
        self.routes(&scope, &file.document.body)?;
        self.inlined.insert(file.path.clone(), Some(roots.clone()));
        Ok(roots)
    }

    /// The nodes that can stand in `field`.
    fn nodes(&mut self, scope: &Scope, written: &[usize], field: &str) -> Result<Vec<usize>> {
        let mut nodes = Vec::with_capacity(written.len());
        for &index in written {
            let place = scope.file.place(scope.file.document.nodes[index].line);
            let mut node = self.node(scope, index)?.node;
            if let Some(kind) = node.map(|id| self.world.node(id).kind())
                && !role::fits(kind, field)
            {
                place
                    .warn(self.session, format!("{kind} cannot stand in {field}, and is left out"));
                node = None;
            }
            // The later alternatives must keep their numbers.
            if node.is_none() && matches!(field, "choice" | "level") {
                node = Some(self.add(Record::group(place, scope.home.clone())));
            }
            nodes.extend(node);
        }
        Ok(nodes)
    }

    fn add(&mut self, record: Record) -> usize {
        self.world.records.push(record);
        self.world.records.len() - 1
    }

    /// Every recursion passes through here.
    fn node(&mut self, scope: &Scope, index: usize) -> Result<Made> {
        let node = &scope.file.document.nodes[index];
        let place = scope.file.place(node.line);
        self.spend(1, &place)?;
        match scope.made.borrow().get(&index) {
            Some(Some(made)) => return Ok(*made),
            Some(None) => {
                let name = node.name.as_deref().unwrap_or("this node");
                return Err(place.error(format!("{name} holds a USE of itself")));
            }
            None => {}
        }
        scope.made.borrow_mut().insert(index, None);
        (self.made, self.depth) = (self.made + 1, self.depth + 1);
        let limits = &self.session.limits;
        limits
            .allow_depth(self.depth)
            .and(limits.allow_nodes(self.made))
            .map_err(|it| place.error(it))?;
        let made = match &node.class {
            Class::Standard(interface) => self.standard(scope, node, interface)?,
            Class::Prototype(prototype, declared) => {
                self.instance(scope, node, *prototype, declared)?
            }
            Class::Unknown => Made::default(),
        };
        self.depth -= 1;
        if let (Some(id), Some(name)) = (made.node, &node.name) {
            self.world.records[id].name = Some(name.clone());
        }
        self.spend(node.links.len(), &place)?;
        self.link(scope, node, made);
        scope.made.borrow_mut().insert(index, Some(made));
        Ok(made)
    }

    fn standard(
        &mut self,
        scope: &Scope,
        node: &syntax::Node,
        interface: &'static Interface,
    ) -> Result<Made> {
        let (kind, place) = (interface.name.as_str(), scope.file.place(node.line));
        if let Some(shortcoming) = role::shortcoming(kind) {
            place.warn(self.session, format!("{kind} {shortcoming}"));
        }
        let mut record = Record { interface, ..Record::group(place, scope.home.clone()) };
        record.fields.reserve_exact(node.fields.len());
        for field in &node.fields {
            let name = &interface.members[field.member].name;
            let (value, source, place) = self.resolve(scope, field)?;
            let value = match value {
                Value::Nodes(_) if role::is_unseen(name) => continue,
                Value::Nodes(written) => {
                    let nodes = self.nodes(source, written, name)?;
                    record.content.extend(&nodes);
                    Value::Nodes(nodes)
                }
                Value::Strings(urls) if kind == "Inline" => {
                    record.content = self.inline(urls, &place, scope.home)?;
                    continue;
                }
                _ => value.clone(),
            };
            record.fields.push(Field { member: field.member, value, place });
        }
        let id = self.add(record);
        Ok(Made { node: Some(id), owner: Some(Owner::Node(id)) })
    }

    /// Follows `IS` outwards to a field's value, the scope that its nodes belong to, and its place.
    fn resolve<'s>(
        &mut self,
        mut scope: &'s Scope<'s>,
        mut field: &'s syntax::Field,
    ) -> Result<(&'s Value, &'s Scope<'s>, Place)> {
        loop {
            let place = scope.file.place(field.line);
            self.spend(1, &place)?;
            let member = match &field.given {
                Given::Value(value) => return Ok((value, scope, place)),
                Given::Is(member) => *member,
            };
            let instance = scope.instance.as_ref().expect("IS is parsed only in a prototype");
            let Some(passed) =
                instance.declared_member(member).and_then(|it| instance.node.field(it))
            else {
                let default = instance.prototype.interface.members[member].default.as_ref();
                let place = scope.file.place(instance.prototype.line);
                return Ok((default.expect("a prototype's fields have defaults"), scope, place));
            };
            (scope, field) = (instance.caller, passed);
        }
    }

    fn inline(&mut self, urls: &[String], place: &Place, home: &Arc<Path>) -> Result<Vec<usize>> {
        let found = self.first_found(urls, place, "Inline", |expander, url| {
            let (path, _viewpoint) = url.rsplit_once('#').unwrap_or((url, ""));
            match expander.library.open(expander.session, &place.file, path)? {
                Err(_) if *home != place.file => {
                    expander.library.open(expander.session, home, path)
                }
                found => Ok(found),
            }
        })?;
        let roots = found.map_or(Ok(Vec::new()), |file| self.scene(&file, place))?;
        self.spend(roots.len(), place)?;
        Ok(roots)
    }

    /// What the first of some addresses that works gives. If none does, `what` is left out.
    fn first_found<T>(
        &mut self,
        urls: &[String],
        place: &Place,
        what: &str,
        mut seek: impl FnMut(&mut Self, &str) -> Result<Sought<T>>,
    ) -> Result<Option<T>> {
        let mut first_cause = None;
        for url in urls.iter().filter(|url| !url.is_empty()) {
            // An address is hashed and copied, and one may be very long.
            self.spend(url.len().div_ceil(size_of::<Field>()), place)?;
            match seek(self, url)? {
                Ok(found) => return Ok(Some(found)),
                Err(cause) => first_cause = first_cause.or(Some(cause)),
            }
        }
        if let Some(cause) = first_cause {
            place.warn(self.session, format!("{what} is left out: {cause}"));
        }
        Ok(None)
    }

    fn instance(
        &mut self,
        caller: &Scope,
        node: &syntax::Node,
        index: usize,
        declared: &Interface,
    ) -> Result<Made> {
        let external;
        let (file, index) = match &caller.file.document.prototypes[index] {
            syntax::Prototype { definition: Definition::Here(_), .. } => (caller.file, index),
            syntax::Prototype { definition: Definition::Elsewhere(urls), line, .. } => {
                let Some(found) = self.external(urls, &caller.file.place(*line), declared)? else {
                    return Ok(Made::default());
                };
                external = found;
                (&*external.0, external.1)
            }
        };
        let prototype = &file.document.prototypes[index];
        let Definition::Here(body) = &prototype.definition else {
            unreachable!("a file exports only what it defines")
        };
        let mut callers =
            std::iter::successors(caller.instance.as_ref(), |it| it.caller.instance.as_ref());
        if callers.any(|it| std::ptr::eq(it.prototype, prototype)) {
            let cause = format!("PROTO {} is made of itself", prototype.interface.name);
            return Err(caller.file.place(node.line).error(cause));
        }

        let owner = Owner::Instance(self.made);
        let instance = Instance { owner, node, caller, declared, prototype };
        self.check_declaration(&instance)?;
        let scope =
            Scope { file, home: caller.home, instance: Some(instance), made: RefCell::default() };
        // The first node is the instance. The others are not drawn, but may drive it.
        let mut first = None;
        for &index in &body.nodes {
            first = first.or(Some(self.node(&scope, index)?));
        }
        self.routes(&scope, body)?;
        Ok(Made { node: first.and_then(|made| made.node), owner: Some(owner) })
    }

    /// The file that defines an external prototype, and which of its prototypes that is.
    fn external(
        &mut self,
        urls: &[String],
        place: &Place,
        declared: &Interface,
    ) -> Result<Option<(Rc<File>, usize)>> {
        let what = format!("EXTERNPROTO {}", declared.name);
        if urls.iter().all(String::is_empty) {
            place.warn(self.session, format!("{what} is left out: it names no file"));
        }
        self.first_found(urls, place, &what, |expander, url| {
            let (path, name) = url.rsplit_once('#').unwrap_or((url, ""));
            Ok(expander.library.open(expander.session, &place.file, path)?.and_then(|file| {
                let index = file.document.exported.get(name).copied();
                Ok((file, index.ok_or_else(|| format!("there is no such PROTO as {url}"))?))
            }))
        })
    }

    /// Warns of fields that an instance sets, but that its external prototype turns out to lack.
    fn check_declaration(&mut self, instance: &Instance) -> Result<()> {
        let Instance { node, caller, declared, prototype, .. } = instance;
        for field in &node.fields {
            let place = caller.file.place(field.line);
            self.spend(1, &place)?;
            let syntax::Member { name, of, .. } = &declared.members[field.member];
            if prototype.interface.find(name).is_none_or(|defined| defined.of != *of) {
                let kind = &prototype.interface.name;
                place.warn(
                    self.session,
                    format!("PROTO {kind} has no {of} {name}, which is left out"),
                );
            }
        }
        Ok(())
    }

    /// Wires a node's members to those of the instance that it is part of.
    fn link(&mut self, scope: &Scope, node: &syntax::Node, made: Made) {
        let (Some(instance), Some(owner)) = (&scope.instance, made.owner) else { return };
        for link in &node.links {
            let Some(member) = instance.declared_member(link.outer) else { continue };
            let (inner, outer) = (Port::new(owner, link.inner), Port::new(instance.owner, member));
            self.wires.extend(link.inward.then_some(Wire { from: outer, to: inner }));
            self.wires.extend(link.outward.then_some(Wire { from: inner, to: outer }));
        }
    }

    fn routes(&mut self, scope: &Scope, body: &Body) -> Result<()> {
        for route in &body.routes {
            let mut port = |(index, member): (usize, Option<usize>)| -> Result<Port> {
                let owner = self.node(scope, index)?.owner;
                Ok(owner
                    .zip(member)
                    .map_or(Port::UNKNOWN, |(owner, member)| Port::new(owner, member)))
            };
            let wire = Wire { from: port(route.from)?, to: port(route.to)? };
            self.wires.extend((wire.to != Port::UNKNOWN).then_some(wire));
        }
        Ok(())
    }
}
