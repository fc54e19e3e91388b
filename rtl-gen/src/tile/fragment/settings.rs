//! Keeps the operations of the primitives in flight, so that a fragment carries only their slot.

use isa::multisample::Multisampling;
use isa::occlusion::Counting;
use isa::state::Operations;

use crate::builder::*;
use crate::tile::flow::{PRIMITIVES_QUEUED, within};
use crate::tile::record::{Handling, Lease, is_opaque};

/// The slots form a ring, of the depth that a LUT RAM has anyway.
const SLOT: Format = uint(4);

/// What a fragment carries of its primitive's [`Handling`].
#[derive(Clone, Copy, Bundle)]
pub struct Ticket {
    pub slot: Value,
    pub tests_early: Value,
    pub clears: Value,
    pub closes_tile: Value,
    /// Whether it may change a colour.
    pub paints: Value,
    /// Whether it is sure to replace the whole colour, once it has passed the early tests.
    pub covers: Value,
    /// Its tile.
    pub lease: Wires<Lease>,
}

/// The ring of operations.
pub struct Settings {
    slots: Memory<Wires<Operations>>,
    /// Where the fragments of each slot are counted, on a device that counts them.
    countings: Option<Memory<Wires<Counting>>>,
    /// What they do with samples, on a device that can have several.
    multisamplings: Option<Memory<Wires<Multisampling>>>,
    oldest: Value,
}

#[named]
impl Settings {
    /// Takes a slot for each handling that is new, and gives every one a ticket.
    pub fn new(
        handlings: Stream<Wires<Handling>>,
        leases: Stream<Wires<Lease>>,
        counting: Option<Wires<Counting>>,
        multisampling: Option<Wires<Multisampling>>,
    ) -> (Self, Stream<Ticket>) {
        let slots = lut_ram(1 << SLOT.bits, zero::<Operations>());
        let [oldest, free] = [reg(SLOT), reg(SLOT)];
        let Wires::<Handling> { treatment, is_new, closes_tile } = handlings.payload;
        when(handlings.valid, || slots.write(free, treatment.operations));
        let countings = counting.map(|it| ring(it, handlings.valid, free));
        let multisamplings = multisampling.map(|it| ring(it, handlings.valid, free));
        let has_room = reg(BIT);
        let admitted = handlings.gate(has_room | !is_new);
        has_room.set(free.wrapping_add(1).ne(oldest) & !admitted.fires());
        when(admitted.fires() & is_new, || free.increment());

        let (tests_early, clears) = (treatment.tests_early, treatment.clears);
        let slot = free.wrapping_sub(!is_new);
        let paints = any(treatment.operations.mask.colour);
        let (covers, lease) = (tests_early & is_opaque(treatment.operations), zero::<Lease>());
        let ticket = Ticket { slot, tests_early, clears, closes_tile, paints, covers, lease };
        let tickets = admitted.map(|_| ticket).fifo(PRIMITIVES_QUEUED);
        let placed = within(tickets, leases, |it| it.closes_tile);
        (
            Self { slots, countings, multisamplings, oldest },
            placed.map(|(ticket, lease)| Ticket { lease, ..ticket }).buffer(),
        )
    }

    /// The operations in a slot, a stage later. Synthesis copies only the members that are used.
    pub fn read(&self, slot: Value) -> Wires<Operations> {
        self.slots.read(slot)
    }

    /// Likewise, where their fragments are counted.
    pub fn counting(&self, slot: Value) -> Option<Wires<Counting>> {
        self.countings.as_ref().map(|countings| countings.read(slot))
    }

    /// Likewise, what they do with samples.
    pub fn multisampling(&self, slot: Value) -> Option<Wires<Multisampling>> {
        self.multisamplings.as_ref().map(|states| states.read(slot))
    }

    /// Frees the slots before this one.
    pub fn reach(&self, slot: Value) {
        self.oldest.set(slot);
    }
}

/// Further slots beside the operations', which take what is `offered` in the one that is `free`.
#[named]
fn ring<T: Bundle>(item: T, offered: Value, free: Value) -> Memory<T> {
    let slots = lut_ram(1 << SLOT.bits, item.clone());
    when(offered, || slots.write(free, item));
    slots
}
