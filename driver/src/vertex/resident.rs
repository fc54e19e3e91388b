//! Draws from arrays that stay in device memory: those in buffers, and in the vertex array range.
//! The elements of any other array travel with the draw.

use super::Layout;
use super::array::Array;
use super::mesh::WORD;
use crate::buffer::{Form, Store};
use crate::draw::{Feed, Place};
use crate::{Context, Error, Gpu, Result};
use core::ops::{Range, RangeInclusive};
use isa::command::Draw;
use isa::vertex::Component;

impl Array {
    /// The length of an element as the device reads it.
    fn converted_bytes(&self) -> usize {
        if self.component() == Component::Float { self.size * WORD } else { WORD }
    }

    /// Fills `to` with the elements that start `from`, as the device reads them.
    fn convert(&self, from: &[u8], to: &mut [u8]) {
        self.transfer(from, 0.., to.chunks_exact_mut(self.converted_bytes()));
    }

    /// Feeds the elements that fill `span` of a store. Those that the device cannot fetch where
    /// they lie are converted, once.
    fn feed_from(
        &self,
        gpu: &Gpu,
        (store, span): (&mut Store, Range<usize>),
        feed: &mut Feed,
    ) -> Result {
        let (pitch, converted) = (self.pitch(), self.converted_bytes());
        let is_aligned = span.start.is_multiple_of(WORD) && pitch.is_multiple_of(WORD);
        let (form, stride) = match u16::try_from(pitch) {
            Ok(stride) if is_aligned && self.is_native() => (Form::BYTES, stride),
            _ => {
                let (phase, length, kind) = (span.start % pitch, self.element_bytes(), self.kind);
                let meaning = Some(self.meaning);
                (Form { phase, pitch, length, converted, kind, meaning }, converted as u16)
            }
        };
        let held = store.on_device(gpu, span, form, |from, to| self.convert(from, to))?;
        let place = feed.hold(held);
        feed.arrays.push((place, stride));
        Ok(())
    }
}

impl Context {
    /// Draws the vertices `range` from device memory, and says whether it did. If not, they must be
    /// gathered. `add_indices` completes a draw in which the range's first vertex is number 0.
    #[inline]
    pub(super) fn draw_resident(
        &mut self,
        draw: Draw,
        range: RangeInclusive<u32>,
        add_indices: impl FnOnce(&Gpu, &mut Feed) -> Result,
    ) -> Result<bool> {
        if !self.arrays.buffers.were_used && !self.arrays.has_valid_range() {
            return Ok(false);
        }
        let drawn = self.feed(draw, range).and_then(|feed| {
            let Some(mut feed) = feed else { return Ok(false) };
            add_indices(&self.gpu, &mut feed)?;
            self.draw_feed(feed).map(|()| true)
        });
        // What does not fit on the device as a whole may still be gathered.
        if drawn == Err(Error::OutOfMemory) { Ok(false) } else { drawn }
    }

    fn feed(&self, draw: Draw, range: RangeInclusive<u32>) -> Result<Option<Feed>> {
        for attribute in self.enabled_arrays().iter() {
            // A mapped buffer is refused even if the state has no use for its array.
            self.array(attribute).buffer.iter().try_for_each(|it| it.with_store(|_| Ok(())))?;
        }
        let mut layout = Layout::default();
        let columns = self.columns(&mut layout);
        let vertices = (range.end() - range.start()) as usize + 1;
        let is_dense = !super::elements::is_sparse(vertices - 1, draw.count as usize);
        let in_range = |array: &Array| self.arrays.in_range(array, range.clone());
        let arrays = || columns.iter().map(|&(array, _)| array);
        let is_worth_it = arrays().all(|array| array.buffer.is_some())
            || is_dense && arrays().any(|it| it.buffer.is_some() || in_range(it).is_some());
        if !is_worth_it {
            return Ok(None);
        }

        let mut feed = Feed::new(layout, draw);
        for &(array, _) in &columns {
            if let Some(buffer) = &array.buffer {
                let span = array.span(array.address(), range.clone())?;
                buffer.with_store(|it| array.feed_from(&self.gpu, (it, span), &mut feed))?;
            } else if let Some((copy, span)) = in_range(array) {
                let bytes = array.client_elements(range.clone())?;
                copy.with_store(|store| {
                    store.follow(span.start, bytes);
                    array.feed_from(&self.gpu, (store, span), &mut feed)
                })?;
            } else {
                let (start, stride) = (feed.sent.len(), array.converted_bytes());
                let end = vertices.saturating_mul(stride).saturating_add(start);
                Error::OutOfMemory.unless(end <= self.gpu.max_batch_data())?;
                feed.sent.resize(end, 0);
                array.convert(array.client_elements(range.clone())?, &mut feed.sent[start..]);
                feed.arrays.push((Place::Sent(start as u32), stride as u16));
            }
        }
        Ok(Some(feed))
    }
}
