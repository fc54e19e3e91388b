//! Lowers each state, as it loads, to passes over one general stage.
//!
//! Each stage is a pass. A final combiner that only hands on a colour and an alpha, with the colour
//! sum or fog, is *plain*: the last stage is made to yield those two, and [`last`](super::last)
//! does the rest. Any other takes two more passes, and one each for `Product` and `ColourSum`.

use super::registers::{RESULT, code, is_variable};
use crate::builder::*;
use crate::shading::blocks::{StateWords, latest};
use crate::shading::stream::{Part, Slot};
use isa::shading::{
    FinalCombiner, FinalInput, Input, MAX_STAGES, Mapping, Portion, Register, Shading, Stage,
};

/// The most passes that a final combiner takes.
const FINAL_PASSES: usize = 4;
/// Numbers a state's passes.
pub const PASS: Format = up_to(MAX_STAGES + FINAL_PASSES - 1);

/// What is left to do with the last pass's result.
#[derive(Clone, Copy, Bundle)]
pub struct Ending {
    /// Whether the secondary colour is added.
    pub sums: Value,
    /// Whether fog is then blended in.
    pub fogs: Value,
}

/// A pass, in a pipeline.
pub struct Pass {
    /// Its state's slot.
    pub slot: Value,
    /// Its state's head.
    pub head: Wires<Shading>,
    /// Its number.
    pub index: Value,
    /// What it computes. The last pass writes [`RESULT`] alone.
    pub stage: Wires<Stage>,
    /// What follows, if it is the last.
    pub ending: Ending,
}

/// A final combiner, read as a plain one.
#[derive(Clone, Copy, Bundle)]
struct Plain {
    /// Whether it is one.
    applies: Value,
    /// The register whose colour it hands on.
    colour: Value,
    ending: Ending,
}

/// Describes, by `keep`, what is done with every pass.
#[named]
pub fn lower<T>(state: &StateWords, keep: impl FnOnce(Pass) -> T) -> T {
    let (head_came, head) = latest::<Shading>(state, Part::Head);
    let (stage_came, stage) = latest::<Stage>(state, Part::Stage);
    let head_comes = state.valid & state.payload.part.is(Part::Head);
    let (slot, index) = reg((zero::<Slot>(), Value::zero(PASS))).no_reset();
    when(head_comes, || slot.set(state.payload.slot));
    let plain = plain(&head.last);

    // With no stages, the final combiner follows the head, once that has been read.
    let [has_none, bare] = reg(zero::<[bool; 2]>());
    (has_none, bare).set((head_came & head.stage_count.eq(0), has_none));
    let is_last = ((index + 1).eq(head.stage_count) | index.eq(MAX_STAGES - 1)).register();
    let ends = bare | stage_came & is_last;

    // The plain colour sum adds the secondary colour as it started.
    let changed = reg(BIT).no_reset();
    let changes = changed | stage_came & writes(&stage.colour, Value::choice(Register::Secondary));
    changed.set(changes & !head_came);
    let fuses = ends & plain.applies & !(plain.ending.sums & changes);

    let steps = reg(uint(FINAL_PASSES as u32));
    let reads = |it: Register| any(head.last.inputs.map(|input| input.register.is(it))).register();
    let needed = concat([reads(Register::Product), reads(Register::ColourSum), lit(3)]);
    steps.set((ends & !fuses).select(needed, steps & steps.wrapping_sub(1)));

    let item = (index, stage, stage_came, fuses, first_set(&steps.flags()));
    let passes = Stream::new(stage_came | fuses | steps.ne(0), item);
    when(head_came, || index.set(0)).or_when(passes.valid, || index.increment());
    let is_busy = has_none | bare | passes.valid;
    let ((index, stage, is_stage, fuses, step), pipe) = Pipeline::start(passes);
    check(!(head_comes & (is_busy | pipe.busy())), "a state is compiled before the next comes");

    let (step, is_plain) = (step, fuses).register();
    let [late_colour, late_alpha] = step.pick(&final_passes(&head.last));
    let lower = |own: Wires<Portion>, wanted: Wires<FinalInput>, otherwise: Wires<Portion>| {
        let is_kept = (is_stage & (!fuses | writes(&own, wanted.register))).register();
        let targets = [own.ab, own.cd, own.sum].register().map(|target| {
            let fused = target.eq(wanted.register).select(code(RESULT), 0);
            is_plain.select(fused, is_variable(target).select(target, 0))
        });
        is_kept.select(retarget(own, targets), otherwise).register()
    };
    let handed_on = Wires::<FinalInput> { register: plain.colour, ..zero::<FinalInput>() };
    let colour = lower(stage.colour, handed_on, is_plain.select(copy(handed_on), late_colour));
    let alpha = is_plain.select(copy_alpha(&head.last), late_alpha);
    let alpha = lower(stage.alpha, head.last.alpha, alpha);
    let constants = is_stage.select(stage.constants, head.last.constants);
    let stage = Wires::<Stage> { colour, alpha, constants };
    let ending = plain.ending.map_values(|flag| flag & fuses);
    let kept = keep(Pass { slot, head, index, stage, ending });
    pipe.finish(index).discard();
    kept
}

/// Recognises a plain final combiner, two clocks on.
#[named]
fn plain(last: &Wires<FinalCombiner>) -> Plain {
    let [a, b, c, d] = last.inputs;
    let is = |input: Wires<FinalInput>, it: FinalInput| input.equals(constant::<FinalInput>(&it));
    let [nothing, secondary, sum, fog] =
        [Register::Zero, Register::Secondary, Register::ColourSum, Register::Fog]
            .map(FinalInput::colour);
    let fogs = (is(a, FinalInput::alpha(Register::Fog)) & is(c, fog) & is(d, nothing)).register();
    let hands_on = (is(a, nothing) & is(c, nothing)).register();
    let adds = (is(a, nothing) & !is(c, nothing) & is(d, secondary)).register();
    let does_both = fogs & is(b, sum).register();

    let spare = constant::<FinalInput>(&FinalInput::colour(Register::Spare0));
    let colour = first_of([(does_both, spare), (fogs, b), (hands_on, d)], c);
    let is_simple = |input: Wires<FinalInput>| is_variable(input.register) & !input.invert;
    let has_colour = (fogs | hands_on | adds) & is_simple(colour) & !colour.alpha;
    let applies = has_colour & is_simple(last.alpha) & last.alpha.alpha;
    let ending = Ending { sums: adds | does_both, fogs };
    Plain { applies, colour: colour.register, ending }.register()
}

/// The colour and alpha portions that give `Product`, `ColourSum`, a b + (1 - a) c, and the result.
fn final_passes(last: &Wires<FinalCombiner>) -> [[Wires<Portion>; 2]; FINAL_PASSES] {
    let ([a, b, c, d], [e, f]) = (last.inputs, last.factors);
    let [spare, secondary, mixed] =
        [Register::Spare0 as usize, Register::Secondary as usize, RESULT].map(|it| Wires::<
            FinalInput,
        > {
            register: code(it),
            ..zero::<FinalInput>()
        });
    let (nothing, idle) = (zero::<FinalInput>(), zero::<Portion>());
    let one = inverse(nothing);
    [
        [sum_of([e, f, nothing, nothing], Register::Product as usize), idle],
        [sum_of([spare, one, secondary, one], Register::ColourSum as usize), idle],
        [sum_of([a, b, inverse(a), c], RESULT), idle],
        [sum_of([mixed, one, zero_from(RESULT, d), one], RESULT), copy_alpha(last)],
    ]
}

/// The portion that yields g.
fn copy_alpha(last: &Wires<FinalCombiner>) -> Wires<Portion> {
    copy(zero_from(Register::Product as usize, last.alpha))
}

/// The portion that yields an input.
fn copy(input: Wires<FinalInput>) -> Wires<Portion> {
    let nothing = zero::<FinalInput>();
    sum_of([input, inverse(nothing), nothing, nothing], RESULT)
}

/// The portion that writes a b + c d to the register with this code.
fn sum_of(inputs: [Wires<FinalInput>; 4], target: usize) -> Wires<Portion> {
    let [plain, inverted] = [Mapping::Unsigned, Mapping::Invert].map(Value::choice);
    let inputs = inputs.map(|Wires::<FinalInput> { register, alpha, invert }| Wires::<Input> {
        register,
        alpha,
        mapping: invert.select(inverted, plain),
    });
    Wires::<Portion> { inputs, sum: code(target), ..zero::<Portion>() }
}

fn inverse(input: Wires<FinalInput>) -> Wires<FinalInput> {
    Wires::<FinalInput> { invert: !input.invert, ..input }
}

/// An input for which the codes from `first` on still read as zero, once passes have filled them.
fn zero_from(first: usize, input: Wires<FinalInput>) -> Wires<FinalInput> {
    Wires::<FinalInput> { register: input.register.lt(first).select(input.register, 0), ..input }
}

fn retarget(portion: Wires<Portion>, [ab, cd, sum]: [Value; 3]) -> Wires<Portion> {
    Wires::<Portion> { ab, cd, sum, ..portion }
}

/// Whether one of a portion's results goes to this register.
pub fn writes(portion: &Wires<Portion>, register: Value) -> Value {
    any([portion.ab, portion.cd, portion.sum].map(|target| target.eq(register)))
}
