//! Gives the number of each vertex of a draw (GL 1.2.1, 2.8). One in two clocks.

use super::bursts::{BLOCK_WORDS, Run, WITHIN_WORD, bursts};
use crate::builder::*;
use crate::bus::reader;
use isa::command::{Draw, Indices, Mode};
use isa::config::Config;
use isa::field::U;
use isa::memory::WORD_BYTES;
use isa::records;

/// The name of its memory client.
pub const READER: &str = "indices";
/// How many words of indices are read ahead.
const READ_AHEAD: u32 = 2 * BLOCK_WORDS;

records! {
    /// A vertex of a draw.
    pub struct Numbered {
        /// Its number in the arrays.
        number: u32,
        /// The draw's mode.
        mode: Mode,
        /// How many vertices of the draw follow it, saturating.
        left: U<3>,
    }
}

/// Where the first index starts in its word, in bytes, and the size of an index.
fn layout(draw: Wires<Draw>) -> (Value, Value) {
    let size = draw.indices.is(Indices::Long).select(lit(size_of::<u32>()), lit(size_of::<u16>()));
    (draw.index_address.low(WITHIN_WORD) & !size.wrapping_sub(1), size)
}

/// The words that hold a draw's indices.
fn run(draw: Wires<Draw>) -> Run {
    let [short, long] = [size_of::<u16>(), size_of::<u32>()].map(|size| draw.count << size.ilog2());
    let bytes = draw.indices.is(Indices::Long).select(long, short);
    let words = (bytes + (layout(draw).0 + (WORD_BYTES - 1))) >> WITHIN_WORD;
    Run { first: draw.index_address >> WITHIN_WORD, words }
}

/// Takes `draws`, none of them empty, and gives their `vertices`.
#[named]
pub fn unit(_: &Config) -> Result<Unit> {
    Unit::build("vertex_index", || {
        let [to_read, draws] = stream_in::<Draw>("draws").fork();
        let runs = to_read.filter(|draw| !draw.indices.is(Indices::Counted)).map(run);
        let promised = reg(up_to(READ_AHEAD as usize));
        let requests = bursts(runs).register().gate(promised.le(READ_AHEAD - BLOCK_WORDS));
        let asked = requests.fires().select(requests.payload.words, 0);
        let words = reader(READER, requests).map(|word| word.data).fifo(READ_AHEAD as usize);
        promised.set(promised.wrapping_add(asked).wrapping_sub(words.fires()));

        // The draw counts down, and its base up if there are no indices.
        let draw = reg(zero::<Draw>()).no_reset();
        let place = reg(uint(WITHIN_WORD)).no_reset();
        let walking = reg(BIT);
        when(!walking, || {
            draws.receive(|next| {
                draw.set(Wires::<Draw> { count: next.count.wrapping_sub(1), ..next });
                place.set(layout(next).0);
                walking.set(true);
            });
        });

        let is_counted = draw.indices.is(Indices::Counted);
        let left = draw.count.saturate(zero::<Numbered>().left.format());
        let [short, long] = [u16::BITS, u32::BITS]
            .map(|bits| (place >> (bits / u8::BITS).ilog2()).pick(&words.payload.chunks(bits)));
        let index = is_counted.select(0, draw.indices.is(Indices::Long).select(long, short));
        let steps =
            Stream::new(walking & (is_counted | words.valid), (index, draw.base, draw.mode, left));
        when(steps.fires(), || {
            let next = place.wrapping_add(layout(draw).1);
            place.set(next);
            draw.count.decrement();
            walking.set(left.ne(0));
            when(is_counted, || draw.base.increment())
                .or_when(next.eq(0) | left.eq(0), || words.accept());
        });

        let vertices = steps.pipeline(|step, _| {
            let (index, base, mode, left) = step.register();
            Wires::<Numbered> { number: base.wrapping_add(index), mode, left }
        });
        stream_out::<Numbered>("vertices", vertices.mailbox());
        output::<bool>("idle", !walking);
    })
}
