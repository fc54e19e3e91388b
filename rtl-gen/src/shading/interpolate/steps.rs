//! Divides quads into pixels, and a pixel's work into steps.

use super::corners::{SECONDARY_WORD, WORD, coordinate_word};
use super::outline::Outlines;
use crate::builder::*;
use crate::shading::each::each_set;
use crate::shading::stream::{Demand, Plan, ShadingQuad};
use crate::shading::turns::Turns;
use isa::config::Feature;
use isa::state::Coordinates;
use isa::{Config, choices};
use std::array::from_fn;

choices! {
    /// What a clock finds. All but the first find the primary colour too.
    pub enum Task: 3 {
        /// The secondary colour and the fog coordinate.
        Fog,
        /// The reciprocal of a sampler's q, where there is one lane.
        Divisor,
        /// A sampler's r. A second lane finds the reciprocal of its q.
        Third,
        /// A sampler's s, if it is projective or there is one lane.
        First,
        /// What is left of a sampler's s and t.
        Rest,
    }
}

/// The tasks of a sampler's step, where it takes turns on one lane.
const IN_TURN: [Task; 4] = [Task::Divisor, Task::Third, Task::First, Task::Rest];

/// A fragment, or a pixel that serves only for the level of detail.
#[derive(Clone, Copy, Bundle)]
pub struct Pixel {
    plan: Wires<Plan>,
    /// Where its primitive is.
    pub place: Value,
    /// Its column and row.
    position: [Value; 2],
    coverage: Value,
    covered: Value,
    /// Whether it is the quad's first fragment.
    leads: Value,
    /// With the texture shader, whether it is the quad's last.
    ends_quad: Option<Value>,
    /// Each edge function at the quad's pixel 0, and its change from there.
    pub edges: [[Value; 2]; 2],
}

/// A part of a pixel's work.
#[derive(Clone, Copy, Bundle)]
pub struct Step {
    /// A [`Task`].
    task: Value,
    sampler: Value,
    /// Whether it ends the pixel.
    last: Value,
}

/// What is evaluated in a clock.
#[derive(Clone, Copy, Bundle)]
pub struct Job {
    pub place: Value,
    /// The number of the varying word.
    pub word: Value,
    /// The half of that word that the first lane takes.
    pub half: Value,
    /// Whether the first lane is divided by q.
    pub projective: Value,
    /// Whether the last lane has q.
    pub has_q: Value,
}

/// What becomes of a clock's results.
#[derive(Clone, Copy, Bundle)]
pub struct Purpose {
    /// A [`Task`].
    pub task: Value,
    pub turn: Value,
    pub slot: Value,
    pub filled: Value,
    pub has_fog: Value,
    pub sampler: Value,
    /// The sampler's [`Coordinates`].
    pub used: Value,
    pub demand: Wires<Demand>,
    /// Whether the first lane has t.
    pub half: Value,
    pub position: [Value; 2],
    pub coverage: Value,
    pub covered: Value,
    pub leads: Value,
    pub ends_quad: Option<Value>,
    /// Whether they complete a fragment.
    pub ends: Value,
}

/// The pixels of each quad that have work. Each primitive's place comes once it is filled.
#[named]
pub fn pixels(
    config: &Config,
    places: Stream<Value>,
    quads: Stream<Wires<ShadingQuad>>,
    outlines: &Outlines,
) -> Stream<Pixel> {
    let primitives = places.map(|place| (outlines.plans.peek(place), place)).mailbox();
    let starts = quads.payload.first;
    let quads = quads.gate(!starts | primitives.valid);
    primitives.ready.set(quads.fires() & starts);
    // It changes only as a quad is taken below, and so belongs to the quad that is there.
    let (plan, place) = reg(primitives.payload).no_reset();
    when(primitives.fires(), || (plan, place).set(primitives.payload));

    let is_detailed = |plan: Wires<Plan>| any(plan.demands.map(|demand| demand.detailed));
    let detailed = starts.select(is_detailed(primitives.payload.0), is_detailed(plan));
    let quads = quads.map(|it| (it.quad, it.quad.coverage.map(|share| share.ne(0))));
    let pixels = each_set(quads, |(_, [origin, right, up, across])| {
        concat([origin | detailed, right | detailed, up | detailed, across])
    });
    pixels.map(|((quad, covered), pixel)| {
        let [right, up] = [pixel.index.bit(0), pixel.index.bit(1)];
        let changes = outlines.edge_steps.peek(place);
        let changes =
            changes.map(|[across, upward]| right.select(across, 0) + up.select(upward, 0));
        Pixel {
            plan,
            place,
            position: [right, up].zip_with(quad.position, |odd, at| concat([odd, at.bits(1..)])),
            coverage: pixel.index.pick(&quad.coverage),
            covered: pixel.index.pick(&covered),
            leads: pixel.index.eq(first_set(&covered)),
            ends_quad: config.has(Feature::TextureShaders).then_some(pixel.last),
            edges: from_fn(|edge| [quad.edges[edge], changes[edge]]),
        }
    })
}

/// Each pixel once for each of its steps.
#[named]
pub fn sequence(config: &Config, pixels: Stream<Pixel>) -> Stream<(Pixel, Step)> {
    let of_sampler: &[Task] =
        if config.fragment_clocks == 1 { &IN_TURN[1..] } else { &[Task::Rest] };
    let tasks =
        (0..config.samplers()).flat_map(|it| of_sampler.iter().map(move |&task| (task, it)));
    let tasks = [(Task::Fog, 0)].into_iter().chain(tasks);
    let steps = each_set(pixels, |pixel| {
        concat(tasks.clone().map(|(task, sampler)| needs(&pixel, task, sampler)))
    });
    let table = tasks.map(|(task, sampler)| (Value::choice(task), lit(sampler)));
    let table: Vec<(Value, Value)> = table.collect();
    steps.map(|(pixel, member)| {
        let (task, sampler) = member.index.pick(&table);
        (pixel, Step { task, sampler, last: member.last })
    })
}

/// Whether a pixel has a step with this task.
fn needs(pixel: &Pixel, task: Task, sampler: usize) -> Value {
    let (demand, used) = (pixel.plan.demands[sampler], pixel.plan.varyings.coordinates[sampler]);
    let sampled = demand.present & pixel.covered | demand.detailed;
    match task {
        Task::Fog => pixel.covered & pixel.plan.varyings.secondary_and_fog,
        Task::Third => sampled & used.is_any([Coordinates::Volume, Coordinates::Projective]),
        Task::Divisor | Task::First => sampled & used.is(Coordinates::Projective),
        // A fragment without samplers still needs a step for its primary colour.
        Task::Rest => sampled | pixel.covered & (sampler == 0),
    }
}

/// What a step does in this turn.
#[named]
pub fn in_turn(config: &Config, pixel: &Pixel, step: Step, turns: Turns) -> (Job, Purpose) {
    let &Pixel { plan, place, position, coverage, covered, leads, ends_quad, .. } = pixel;
    let (sampler, samplers) = (step.sampler, config.samplers());
    let (is_fog, has_one_lane) = (step.task.is(Task::Fog), turns.count > 1);
    let task = match has_one_lane {
        true => is_fog.select(step.task, turns.index.pick(&IN_TURN.map(Value::choice))),
        false => step.task,
    };
    let used = sampler.pick(&plan.varyings.coordinates[..samplers]);
    let projective = used.is(Coordinates::Projective) & !is_fog;
    let words: Vec<Value> =
        (0..samplers).map(|it| Value::constant(WORD, coordinate_word(it))).collect();
    let word = sampler.pick(&words).wrapping_add(task.is_any([Task::Divisor, Task::Third]));
    // Only the first lane can divide, so a projective t comes over to it.
    let half = task.is(Task::Divisor) | task.is(Task::Rest) & (projective | has_one_lane);
    let job = Job {
        place,
        word: is_fog.select(lit(SECONDARY_WORD), word),
        half,
        projective,
        has_q: task.is(if has_one_lane { Task::Divisor } else { Task::Third }),
    };
    let purpose = Purpose {
        task,
        turn: turns.index,
        slot: plan.slot,
        filled: plan.filled,
        has_fog: plan.varyings.secondary_and_fog,
        sampler,
        used,
        demand: sampler.pick(&plan.demands[..samplers]),
        half,
        position,
        coverage,
        covered,
        leads,
        ends_quad,
        ends: step.last & covered & turns.is_last(),
    };
    (job, purpose)
}
