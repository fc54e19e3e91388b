//! The name stack and hit records (5.2).

use alloc::vec::Vec;

use super::{Array, Mode, Report};
use crate::{Context, Error, Result};

/// The depth of the name stack.
pub(super) const MAX_NAMES: usize = 128;

#[derive(Default)]
pub(super) struct Selection {
    pub array: Array,
    pub names: Vec<u32>,
    /// The least and the greatest depth since the last record, if there was a hit.
    depths: Option<[u32; 2]>,
    records: usize,
}

impl Selection {
    /// Notes a hit at a window depth.
    pub fn hit(&mut self, depth: f64) {
        let depth = (depth * f64::from(u32::MAX) + 0.5) as u32;
        let [least, greatest] = self.depths.unwrap_or([depth; 2]);
        self.depths = Some([least.min(depth), greatest.max(depth)]);
    }

    fn record(&mut self) {
        if let Some([least, greatest]) = self.depths.take() {
            self.array.extend([self.names.len() as u32, least, greatest]);
            self.array.extend(self.names.iter().copied());
            self.records += 1;
        }
    }

    pub fn finish(&mut self) -> Report {
        self.record();
        self.names.clear();
        self.array.report(core::mem::take(&mut self.records))
    }
}

impl Context {
    /// Lets a valid raster position at this window depth be a hit.
    pub(crate) fn select_raster_position(&mut self, depth: f32) {
        if self.feedback.mode == Mode::Select {
            self.feedback.selection.hit(depth.into());
        }
    }

    /// In selection mode, if the stack's depth passes the `check`, records a hit that is waiting
    /// and makes the `change`.
    fn change_names(
        &mut self,
        check: impl FnOnce(usize) -> Result,
        change: impl FnOnce(&mut Vec<u32>),
    ) -> Result {
        if self.feedback.mode == Mode::Select {
            let selection = &mut self.feedback.selection;
            check(selection.names.len())?;
            selection.record();
            change(&mut selection.names);
        }
        Ok(())
    }
}

commands!(
    /// Announces an array of `size` words for hit records. Its `address` is only handed back.
    #[immediate]
    pub fn select_buffer(&mut self, size: i32, address: usize) -> Result {
        let array = Array::new(size, address)?;
        Error::InvalidOperation.unless(self.feedback.mode != Mode::Select)?;
        self.feedback.selection.array = array;
        Ok(())
    }

    /// Empties the name stack.
    #[listed]
    pub fn init_names(&mut self) -> Result {
        self.change_names(|_| Ok(()), Vec::clear)
    }

    /// Pushes a name.
    #[listed]
    pub fn push_name(&mut self, name: u32) -> Result {
        self.change_names(
            |depth| Error::StackOverflow.unless(depth < MAX_NAMES),
            |names| names.push(name),
        )
    }

    /// Pops a name.
    #[listed]
    pub fn pop_name(&mut self) -> Result {
        self.change_names(
            |depth| Error::StackUnderflow.unless(depth > 0),
            |names| names.truncate(names.len() - 1),
        )
    }

    /// Replaces the top name.
    #[listed]
    pub fn load_name(&mut self, name: u32) -> Result {
        self.change_names(
            |depth| Error::InvalidOperation.unless(depth > 0),
            |names| {
                names.pop();
                names.push(name);
            },
        )
    }
);
