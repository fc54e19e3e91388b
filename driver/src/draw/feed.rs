//! Draws vertices whose arrays lie apart: some in device memory, and some sent with the draw.

use crate::device::Block;
use crate::vertex::Layout;
use crate::{Context, Error, Result};
use alloc::vec::Vec;
use isa::command::{Command, Draw, Mode};
use isa::memory::WORD_BYTES;

/// Where an array or the indices start.
#[derive(Clone, Copy)]
pub(crate) enum Place {
    /// At this offset in what is sent.
    Sent(u32),
    /// At this address.
    Resident(u32),
}

/// One draw, and everything that it fetches.
pub(crate) struct Feed {
    layout: Layout,
    pub draw: Draw,
    /// The place and the stride of each of the layout's arrays.
    pub arrays: Vec<(Place, u16)>,
    pub indices: Place,
    pub sent: Vec<u8>,
    blocks: Vec<Block>,
}

impl Feed {
    pub fn new(layout: Layout, draw: Draw) -> Self {
        let (arrays, sent, blocks) = Default::default();
        Self { layout, draw, arrays, indices: Place::Resident(0), sent, blocks }
    }

    /// Keeps a block until the draw has ended, and gives the place of an address in it.
    pub fn hold(&mut self, (block, address): (Block, u32)) -> Place {
        self.blocks.push(block);
        Place::Resident(address)
    }
}

impl Context {
    pub(crate) fn draw_feed(&mut self, mut feed: Feed) -> Result {
        Error::OutOfMemory.unless(feed.sent.len() <= self.gpu.max_batch_data())?;
        let mut pass =
            self.pass(&feed.layout, feed.draw.mode == Mode::Points && self.fades_points())?;
        pass.blocks.append(&mut feed.blocks);
        self.render(&pass, feed.sent.len(), |batch| {
            let sent = batch.append(&feed.sent, WORD_BYTES);
            let address = |place: Place| match place {
                Place::Sent(offset) => sent + offset,
                Place::Resident(address) => address,
            };
            let mut arrays = feed.layout.arrays(0);
            for (array, &(place, stride)) in arrays.iter_mut().zip(&feed.arrays) {
                (array.address, array.stride) = (address(place), stride);
            }
            batch.bind_arrays(&arrays);
            let draw: Draw = feed.draw;
            batch.push(Command::Draw(Draw { index_address: address(feed.indices), ..draw }));
        })
    }
}
