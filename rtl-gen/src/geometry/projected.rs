//! Reads [projected draws](isa::projected), in place of the vertex stage, clipping and projection.
//!
//! It takes two bits a clock, far more than a link carries.
//! A job stays at the input until all of it has left the geometry half.

use isa::Config;
use isa::format::{
    BlockAddress, CHANNEL_ONE, Depth, Digits, Perspective, Scaled, VertexChannel, Window,
};
use isa::memory::{BLOCK_BYTES, WORD_BYTES};
use isa::projected::{Join, Slot, Tag};
use isa::state::GeometryState;
use isa::stream::{Burst, ProjectedJob};
use isa::vertex::Output;

use super::clip::lanes::{Cursor, Needs};
use super::records::{Joined, Lane, LaneName, Parcel, W, is_position, padded};
use super::state::{self, READER};
use crate::builder::*;
use crate::bus;
use crate::scaled::{self, literal};

/// The bits that it takes at a time. Every number in a draw has a whole number of them.
const STEP: u32 = Tag::BITS;
/// The bits of 1/w that a draw holds.
const INVERSE_W_BITS: u32 = Perspective::FRACTION + Scaled::SCALE_BITS;
const BLOCK_WORDS: usize = (BLOCK_BYTES / WORD_BYTES) as usize;

/// Turns `jobs` into `projected` parcels, and gives the `state` that goes with them. `starts` is
/// set before each job's first parcel. `drained` says that the units after it are empty.
#[named]
pub fn unit(_: &Config) -> Result<Unit> {
    Unit::build("projected", || {
        let jobs = stream_in::<ProjectedJob>("jobs");
        let Wires::<ProjectedJob> { draw, geometry, .. } = jobs.payload;
        let [waiting, loading, choosing, tagging, reading, sending, draining, leaving] = states();
        let (state, is_loaded, steps) = read(geometry, draw.address, loading.active());
        let cursor = Cursor::new(&Needs::projected(&state));
        let (name, left) = (cursor.name, reg(draw.count).no_reset());
        let (slot, has_wrapped) = (reg(Slot::FORMAT), reg(BIT));

        waiting.during(|| {
            (left, slot, has_wrapped).set((draw.count, lit(0), lit(false)));
            when(jobs.valid, || loading.enter());
        });
        when(is_loaded, || choosing.enter());
        choosing.during(|| when(left.eq(0), || draining.enter()).otherwise(|| tagging.enter()));

        let tag = reg(zero::<Tag>()).no_reset();
        let is_vertex = tag.is(Tag::Vertex);
        let parts = reg([steps.payload; (u32::BITS / STEP) as usize]).no_reset();
        let index = reg(up_to(parts.len() - 1));
        tagging.during(|| {
            steps.receive(|step| {
                tag.set(step);
                left.decrement();
                reading.enter();
            });
        });
        // No number is so short that the clock by which this is late could matter.
        let last_index = is_vertex.select(last_part(name), last_of(Join::BITS)).register();
        reading.during(|| {
            steps.receive(|step| {
                for (at, part) in parts.into_iter().enumerate() {
                    when(index.eq(at), || part.set(step));
                }
                index.increment();
                when(index.eq(last_index), || sending.enter());
            });
        });

        let Wires::<Join> { corners, provoking, boundaries, restart } =
            unpack::<Join>(parts.pack());
        let corners = padded(tag, corners);
        let primitive = Wires::<Joined> { figure: tag, corners, provoking, boundaries, restart };
        let lane = Wires::<Lane> { slot, name, value: value_of(name, parts.pack()) };
        let is_filled = all(corners.into_iter().chain([provoking]).map(|it| it.lt(slot)));
        let parcel = Wires::<Parcel> { is_primitive: !is_vertex, lane, primitive };
        let parcels = Stream::new(sending.active(), (parcel, is_vertex | has_wrapped | is_filled));
        when(parcels.fires(), || {
            index.set(0);
            when(is_vertex, || cursor.advance());
            when(is_vertex & !cursor.is_last, || reading.enter()).otherwise(|| choosing.enter());
            when(is_vertex & cursor.is_last, || {
                slot.increment();
                has_wrapped.set(has_wrapped | (!slot).eq(0));
            });
        });
        let parcels = parcels.mailbox();
        let is_drained = (input::<bool>("drained") & !parcels.valid).register();
        when(draining.active() & is_drained, || leaving.enter());
        leaving.during(|| {
            jobs.accept();
            waiting.enter();
        });

        stream_out::<Parcel>("projected", parcels.filter(|(_, is_kept)| is_kept).map(|it| it.0));
        output::<GeometryState>("state", state);
        output::<bool>("starts", loading.active());
    })
}

fn last_of(bits: u32) -> Value {
    lit(bits / STEP - 1)
}

/// The index of a lane's last step.
fn last_part(name: Wires<LaneName>) -> Value {
    let position = [Window::BITS, Window::BITS, Depth::BITS, INVERSE_W_BITS].map(last_of);
    let cases = [
        (name.output.is(Output::Position), name.index.pick(&position)),
        (name.output.is_any(Output::COLOURS), last_of(VertexChannel::BITS)),
    ];
    first_of(cases, last_of(Scaled::BITS))
}

/// A lane as projection would give it. The bits above a short one's own may be anything.
#[named]
fn value_of(name: Wires<LaneName>, bits: Value) -> Value {
    let (is_w, is_colour) = (is_position(name, W), name.output.is_any(Output::COLOURS));
    let is_scaled = is_w | !is_colour & !name.output.is(Output::Position);
    let [is_w, is_colour, is_scaled] = [is_w, is_colour, is_scaled].register();

    let inverse_w = bits.low(INVERSE_W_BITS) << (Digits::FRACTION - Perspective::FRACTION);
    let value = is_w.select(inverse_w, bits);
    let (guard, whole) = (bits.low(VertexChannel::FRACTION), bits.bits(VertexChannel::FRACTION..));
    let is_full = is_colour & whole.low(u8::BITS).eq(CHANNEL_ONE);
    let value = concat([is_full.select(0, value.low(guard.width())), value.bits(guard.width()..)]);
    (is_scaled & scaled::is_zero(value)).select(literal(Scaled::ZERO), value)
}

/// The state at `geometry`, which is read while `loading` is set, and the pulse that must end that.
/// Then the bits from `address` on, for which a block is read whenever one is wanted.
#[named]
fn read(
    geometry: Value,
    address: Value,
    loading: Value,
) -> (Wires<GeometryState>, Value, Stream<Value>) {
    let (word_steps, block_log2) = ((u64::BITS / STEP).ilog2(), BLOCK_BYTES.ilog2());
    let first = address >> WORD_BYTES.ilog2() << word_steps;
    let at = reg(first).no_reset();
    let (within, block) = (at.low(word_steps + BLOCK_WORDS.ilog2()), at.top(BlockAddress::BITS));
    let words = lut_ram(BLOCK_WORDS, u64::FORMAT);
    let word = words.peek(within >> word_steps);

    let [empty, asking, filling, full] = states();
    let steps = Stream::new(full.active(), at.low(word_steps).pick(&word.chunks(STEP)));
    when(steps.fires(), || {
        at.increment();
        when((!within).eq(0), || empty.enter());
    });
    when(empty.active() & steps.ready | (empty.active() | full.active()) & loading, || {
        asking.enter()
    });
    when(loading, || at.set(first));

    let address = loading.select(geometry >> block_log2, block) << block_log2;
    let count = loading.select(lit(state::WORDS), lit(BLOCK_WORDS));
    let bursts = Stream::new(asking.active(), Wires::<Burst> { address, words: count });
    let filled = reg(words.address_format());
    when(bursts.fires(), || {
        filled.set(0);
        filling.enter();
    });
    let arriving = bus::reader(READER, bursts);
    arriving.receive(|word| {
        words.write(filled, word.data);
        filled.increment();
        when(word.last, || when(loading, || empty.enter()).otherwise(|| full.enter()));
    });
    let is_state = arriving.valid & loading;
    (state::collect(is_state, arriving.payload.data).base, is_state & arriving.payload.last, steps)
}
