//! The parts through which signals may pass between clock domains.
//!
//! Only what changes one bit at a time is ever sampled, straight from a register and into two more.
//! The two domains of a part must be in reset at the same time for a few clocks of each.

use isa::field::Format;

use super::assign::{drive, only_when};
use super::bundle::Bundle;
use super::domain::Domain;
use super::memory::{Collision, Memory, block_ram, lut_ram};
use super::netlist;
use super::stream::{Stream, state};
use super::support::Part;
use super::value::{BIT, Value, concat, uint};

/// The fewest slots that leave a Gray code two bits to tell full from empty, and one more.
const FEWEST_SLOTS: usize = 4;

/// Lets `value`, a register or a memory, be the place where two domains meet.
fn bridge(value: Value) {
    let node = value.node();
    netlist::with(|netlist| netlist.domains.bridges.insert(node));
}

/// What the names of a crossing's signals start with.
fn stem(from: Domain, to: Domain) -> String {
    format!("{}_to_{}", from.name(), to.name())
}

impl Domain {
    /// A flag that keeps to no clock, such as a pin, after two registers in this domain.
    #[track_caller]
    pub fn sample(self, flag: Value) -> Value {
        self.synchronise(&format!("{}_sample", self.name()), flag.as_flag())
    }

    #[track_caller]
    fn synchronise(self, name: &str, value: Value) -> Value {
        let [unsettled, settled] = self.run(|| {
            ["unsettled", "settled"].map(|it| state(&format!("{name}_{it}"), value.format))
        });
        bridge(unsettled);
        drive(unsettled, value.outside_pipelines(), None);
        drive(settled, unsettled, None);
        settled
    }
}

impl Value {
    /// This flag of `from`, a clock of that and two or three of `to` later. A change that lasts for
    /// less than two clocks of `to` may be missed.
    #[track_caller]
    pub fn cross_level(self, from: Domain, to: Domain) -> Self {
        let name = format!("{}_level", stem(from, to));
        let level = from.run(|| state(&name, BIT));
        drive(level, self.outside_pipelines().as_flag(), None);
        to.synchronise(&name, level)
    }

    /// A pulse of one clock in `to` for each clock of `from` in which this flag is high. Those must
    /// lie at least two clocks of `to` apart.
    #[track_caller]
    pub fn cross_pulse(self, from: Domain, to: Domain) -> Self {
        let name = format!("{}_pulse", stem(from, to));
        let toggle = from.run(|| state(&format!("{name}_toggle"), BIT));
        drive(toggle, toggle ^ self.outside_pipelines().as_flag(), None);
        let toggled = to.synchronise(&name, toggle);
        let [before, pulse] = to.run(|| [state(&format!("{name}_before"), BIT), state(&name, BIT)]);
        drive(before, toggled, None);
        drive(pulse, toggled ^ before, None);
        pulse
    }
}

/// How many items have passed one end of a FIFO, modulo twice its slots.
struct Pointer {
    count: Value,
    gray: Value,
    /// The code after that, so that no adder lies between a handshake and the flags.
    next_gray: Value,
}

impl Pointer {
    fn new(name: &str, format: Format) -> Self {
        let register = |role| state(&format!("{name}_{role}"), format);
        let [count, gray, next_gray] = ["count", "gray", "next_gray"].map(register);
        Self { count, gray, next_gray: next_gray.reset_to(1) }
    }

    fn slot(&self) -> Value {
        self.count.low(self.count.width() - 1)
    }

    /// Moves on if `step` is set. Returns whether it then has the code `mark`.
    fn advance(&self, step: Value, mark: Value) -> Value {
        let ahead = self.count.wrapping_add(2);
        drive(self.count, self.count.wrapping_add(1), Some(step));
        drive(self.gray, self.next_gray, Some(step));
        drive(self.next_gray, ahead ^ (ahead >> 1), Some(step));
        step.select(self.next_gray.eq(mark), self.gray.eq(mark))
    }
}

impl<T: Bundle> Stream<T> {
    /// Takes the stream from one domain to another, through a FIFO in LUT RAM for at least `depth`
    /// items. `valid` and `ready` are registers, and the latency is about four clocks of `to`. From
    /// a depth of 16, it passes an item in every clock of the slower domain.
    #[track_caller]
    pub fn cross(self, from: Domain, to: Domain, depth: usize) -> Self {
        let depth = depth.next_power_of_two().max(FEWEST_SLOTS);
        let slots = from.run(|| lut_ram(depth, self.payload.clone()));
        self.cross_through(&slots, from, to).map(|slot| slots.peek(slot))
    }

    /// [`Self::cross`] through block RAM. The payload is a register too, and two clocks later.
    #[track_caller]
    pub fn block_cross(self, from: Domain, to: Domain, depth: usize) -> Self {
        let depth = depth.next_power_of_two().max(FEWEST_SLOTS);
        let slots = from.run(|| block_ram(depth, self.payload.clone(), Collision::Garbage));
        let filled = self.cross_through(&slots, from, to);
        to.run(|| filled.pipeline(|slot, _| slots.read(slot).register()))
    }

    /// Writes the items to a ring, and returns the addresses of the slots that are full.
    #[track_caller]
    fn cross_through(self, slots: &Memory<T>, from: Domain, to: Domain) -> Stream<Value> {
        let (stem, format) = (stem(from, to), uint(slots.address_format().bits + 1));
        let name = |role: &str| format!("{stem}_{role}");
        let end = |pointer, flag| (Pointer::new(&name(pointer), format), state(&name(flag), BIT));
        let (tail, full) = from.run(|| end("tail", "full"));
        let (head, filled) = to.run(|| end("head", "filled"));
        slots.label(&name("slots"));
        bridge(slots.array);

        // A whole lap ahead, a Gray code differs in just its top two bits.
        let freed = from.synchronise(&name("head"), head.gray);
        let lapped = concat([freed.low(freed.width() - 2), !freed.top(2)]);
        let push = self.valid & !full;
        only_when(push, || slots.write(tail.slot(), self.payload.clone()));
        drive(full, tail.advance(push, lapped), None);
        self.take_when(!full);

        let output = Stream::new(filled, head.slot());
        let written = to.synchronise(&name("tail"), tail.gray);
        drive(filled, !head.advance(output.fires(), written), None);
        output
    }
}
