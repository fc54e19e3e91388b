//! A buffer's data. The host has all of it, so reading and mapping never wait for the device.

use super::indices::IndexRun;
use super::view::{Form, View};
use crate::device::Block;
use crate::pixel::image::try_filled;
use crate::{Error, Gpu, Result};
use alloc::{collections::BTreeMap, vec::Vec};
use core::ops::{Range, RangeInclusive};

/// How many views a buffer keeps. The oldest makes way.
const MAX_VIEWS: usize = 64;
/// How many runs of indices it knows the bounds of before it starts afresh.
const MAX_RUNS: usize = 4096;
/// The heap over the longest view. A longer one would drive out everything else.
const VIEW_SHARE: usize = 2;

#[derive(Default)]
pub(crate) struct Store {
    bytes: Vec<u8>,
    views: Vec<View>,
    bounds: BTreeMap<IndexRun, RangeInclusive<u32>>,
}

impl Store {
    /// So many zeros, if the device's heap could hold them.
    pub fn new(gpu: &Gpu, length: usize) -> Result<Self> {
        Error::OutOfMemory.unless(length <= gpu.heap_bytes())?;
        Ok(Self { bytes: try_filled(length, 0)?, ..Self::default() })
    }

    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    /// Some of its bytes. To draw from others than it has is an invalid operation.
    pub fn get(&self, range: Range<usize>) -> Result<&[u8]> {
        self.bytes.get(range).ok_or(Error::InvalidOperation)
    }

    /// Some of its bytes, which it must have, to be changed.
    pub fn change(&mut self, range: Range<usize>) -> &mut [u8] {
        if !range.is_empty() {
            self.views.iter_mut().for_each(|view| view.change(&range));
            self.bounds.clear();
        }
        &mut self.bytes[range]
    }

    /// Where its bytes lie on the host. Writes through this are not noticed.
    pub fn pointer(&mut self) -> *mut u8 {
        self.bytes.as_mut_ptr()
    }

    /// Takes over the bytes from `start` on, changing only from the first to the last that differ.
    pub fn follow(&mut self, start: usize, new: &[u8]) {
        let old = &self.bytes[start..][..new.len()];
        if old != new {
            let differs = |(old, new): (&u8, &u8)| old != new;
            let first = old.iter().zip(new).position(differs).unwrap_or(0);
            let end = old.iter().zip(new).rposition(differs).map_or(0, |last| last + 1);
            self.change(start + first..start + end).copy_from_slice(&new[first..end]);
        }
    }

    /// The least and the greatest of some indices.
    pub fn bounds(&mut self, run: IndexRun) -> Result<RangeInclusive<u32>> {
        if let Some(known) = self.bounds.get(&run) {
            return Ok(known.clone());
        }
        let found = super::bounds(run.decode(self.get(run.span()?)?));
        if self.bounds.len() == MAX_RUNS {
            self.bounds.clear();
        }
        self.bounds.insert(run, found.clone());
        Ok(found)
    }

    /// Puts the elements that fill `span` on the device, and gives the address of the first.
    /// `convert` fills its second argument with the elements that start its first.
    pub fn on_device(
        &mut self,
        gpu: &Gpu,
        span: Range<usize>,
        form: Form,
        convert: impl Fn(&[u8], &mut [u8]),
    ) -> Result<(Block, u32)> {
        self.get(span.clone())?;
        Error::OutOfMemory
            .unless(form.device_bytes(self.len()) <= gpu.heap_bytes() / VIEW_SHARE)?;
        let at = self.views.iter().position(|view| view.form == form).unwrap_or_else(|| {
            self.views.drain(..self.views.len().saturating_sub(MAX_VIEWS - 1));
            self.views.push(View::new(form));
            self.views.len() - 1
        });
        let wanted = form.within(&span);
        let offset = (wanted.start * form.converted) as u32;
        let block = self.views[at].fill(&mut gpu.queue(), &self.bytes, wanted, convert)?;
        let address = block.address() + offset;
        Ok((block, address))
    }
}
