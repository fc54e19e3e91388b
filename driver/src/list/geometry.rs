//! Compiles a display list's primitives, so that they stay in device memory.
//!
//! A run of whole primitives with nothing but current values between them becomes one subroutine
//! of the device. An attribute that never changes within it is left to the vertex program's
//! constants, so one that the list never sets is taken from the context when the list is called.

use super::{Node, Opening};
use crate::device::Evictable;
use crate::draw::Subroutine;
use crate::sync::Lock;
use crate::vertex::{Attribute, Attributes, Current, Layout, Mesh, Vertices};
use crate::{Context, Result};
use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;
use isa::command::Mode;

/// A run ends once it has this many vertices, so that no list needs one huge block.
const MAX_RUN: u32 = 1 << 14;

/// A compiled run of primitives.
pub(crate) struct Geometry {
    vertices: Vertices,
    /// The vertices of each Begin and End, as they were given.
    pairs: Vec<(Opening, Range<u32>)>,
    /// The current values that the run leaves.
    finals: Vec<(Attribute, [f32; 4])>,
    layout: Layout,
    code: Subroutine,
    place: Lock<Evictable>,
}

/// The run that is being compiled.
#[derive(Default)]
struct Run {
    vertices: Vertices,
    pairs: Vec<(Opening, Range<u32>)>,
    values: Current,
    /// The attributes that the list has set since its last other command.
    known: Attributes,
}

impl Run {
    fn set(&mut self, attribute: Attribute, value: [f32; 4]) {
        self.known.insert(attribute);
        self.vertices.set(&mut self.values, attribute, value);
    }

    /// Whether these changes leave no vertex with a value from outside the list that a later
    /// vertex replaces. There are vertices before them if `started`.
    fn admits(&self, changes: &[Node], mut started: bool) -> bool {
        let mut known = self.known;
        changes.iter().filter_map(Node::change).all(|(attribute, _)| {
            let is_admitted =
                !started || known.contains(attribute) || attribute == Attribute::POSITION;
            known.insert(attribute);
            started |= attribute == Attribute::POSITION;
            is_admitted
        })
    }

    fn is_started(&self) -> bool {
        self.vertices.count() > 0
    }

    /// Ends the run. The values stay known.
    fn finish(&mut self, compiled: &mut Vec<Node>) {
        if self.is_started() {
            let vertices = core::mem::take(&mut self.vertices);
            let mesh = Mesh::new(&vertices, Attributes::DRAWN);
            let finals = self.finals().collect();
            let (code, layout, place) = (Subroutine::of(&mesh), mesh.layout, Lock::default());
            compiled.push(Node::Geometry(Box::new(Geometry {
                vertices,
                pairs: core::mem::take(&mut self.pairs),
                finals,
                layout,
                code,
                place,
            })));
        }
    }

    fn finals(&self) -> impl Iterator<Item = (Attribute, [f32; 4])> {
        let set = self.known.iter().filter(|&attribute| attribute != Attribute::POSITION);
        set.map(|attribute| (attribute, self.values[attribute]))
    }

    /// Ends the run before a node that may read or change any current value.
    fn interrupt(&mut self, compiled: &mut Vec<Node>) {
        if self.is_started() {
            self.finish(compiled);
        } else {
            compiled
                .extend(self.finals().map(|(attribute, value)| Node::Attribute(attribute, value)));
        }
        self.known = Attributes::default();
    }
}

/// The start and the inside of the primitive that `nodes` start with, if it is whole and plain.
fn primitive(nodes: &[Node]) -> Option<(Opening, &[Node])> {
    let [Node::Begin(opening), rest @ ..] = nodes else { return None };
    let length = rest.iter().position(|node| node.change().is_none())?;
    let has_vertex =
        rest[..length].iter().any(|it| matches!(it, Node::Attribute(Attribute::POSITION, _)));
    (has_vertex && matches!(rest[length], Node::End)).then(|| (*opening, &rest[..length]))
}

/// Replaces what it can of a list's vertex commands with [`Geometry`].
pub(super) fn compile(nodes: Vec<Node>) -> Vec<Node> {
    let (mut compiled, mut run) = (Vec::new(), Run::default());
    let mut nodes = nodes.into_iter();
    loop {
        let whole = primitive(nodes.as_slice()).filter(|(_, inside)| run.admits(inside, false));
        if let Some((opening, inside)) = whole {
            if run.vertices.count() >= MAX_RUN || !run.admits(inside, run.is_started()) {
                run.finish(&mut compiled);
            }
            let first = run.vertices.count();
            inside.iter().filter_map(Node::change).for_each(|(to, value)| run.set(to, value));
            run.vertices.close(opening.mode, first);
            run.pairs.push((opening, first..run.vertices.count()));
            nodes.nth(inside.len() + 1);
            continue;
        }
        match nodes.next() {
            Some(Node::Attribute(attribute, value)) if attribute != Attribute::POSITION => {
                if attribute.is_material() || !run.known.contains(attribute) {
                    run.finish(&mut compiled);
                }
                run.set(attribute, value);
            }
            other => {
                run.interrupt(&mut compiled);
                let Some(node) = other else { return compiled };
                compiled.push(node);
            }
        }
    }
}

impl Geometry {
    pub(super) fn execute(&self, gl: &mut Context) -> Result {
        // Points that fade cannot share a subroutine with other primitives.
        let fades = gl.fades_points() && self.pairs.iter().any(|it| it.0.mode == Mode::Points);
        let is_direct = !gl.immediate.is_open() && gl.draws_to_device() && !fades;
        if is_direct {
            gl.between_primitives()?;
        }
        // What does not vary has its final value throughout.
        self.set_finals(gl);
        if !is_direct {
            let replayed = self.replay(gl);
            self.set_finals(gl);
            return replayed;
        }
        let mut place = self.place.lock();
        let block = match place.get() {
            Some(block) => block,
            None => {
                let mesh = Mesh::new(&self.vertices, Attributes::DRAWN);
                let mut queue = gl.gpu.queue();
                let block = queue.allocate_evictable(&mut place, self.code.bytes)?;
                queue.write(&block, 0, &self.code.encode(&mesh, block.address())).map(|()| block)?
            }
        };
        drop(place);
        gl.draw_stored(&self.layout, &self.code, block)
    }

    fn set_finals(&self, gl: &mut Context) {
        self.finals.iter().for_each(|&(attribute, value)| gl.set_current(attribute, value));
    }

    /// Issues the vertex commands one by one, and gives the first error.
    fn replay(&self, gl: &mut Context) -> Result {
        let mut first = Ok(());
        let Vertices { varying, columns, .. } = &self.vertices;
        for (opening, vertices) in &self.pairs {
            let opened = gl.open_primitive(opening.mode);
            first = first.and(opened);
            if opened.is_err() && opening.is_one_command {
                continue;
            }
            for vertex in vertices.clone() {
                for attribute in varying.iter().skip(1).chain([Attribute::POSITION]) {
                    gl.set_current(attribute, columns[attribute][vertex as usize]);
                }
            }
            first = first.and(gl.close_primitive());
        }
        first
    }
}
