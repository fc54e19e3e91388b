//! Encodes each dot as three TMDS symbols (DVI 1.0, 3.2.2). One dot a clock.

use rtl_gen::builder::*;

use super::{Dot, Symbols};

/// The symbols of the blank, for each value of a lane's two control bits.
const CONTROL: [u32; 4] = [0b11_0101_0100, 0b00_1010_1011, 0b01_0101_0100, 0b10_1010_1011];
const HALF: u32 = u8::BITS / 2;

/// The encoder. Its `symbols` cannot wait.
#[named]
pub fn unit() -> Result<Unit> {
    Unit::build("tmds", || {
        let dot = input::<Dot>("dot");
        let [red, green, blue] = dot.colour;
        let (syncs, none) = (concat([dot.hsync, dot.vsync]), Value::zero(uint(2)));
        let lanes = [(blue, syncs), (green, none), (red, none)].map(|(byte, control)| {
            let blank = control.pick(&CONTROL.map(lit));
            dot.is_visible.select(balance(smooth(byte), dot.is_visible), blank).register()
        });
        stream_out::<Symbols>("symbols", Stream::new(true, Wires::<Symbols> { lanes }));
    })
}

/// Codes each bit as a change or as none, whichever makes fewer. Returns the byte, and whether a
/// one is a change.
#[named]
fn smooth(byte: Value) -> (Value, Value) {
    let one_changes = ones(byte.bits(1..)).lt(HALF);
    let mut bits = byte.flags();
    for at in 1..bits.len() {
        bits[at] = bits[at] ^ bits[at - 1];
    }
    let coded = bits.into_iter().enumerate().map(|(at, bit)| bit ^ (!one_changes & (at % 2 == 1)));
    (concat(coded), one_changes)
}

/// Inverts the byte if that brings the line nearer to as many ones as zeros.
#[named]
fn balance((byte, one_changes): (Value, Value), is_visible: Value) -> Value {
    // Half of how many more ones than zeros have been sent since the blank.
    let disparity = reg(sint(4));
    let excess = ones(byte) - HALF;
    let is_even = disparity.eq(0) | excess.eq(0);
    let inverts = is_even.select(!one_changes, disparity.is_negative().eq(excess.is_negative()));
    let added = inverts.select(one_changes - excess, excess - !one_changes);
    disparity.set(is_visible.select(disparity.wrapping_add(added), 0));
    concat([inverts.select(!byte, byte), one_changes, inverts])
}

/// How many of up to eight bits are set, from a table for each four of them.
fn ones(bits: Value) -> Value {
    let table = |part: Value| {
        let counts: Vec<_> = (0..1_u32 << part.width()).map(|it| lit(it.count_ones())).collect();
        part.pick(&counts)
    };
    table(bits.low(HALF)) + table(bits.bits(HALF..))
}
