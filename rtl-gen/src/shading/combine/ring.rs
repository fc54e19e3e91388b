//! Sends each fragment's ticket round once for each pass, and divides a pass into turns of a clock.
//!
//! A turn reads one register from each [`Bus`], or one in all if the lanes share or a colour or
//! texture has been written. The turn that reads the last also writes one register, and each
//! further register that the pass writes takes a turn of its own. The operands are held meanwhile,
//! so a pass reads all its inputs before it writes.

use super::passes::PASS;
use super::program::{Accesses, Programs, address};
use super::registers::{Bus, Registers, member, set_of};
use super::{PORTIONS, shares_lanes, tags};
use crate::builder::*;
use crate::shading::stream::Slot;
use isa::Config;
use isa::format::{Channel, Rgba};

/// A fragment whose registers are filled. Fragments come in the order of their tags.
#[derive(Clone, Copy, Bundle)]
pub struct Arrival {
    /// Where its state is.
    pub slot: Value,
    /// The number of its last pass.
    pub last_pass: Value,
}

/// A fragment in the ring.
#[derive(Clone, Copy, Bundle)]
pub struct Ticket {
    /// Where its state is.
    pub slot: Value,
    /// Where its registers are.
    pub tag: Value,
    /// The pass that is due.
    pub pass: Value,
}

impl Ticket {
    /// One that is all zeros.
    pub fn zero(config: &Config) -> Self {
        let [tag, pass] = [up_to(tags(config) - 1), PASS].map(Value::zero);
        Self { slot: zero::<Slot>(), tag, pass }
    }
}

/// A clock's share of a pass.
#[derive(Clone, Copy, Bundle)]
pub struct Step {
    /// The fragment.
    pub ticket: Ticket,
    /// Whether the pass is its last.
    pub finishes: Value,
    /// The set of registers that are read.
    pub reads: Value,
    /// Whether there can be but one, on whichever bus.
    pub alone: Value,
    /// Whether the operands are then complete.
    pub computes: Value,
    /// If so, the set of the one register that is written, or of none.
    pub writes: Value,
    /// Whether the pass ends here.
    pub ends: Value,
}

/// Where a turn's result goes.
#[derive(Clone, Copy, Bundle)]
pub struct Target {
    /// The fragment.
    pub ticket: Ticket,
    /// As the [`Step`] has it.
    pub finishes: Value,
    /// Likewise.
    pub ends: Value,
    /// The register's code.
    pub register: Value,
    /// Whether its colour, and whether its alpha, is written.
    pub portions: [Value; 2],
}

/// A fragment that has left the ring.
#[derive(Clone, Copy, Bundle)]
pub struct Finished {
    /// Where its state is.
    pub slot: Value,
    /// Its last pass's result.
    pub colour: Wires<Rgba>,
}

/// The tickets, those that return first, each with whether its pass is the last.
#[named]
pub fn admit(
    config: &Config,
    arrivals: Stream<Arrival>,
    returning: Stream<Ticket>,
    programs: &Programs,
) -> Stream<(Ticket, Value)> {
    // A fragment with fewer passes would overtake, so it waits until all have begun their last.
    let (arrivals, first) = (arrivals.register(), Ticket::zero(config));
    let (next_tag, latest_last_pass) = reg((first.tag, first.pass));
    let circling = reg(up_to(tags(config)));
    let in_order = arrivals.payload.last_pass.ge(latest_last_pass) | circling.eq(0);
    let new = Ticket { slot: arrivals.payload.slot, tag: next_tag, ..first };
    let ticket = returning.valid.select(returning.payload, new);
    let tickets = Stream::new(returning.valid | arrivals.valid & in_order, ticket);
    returning.ready.set(tickets.ready);
    arrivals.ready.set(tickets.ready & in_order & !returning.valid);
    when(arrivals.fires(), || {
        next_tag.increment();
        latest_last_pass.set(arrivals.payload.last_pass);
    });

    let passes =
        tickets.register().map(|it| (it, it.pass.eq(programs.summaries.peek(it.slot).last_pass)));
    let leaves = reg(BIT);
    leaves.set(passes.fires() & passes.payload.1);
    circling.count(arrivals.fires(), leaves);
    passes
}

/// The turns of each pass.
#[named]
pub fn turns(
    config: &Config,
    passes: Stream<(Ticket, Value)>,
    programs: &Programs,
) -> Stream<Step> {
    let passes = passes.pipeline(|(ticket, finishes), _| {
        (ticket, finishes, programs.accesses.read(address(ticket.slot, ticket.pass)).register())
    });
    let (ticket, finishes, accesses) = passes.payload;
    let [valid, goes_on] = reg(zero::<[bool; 2]>());
    let left = reg(accesses).no_reset();
    let Accesses { reads, writes, displaced } = goes_on.select(left, accesses);

    let alone = displaced | shares_lanes(config);
    let unread = waiting(reads, |a, b| alone | (Bus::of(a) == Bus::of(b)));
    let unwritten = waiting(writes, |_, _| lit(true));
    let computes = unread.eq(0);
    let ends = computes & unwritten.eq(0);
    let (reads, first_write) = (reads & !unread, writes & !unwritten);
    let next = Step { ticket, finishes, reads, alone, computes, writes: first_write, ends };

    let step = reg(next).no_reset();
    let steps = Stream::new(valid, step);
    let (advances, has_work) = (steps.ready | !valid, goes_on | passes.valid);
    passes.ready.set(advances & !goes_on);
    when(advances, || (valid, goes_on).set((has_work, has_work & !ends)));
    when(advances & has_work, || {
        let (ticket, finishes) = goes_on.select((step.ticket, step.finishes), (ticket, finishes));
        step.set(Step { ticket, finishes, ..next });
        left.set(Accesses { reads: unread, writes: computes.select(unwritten, writes), displaced });
    });
    steps
}

/// Those of a set of registers that `clash` with one that has a lower code.
fn waiting(set: Value, clash: impl Fn(usize, usize) -> Value) -> Value {
    set_of(|code| member(set, code) & any((0..code).map(|it| member(set, it) & clash(it, code))))
}

/// Writes each result. Returns the fragments that have finished, and those that go round again.
#[named]
pub fn retire(
    results: Stream<(Target, [Value; 4])>,
    registers: &Registers,
) -> (Stream<Finished>, Stream<Ticket>) {
    let (target, channels) = results.payload;
    when(results.valid, || {
        let address = concat([target.register, target.ticket.tag]);
        registers.results.write_lanes(address, channels, &PORTIONS.map(|it| target.portions[it]));
    });
    let (finished, unfinished) = results.filter(|_| target.ends).split(|_| target.finishes);
    let colour = channels.map(|channel| channel.saturate(Channel::FORMAT));
    let ticket = Ticket { pass: target.ticket.pass.wrapping_add(1), ..target.ticket };
    (finished.map(|_| Finished { slot: ticket.slot, colour }), unfinished.map(|_| ticket))
}
