//! The fields and events of a kind of node, be it standard or a prototype (VRML97, 4.7).

use std::collections::HashMap;

use super::value::{Type, Value};

/// What can be done with a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Field,
    EventIn,
    EventOut,
    ExposedField,
}

impl Access {
    pub fn named(word: &str) -> Option<Self> {
        match word {
            "field" => Some(Self::Field),
            "eventIn" => Some(Self::EventIn),
            "eventOut" => Some(Self::EventOut),
            "exposedField" => Some(Self::ExposedField),
            _ => None,
        }
    }

    pub fn holds_value(self) -> bool {
        matches!(self, Self::Field | Self::ExposedField)
    }

    pub fn receives(self) -> bool {
        matches!(self, Self::EventIn | Self::ExposedField)
    }

    pub fn sends(self) -> bool {
        matches!(self, Self::EventOut | Self::ExposedField)
    }
}

/// A field or an event.
#[derive(Debug)]
pub struct Member {
    pub name: String,
    pub access: Access,
    pub of: Type,
    /// None for an event, and for any member of an external prototype.
    pub default: Option<Value>,
}

/// A member as one of its names gives it.
#[derive(Clone, Copy)]
pub struct Found {
    /// Its place in the interface.
    pub index: usize,
    pub access: Access,
    pub of: Type,
}

/// A kind of node, seen from outside.
#[derive(Debug)]
pub struct Interface {
    pub name: String,
    pub members: Vec<Member>,
    indices: HashMap<String, usize>,
}

impl Interface {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), members: Vec::new(), indices: HashMap::new() }
    }

    pub fn add(&mut self, member: Member) {
        self.indices.insert(member.name.clone(), self.members.len());
        self.members.push(member);
    }

    /// The place of the member that was declared as `name`.
    pub fn index(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    /// The member called `name`. An exposed field `x` is also the events `set_x` and `x_changed`.
    pub fn find(&self, name: &str) -> Option<Found> {
        if let Some(index) = self.index(name) {
            let Member { access, of, .. } = self.members[index];
            return Some(Found { index, access, of });
        }
        let event = |field: Option<&str>, access| {
            let index = self.index(field?)?;
            let Member { access: declared, of, .. } = self.members[index];
            (declared == Access::ExposedField).then_some(Found { index, access, of })
        };
        event(name.strip_prefix("set_"), Access::EventIn)
            .or_else(|| event(name.strip_suffix("_changed"), Access::EventOut))
    }

    /// The event that a route calls `name`, which may lack its `set_` or `_changed` (4.10.2).
    pub fn find_event(&self, name: &str, sending: bool) -> Option<Found> {
        let fits =
            |found: &Found| if sending { found.access.sends() } else { found.access.receives() };
        let in_full = || if sending { format!("{name}_changed") } else { format!("set_{name}") };
        self.find(name).filter(fits).or_else(|| self.find(&in_full()).filter(fits))
    }
}
