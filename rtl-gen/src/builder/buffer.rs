//! Storage on a stream: register slices and FIFOs. All but the mailbox pass one item a clock.

use super::assign::drive;
use super::bundle::{Bundle, pairs};
use super::memory::{Collision, Memory, block_ram, lut_ram};
use super::stream::{Stream, state};
use super::support::Part;
use super::value::{BIT, Value};

impl<T: Bundle> Stream<T> {
    /// Registers `valid` and the payload. `ready` still passes within the clock.
    #[track_caller]
    pub fn register(self) -> Self {
        self.pipeline(|item, pipe| pipe.at(1, item))
    }

    /// A [`Self::register`] whose payload resets to zero, for one that is seen while it is empty.
    #[track_caller]
    pub fn zeroed_register(self) -> Self {
        let (full, item) = (state("slice_full", BIT), state("slice", self.payload.clone()));
        let output = Self::new(full, item.clone());
        let free = output.ready | !full;
        for (item, value) in pairs(&item, &self.payload) {
            drive(item, value, Some(self.valid & free));
        }
        drive(full, self.valid, Some(free));
        self.take_when(free);
        output
    }

    /// Registers `ready`, with room for the one item that is then under way. It adds no latency,
    /// and a multiplexer to each bit of the payload.
    #[track_caller]
    pub fn skid(self) -> Self {
        let full = state("skid_full", BIT);
        let spare = state("skid", self.payload.clone()).no_reset();
        let output = Self::new(self.valid | full, full.select(spare.clone(), self.payload.clone()));
        for (spare, value) in pairs(&spare, &self.payload) {
            drive(spare, value, Some(self.valid & !full));
        }
        drive(full, output.valid & !output.ready, None);
        self.take_when(!full);
        output
    }

    /// Registers both directions, so that no path crosses.
    #[track_caller]
    pub fn buffer(self) -> Self {
        self.skid().register()
    }

    /// Registers both directions with no multiplexer, but passes an item only every other clock.
    #[track_caller]
    pub fn mailbox(self) -> Self {
        let output = self.zeroed_mailbox();
        let _ = output.payload.no_reset();
        output
    }

    /// A [`Self::mailbox`] whose payload resets to zero, for one that is seen while it is empty.
    #[track_caller]
    pub fn zeroed_mailbox(self) -> Self {
        let full = state("mailbox_full", BIT);
        let item = state("mailbox", self.payload.clone());
        let output = Self::new(full, item.clone());
        for (item, value) in pairs(&item, &self.payload) {
            drive(item, value, Some(self.valid & !full));
        }
        drive(full, full.select(!output.ready, self.valid), None);
        self.take_when(!full);
        output
    }

    /// A FIFO in LUT RAM for at least `depth` items. Its `valid` and `ready` are registers, and
    /// its latency is one clock.
    #[track_caller]
    pub fn fifo(self, depth: usize) -> Self {
        let slots = lut_ram(depth.next_power_of_two(), self.payload.clone());
        self.enqueue(&slots).map(|slot| slots.peek(slot))
    }

    /// A FIFO in block RAM for at least `depth` items. Every output is a register, and its
    /// latency is three clocks.
    #[track_caller]
    pub fn block_fifo(self, depth: usize) -> Self {
        // A slot is read only once it is full, and written only once it is free.
        let slots = block_ram(depth.next_power_of_two(), self.payload.clone(), Collision::Garbage);
        self.enqueue(&slots).pipeline(|slot, _| slots.read(slot).register())
    }

    /// Writes the items to a ring, and returns the addresses of the slots that are full.
    #[track_caller]
    fn enqueue(self, slots: &Memory<T>) -> Stream<Value> {
        slots.label("fifo");
        let [head, tail] = ["fifo_head", "fifo_tail"].map(|it| state(it, slots.address_format()));
        let [filled, full] = ["fifo_filled", "fifo_full"].map(|name| state(name, BIT));
        let output = Stream::new(filled, head);
        let (push, pop) = (self.valid & !full, output.fires());
        let [next_head, next_tail] = [head, tail].map(|pointer| pointer.wrapping_add(1));
        super::assign::only_when(push, || slots.write(tail, self.payload.clone()));
        drive(tail, next_tail, Some(push));
        drive(head, next_head, Some(pop));
        drive(filled, push | next_head.ne(tail), Some(push ^ pop));
        drive(full, push & next_tail.eq(head), Some(push ^ pop));
        self.take_when(!full);
        output
    }
}
