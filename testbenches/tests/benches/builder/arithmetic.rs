//! Every operator against `i128`, on wires and folded from constants.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rtl_gen::builder::*;
use sinopia_testbenches::bench::Stalls;

/// An operand's digits and format.
#[derive(Clone, Copy)]
struct Number(i128, Format);

impl Number {
    fn new(bits: u64, format: Format) -> Self {
        Self(wrap(bits.into(), format), format)
    }

    /// Its digits with this fraction, floored.
    fn at(self, fraction: u32) -> i128 {
        self.0 << fraction.saturating_sub(self.1.fraction)
            >> self.1.fraction.saturating_sub(fraction)
    }

    fn bits(self) -> u128 {
        self.0 as u128 & ((1 << self.1.bits) - 1)
    }
}

fn wrap(digits: i128, format: Format) -> i128 {
    let (spare, sign) = (128 - format.bits, format.signed);
    if sign { digits << spare >> spare } else { ((digits as u128) << spare >> spare) as i128 }
}

fn saturate(digits: i128, format: Format) -> i128 {
    digits.clamp(format.min().into(), format.max().into())
}

const FORMATS: [(Format, Format); 6] = [
    (Format::unsigned(3, 2), Format::unsigned(1, 4)),
    (Format::signed(4, 3), Format::unsigned(5, 0)),
    (Format::unsigned(0, 6), Format::signed(2, 5)),
    (Format::signed(1, 0), Format { signed: true, bits: 3, fraction: 5 }),
    (Format::signed(40, 20), Format::signed(30, 24)),
    (Format::unsigned(50, 10), Format::signed(18, 0)),
];
const NARROW: [Format; 2] = [Format::signed(2, 1), Format::unsigned(2, 1)];

/// The hardware, and the digits that it must give with the fraction that it has.
type Case = (&'static str, fn(Value, Value) -> Value, fn(Number, Number, u32) -> i128);

const CASES: &[Case] = &[
    ("add", |a, b| a + b, |a, b, f| a.at(f) + b.at(f)),
    ("subtract", |a, b| a - b, |a, b, f| a.at(f) - b.at(f)),
    ("from one", |a, _| 1 - a, |a, _, f| (1 << f) - a.at(f)),
    ("negate", |a, _| -a, |a, _, f| -a.at(f)),
    ("multiply", |a, b| a * b, |a, b, _| a.0 * b.0),
    (
        "product of sums",
        |a, b| (a + 1) * (b.low(3) + 2),
        |a, b, _| (a.0 + (1 << a.1.fraction)) * ((b.0 & 7) + 2),
    ),
    ("by a flag", |a, b| a * b.bit(0), |a, b, _| a.0 * (b.0 & 1)),
    ("by few terms", |a, _| a * 254 + a * -3, |a, _, _| a.0 * 251),
    ("by many terms", |a, _| a * 0x555, |a, _, _| a.0 * 0x555),
    ("sum", |a, b| sum([a, b, a, b, a]), |a, b, f| 3 * a.at(f) + 2 * b.at(f)),
    ("xor", |a, b| (a + 0) ^ b, |a, b, f| a.at(f) ^ b.at(f)),
    ("less", |a, b| a.lt(b), |a, b, _| (a.at(24) < b.at(24)).into()),
    ("at most", |a, _| a.le(2), |a, _, _| (a.at(24) <= 2 << 24).into()),
    ("equal", |a, b| a.eq(b), |a, b, _| (a.at(24) == b.at(24)).into()),
    ("min", |a, b| a.min(b), |a, b, f| a.at(f).min(b.at(f))),
    ("max", |a, b| a.max(b), |a, b, f| a.at(f).max(b.at(f))),
    ("clamp", |a, _| a.clamp(0, 1), |a, _, f| a.at(f).clamp(0, 1 << f)),
    ("abs", |a, _| a.abs(), |a, _, _| a.0.abs()),
    ("floor", |_, b| b.floor(1), |_, b, _| b.at(1)),
    ("round", |_, b| b.round(1), |_, b, _| (b.at(2) + 1) >> 1),
    ("fract", |a, _| a.fract(), |a, _, f| a.0 & ((1 << f) - 1)),
    ("wrap", |a, _| a.floor(1).wrap(NARROW[0]), |a, _, _| wrap(a.at(1), NARROW[0])),
    ("floor to", |a, _| a.floor_to(NARROW[0]), |a, _, _| saturate(a.at(1), NARROW[0])),
    ("round to", |a, _| a.round_to(NARROW[1]), |a, _, _| saturate((a.at(2) + 1) >> 1, NARROW[1])),
    ("to unsigned", |_, b| b.floor_to(uint(40)), |_, b, _| saturate(b.at(0), uint(40))),
    ("scale up", |a, _| a.scale(4), |a, _, f| a.at(f + 4)),
    ("scale down", |a, _| a.scale(-4), |a, _, f| a.at(f - 4)),
    ("fixed shifts", |a, _| (a << 3) + (a >> 4), |a, _, _| (a.0 << 3) + (a.0 >> 4)),
    ("left", |a, b| a << b.low(3), |a, b, _| a.0 << (b.0 & 7)),
    ("right", |a, b| a >> b.low(3), |a, b, _| a.0 >> (b.0 & 7)),
    ("wrapping left", |a, b| a.wrapping_shl(b.low(3)), |a, b, _| wrap(a.0 << (b.0 & 7), a.1)),
    (
        "concat",
        |a, b| concat([b.bits(1..3), a]),
        |a, b, _| (a.bits() << 2 | b.bits() >> 1 & 3) as i128,
    ),
    (
        "leading zeros",
        |a, _| a.leading_zeros(),
        |a, _, _| (a.bits().leading_zeros() - (128 - a.1.bits)).into(),
    ),
    ("count ones", |_, b| b.count_ones(), |_, b, _| b.bits().count_ones().into()),
    (
        "pick",
        |a, b| b.low(2).pick(&[a, b, lit(-9), lit(7)]),
        |a, b, f| [a.at(f), b.at(f), -9 << f, 7 << f][b.0 as usize & 3],
    ),
    (
        "first of",
        |a, b| first_of([(b.bit(0), a), (b.bit(1), b)], 3),
        |a, b, f| [3 << f, a.at(f), b.at(f), a.at(f)][b.0 as usize & 3],
    ),
];

/// Operands whose results are also folded from constants.
const FOLDED: [[u64; 2]; 3] = [[0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5bb], [!0, 6], [16, !3]];

#[test]
fn every_operator_agrees_with_i128() {
    // Each result's port, case, operand formats, constant operands and fraction.
    let mut results = Vec::new();
    let unit = Unit::build("arithmetic", || {
        let wires = input::<[u64; 2]>("operands");
        for (formats, case) in
            FORMATS.iter().flat_map(|it| CASES.iter().map(move |case| (it, case)))
        {
            for fixed in FOLDED.map(Some).into_iter().chain([None]) {
                let [a, b] = fixed.map_or(wires, |it| constant::<[u64; 2]>(&it));
                let [a, b] = [(a, formats.0), (b, formats.1)]
                    .map(|(it, to)| it.low(to.bits).reinterpret(to));
                let (result, port) = (case.1(a, b), format!("result_{}", results.len()));
                output::<[u64; 2]>(&port, unpack::<[u64; 2]>(result.low(128)));
                results.push((port, case, formats, fixed, result.format().fraction));
            }
        }
    });
    let mut bench = super::linted(unit, Stalls::None);
    let mut random = SmallRng::seed_from_u64(1);
    for round in 0..300 {
        // Runs of equal bits reach the ends of the ranges.
        let operands = [(); 2].map(|()| match random.gen_range(0..4) {
            0 => !0 << random.gen_range(0..64),
            1 => !0 >> random.gen_range(0..64),
            _ => (random.r#gen::<i64>() >> random.gen_range(0..60)) as u64,
        });
        bench.set::<[u64; 2]>("operands", &operands);
        for (port, case, formats, fixed, fraction) in &results {
            if round == 0 || fixed.is_none() {
                let [a, b] = fixed.unwrap_or(operands);
                let (a, b) = (Number::new(a, formats.0), Number::new(b, formats.1));
                let [low, high] = bench.get::<[u64; 2]>(port).map(i128::from);
                let context = format!("{} of {} and {} in {formats:?}", case.0, a.0, b.0);
                assert_eq!(high << 64 | low, case.2(a, b, *fraction), "{context}");
            }
        }
    }
}

isa::choices! {
    /// Three of four codes.
    pub enum Pace: 2 {
        /// One.
        Walk,
        /// Two.
        Trot,
        /// Three.
        Gallop,
    }
}

#[test]
fn an_unassigned_code_acts_as_the_first_variant() {
    let unit = Unit::build("pace", || {
        let code = input::<isa::field::U<2>>("code");
        output::<u8>("speed", code.switch(|pace: Pace| lit(10 + pace as u8)));
        output::<bool>("walks", code.is(Pace::Walk));
    });
    let mut bench = super::linted(unit, Stalls::None);
    for (code, speed) in [(0, 10), (1, 11), (2, 12), (3, 10)] {
        bench.set::<isa::field::U<2>>("code", &code);
        assert_eq!((bench.get::<u8>("speed"), bench.get::<bool>("walks")), (speed, speed == 10));
    }
}

#[test]
fn a_feature_that_is_switched_off_leaves_no_logic() {
    let verilog = |enabled: bool| {
        let unit = Unit::build("optional", || {
            let number = input::<u8>("number");
            output::<u16>("result", lit(enabled).select((number * number).register(), number));
        });
        unit.unwrap().files().remove(0).1
    };
    assert!(verilog(true).contains("number * number") && verilog(true).contains("always"));
    assert!(!verilog(false).contains('*') && !verilog(false).contains("always"));
}
