//! The bytes that a request asks for: of memory, which is read a word at a time, of a register, of
//! the noted outcome or of the board's description.

use isa::Config;
use isa::memory::WORD_BYTES;
use isa::register::{Outcome, REGISTER_BYTES};
use isa::stream::Burst;
use link::protocol::{Operation, description};
use rtl_gen::builder::*;
use rtl_gen::bus;

use super::Piece;
use super::control::Control;
use super::request::Request;

/// Replies from a pulse of `starts`. Also gives the pulse at the reply's end.
#[named]
pub fn run(
    config: &Config,
    request: &Request,
    control: Control,
    starts: Value,
) -> (Stream<Piece>, Value) {
    let [mute, locating, requesting, picking, picked, telling, told] = states();
    let is_memory = request.is(Operation::Read);
    let (asker, bursts) = channel(zero::<Burst>());
    let fetched = bus::reader("link_read", bursts).map(|word| word.data).mailbox();
    let (teller, replies) = channel(Piece::zero());

    let mut text = description(config).into_bytes();
    text.resize((text.len() + 1).next_power_of_two(), 0);
    let text = rom(u8::FORMAT, text);
    let byte_of = |bits: Value, bytes: u32| {
        let bytes: Vec<Value> = bits.fit(uint(bytes * u8::BITS)).chunks(u8::BITS);
        request.address.wrap(up_to(bytes.len() - 1)).pick(&bytes)
    };
    let of_memory = byte_of(fetched.payload, WORD_BYTES).register();
    let of_text = text.peek(request.address.wrap(text.address_format())).register();
    let of_outcome = byte_of(pack::<Outcome>(control.outcome), Outcome::BYTES as u32);
    let of_register = byte_of(control.register, REGISTER_BYTES);
    let of_core = request.is(Operation::Wait).select(of_outcome, of_register).register();
    let sources = [(is_memory, of_memory), (request.is(Operation::Describe), of_text)];
    let reply_byte = first_of(sources, of_core).register();

    when(mute.active() & starts, || locating.enter());
    locating.during(|| {
        when(is_memory & !fetched.valid, || requesting.enter()).otherwise(|| picking.enter());
    });
    requesting.during(|| {
        asker.send(Wires::<Burst> { address: request.word(), words: lit(1) }, || picking.enter());
    });
    when(picking.active() & (fetched.valid | !is_memory), || picked.enter());
    picked.during(|| telling.enter());
    telling
        .during(|| teller.send(Piece { byte: reply_byte, last: request.is_last }, || told.enter()));
    told.during(|| {
        request.next_byte();
        request.count.decrement();
        when(request.is_last | request.lane().eq(WORD_BYTES - 1), || fetched.accept());
        when(request.is_last, || mute.enter()).otherwise(|| locating.enter());
    });
    (replies, told.active() & request.is_last)
}
