//! Display lists (GL 1.2.1, 5.4).

mod geometry;

use crate::state::Variable;
use crate::vertex::Attribute;
use crate::{Context, Enum, Error, Result, gl};
use alloc::{boxed::Box, collections::BTreeMap, sync::Arc, vec::Vec};
use geometry::Geometry;
use isa::command::Mode;

/// Calls that nest deeper than this are ignored.
const MAX_NESTING: usize = 64;

type Replay = Box<dyn Fn(&mut Context) -> Result + Send + Sync>;

/// The start of some primitives.
#[derive(Clone, Copy)]
pub(crate) struct Opening {
    pub mode: Mode,
    /// Whether all up to its End is one command, such as `Rect`, which is refused as a whole.
    pub is_one_command: bool,
}

/// One entry of a list.
pub(crate) enum Node {
    /// A current value, or a vertex.
    Attribute(Attribute, [f32; 4]),
    Begin(Opening),
    End,
    Command(Replay),
    Geometry(Box<Geometry>),
}

impl Node {
    fn change(&self) -> Option<(Attribute, [f32; 4])> {
        if let Self::Attribute(attribute, value) = *self { Some((attribute, value)) } else { None }
    }
}

/// A share group's lists. Names that are reserved and empty are kept as ranges, so that reserving
/// any number of them costs nothing.
#[derive(Default)]
pub(crate) struct Names {
    lists: BTreeMap<u32, Arc<[Node]>>,
    /// The last name of each range that is in use, by its first.
    used: BTreeMap<u32, u32>,
}

impl Names {
    fn contains(&self, name: u32) -> bool {
        self.used.range(..=name).next_back().is_some_and(|(_, &last)| name <= last)
    }

    /// Reserves `count` consecutive names, at least one, and gives the first.
    fn reserve(&mut self, count: u32) -> Option<u32> {
        let after_all = self.used.last_key_value().map_or(Some(1), |(_, last)| last.checked_add(1));
        let gaps = [0].iter().chain(self.used.values()).filter_map(|last| last.checked_add(1));
        let (first, last) = after_all.into_iter().chain(gaps).find_map(|first| {
            let last = first.checked_add(count - 1)?;
            self.used.range(first..=last).next().is_none().then_some((first, last))
        })?;
        self.used.insert(first, last);
        Some(first)
    }

    fn define(&mut self, name: u32, nodes: Vec<Node>) {
        if !self.contains(name) {
            self.used.insert(name, name);
        }
        self.lists.insert(name, nodes.into());
    }

    fn delete(&mut self, first: u32, last: u32) {
        while let Some((&name, _)) = self.lists.range(first..=last).next() {
            self.lists.remove(&name);
        }
        while let Some((&start, &end)) =
            self.used.range(..=last).next_back().filter(|&(_, &end)| end >= first)
        {
            self.used.remove(&start);
            self.used.extend((start < first).then(|| (start, first - 1)));
            self.used.extend((end > last).then(|| (last + 1, end)));
        }
    }
}

/// A context's side of display lists.
#[derive(Default)]
pub(crate) struct Lists {
    /// The list that is open, or 0.
    name: u32,
    /// Its mode, or 0.
    mode: Enum,
    nodes: Vec<Node>,
    is_recording: bool,
    base: u32,
    nesting: usize,
}

impl Lists {
    #[inline]
    pub fn is_recording(&self) -> bool {
        self.is_recording
    }

    /// Suspends or resumes recording, and says whether it was on.
    pub fn set_recording(&mut self, on: bool) -> bool {
        core::mem::replace(&mut self.is_recording, on)
    }

    /// Adds a node to the open list, and says whether it is to be executed too.
    pub fn record(&mut self, node: Node) -> bool {
        self.nodes.push(node);
        self.mode == gl::COMPILE_AND_EXECUTE
    }

    /// Likewise for a command.
    pub fn record_command(
        &mut self,
        replay: impl Fn(&mut Context) -> Result + Send + Sync + 'static,
    ) -> bool {
        self.record(Node::Command(Box::new(replay)))
    }
}

pub(crate) const VARIABLES: &[Variable] = &[
    value!(gl::LIST_BASE, gl::LIST_BIT, lists.base),
    derived!(gl::LIST_INDEX, |gl| gl.lists.name),
    derived!(gl::LIST_MODE, |gl| gl.lists.mode),
    derived!(gl::MAX_LIST_NESTING, |_| MAX_NESTING),
];

impl Context {
    /// Carries out a command that stands for a Begin, what `vertices` issues, and an End.
    pub(crate) fn one_command(
        &mut self,
        mode: Mode,
        vertices: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        let opening = Node::Begin(Opening { mode, is_one_command: true });
        let executes = !self.lists.is_recording || self.lists.record(opening);
        let opened = if executes { self.open_primitive(mode) } else { Ok(()) };
        if opened.is_err() && !self.lists.is_recording {
            return opened;
        }
        // Refused now, it may still be right when its list is called.
        let list_mode = self.lists.mode;
        self.lists.mode = opened.map_or(gl::COMPILE, |()| list_mode);
        let issued = vertices(self).and(self.end());
        self.lists.mode = list_mode;
        opened.and(issued)
    }

    /// Executes all of a list, and gives its first error.
    fn execute_list(&mut self, name: u32) -> Result {
        let list = self.shared.objects().lists.lists.get(&name).cloned();
        let Some(list) = list.filter(|_| self.lists.nesting < MAX_NESTING) else { return Ok(()) };
        self.lists.nesting += 1;
        let mut first = Ok(());
        let mut nodes = list.iter();
        while let Some(node) = nodes.next() {
            let result = match node {
                Node::Attribute(attribute, value) => {
                    self.set_current(*attribute, *value);
                    continue;
                }
                Node::Begin(opening) => self.open_primitive(opening.mode).inspect_err(|_| {
                    if opening.is_one_command {
                        nodes.find(|node| matches!(node, Node::End));
                    }
                }),
                Node::End => self.close_primitive(),
                Node::Command(replay) => replay(self),
                Node::Geometry(geometry) => geometry.execute(self),
            };
            first = first.and(self.note(result));
        }
        self.lists.nesting -= 1;
        first
    }
}

commands!(
    /// Opens a list, which replaces any other of its name when it is ended.
    #[immediate]
    pub fn new_list(&mut self, name: u32, mode: Enum) -> Result {
        Error::InvalidValue.unless(name != 0)?;
        Error::InvalidEnum.unless(matches!(mode, gl::COMPILE | gl::COMPILE_AND_EXECUTE))?;
        Error::InvalidOperation.unless(self.lists.name == 0)?;
        (self.lists.name, self.lists.mode, self.lists.is_recording) = (name, mode, true);
        Ok(())
    }

    /// Ends the open list.
    #[immediate]
    pub fn end_list(&mut self) -> Result {
        Error::InvalidOperation.unless(self.lists.name != 0)?;
        let closed = Lists { base: self.lists.base, ..Lists::default() };
        let Lists { name, nodes, .. } = core::mem::replace(&mut self.lists, closed);
        let compiled = geometry::compile(nodes);
        self.shared.objects().lists.define(name, compiled);
        Ok(())
    }

    /// Executes a list, if there is one of this name.
    #[vertex]
    pub fn call_list(&mut self, name: u32) -> Result {
        self.execute_list(name)
    }

    /// Executes the lists at these offsets from the list base.
    #[vertex]
    pub fn call_lists(&mut self, offsets: &[u32]) -> Result {
        let base = self.lists.base;
        let results = offsets.iter().map(|offset| self.execute_list(base.wrapping_add(*offset)));
        results.reduce(Result::and).unwrap_or(Ok(()))
    }

    /// Sets what [`Self::call_lists`] adds to its offsets.
    #[listed]
    pub fn list_base(&mut self, base: u32) -> Result {
        self.lists.base = base;
        Ok(())
    }

    /// Makes `count` empty lists with consecutive names. Gives the first, or 0 if there are none.
    #[immediate]
    pub fn gen_lists(&mut self, count: i32) -> Result<u32> {
        Error::InvalidValue.unless(count >= 0)?;
        let reserved = (count > 0).then(|| self.shared.objects().lists.reserve(count as u32));
        Ok(reserved.flatten().unwrap_or(0))
    }

    /// Deletes the lists among `count` consecutive names.
    #[immediate]
    pub fn delete_lists(&mut self, first: u32, count: i32) -> Result {
        Error::InvalidValue.unless(count >= 0)?;
        if count > 0 {
            self.shared.objects().lists.delete(first, first.saturating_add(count as u32 - 1));
        }
        Ok(())
    }

    /// Whether a list has this name.
    #[immediate]
    pub fn is_list(&mut self, name: u32) -> Result<bool> {
        Ok(self.shared.objects().lists.contains(name))
    }

    /// Stands for a listed command whose arguments are wrong: it fails when it is executed.
    #[vertex]
    pub fn raise(&mut self, error: Error) -> Result {
        Err(error)
    }
);
