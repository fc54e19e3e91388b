//! Passes on to shading what survives the early tests: one quad a clock, and each primitive with
//! its varying words as soon as one of its quads has. The other primitives are dropped.

use isa::Config;
use isa::stream::{Primitive, Quad};

use super::flow::{PRIMITIVES_QUEUED, cut, lend, short_fifo, span};
use super::record::{Listed, ListedQuad, Survivors};
use crate::builder::*;
use crate::shading::{ShadingPrimitive, ShadingQuad};

/// How many quads may lie between their early tests and shading.
const SURVIVORS_QUEUED: usize = 64;

/// The dispatcher. While `binning` is high, the next primitive will be a pass's first.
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
        let [quads_open, words_open] = reg([Value::zero(up_to(SURVIVORS_QUEUED * 2)); 2]);
        quads_open.count(listed.fires(), quads_ended);
        let arrived = listed.fires();
        let words_ended =
            pass_primitives(listed, verdicts.fifo(PRIMITIVES_QUEUED).mailbox(), config);
        words_open.count(arrived, words_ended);
        output::<bool>("idle", quads_open.eq(0) & words_open.eq(0));
    })
}

/// Passes on or drops each primitive and its words. Says when it is done with one.
#[named]
fn pass_primitives(
    listed: Stream<Wires<Listed>>,
    verdicts: Stream<Value>,
    config: &Config,
) -> Value {
    let listed = listed.map(|Wires::<Listed> { primitive: it, varying_words, .. }| {
        ((it.state, it.varyings, it.shape, it.corners, it.area), varying_words)
    });
    let judged = lend(short_fifo(listed, PRIMITIVES_QUEUED, config)).join(verdicts);
    let [primitives, counts] = judged.fork();

    let fresh = reg(BIT);
    let primitives =
        lend(primitives.filter(|(_, is_shaded)| is_shaded)).map(|((primitive, _), _)| {
            let (state, varyings, shape, corners, area) = primitive;
            let rest = zero::<Primitive>();
            let primitive = Wires::<Primitive> { state, varyings, shape, corners, area, ..rest };
            Wires::<ShadingPrimitive> { primitive, fresh }
        });
    when(input::<bool>("binning"), || fresh.set(true))
        .or_when(primitives.fires(), || fresh.set(false));
    stream_out::<ShadingPrimitive>("shading_primitives", primitives);

    let counts = counts.map(|((_, words), is_shaded)| (words, is_shaded)).mailbox();
    let ended = reg(BIT);
    ended.set(counts.fires());
    let words = counts.repeat(|(words, _)| words).join(stream_in::<u64>("varyings"));
    let words = words.filter(|(((_, is_shaded), _), _)| is_shaded).map(|(_, word)| word);
    stream_out::<u64>("shading_varyings", cut(words, config));
    ended
}
