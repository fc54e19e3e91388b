use super::random::Random;
use isa::Config;
use isa::field::Field;
use isa::memory::Stored;
use isa::shading::{Sampler, Shading, Stage};
use isa::state::FragmentState;
use isa::stream::Primitive;
use rtl_gen::shading::stream::{Part, Planned, SLOTS, Slot, StateWord};
use rtl_gen::shading::{ShadingPrimitive, state};
use sinopia_testbenches::bench::{Bench, Memory, Stalls};
use std::collections::VecDeque;

const STATES: u32 = 7;
const STATE_BYTES: u32 = 1 << 10;

/// The words of one kind of block, as they must come for slot 0.
fn words<F: Field + Stored>(part: Part, blocks: &[F::Host]) -> Vec<StateWord> {
    let block = |(index, block)| {
        let bytes = F::store(block);
        let data = bytes.as_chunks().0.iter().map(|bytes| u64::from_le_bytes(*bytes));
        let data = data.take(F::BYTES.div_ceil(size_of::<u64>()));
        let word = |(word, data)| StateWord { slot: 0, part, index, word, data };
        (0..).zip(data).map(word).collect::<Vec<_>>()
    };
    (0..).zip(blocks).flat_map(block).collect()
}

#[test]
fn a_state_is_read_unless_it_is_on_chip_and_into_a_slot_that_is_free() {
    let config = Config::STANDARD;
    let (memory, mut random) = (Memory::new((STATES * STATE_BYTES) as usize), Random::new(7));
    let mut bench = Bench::new(state::unit(&config), Stalls::None);
    bench.reader(state::READER, &memory);
    bench.set::<Slot>("oldest_slot", &0);
    let states = (0..STATES).map(|at| {
        let (sampler_count, stage_count) = (at % 5, at % 4 * 2);
        let head = Shading { sampler_count, stage_count, ..random.head() };
        let samplers: Vec<_> = (0..sampler_count).map(|_| random.noise::<Sampler>()).collect();
        let stages: Vec<_> = (0..stage_count).map(|_| random.stage()).collect();
        let blocks =
            [Shading::store(&head), Sampler::store_all(&samplers), Stage::store_all(&stages)];
        memory.write(at * STATE_BYTES + FragmentState::SHADING_OFFSET, &blocks.concat());
        let samplers = &samplers[..samplers.len().min(config.samplers())];
        let head = words::<Shading>(Part::Head, &[head]);
        [head, words::<Sampler>(Part::Sampler, samplers), words::<Stage>(Part::Stage, &stages)]
            .concat()
    });
    let states: Vec<_> = states.collect();

    let (mut on_chip, mut in_use) = ([None; SLOTS], VecDeque::from([0]));
    for _ in 0..500 {
        let (at, fresh) = (random.within(0..=STATES - 1), random.chance(0.05));
        let primitive = Primitive { state: at * STATE_BYTES, ..Primitive::default() };
        bench.feed::<ShadingPrimitive>("primitives", [ShadingPrimitive { primitive, fresh }]);
        let slot = bench.collect::<Planned>("planned", 1)[0].plan.slot;
        let loaded = bench.take::<StateWord>("state");
        if fresh {
            on_chip = [None; SLOTS];
        }
        if on_chip.contains(&Some(at)) {
            assert_eq!((on_chip[slot as usize], loaded), (Some(at), vec![]));
        } else {
            let expected = states[at as usize].iter().map(|&word| StateWord { slot, ..word });
            assert_eq!(loaded, expected.collect::<Vec<_>>());
            assert!(!in_use.contains(&slot), "slot {slot} is among {in_use:?}");
            on_chip[slot as usize] = Some(at);
        }
        in_use.push_back(slot);
        if in_use.len() == SLOTS {
            in_use.pop_front();
            bench.set::<Slot>("oldest_slot", &in_use[0]);
        }
    }
}
