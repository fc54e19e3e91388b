//! Passes on to shading what survives the early tests: one quad a clock, and each primitive as soon
//! as one of its quads has. Only then are its varying words read. The other primitives are dropped.

use isa::Config;
use isa::bin::{MAX_PRIMITIVE_WORDS, VARYINGS_START};
use isa::stream::{MAX_BURST_WORDS, Primitive, Quad};

use super::flow::{PRIMITIVES_QUEUED, lend, read_words, scratch_burst, short_fifo, span};
use super::record::{Listed, ListedQuad, Pass, Survivors};
use crate::builder::*;
use crate::shading::{ShadingPrimitive, ShadingQuad};

/// How many quads may lie between their early tests and shading.
const SURVIVORS_QUEUED: usize = 64;
/// How many varying words may wait for shading.
const VARYINGS_QUEUED: usize = 512;
/// The most varying words of one primitive.
const MOST_VARYINGS: usize = (MAX_PRIMITIVE_WORDS - VARYINGS_START) as usize;

/// The dispatcher. While `rendering` is low, the next primitive will be a pass's first.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("dispatch", || {
        let survivors = stream_in::<Survivors>("survivors").buffer();
        let (survives, last) = (any(survivors.payload.pixels), survivors.payload.last);
        let opened = reg(BIT);
        when(survivors.fires(), || opened.set((opened | survives) & !last));
        let [verdicts, survivors] = survivors.map(|it| (it, survives & !opened)).fork();

        let quads = stream_in::<ListedQuad>("quads").map(|it| it.quad);
        let quads = quads.join(survivors.fifo(SURVIVORS_QUEUED).register());
        let (_, (Wires::<Survivors> { last: ends_quads, .. }, _)) = quads.payload;
        let quads_ended = reg(BIT);
        quads_ended.set(quads.fires() & ends_quads);
        let quads = quads.filter(|(_, (it, _))| any(it.pixels)).map(|(quad, (it, first))| {
            let coverage = quad.coverage.zip_with(it.pixels, |was, kept| kept.select(was, 0));
            Wires::<ShadingQuad> { quad: Wires::<Quad> { coverage, ..quad }, first }
        });
        stream_out::<ShadingQuad>("shading_quads", span(quads, config));

        let verdicts = verdicts.filter(|_| !opened & (survives | last)).map(|_| survives);
        let listed = stream_in::<Listed>("listed");
        let [quads_open, primitives_open] = reg([Value::zero(up_to(SURVIVORS_QUEUED * 2)); 2]);
        quads_open.count(listed.fires(), quads_ended);
        let arrived = listed.fires();
        let [for_shading, for_varyings] = listed.fork();
        let [shaded, fetched] = verdicts.fork().map(|it| it.fifo(PRIMITIVES_QUEUED).mailbox());
        primitives_open.count(arrived, pass_primitives(for_shading, shaded, config));
        fetch_varyings(for_varyings, fetched, config);
        output::<bool>("idle", quads_open.eq(0) & primitives_open.eq(0));
    })
}

/// Passes on or drops each primitive. Says when it is done with one.
#[named]
fn pass_primitives(
    listed: Stream<Wires<Listed>>,
    verdicts: Stream<Value>,
    config: &Config,
) -> Value {
    let listed = listed.map(|Wires::<Listed> { primitive: it, .. }| {
        (it.state, it.varyings, it.shape, it.corners, it.area)
    });
    let judged = lend(short_fifo(listed, PRIMITIVES_QUEUED, config)).join(verdicts);
    let ended = reg(BIT);
    ended.set(judged.fires());

    let fresh = reg(BIT);
    let primitives = lend(judged.filter(|(_, is_shaded)| is_shaded)).map(|(primitive, _)| {
        let (state, varyings, shape, corners, area) = primitive;
        let rest = zero::<Primitive>();
        let primitive = Wires::<Primitive> { state, varyings, shape, corners, area, ..rest };
        Wires::<ShadingPrimitive> { primitive, fresh }
    });
    when(!input::<bool>("rendering"), || fresh.set(true))
        .or_when(primitives.fires(), || fresh.set(false));
    stream_out::<ShadingPrimitive>("shading_primitives", primitives);
    ended
}

/// Reads the varying words of each primitive that is shaded, as far as there is room for them.
#[named]
fn fetch_varyings(listed: Stream<Wires<Listed>>, verdicts: Stream<Value>, config: &Config) {
    let runs = listed.map(|it| (it.varyings_start, it.varying_words)).fifo(PRIMITIVES_QUEUED);
    let runs = runs.join(verdicts).filter(|(_, is_shaded)| is_shaded).map(|(run, _)| run);
    let (start, left) = reg(runs.payload).no_reset();
    let (is_asking, promised) = (reg(BIT), reg(up_to(VARYINGS_QUEUED)));
    let has_room =
        promised.le(VARYINGS_QUEUED - MOST_VARYINGS - MAX_BURST_WORDS as usize).register();
    when(!is_asking & has_room, || {
        runs.receive(|run| ((start, left), is_asking).set((run, lit(true))));
    });
    let words = left.min(MAX_BURST_WORDS);
    let bursts = Stream::new(is_asking, scratch_burst(input::<Pass>("pass").scratch, start, words));
    when(bursts.fires(), || {
        (start, left)
            .set((start.wrapping_add(MAX_BURST_WORDS), left.wrapping_sub(MAX_BURST_WORDS)));
        is_asking.set(left.gt(MAX_BURST_WORDS));
    });
    let asked = bursts.fires().select(words, 0);
    let varyings = read_words("list_varyings", bursts).block_fifo(VARYINGS_QUEUED);
    let has_left = reg(BIT);
    has_left.set(varyings.fires());
    promised.set(promised.wrapping_add(asked).wrapping_sub(has_left));
    stream_out::<u64>("shading_varyings", span(varyings, config));
}
