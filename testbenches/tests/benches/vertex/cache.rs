use isa::Config;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rtl_gen::vertex::assemble::Corner;
use rtl_gen::vertex::cache::{Missed, Slotted, unit};
use rtl_gen::vertex::engine::Batch;
use rtl_gen::vertex::token::Outline;
use sinopia_testbenches::bench::{Bench, Stalls};

use super::noise;

#[test]
fn every_corner_names_a_slot_that_holds_its_vertex() {
    for (config, stalls) in [(Config::STANDARD, Stalls::None), (Config::SMALL, Stalls::Random(1))] {
        let mut rng = SmallRng::seed_from_u64(1);
        let mut bench = Bench::new(unit(&config), stalls);
        let mut sent = Vec::new();
        for _ in 0..3000 {
            let (outline, last) = (noise::<Outline>(&mut rng), rng.gen_bool(0.02));
            // Numbers this far apart have the same hash.
            let mut number = || rng.gen_range(0..20) + (rng.gen_range(0..2) << 20);
            let numbers: Vec<u32> = (0..=outline.figure as u32).map(|_| number()).collect();
            let corner = |(&number, index)| Corner { number, index, outline, last };
            bench.feed::<Corner>("corners", numbers.iter().zip(0..).map(corner));
            sent.push(numbers);
        }
        bench.settle();

        let (misses, primitives) =
            (bench.take::<Missed>("misses"), bench.take::<Slotted>("primitives"));
        assert_eq!(primitives.len(), sent.len());
        assert!(misses.len() < sent.concat().len() * 9 / 10);
        let (mut slots, mut taken) = (vec![None; config.vertex_cache as usize], 0);
        let mut ended = 0;
        for (primitive, numbers) in primitives.iter().zip(sent) {
            for miss in &misses[taken..][..primitive.missed as usize] {
                assert_eq!(miss.first, taken == ended);
                slots[taken % config.vertex_cache as usize] = Some(miss.number);
                taken += 1;
            }
            let mut named = primitive.corners.iter().zip(numbers);
            assert!(named.all(|(&slot, number)| slots[slot as usize] == Some(number)));
            if primitive.last {
                slots.fill(None);
                ended = taken;
            }
        }
        let batches = bench.take::<Batch>("batches");
        let whole = batches.iter().rposition(|batch| batch.last).unwrap();
        assert_eq!(
            batches[..=whole].iter().map(|batch| batch.count as usize).sum::<usize>(),
            ended
        );
    }
}
