use isa::Config;
use isa::vertex::{Array, Component, INPUTS, ORIGIN};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use refmodel::vertex_fetch::fetch;
use rtl_gen::vertex::cache::Missed;
use rtl_gen::vertex::fetch::{Attribute, READER, unit};
use rtl_gen::vertex::load::{ArrayEntry, Table};
use sinopia_testbenches::bench::{Bench, Memory, Stalls};

use super::{DATA_BYTES, VERTICES, any_arrays, any_data};

/// Fetches the vertices of each draw, and compares them with the model's.
fn compare(data: Vec<u8>, draws: impl IntoIterator<Item = (Vec<Array>, Vec<u32>)>) {
    let mut bench = Bench::new(unit(&Config::STANDARD), Stalls::Random(1));
    bench.reader(READER, &Memory::from(data.clone()));
    let memory = data.into();
    for ((arrays, numbers), bank) in draws.into_iter().zip([false, true].into_iter().cycle()) {
        let entries =
            arrays.iter().zip(0..).map(|(&array, index)| ArrayEntry { bank, index, array });
        bench.feed::<ArrayEntry>("arrays", entries);
        bench.settle();
        bench.feed::<Table>("tables", [Table { bank, count: arrays.len() as u32 }]);
        let missed = |(at, &number)| Missed { number, first: at == 0 };
        bench.feed::<Missed>("vertices", numbers.iter().enumerate().map(missed));
        for number in numbers {
            let mut inputs = [ORIGIN; INPUTS];
            let attributes = bench.collect::<Attribute>("attributes", arrays.len().max(1));
            for (attribute, ordinal) in attributes.iter().zip(1..) {
                inputs[attribute.input as usize] = attribute.value;
                assert_eq!(attribute.last, ordinal == attributes.len());
            }
            assert_eq!(Ok(inputs), fetch(&memory, &arrays, number), "{number} of {arrays:?}");
        }
    }
}

#[test]
fn random_arrays_equal_the_model() {
    let mut rng = SmallRng::seed_from_u64(1);
    let data = any_data(&mut rng);
    let draws = (0..100).map(|draw| {
        let numbers = (0..rng.gen_range(1..30)).map(|_| rng.gen_range(0..VERTICES)).collect();
        (any_arrays(&mut rng, draw % (INPUTS + 1)), numbers)
    });
    compare(data, draws);
}

#[test]
fn addresses_wrap_as_in_the_model() {
    let mut rng = SmallRng::seed_from_u64(2);
    let data = any_data(&mut rng);
    let draws = (0..100).map(|_| {
        let (number, stride): (u32, u16) = rng.r#gen();
        let array = any_arrays(&mut rng, 1)[0];
        let address = array.address.wrapping_sub(number.wrapping_mul(u32::from(stride & !3)));
        (vec![Array { address, stride, ..array }], vec![number])
    });
    compare(data, draws);
}

#[test]
fn every_byte_converts_as_in_the_model() {
    let data = (0..=u8::MAX).cycle().take(DATA_BYTES as usize).collect();
    let component = Component::UnitByte;
    let array = Array { address: 0, stride: 4, input: 0, component, last_lane: 3 };
    compare(data, [(vec![array], (0..64).collect())]);
}
