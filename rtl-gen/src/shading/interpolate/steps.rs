//! Divides a pixel's work into steps, each of which evaluates one varying word.

use super::corners::{SECONDARY_WORD, WORD, coordinate_word};
use super::weights::Pixel;
use crate::builder::*;
use crate::shading::each::each_set;
use crate::shading::stream::Index;
use isa::state::Coordinates;
use isa::{Config, choices};

choices! {
    /// What a step finds. All but the first find the primary colour too.
    pub enum Task: 2 {
        /// The secondary colour and the fog coordinate.
        Fog,
        /// A sampler's r, and the reciprocal of its q.
        Third,
        /// A projective sampler's s.
        First,
        /// What is left of a sampler's s and t.
        Rest,
    }
}

/// One clock of a pixel's work.
#[derive(Clone, Copy, Bundle)]
pub struct Step {
    /// A [`Task`].
    pub task: Value,
    pub sampler: Value,
    /// The number of the word that it evaluates.
    pub word: Value,
    /// Whether it ends the pixel.
    pub last: Value,
}

/// Each pixel once for each of its steps.
#[named]
pub fn sequence(config: &Config, pixels: Stream<Pixel>) -> Stream<(Pixel, Step)> {
    let of_sampler = |sampler| [Task::Third, Task::First, Task::Rest].map(|task| (task, sampler));
    let tasks = [(Task::Fog, 0)].into_iter().chain((0..config.samplers()).flat_map(of_sampler));
    let pixels = pixels.map(|pixel| {
        (pixel, concat(tasks.clone().map(|(task, sampler)| needs(&pixel, task, sampler))))
    });
    let steps = each_set(pixels.buffer(), |(_, needed)| needed);
    let table: Vec<_> = tasks.map(|(task, sampler)| describe(task, sampler)).collect();
    steps
        .map(|((pixel, _), it)| (pixel, Step { last: it.last, ..it.index.pick(&table) }))
        .register()
}

fn describe(task: Task, sampler: usize) -> Step {
    let word = match task {
        Task::Fog => SECONDARY_WORD,
        Task::Third => coordinate_word(sampler) + 1,
        Task::First | Task::Rest => coordinate_word(sampler),
    };
    Step {
        task: Value::choice(task),
        sampler: Value::constant(Index::FORMAT, sampler),
        word: Value::constant(WORD, word),
        last: lit(false),
    }
}

/// Whether a pixel has this task.
fn needs(pixel: &Pixel, task: Task, sampler: usize) -> Value {
    let (demand, used) = (pixel.plan.demands[sampler], pixel.plan.varyings.coordinates[sampler]);
    let covered = pixel.coverage.ne(0);
    let sampled = demand.present & covered | demand.detailed;
    match task {
        Task::Fog => covered & pixel.plan.varyings.secondary_and_fog,
        Task::Third => sampled & used.is_any([Coordinates::Volume, Coordinates::Projective]),
        Task::First => sampled & used.is(Coordinates::Projective),
        // A fragment without samplers still needs a step for its primary colour.
        Task::Rest => sampled | covered & (sampler == 0),
    }
}
