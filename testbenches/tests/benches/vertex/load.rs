use isa::Config;
use isa::command::{Draw, Span};
use isa::stream::Job;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use refmodel::geometry::Bound;
use rtl_gen::vertex::load::{ArrayEntry, ConstantEntry, InstructionEntry, Loaded, READER, unit};
use sinopia_testbenches::bench::{Bench, Memory, Stalls};

use super::{DATA_BYTES, any_data};

#[test]
fn entries_are_the_models_and_come_only_when_their_span_changes() {
    let mut rng = SmallRng::seed_from_u64(1);
    let (data, memory) = (any_data(&mut rng), Memory::new(DATA_BYTES as usize));
    memory.write(0, &data);
    let mut bench = Bench::new(unit(&Config::STANDARD), Stalls::Random(1));
    bench.reader(READER, &memory);
    let (data, mut spans) = (data.into(), [Span::default(); 3]);
    for _ in 0..100 {
        let mut changed = spans;
        for (span, changed) in spans.iter_mut().zip(&mut changed) {
            *changed = Span::default();
            if rng.gen_bool(0.6) {
                let most = if rng.gen_bool(0.1) { 1024 } else { 20 };
                let address = rng.gen_range(0..DATA_BYTES / 2);
                *span = Span { address, count: rng.gen_range(0..most) };
                *changed = *span;
            }
        }
        let draw = Draw { count: 1, ..Draw::default() };
        let [job, news] = [spans, changed].map(|[arrays, constants, program]| Job {
            draw,
            arrays,
            constants,
            program,
            ..Job::default()
        });
        bench.feed::<Job>("jobs", [job]);
        assert_eq!(bench.collect::<Loaded>("draws", 1)[0].draw, draw);

        let expected = Bound::load(&data, &news).unwrap();
        let arrays = bench.take::<ArrayEntry>("arrays").into_iter();
        assert!(arrays.map(|it| (it.index, it.array)).eq((0..).zip(expected.arrays)));
        let constants = bench.take::<ConstantEntry>("constants").into_iter();
        assert!(constants.map(|it| (it.index, it.constant)).eq((0..).zip(expected.constants)));
        let instructions = bench.take::<InstructionEntry>("instructions").into_iter();
        assert!(instructions.map(|it| (it.index, it.instruction)).eq((0..).zip(expected.program)));
        for finished in [true, false] {
            bench.set::<bool>("finished", &finished);
            bench.step();
        }
    }
}
