//! Reads a fragment state or a clear's state, and decides how its fragments are treated.

use isa::Config;
use isa::bin::{Treatment, words};
use isa::config::Feature;
use isa::memory::WORD_BYTES;
use isa::multisample::Multisampling;
use isa::occlusion::{Counting, ExtendedOperations};
use isa::shading::{Role, Shading};
use isa::state::{
    Blend, ClearState, Comparison, Equation, Factor, FactorSource, Factors, FragmentState,
    Operations, Stencil, StencilAction,
};
use isa::stream::ReadWord;

use crate::builder::*;
use crate::tile::samples::{Samples, are_many};

/// How many words of a block are read: up to the first of its [`Shading`], which has the roles.
pub const WORDS: u32 = FragmentState::SHADING_OFFSET / WORD_BYTES + 1;

const _: () = assert!(words::<ClearState>() <= words::<Operations>());

/// What the binner needs of the state block that it read last.
#[derive(Clone, Copy)]
pub struct StateBlock {
    /// Its first words.
    head: Value,
    /// Whether a sampler discards fragments, or replaces their depth or stencil reference.
    alters_tests: Value,
    /// A pulse in the clock after its last word.
    pub is_complete: Value,
}

impl StateBlock {
    /// Takes each burst of [`WORDS`].
    #[named]
    pub fn receive(state_words: &Stream<Wires<ReadWord>>, config: &Config) -> Self {
        let kept = match config.has(Feature::OcclusionCounts) || config.has(Feature::Multisampling)
        {
            true => words::<ExtendedOperations>(),
            false => words::<Operations>(),
        };
        let head = reg(vec![Value::zero(u64::FORMAT); kept as usize]).no_reset();
        let alters_tests = reg(BIT).no_reset();
        let index = reg(up_to(WORDS as usize - 1));
        let is_complete = reg(BIT);
        is_complete.set(state_words.valid & state_words.payload.last);
        state_words.receive(|word| {
            index.set(word.last.select(0, index.wrapping_add(1)));
            for (at, slot) in head.iter().enumerate() {
                when(index.eq(at), || slot.set(word.data));
            }
            let shading = unpack::<Shading>(word.data.low(Shading::BITS));
            let roles = shading.roles.into_iter().take(config.samplers()).enumerate();
            let altering = [Role::Mask, Role::Stipple, Role::Depth, Role::Stencil];
            let alters =
                roles.map(|(at, role)| shading.sampler_count.gt(at) & role.is_any(altering));
            alters_tests.set(any(alters));
        });
        Self { head: concat(head), alters_tests, is_complete }
    }

    /// The block as a clear's.
    pub fn clear(self) -> Wires<ClearState> {
        unpack::<ClearState>(self.head)
    }

    /// Where a primitive's fragments are counted. Those of one that `clears` are not.
    pub fn counting(self, clears: Value, config: &Config) -> Wires<Counting> {
        if !config.has(Feature::OcclusionCounts) {
            return zero::<Counting>();
        }
        let Wires::<Counting> { counts, address } =
            unpack::<ExtendedOperations>(self.head).counting;
        Wires::<Counting> { counts: counts & !clears, address }
    }

    /// What a primitive's fragments do with the target's `samples`. A clear's cover them all.
    pub fn multisampling(
        self,
        clears: Value,
        samples: Option<Wires<Samples>>,
    ) -> Wires<Multisampling> {
        let Some(samples) = samples else { return zero::<Multisampling>() };
        let state = unpack::<ExtendedOperations>(self.head).multisampling;
        state.map_values(|flag| flag & are_many(samples) & !clears)
    }

    /// The treatment of a clear's fragments if it `clears`, or else of a primitive's.
    pub fn treatment(self, clears: Value, state: Wires<Multisampling>) -> Wires<Treatment> {
        let operations = unpack::<Operations>(self.head);
        let alters_tests = self.alters_tests | state.alpha_to_coverage | any(state.dropped);
        Wires::<Treatment> {
            operations: clears.select(clearing(self.clear()), operations),
            tests_early: clears | tests_early(operations, alters_tests),
            clears,
        }
    }
}

/// Testing first saves shading what is hidden, where shading cannot change the outcome.
fn tests_early(operations: Wires<Operations>, alters_tests: Value) -> Value {
    operations.alpha_test.is(Comparison::Always) & !alters_tests
}

/// The operations under which white fragments of the clear's depth do what it does.
fn clearing(clear: Wires<ClearState>) -> Wires<Operations> {
    let source = Factor { source: FactorSource::ConstantColour, invert: false };
    let factors = Factors { source, ..Factors::ZERO };
    let blend = Blend { equation: Equation::Add, colour: factors, alpha: factors, ..Blend::ZERO };
    let plain = constant::<Operations>(&Operations { blend, ..Operations::PLAIN });
    let on_pass = Value::choice(StencilAction::Replace);
    Wires::<Operations> {
        stencil: Wires::<Stencil> { reference: clear.stencil, on_pass, ..plain.stencil },
        blend: Wires::<Blend> { constant: clear.colour, ..plain.blend },
        mask: clear.mask,
        ..plain
    }
}
