//! Memories against arrays.

use isa::field::U;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rtl_gen::builder::*;
use sinopia_testbenches::bench::Stalls;

isa::records! {
    /// What happens to each memory in one clock.
    pub struct Access {
        /// The word to read.
        read: U<2>,
        /// The word to write.
        written: U<2>,
        /// Its lanes.
        lanes: [u8; 2],
        /// Which of them to write.
        mask: [bool; 2],
    }
}

#[test]
fn memories_keep_lanes_and_resolve_collisions_as_declared() {
    let unit = Unit::build("memories", || {
        let access = input::<Access>("access");
        let block = |collision| block_ram(4, access.lanes, collision);
        let small = lut_ram(4, access.lanes);
        let memories =
            [block(Collision::Old), block(Collision::New), block(Collision::Garbage), small];
        let words = memories.map(|memory| {
            when(false, || memory.write(lit(0), access.lanes));
            when(true, || memory.write_lanes(access.written, access.lanes, &access.mask));
            memory.read(access.read)
        });
        output::<[[u8; 2]; 4]>("words", words);
        output::<[u8; 2]>("peeked", small.peek(access.read));
        output::<u8>("square", rom(uint(4), [0, 1, 4, 9]).read(access.read));
    });
    let mut bench = super::linted(unit, Stalls::None);
    let (mut random, mut model) = (SmallRng::seed_from_u64(2), [[0; 2]; 4]);
    for clock in 0..300 {
        let [read, written] = [(); 2].map(|()| random.gen_range(0..4));
        let mut access = Access { read, written, lanes: random.r#gen(), mask: random.r#gen() };
        if clock < 4 {
            (access.written, access.mask) = (clock, [true; 2]);
        }
        bench.set::<Access>("access", &access);
        let (old, peeked) = (model[read as usize], bench.get::<[u8; 2]>("peeked"));
        let mut garbage = old;
        for lane in (0..2).filter(|&lane| access.mask[lane]) {
            model[access.written as usize][lane] = access.lanes[lane];
            garbage[lane] ^= if read == access.written { 0xff } else { 0 };
        }
        bench.step();
        if clock >= 4 {
            assert_eq!(peeked, old);
            assert_eq!(
                bench.get::<[[u8; 2]; 4]>("words"),
                [old, model[read as usize], garbage, old]
            );
            assert_eq!(u32::from(bench.get::<u8>("square")), read * read);
        }
    }
}
