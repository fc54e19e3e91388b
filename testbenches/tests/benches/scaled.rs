//! The hardware's `Scaled` arithmetic against the model's.

use isa::field::{Field, Number, U};
use isa::format::{Approximation, Digits, Exponent, Scaled, Window};
use isa::records;
use isa::table::Function;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use refmodel::{arithmetic, scaled as model};
use rtl_gen::approximate::leading_reciprocal;
use rtl_gen::builder::*;
use rtl_gen::scaled;
use sinopia_testbenches::bench::{Bench, Stalls};

records! {
    /// One of each.
    pub struct Results {
        mul: Scaled,
        mad: Scaled,
        less: bool,
        inverse: Scaled,
        from_fixed: Scaled,
        exponent: Exponent,
        window: Window,
        leading_reciprocal: Approximation,
        leading_one: U<5>,
    }
}

/// A value that leans towards the ends of the scale, and towards digits that tie or carry.
pub fn any_value(rng: &mut SmallRng) -> Scaled {
    let scale = match rng.gen_range(0..16) {
        0 => 0,
        1 => [1, 2, 63, 64, 190, 191, 253, 254, 255][rng.gen_range(0..9)],
        2 => rng.gen_range(0..=255),
        3..6 => rng.gen_range(100..140),
        _ => rng.gen_range(124..130),
    };
    let fraction: u32 = match rng.gen_range(0..8) {
        0 => 0,
        1 => u32::MAX - rng.gen_range(0..3),
        2 => 1 << rng.gen_range(0..Digits::FRACTION),
        3 => u32::MAX << rng.gen_range(0..Digits::FRACTION),
        _ => rng.r#gen(),
    };
    let head = scale | rng.gen_range(0..2) << Scaled::SCALE_BITS;
    Scaled(head << Digits::FRACTION | (fraction % (1 << Digits::FRACTION)))
}

fn unit() -> Result<Unit> {
    Unit::build("scaled", || {
        let results = stream_in::<[Scaled; 3]>("operands").pipeline(|[a, b, c], _| {
            let (leading_reciprocal, leading_one) = leading_reciprocal((c >> b.low(5)) | 1);
            Wires::<Results> {
                mul: scaled::mul(a, b),
                mad: scaled::mad(a, b, c),
                less: scaled::less(a, c),
                inverse: scaled::inverse(b, c.bit(0)),
                from_fixed: scaled::from_fixed((c.as_signed() >> b.low(5)).with_fraction(9)),
                exponent: scaled::floor(a, Exponent::FORMAT),
                window: scaled::floor(b, Window::FORMAT),
                leading_reciprocal,
                leading_one,
            }
        });
        stream_out::<Results>("results", results);
    })
}

fn expected([a, b, c]: [Scaled; 3]) -> Results {
    let (digits, position) = arithmetic::leading_reciprocal((c.0 >> (b.0 % 32) | 1).into());
    Results {
        mul: model::mul(a, b),
        mad: model::mad(a, b, c),
        less: model::less(a, c),
        inverse: if c.0 % 2 == 1 { model::inverse_root(b) } else { model::reciprocal(b) },
        from_fixed: model::from_fixed((c.0 as i32 >> (b.0 % 32)).into(), 9),
        exponent: model::floor::<Exponent>(a) as i32,
        window: model::floor::<Window>(b) as i32,
        leading_reciprocal: digits as u32,
        leading_one: position as u32,
    }
}

#[test]
fn every_function_equals_the_model() {
    let mut rng = SmallRng::seed_from_u64(1);
    let operands: Vec<[Scaled; 3]> = (0..60_000)
        .map(|_| {
            let [a, b, c] = [(); 3].map(|()| any_value(&mut rng));
            // Sums that cancel, wholly or nearly.
            let near = [a, model::mul(a, b)][rng.gen_range(0..2)].0 ^ rng.gen_range(0..4);
            let near = Scaled(near ^ rng.gen_range(0..2) << (Scaled::BITS - 1));
            [a, b, if rng.gen_bool(0.2) { near } else { c }]
        })
        .collect();
    let mut bench = Bench::new(unit(), Stalls::Random(1));
    bench.feed::<[Scaled; 3]>("operands", operands.clone());
    for (found, operands) in bench.collect::<Results>("results", 60_000).iter().zip(operands) {
        assert_eq!(*found, expected(operands), "{operands:?}");
    }
}

/// The vertex engine takes a logarithm's sign from its whole part alone.
#[test]
fn the_logarithm_of_digits_never_exceeds_one() {
    let all = 0..1 << Digits::FRACTION;
    let greatest = all.map(|digits| arithmetic::approximate(Function::Logarithm, digits)).max();
    assert!(greatest <= Some(1 << Approximation::FRACTION));
}
