//! The shading units, each against its stage of the model, and then all together.

mod combine;
mod fog;
mod interpolate;
mod random;
mod rates;
mod state;
mod texture;
mod texture_shader;
mod whole;

use isa::Config;
use isa::field::Field;
use rtl_gen::shading::stream::{Part, StateWord};
use sinopia_testbenches::bench::Bench;
use std::fmt::Debug;

/// `full` with the plain ports between its units. Those for the texture shader are tested whole.
fn without_shader() -> Config {
    let mut config = Config::FULL;
    config.texture_shaders = 0;
    config
}

/// Puts blocks of one kind into a slot, through a unit's `state` port.
fn load<F: Field>(bench: &mut Bench, slot: u32, part: Part, blocks: &[F::Host]) {
    load_through::<F>(bench, "state", slot, part, blocks);
}

fn load_through<F: Field>(
    bench: &mut Bench,
    port: &str,
    slot: u32,
    part: Part,
    blocks: &[F::Host],
) {
    for (index, block) in (0..).zip(blocks) {
        let mut bytes = F::pack(block);
        bytes.resize(bytes.len().next_multiple_of(size_of::<u64>()), 0);
        let words = bytes.as_chunks().0.iter().map(|bytes| u64::from_le_bytes(*bytes));
        let words =
            (0..).zip(words).map(|(word, data)| StateWord { slot, part, index, word, data });
        bench.feed::<StateWord>(port, words);
    }
}

/// Names the first item that differs, and what it came from.
#[track_caller]
fn assert_same<T: PartialEq + Debug>(found: &[T], expected: &[(T, impl Debug)]) {
    for (at, (found, (expected, cause))) in found.iter().zip(expected).enumerate() {
        assert_eq!(found, expected, "item {at}, from {cause:?}");
    }
    assert_eq!(found.len(), expected.len());
}
