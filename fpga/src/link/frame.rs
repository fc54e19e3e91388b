//! Frames: flags, escapes and the CRC, which takes a clock a bit.

use link::protocol::{CHECK_BYTES, ESCAPE, FLAG, IDLE, RESERVED, TOGGLE};
use rtl_gen::builder::*;

use super::{Arrival, Piece};

/// Ethernet's polynomial, lowest power in the highest bit.
const POLYNOMIAL: u32 = 0xedb8_8320;
/// What the remainder is after an intact frame and its CRC.
const RESIDUE: u32 = 0xdebb_20e3;

/// What is on a line.
#[derive(Clone, Copy, Bundle)]
pub struct Unframed {
    /// A frame's bytes, with its CRC.
    pub contents: Arrival,
    /// The pulse that ends a frame.
    pub ends: Value,
    /// Whether its CRC is then right.
    pub checks: Value,
}

fn divided(remainder: Value, feedback: Value) -> Value {
    (remainder >> 1) ^ feedback.select(lit(POLYNOMIAL), 0)
}

fn toggled(byte: Value, toggles: Value) -> Value {
    byte ^ toggles.select(lit(TOGGLE), 0)
}

#[named]
pub fn unframe(line: Arrival) -> Unframed {
    let [escaped, arrives, ends] = reg([lit(false); 3]);
    let content = reg(u8::FORMAT).no_reset();
    when(line.valid & line.byte.ne(IDLE), || {
        escaped.set(line.byte.eq(ESCAPE));
        content.set(toggled(line.byte, escaped));
    });
    arrives.set(line.valid & !any(RESERVED.map(|it| line.byte.eq(it))));
    ends.set(line.valid & line.byte.eq(FLAG));

    let (undivided, steps) = (reg(u8::FORMAT).no_reset(), reg(u8::FORMAT));
    undivided.set(arrives.select(content, undivided >> 1));
    steps.set(arrives.select(lit(u8::MAX), steps >> 1));
    let heard_crc = reg(u32::FORMAT).no_reset();
    when(steps.bit(0), || heard_crc.set(divided(heard_crc, heard_crc.bit(0) ^ undivided.bit(0))));
    when(ends, || heard_crc.set(u32::MAX));
    let checks = heard_crc.eq(RESIDUE).register();
    Unframed { contents: Arrival { valid: arrives, byte: content }, ends, checks }
}

#[named]
pub fn enframe(pieces: Stream<Piece>) -> Stream<Value> {
    let (line, framed) = channel(u8::FORMAT);
    let [between, taking, dividing, escaping, sending, closing] = states();
    let (sent_crc, leaving) = (reg(u32::FORMAT).no_reset(), reg(u8::FORMAT).no_reset());
    let (turns, check_bytes) = (reg(up_to(7)), reg(up_to(CHECK_BYTES)));
    let has_ended = reg(BIT);

    between.during(|| {
        sent_crc.set(u32::MAX);
        (has_ended, check_bytes).set((lit(false), lit(0)));
        when(pieces.valid, || line.send(lit(FLAG), || taking.enter()));
    });
    taking.during(|| {
        when(has_ended, || {
            leaving.set(!sent_crc.low(u8::BITS));
            check_bytes.increment();
            dividing.enter();
        })
        .otherwise(|| {
            pieces.receive(|piece| {
                (leaving, has_ended).set((piece.byte, piece.last));
                dividing.enter();
            });
        });
    });
    dividing.during(|| {
        // The byte turns full circle. Without feedback, the CRC's next byte comes down.
        sent_crc.set(divided(sent_crc, check_bytes.eq(0) & (sent_crc.bit(0) ^ leaving.bit(0))));
        leaving.set(concat([leaving.bits(1..), leaving.bit(0)]));
        turns.increment();
        when(turns.eq(u8::BITS - 1), || escaping.enter());
    });
    escaping.during(|| {
        when(any(RESERVED.map(|it| leaving.eq(it))), || {
            line.send(lit(ESCAPE), || {
                leaving.set(leaving ^ TOGGLE);
                sending.enter();
            });
        })
        .otherwise(|| sending.enter());
    });
    sending.during(|| {
        line.send(leaving, || {
            when(check_bytes.eq(CHECK_BYTES), || closing.enter()).otherwise(|| taking.enter());
        });
    });
    closing.during(|| line.send(lit(FLAG), || between.enter()));
    framed.mailbox()
}
