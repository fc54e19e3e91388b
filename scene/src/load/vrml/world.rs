//! A scene of standard nodes alone, and a typed view of their fields at any moment.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use glam::{DQuat, DVec2, DVec3, Vec3};

use super::animation::Signals;
use super::syntax::{Interface, Numbers, Value, standard};
use crate::load::{Error, Session};

/// A line of a file.
#[derive(Clone)]
pub struct Place {
    pub file: Arc<Path>,
    pub line: usize,
}

impl Place {
    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::new(&self.file, Some(self.line), cause)
    }

    pub fn warn(&self, session: &mut Session, cause: impl Into<String>) {
        session.warn(&self.file, Some(self.line), cause);
    }
}

/// Every node of every instance and inlined file.
#[derive(Default)]
pub struct World {
    /// Each comes after those that it holds.
    pub records: Vec<Record>,
    pub roots: Vec<usize>,
    pub signals: Signals,
}

/// What is stored of a node.
pub struct Record {
    pub interface: &'static Interface,
    pub name: Option<Arc<str>>,
    pub place: Place,
    /// The file whose scene it is part of, which is another if an external prototype made it.
    pub home: Arc<Path>,
    /// Those that are not left to their defaults.
    pub fields: Vec<Field>,
    /// What its fields hold, and an `Inline`'s content.
    pub content: Vec<usize>,
}

impl Record {
    /// An empty group.
    pub fn group(place: Place, home: Arc<Path>) -> Self {
        let interface = standard::named("Group").expect("Group is standard");
        Self { interface, name: None, place, home, fields: Vec::new(), content: Vec::new() }
    }
}

/// A field's value, and where that was written.
pub struct Field {
    pub member: usize,
    pub value: Value,
    pub place: Place,
}

impl World {
    /// A node as its file has it.
    pub fn node(&self, id: usize) -> Node<'_> {
        Node { world: self, id, time: None }
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.records.len()).map(|id| self.node(id))
    }
}

/// A node at some moment. Asking for a field that its kind lacks, or as another type, is a fault of
/// ours and panics.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    world: &'a World,
    pub id: usize,
    time: Option<f64>,
}

/// Defines the methods that give a field's value as a Rust type.
macro_rules! getters {
    ($($(#[doc = $doc:literal])* $method:ident -> $type:ty: $pattern:pat => $result:expr;)*) => {$(
        $(#[doc = $doc])*
        pub fn $method(self, field: &str) -> $type {
            match &*self.value(field) {
                $pattern => $result,
                other => unreachable!("{}.{field} is {other:?}", self.kind()),
            }
        }
    )*};
}

impl<'a> Node<'a> {
    /// The same node, and those that it holds, as routes have them after so many seconds.
    pub fn at(self, seconds: f64) -> Self {
        Self { time: Some(seconds), ..self }
    }

    /// The same when every clock has started.
    pub fn in_motion(self) -> Self {
        self.at(f32::MAX.into())
    }

    pub fn record(self) -> &'a Record {
        &self.world.records[self.id]
    }

    pub fn kind(self) -> &'static str {
        &self.record().interface.name
    }

    pub fn member(self, name: &str) -> usize {
        let index = self.record().interface.index(name);
        index.unwrap_or_else(|| unreachable!("{} has no {name}", self.kind()))
    }

    fn field(self, member: usize) -> Option<&'a Field> {
        self.record().fields.iter().find(|field| field.member == member)
    }

    /// Where a field was set, or else the node.
    pub fn place(self, field: &str) -> &'a Place {
        self.field(self.member(field)).map_or(&self.record().place, |field| &field.place)
    }

    /// Refuses a field.
    pub fn error(self, field: &str, cause: impl std::fmt::Display) -> Error {
        self.place(field).error(format!("{}'s {field} {cause}", self.kind()))
    }

    fn value(self, field: &str) -> Cow<'a, Value> {
        let member = self.member(field);
        let routed = self.time.and_then(|time| self.world.signals.value(self.id, member, time));
        routed.map(Cow::Owned).unwrap_or_else(|| {
            let default = self.record().interface.members[member].default.as_ref();
            let value = self.field(member).map(|field| &field.value).or(default);
            Cow::Borrowed(value.expect("every field has a default"))
        })
    }

    /// Whether routes change one of its own fields.
    pub fn is_driven(self) -> bool {
        self.world.signals.drives(self.id)
    }

    /// Whether routes change it, or a node that it holds directly.
    pub fn is_animated(self) -> bool {
        self.is_driven() || self.content().any(Self::is_driven)
    }

    /// The nodes that it holds. For any kind of group those are its children.
    pub fn content(self) -> impl Iterator<Item = Self> {
        self.record().content.iter().map(move |&id| Self { id, ..self })
    }

    getters! {
        flag -> bool: Value::Bool(it) => *it;
        integer -> i32: Value::Integers(it) => it[0];
        integers -> Arc<Vec<i32>>: Value::Integers(it) => it.clone();
        number -> f64: Value::Tuple(it) => it[0];
        /// A number that belongs between 0 and 1.
        share -> f32: Value::Tuple(it) => it[0].clamp(0.0, 1.0) as f32;
        pair -> DVec2: Value::Tuple(it) => DVec2::from_slice(it);
        vector -> DVec3: Value::Tuple(it) => DVec3::from_slice(it);
        rotation -> DQuat: Value::Tuple(it) => rotation(it);
        numbers -> Arc<Numbers>: Value::Numbers(it) => it.clone();
        strings -> Arc<Vec<String>>: Value::Strings(it) => it.clone();
        held -> Option<usize>: Value::Nodes(it) => it.first().copied();
    }

    pub fn colour(self, field: &str) -> Vec3 {
        self.vector(field).as_vec3().clamp(Vec3::ZERO, Vec3::ONE)
    }

    /// The node in a field that holds one.
    pub fn child(self, field: &str) -> Option<Self> {
        self.held(field).map(|id| Self { id, ..self })
    }
}

/// From an axis of any length and an angle. Exporters write no rotation as four zeros.
pub fn rotation(numbers: &[f64]) -> DQuat {
    let axis = DVec3::from_slice(numbers).try_normalize();
    axis.map_or(DQuat::IDENTITY, |axis| DQuat::from_axis_angle(axis, numbers[3]))
}
