use isa::Config;
use isa::command::Draw;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use refmodel::vertex_fetch::vertex_number;
use rtl_gen::vertex::index::{Numbered, READER, unit};
use sinopia_testbenches::bench::{Bench, Memory, Stalls};

use super::{DATA_BYTES, any_data, noise};

#[test]
fn numbers_are_the_models_from_any_address() {
    let mut rng = SmallRng::seed_from_u64(1);
    let (data, memory) = (any_data(&mut rng), Memory::new(DATA_BYTES as usize));
    memory.write(0, &data);
    let mut bench = Bench::new(unit(&Config::STANDARD), Stalls::Random(1));
    bench.reader(READER, &memory);
    let (data, mut expected) = (data.into(), Vec::new());
    for _ in 0..300 {
        let (index_address, count) = (rng.gen_range(0..DATA_BYTES / 2), rng.gen_range(1..90));
        let draw = Draw { index_address, count, ..noise::<Draw>(&mut rng) };
        bench.feed::<Draw>("draws", [draw]);
        expected.extend((0..count).map(|at| Numbered {
            number: vertex_number(&data, &draw, at).unwrap(),
            mode: draw.mode,
            left: (count - 1 - at).min(7),
        }));
    }
    assert!(bench.collect::<Numbered>("vertices", expected.len()) == expected);
}
