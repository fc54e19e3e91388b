//! The names of one kind of object.

use crate::pixel::image::try_filled;
use crate::{Error, Result};
use alloc::{collections::BTreeMap, vec::Vec};

/// The names that are in use. One that was only generated has no object.
pub(crate) struct Names<T>(BTreeMap<u32, Option<T>>);

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T> Names<T> {
    /// Marks unused names as used: those after the highest, or else the lowest free ones.
    pub fn generate(&mut self, count: i32) -> Result<Vec<u32>> {
        let mut names = try_filled(usize::try_from(count).map_err(|_| Error::InvalidValue)?, 0)?;
        let highest = self.0.last_key_value().map_or(0, |(&name, _)| name);
        let higher = (highest..=u32::MAX).skip(1);
        let mut free = higher.chain((1..highest).filter(|name| !self.0.contains_key(name)));
        for name in &mut names {
            *name = free.next().ok_or(Error::OutOfMemory)?;
        }
        self.0.extend(names.iter().map(|&name| (name, None)));
        Ok(names)
    }

    pub fn get(&self, name: u32) -> Option<&T> {
        self.0.get(&name)?.as_ref()
    }

    pub fn get_mut(&mut self, name: u32) -> Option<&mut T> {
        self.0.get_mut(&name)?.as_mut()
    }

    /// Marks a name as used, and gives the place of its object.
    pub fn place(&mut self, name: u32) -> &mut Option<T> {
        self.0.entry(name).or_default()
    }

    /// Frees a name, and gives the object that it had.
    pub fn remove(&mut self, name: u32) -> Option<T> {
        self.0.remove(&name)?
    }
}
