use isa::Config;
use isa::vertex::{INPUTS, MAX_CONSTANTS, MAX_INSTRUCTIONS, ORIGIN};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use refmodel::vertex_engine::run;
use rtl_gen::vertex::engine::{BATCH, Batch};
use rtl_gen::vertex::engines::unit;
use rtl_gen::vertex::fetch::Attribute;
use rtl_gen::vertex::load::{ConstantEntry, InstructionEntry, Program, Table};
use rtl_gen::vertex::token::Written;
use sinopia_testbenches::bench::{Bench, Stalls};

use super::{any_program, any_vector, named_outputs, written};

#[test]
fn random_programs_equal_the_model() {
    check(&Config::STANDARD, 400);
}

#[test]
fn several_engines_keep_the_vertices_in_order() {
    let mut config = Config::STANDARD;
    config.vertex_engines = 4;
    check(&config, 40);
}

fn check(config: &Config, draws: u32) {
    let most = BATCH * config.vertex_engines as usize;
    let mut rng = SmallRng::seed_from_u64(1);
    let mut bench = Bench::new(unit(config), Stalls::Random(1));
    for (draw, bank) in (0..draws).zip([false, true].into_iter().cycle()) {
        let (length, constants) = match draw {
            0 => (0, 0),
            1 => (MAX_INSTRUCTIONS, MAX_CONSTANTS),
            _ => (rng.gen_range(1..30), rng.gen_range(0..12)),
        };
        let instructions = any_program(&mut rng, length, constants);
        let constants: Vec<_> = (0..constants).map(|_| any_vector(&mut rng)).collect();
        let entry = |(&instruction, index)| InstructionEntry { bank, index, instruction };
        bench.feed::<InstructionEntry>("instructions", instructions.iter().zip(0..).map(entry));
        let entry = |(&constant, index)| ConstantEntry { bank, index, constant };
        bench.feed::<ConstantEntry>("constants", constants.iter().zip(0..).map(entry));
        bench.settle();

        let fed = [0, 1, rng.gen_range(2..4), rng.gen_range(4..INPUTS as u32)];
        let program = Program {
            instructions: Table { bank, count: length as u32 },
            constants: Table { bank, count: constants.len() as u32 },
            inputs: fed.iter().map(|input| 1 << input).sum(),
            outputs: named_outputs(&instructions),
        };
        bench.feed::<Program>("programs", [program]);
        let mut expected = Vec::new();
        for last in [false, true] {
            let count = if rng.gen_bool(0.4) { most } else { rng.gen_range(0..most) } as u32;
            bench.feed::<Batch>("batches", [Batch { count, last }]);
            for _ in 0..count {
                let mut inputs = [ORIGIN; INPUTS];
                let attributes = fed.map(|input| {
                    let value = any_vector(&mut rng);
                    inputs[input as usize] = value;
                    Attribute { input, value, last: input == fed[3] }
                });
                bench.feed::<Attribute>("attributes", attributes);
                expected.extend(written(&instructions, &run(&instructions, &constants, &inputs)));
            }
        }
        for (found, expected) in
            bench.collect::<Written>("outputs", expected.len()).iter().zip(expected)
        {
            assert_eq!(*found, expected, "draw {draw}: {instructions:?}");
        }
    }
}
