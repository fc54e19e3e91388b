use isa::Config;
use isa::command::Mode;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use refmodel::assemble::assemble;
use rtl_gen::vertex::assemble::{Corner, unit};
use rtl_gen::vertex::index::Numbered;
use sinopia_testbenches::bench::{Bench, Stalls};

use super::outline;

#[test]
fn every_mode_at_every_length_equals_the_model() {
    let mut rng = SmallRng::seed_from_u64(1);
    let mut bench = Bench::new(unit(&Config::STANDARD), Stalls::Random(1));
    let mut expected = Vec::new();
    for (count, &mode) in (1..20).flat_map(|count| Mode::ALL.iter().map(move |it| (count, it))) {
        let primitives: Vec<_> = assemble(mode, count).collect();
        if primitives.is_empty() {
            continue;
        }
        let numbers: Vec<u32> = (0..count).map(|_| rng.r#gen()).collect();
        let numbered = |(&number, left): (_, u32)| Numbered { number, mode, left: left.min(7) };
        bench.feed::<Numbered>("vertices", numbers.iter().zip((0..count).rev()).map(numbered));
        for (primitive, ordinal) in primitives.iter().zip(1..) {
            let (outline, last) = (outline(primitive), ordinal == primitives.len());
            for (&position, index) in primitive.positions().iter().zip(0..) {
                let corner = Corner { number: numbers[position as usize], index, outline, last };
                expected.push((mode, count, corner));
            }
        }
    }
    bench.settle();
    let found = bench.take::<Corner>("corners");
    for (found, (mode, count, corner)) in found.iter().zip(&expected) {
        assert_eq!(found, corner, "{count} vertices of {mode:?}");
    }
    assert_eq!(found.len(), expected.len());
}
