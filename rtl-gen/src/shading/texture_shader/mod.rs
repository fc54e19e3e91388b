//! The texture shader (NV_texture_shader, 3.8.13).
//!
//! ```text
//! lookups -> fill -> run -> drain -> texels
//!                   |   ^
//!               asked   answers
//! ```
//!
//! A dependent read waits for the texture unit, so whole quads gather in batches, and a batch runs
//! one stage at a time. Meanwhile the next batch fills, and the last drains. A stage takes a clock a
//! pixel, or three if it has terms, and then the texture unit's latency. An idle one takes none.
//!
//! The lookups of a state without a shader go straight to the texture unit, one a clock, once the
//! batches have drained.

mod actions;
mod batch;
mod reading;
mod run;

use super::blocks::{Blocks, state_port};
use super::stream::{ExtendedLookup, ExtendedTexel, Lookup, Part, StateWord, Texel};
use crate::builder::*;
use batch::{BANKS, Store};
use isa::Config;
use isa::shader::{ExtendedShading, ShaderStage};

/// The stream of the words of [`ShaderStage`]s, wherever a unit has one.
pub const STAGES: &str = "shader_stages";
/// Holds the count of the lookups that the texture unit can have under way.
const UNDER_WAY: Format = uint(11);

/// The unit.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("texture_shader", || {
        let heads = Blocks::<ExtendedShading>::in_luts(&state_port(), Part::Head, 1);
        let stage_words = stream_in::<StateWord>(STAGES);
        stage_words.accept();
        let stages = Blocks::<ShaderStage>::in_luts(&stage_words, Part::Stage, config.samplers());
        let lookups = stream_in::<ExtendedLookup>("lookups").map(|it| {
            let head = heads.peek(it.lookup.slot);
            (it, head.base.sampler_count.min(config.samplers()), head.has_shader)
        });
        let (shaded, plain) = lookups.buffer().split(|it| it.2);

        let (plain_due, batches_due) = (reg(UNDER_WAY), reg(up_to(BANKS)));
        let (store, is_running) = (Store::new(), wire(BIT));
        let shaded = shaded.map(|it| (it.0, it.1)).gate(plain_due.eq(0) & batches_due.lt(BANKS));
        let (batches, is_filling) = store.fill(shaded, is_running);
        let closes = batches.fires();
        let batches = batches.fifo(BANKS);
        is_running.set(batches.valid);

        let plain = plain.map(|it| it.0.lookup).gate(!is_filling & batches_due.eq(0));
        let (plain_answers, answers) = stream_in::<Texel>("answers").split(|_| plain_due.ne(0));
        plain_due.count(plain.fires() & plain.payload.covered, plain_answers.fires());
        let (asked, finished) = run::run(batches, answers, &stages, &store);
        let (drained, ends) = store.drain(finished.fifo(BANKS), &stages);
        batches_due.count(closes, ends);

        let plain_texels = plain_answers.map(|colour| {
            fit::<ExtendedTexel>(Wires::<ExtendedTexel> { colour, rejects: lit(false) })
        });
        stream_out::<Lookup>("asked", Stream::merge([plain, asked]).buffer());
        stream_out::<ExtendedTexel>("texels", Stream::merge([plain_texels, drained]).buffer());
    })
}
