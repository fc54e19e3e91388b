//! A VRML97 file as it is written: nodes with typed fields, prototypes and routes.
//!
//! Nothing here opens a file or instantiates a prototype. Nodes lie in one list and name each other
//! by their places in it, so `USE` is the same number again, and no depth of nesting makes dropping
//! them recurse.

mod interface;
mod lexer;
mod parser;
mod prototype;
mod route;
pub mod standard;
mod value;

use std::collections::HashMap;
use std::sync::Arc;

pub use interface::{Access, Interface, Member};
pub use lexer::MAX_WORD;
pub use parser::parse;
pub use value::{Numbers, Value};

/// Something to say about a line: why it cannot be read, or what of it is left out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub line: usize,
    pub text: String,
}

type Result<T> = std::result::Result<T, Remark>;

/// One file.
#[derive(Default)]
pub struct Document {
    pub nodes: Vec<Node>,
    pub prototypes: Vec<Prototype>,
    /// The prototypes that other files can name. The first also has the empty name.
    pub exported: HashMap<String, usize>,
    pub body: Body,
    /// What is not VRML97 and was passed over, each kind once.
    pub skipped: Vec<Remark>,
}

/// The statements of a file or of a prototype.
#[derive(Default)]
pub struct Body {
    pub nodes: Vec<usize>,
    pub routes: Vec<Route>,
}

/// The kind of a node.
#[derive(Clone)]
pub enum Class {
    Standard(&'static Interface),
    /// A place in the document's prototypes, and that prototype's interface.
    Prototype(usize, Arc<Interface>),
    /// Neither standard nor declared.
    Unknown,
}

impl Class {
    pub fn interface(&self) -> Option<&Interface> {
        match self {
            Self::Standard(interface) => Some(interface),
            Self::Prototype(_, interface) => Some(interface),
            Self::Unknown => None,
        }
    }

    /// A script declares members of its own, which are not kept because it is not run.
    pub fn is_script(&self) -> bool {
        matches!(self, Self::Standard(interface) if interface.name == "Script")
    }
}

/// A node, with its members by their places in its interface.
pub struct Node {
    pub class: Class,
    /// What `DEF` calls it.
    pub name: Option<Arc<str>>,
    pub line: usize,
    /// In the order of their members.
    pub fields: Vec<Field>,
    pub links: Vec<Link>,
}

impl Node {
    pub fn field(&self, member: usize) -> Option<&Field> {
        let place = self.fields.binary_search_by_key(&member, |field| field.member);
        Some(&self.fields[place.ok()?])
    }
}

/// A field that the file sets.
pub struct Field {
    pub member: usize,
    pub line: usize,
    pub given: Given,
}

/// Where a field's value comes from.
pub enum Given {
    Value(Value),
    /// A member of the prototype whose body the node is in.
    Is(usize),
}

/// The events that `IS` passes between a node's member and one of its prototype's.
pub struct Link {
    pub inner: usize,
    pub outer: usize,
    pub inward: bool,
    pub outward: bool,
}

/// A `PROTO` or an `EXTERNPROTO`.
pub struct Prototype {
    pub interface: Arc<Interface>,
    pub line: usize,
    pub definition: Definition,
}

/// What a prototype stands for.
pub enum Definition {
    Here(Body),
    /// The addresses to look for it at, in order.
    Elsewhere(Arc<Vec<String>>),
}

/// A `ROUTE`, between two members of nodes. One that a script or an unknown node is an end of has
/// no member there.
pub struct Route {
    pub from: (usize, Option<usize>),
    pub to: (usize, Option<usize>),
}
