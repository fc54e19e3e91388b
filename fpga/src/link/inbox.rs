//! Holds requests until their turn. Each number in the window has a slot of block RAM, which a frame
//! fills as it arrives unless the slot is held already. Only an intact frame makes it held.

use link::protocol::{CHECK_BYTES, Head, MAX_FRAME_BYTES, Operation, Status, WINDOW};
use rtl_gen::builder::*;

use super::Piece;
use super::frame::Unframed;

/// Where a frame's operation lies.
const OPERATION_AT: usize = Head::BYTES - Operation::BYTES;

/// The requests, and what a [`Status`] says of them.
pub struct Inbox {
    /// Each request from its operation on. A hello comes as one too, and drops those that wait.
    pub requests: Stream<Piece>,
    /// A pulse for each intact frame.
    pub intact: Value,
    /// A pulse for each other that is as long as a head.
    pub damaged: Value,
    pub session: Value,
    pub opening: Value,
    pub stamp: Value,
    pub held: Value,
    pub next: Value,
}

/// `finished` is the pulse that ends a request. The next is offered only after it.
#[named]
pub fn hold(frames: Unframed, finished: Value) -> Inbox {
    let Wires::<Status> { session, opening, stamp, next, .. } = zero::<Status>();
    let (session, opening, stamp, next) = reg((session, opening, stamp, next));
    let held = reg([lit(false); WINDOW]);
    let slot_of = |sequence: Value| sequence.low(WINDOW.ilog2());
    let slots = block_ram(WINDOW * (MAX_FRAME_BYTES + 1), u8::FORMAT, Collision::Garbage);
    let last_places = lut_ram(WINDOW, u8::FORMAT);

    let place = reg(up_to(MAX_FRAME_BYTES));
    let [is_wanted, has_head, too_long] = reg([lit(false); 3]);
    let head_bytes = reg([zero::<u8>(); Head::BYTES]).no_reset();
    let head = unpack::<Head>(concat(head_bytes));
    let in_window = head.sequence.wrapping_sub(next).lt(WINDOW).register();
    let is_held = slot_of(head.sequence).pick(&held).register();
    let was_opening = opening.register();
    when(frames.contents.valid, || {
        for (at, &byte) in head_bytes.iter().enumerate() {
            when(place.eq(at), || byte.set(frames.contents.byte));
        }
        when(place.eq(OPERATION_AT - 1), || is_wanted.set(in_window & !is_held & !was_opening));
        when(place.eq(Head::BYTES + CHECK_BYTES - 1), || has_head.set(true));
        when(place.eq(MAX_FRAME_BYTES), || too_long.set(true));
        when(is_wanted, || {
            slots.write(concat([place, slot_of(head.sequence)]), frames.contents.byte)
        });
        place.increment();
    });
    let is = |operation: Operation| head.operation.eq(Value::choice(operation)).register();
    let (is_hello, is_poll) = (is(Operation::Hello), is(Operation::Poll));
    let [intact, damaged, commits] = reg([lit(false); 3]);
    let ends_intact = frames.ends & frames.checks & has_head & !too_long;
    intact.set(ends_intact);
    damaged.set(frames.ends & has_head & !ends_intact);
    commits.set(ends_intact & is_wanted & !is_hello & !is_poll);
    let last_place = place.wrapping_sub(CHECK_BYTES + 1).register();
    when(frames.ends, || {
        place.set(0);
        [is_wanted, has_head, too_long].set([lit(false); 3]);
    });

    let [looking, choosing, offering, running] = states();
    let (cursor, is_greeting) = (reg(place.format()).no_reset(), reg(BIT));
    let (sender, places) = channel((cursor, is_greeting));
    let is_next_held = slot_of(next).pick(&held).register();
    let end = last_places.peek(slot_of(next)).register();
    looking.during(|| choosing.enter());
    choosing.during(|| {
        cursor.set(OPERATION_AT);
        is_greeting.set(opening);
        when(opening | is_next_held, || offering.enter());
    });
    offering.during(|| {
        let last = is_greeting | cursor.eq(end);
        sender.send((cursor, last), || {
            cursor.increment();
            when(last, || running.enter());
        });
    });
    let requests = places.mailbox().pipeline(|(cursor, last), _| {
        let byte = slots.read(concat([cursor, slot_of(next)])).register();
        Piece { byte: is_greeting.select(Value::choice(Operation::Hello), byte), last }
    });

    when(finished, || {
        next.set(is_greeting.select(0, next.wrapping_add(1)));
        when(is_greeting, || opening.set(false));
        looking.enter();
    });
    when(commits, || last_places.write(slot_of(head.sequence), last_place));
    for (slot, &held) in held.iter().enumerate() {
        when(commits & slot_of(head.sequence).eq(slot), || held.set(true));
        when(finished & (is_greeting | slot_of(next).eq(slot)), || held.set(false));
    }
    when(intact, || {
        stamp.set(head.stamp);
        when(is_hello, || (session, opening).set((head.sequence.low(session.width()), lit(true))));
    });
    let requests = requests.mailbox();
    Inbox { requests, intact, damaged, session, opening, stamp, held: concat(held), next }
}
