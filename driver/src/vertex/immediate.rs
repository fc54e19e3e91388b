//! Begin and End (GL 1.2.1, 2.6).
//!
//! Primitives wait in the context until a command could tell, so that a run of them is one draw
//! and takes the GPU's lock once. Only the attributes that change within the run are stored.

use super::{Attribute, Attributes, Current, PerAttribute};
use crate::{Context, Enum, Error, Result};
use alloc::vec::Vec;
use core::ops::Range;
use isa::command::Mode;

/// How many vertices may wait after an End.
const MAX_WAITING: u32 = 4096;

pub(crate) fn primitive_mode(mode: Enum) -> Result<Mode> {
    Mode::ALL.get(mode as usize).copied().ok_or(Error::InvalidEnum)
}

/// Primitives and their vertices.
#[derive(Default)]
pub(crate) struct Vertices {
    /// The attributes that have columns. The others are the same at every vertex.
    pub varying: Attributes,
    pub columns: PerAttribute<Vec<[f32; 4]>>,
    pub primitives: Vec<(Mode, Range<u32>)>,
}

impl Vertices {
    #[inline]
    pub fn count(&self) -> u32 {
        self.columns[Attribute::POSITION].len() as u32
    }

    /// Sets one of the `current` values. A position adds a vertex.
    #[inline]
    pub fn set(&mut self, current: &mut Current, attribute: Attribute, value: [f32; 4]) {
        let old = core::mem::replace(&mut current[attribute], value);
        if attribute == Attribute::POSITION {
            self.varying.insert(attribute);
            self.varying.iter().for_each(|each| self.columns[each].push(current[each]));
        } else if !self.varying.contains(attribute) && self.count() > 0 && old != value {
            self.varying.insert(attribute);
            let count = self.count() as usize;
            self.columns[attribute].resize(count, old);
        }
    }

    /// Makes primitives of the vertices from `first` on. Separate ones join their like before them.
    pub fn close(&mut self, mode: Mode, first: u32) {
        let corners = match mode {
            Mode::Points => Some(1),
            Mode::Lines => Some(2),
            Mode::Triangles => Some(3),
            Mode::Quads => Some(4),
            _ => None,
        };
        let end = self.count() - (self.count() - first) % corners.unwrap_or(1);
        match self.primitives.last_mut() {
            Some((last, range)) if corners.is_some() && (*last, range.end) == (mode, first) => {
                range.end = end;
            }
            _ if first < end => self.primitives.push((mode, first..end)),
            _ => {}
        }
    }

    /// Puts a vertex's varying attributes into `values`.
    pub fn load(&self, vertex: u32, values: &mut Current) {
        self.varying.iter().for_each(|each| values[each] = self.columns[each][vertex as usize]);
    }

    fn clear(&mut self) {
        core::mem::take(&mut self.varying).iter().for_each(|each| self.columns[each].clear());
        self.primitives.clear();
    }
}

/// The primitives that have not been drawn yet.
#[derive(Default)]
pub(crate) struct Immediate {
    waiting: Vertices,
    /// Between Begin and End, the mode and the first vertex.
    open: Option<(Mode, u32)>,
}

impl Immediate {
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }
}

impl Context {
    /// Executes a vertex or a change of a current value. Outside Begin and End a vertex is ignored.
    #[inline]
    pub(crate) fn set_current(&mut self, attribute: Attribute, value: [f32; 4]) {
        if !self.immediate.is_open() {
            if attribute == Attribute::POSITION {
                return;
            }
            if attribute.is_material() {
                // A material that is the same throughout a draw makes a shorter program.
                let drawn = self.draw_waiting();
                self.note(drawn).ok();
            }
        }
        self.immediate.waiting.set(&mut self.current, attribute, value);
    }

    pub(crate) fn open_primitive(&mut self, mode: Mode) -> Result {
        let is_allowed = !self.immediate.is_open() && self.vertex_program.can_draw();
        self.note(Error::InvalidOperation.unless(is_allowed))?;
        self.immediate.open = Some((mode, self.immediate.waiting.count()));
        Ok(())
    }

    pub(crate) fn close_primitive(&mut self) -> Result {
        let open = self.immediate.open.take().ok_or(Error::InvalidOperation);
        let (mode, first) = self.note(open)?;
        self.immediate.waiting.close(mode, first);
        if self.immediate.waiting.count() < MAX_WAITING {
            return Ok(());
        }
        let drawn = self.draw_waiting();
        self.note(drawn)
    }

    /// Draws the primitives that are waiting.
    #[inline]
    pub(crate) fn draw_waiting(&mut self) -> Result {
        if self.immediate.waiting.count() == 0 {
            return Ok(());
        }
        let mut waiting = core::mem::take(&mut self.immediate.waiting);
        let drawn = self.draw_vertices(&waiting);
        waiting.clear();
        self.immediate.waiting = waiting;
        drawn
    }
}
