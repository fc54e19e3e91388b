//! Writes and fills: the requests that change memory. A write unpacks its steps a byte at a time,
//! and stores each word as a burst of its own. A fill stores full bursts, a word in two clocks.

use isa::memory::WORD_BYTES;
use isa::stream::{Burst, MAX_BURST_WORDS, WriteWord};
use link::protocol::{HISTORY_QUADS, MAX_RUN_BYTES, QUAD_BYTES, Repeat, Run};
use rtl_gen::builder::*;
use rtl_gen::bus;

use super::request::Request;

/// The most bursts that await their answer.
const IN_FLIGHT: usize = 4;

/// Runs the request from a pulse of `writes` or `fills`. Gives the pulse when all is in memory.
#[named]
pub fn run(request: &Request, writes: Value, fills: Value) -> Value {
    let [dormant, decoding, fetching, placing, advancing, asking, storing, stored, draining] =
        states();
    let count = request.count;
    let [is_fill, is_closing, skips, repeats] = reg([lit(false); 4]);
    let (strobes, more) = (reg([lit(false); WORD_BYTES as usize]), reg(up_to(MAX_RUN_BYTES - 1)));
    let history = lut_ram(HISTORY_QUADS * QUAD_BYTES, u8::FORMAT);
    let (newest, source) = (reg(history.address_format()), reg(history.address_format()));
    let remembered = history.peek(source).register();
    let (asker, bursts) = channel(zero::<Burst>());
    let (storer, words) = channel(zero::<WriteWord>());
    let in_flight = reg(up_to(IN_FLIGHT));
    let is_burst_over = reg(BIT);

    dormant.during(|| {
        (is_fill, is_closing).set((fills, lit(false)));
        strobes.set([fills; WORD_BYTES as usize]);
        when(writes, || decoding.enter());
        when(fills, || asking.enter());
    });
    decoding.during(|| {
        when(request.has_ended, || {
            is_closing.set(true);
            when(any(strobes), || asking.enter()).otherwise(|| draining.enter());
        })
        .otherwise(|| {
            request.take(|step| {
                let (run, repeat) = (unpack::<Run>(step), unpack::<Repeat>(step));
                let whole_quad = lit(QUAD_BYTES - 1);
                (repeats, skips).set((run.is_repeat, !run.is_repeat & run.skips));
                more.set(
                    run.is_repeat.select(concat([whole_quad, repeat.more_quads]), run.more_bytes),
                );
                source.set(newest.wrapping_add(!repeat.later_quads << QUAD_BYTES.ilog2()));
                fetching.enter();
            });
        });
    });
    fetching.during(|| {
        when(repeats | skips, || placing.enter()).otherwise(|| {
            request.take(|_| placing.enter());
        });
    });
    placing.during(|| {
        when(!skips, || {
            let byte = repeats.select(remembered, request.taken);
            request.place(byte);
            for (lane, &strobe) in strobes.iter().enumerate() {
                when(request.lane().eq(lane), || strobe.set(true));
            }
            history.write(newest, byte);
            newest.increment();
            source.increment();
        });
        let completes = request.lane().eq(WORD_BYTES - 1) & (!skips | any(strobes));
        when(completes, || asking.enter()).otherwise(|| advancing.enter());
    });
    advancing.during(|| {
        request.next_byte();
        more.decrement();
        when(more.eq(0), || decoding.enter()).otherwise(|| fetching.enter());
    });

    // A fill's first burst is the odd one.
    let odd_words = count.low(MAX_BURST_WORDS.ilog2());
    let burst_words = is_fill.select(concat([odd_words, odd_words.eq(0)]), 1);
    when(asking.active() & in_flight.lt(IN_FLIGHT), || {
        let burst = Wires::<Burst> { address: request.word(), words: burst_words };
        asker.send(burst, || storing.enter());
    });
    storing.during(|| {
        is_burst_over.set(odd_words.eq(1));
        let word = Wires::<WriteWord> { data: request.value, strobes: concat(strobes) };
        storer.send(word, || stored.enter());
    });
    stored.during(|| {
        when(is_fill, || {
            request.next_word();
            count.decrement();
            when(request.is_last, || draining.enter())
                .or_when(is_burst_over, || asking.enter())
                .otherwise(|| storing.enter());
        })
        .otherwise(|| {
            strobes.set([lit(false); WORD_BYTES as usize]);
            when(is_closing, || draining.enter()).otherwise(|| advancing.enter());
        });
    });
    let (asked, done) = (bursts.fires(), reg(BIT));
    in_flight.count(asked, bus::writer("link_write", bursts, words));
    done.set(draining.active() & in_flight.eq(0));
    when(draining.active() & in_flight.eq(0), || dormant.enter());
    done
}
