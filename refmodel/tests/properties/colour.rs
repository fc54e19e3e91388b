//! Fog, the combiners and the per-fragment operations.

use crate::{Bound, seeded};
use isa::field::Field;
use isa::memory::DepthStencil;
use isa::shading::*;
use isa::state::*;
use isa::stream::Shaded;
use rand::{Rng, seq::SliceRandom};
use sinopia_refmodel::combine::{Registers, combine};
use sinopia_refmodel::fog;
use sinopia_refmodel::fragment::{Pixel, blend};
use std::array::from_fn;

fn unit(channel: impl Into<f64>) -> f64 {
    channel.into() / 255.0
}

#[test]
fn fog_factors_follow_their_three_equations() {
    let (mut rng, mut bound) = (seeded(17), Bound::new("fog factor, in channel steps", 1.25));
    for _ in 0..50_000 {
        let (mode, end) = (*FogMode::ALL.choose(&mut rng).unwrap(), rng.gen_range(0..3 << 20));
        let digits = rng.gen_range(-10i64 << 20..10 << 20) >> rng.gen_range(0..6);
        let [c, e] = [digits.abs(), end].map(|it| it as f64 / 2f64.powi(20));
        let exact = match mode {
            FogMode::Linear => e - c,
            FogMode::Reversed => c - e,
            FogMode::Exp => (-c).exp2(),
            FogMode::Exp2 => (-c * c).exp2(),
        };
        let found = fog::factor(&Fog { mode, end, ..Fog::ZERO }, digits);
        bound.check(f64::from(found) - 255.0 * exact.clamp(0.0, 1.0), (mode, c, e));
    }
}

#[test]
fn a_general_stage_rounds_its_formula_once() {
    const SOURCES: [Register; 4] =
        [Register::Primary, Register::Secondary, Register::Texture1, Register::Texture2];
    let (mut rng, mut bound) = (seeded(18), Bound::new("combiner stage, in channel steps", 0.51));
    for _ in 0..20_000 {
        let mut registers = Registers::default();
        SOURCES.into_iter().for_each(|it| registers[it] = from_fn(|_| rng.gen_range(-255..=255)));
        let inputs = SOURCES.map(|register| Input {
            register,
            alpha: rng.r#gen(),
            mapping: *Mapping::ALL.choose(&mut rng).unwrap(),
        });
        let (scale, bias, ab_dot) = (rng.gen_range(0..4), rng.r#gen(), rng.r#gen());
        let colour = Portion {
            inputs,
            ab: Register::Spare1,
            sum: Register::Spare0,
            ab_dot,
            bias,
            scale: Scale::ALL[scale],
            ..Portion::ZERO
        };
        let [a, b, c, d] = inputs.map(|input| {
            from_fn::<f64, 3, _>(|lane| {
                let x = unit(registers[input.register][if input.alpha { 3 } else { lane }]);
                let (p, half) = (x.max(0.0), unit(128));
                [p, 1.0 - p, 2.0 * p - 1.0, 1.0 - 2.0 * p, p - half, half - p, x, -x]
                    [input.mapping as usize]
            })
        });
        let finish = |x: f64| {
            255.0
                * ((x - if bias { 0.5 } else { 0.0 }) * [1.0, 2.0, 4.0, 0.5][scale])
                    .clamp(-1.0, 1.0)
        };
        combine(&[Stage { colour, ..Stage::ZERO }], &FinalCombiner::ZERO, &mut registers);
        for lane in 0..3 {
            let ab = if ab_dot { crate::canvas::dot(&a, &b) } else { a[lane] * b[lane] };
            bound.check(f64::from(registers[Register::Spare1][lane]) - finish(ab), colour);
            bound.check(
                f64::from(registers[Register::Spare0][lane])
                    - finish(a[lane] * b[lane] + c[lane] * d[lane]),
                colour,
            );
        }
    }
}

#[test]
fn the_final_combiner_sums_colours_and_blends_fog_in() {
    let (mut rng, mut bound) = (seeded(19), Bound::new("final combiner, in channel steps", 0.5));
    let [fog, zero] = [Register::Fog, Register::Zero].map(FinalInput::colour);
    let inputs =
        [FinalInput::alpha(Register::Fog), FinalInput::colour(Register::ColourSum), fog, zero];
    let last = FinalCombiner {
        inputs,
        alpha: FinalInput::alpha(Register::Texture0),
        ..FinalCombiner::ZERO
    };
    for _ in 0..5000 {
        let mut registers = Registers::default();
        let used = [Register::Spare0, Register::Secondary, Register::Fog, Register::Texture0];
        used.into_iter().for_each(|it| registers[it] = from_fn(|_| rng.gen_range(0..=255)));
        let [spare, secondary, fog, texture] = used.map(|it| registers[it].map(unit));
        let found = combine(&[], &last, &mut registers);
        for lane in 0..3 {
            let exact =
                fog[3] * (spare[lane] + secondary[lane]).min(1.0) + (1.0 - fog[3]) * fog[lane];
            bound.check(f64::from(found[lane]) - 255.0 * exact, registers);
        }
        assert_eq!(unit(found[3]), texture[3]);
    }
}

#[test]
fn blending_rounds_its_formula_once() {
    let (mut rng, mut bound) = (seeded(20), Bound::new("blend, in channel steps", 0.5));
    for _ in 0..20_000 {
        let [colour, alpha] = from_fn(|_| {
            let [source, destination] = from_fn(|_| Factor {
                source: *FactorSource::ALL.choose(&mut rng).unwrap(),
                invert: rng.r#gen(),
            });
            Factors { source, destination }
        });
        let equation = rng.gen_range(0..6);
        let state = Blend {
            equation: Equation::ALL[equation],
            colour,
            alpha,
            constant: rng.r#gen(),
            logic: 0,
        };
        let [source, stored]: [[u8; 4]; 2] = rng.r#gen();
        let [s, d, k] = [source, stored, state.constant].map(|it| it.map(unit));
        for (lane, found) in blend(&state, source, stored).into_iter().enumerate() {
            let factors = if lane == 3 { alpha } else { colour };
            let [weighted_s, weighted_d] =
                [(s[lane], factors.source), (d[lane], factors.destination)].map(
                    |(value, factor)| {
                        let saturate = if lane == 3 { 1.0 } else { s[3].min(1.0 - d[3]) };
                        let x = [0.0, s[lane], s[3], d[lane], d[3], k[lane], k[3], saturate]
                            [factor.source as usize];
                        value * if factor.invert { 1.0 - x } else { x }
                    },
                );
            let (sum, difference) = (weighted_s + weighted_d, weighted_s - weighted_d);
            let exact =
                [s[lane], sum, difference, -difference, s[lane].min(d[lane]), s[lane].max(d[lane])]
                    [equation];
            bound.check(f64::from(found) - 255.0 * exact.clamp(0.0, 1.0), state);
        }
    }
}

#[test]
fn the_logic_operations_come_in_the_order_of_their_gl_codes() {
    let (s, d) = (0b1100_1010u8, 0b1010_0110u8);
    let table = [
        0,
        s & d,
        s & !d,
        s,
        !s & d,
        d,
        s ^ d,
        s | d,
        !(s | d),
        !(s ^ d),
        !d,
        s | !d,
        !s,
        !s | d,
        !(s & d),
        255,
    ];
    for (logic, expected) in (0..).zip(table) {
        assert_eq!(
            blend(&Blend { equation: Equation::Logic, logic, ..Blend::ZERO }, [s; 4], [d; 4]),
            [expected; 4]
        );
    }
}

#[test]
fn the_tests_run_in_order_and_each_failure_has_its_stencil_action() {
    let stencil = Stencil {
        test: Comparison::Less,
        reference: 0x15,
        mask: 0x0f,
        on_fail: StencilAction::Invert,
        on_depth_fail: StencilAction::Decrement,
        on_pass: StencilAction::Replace,
    };
    let mask = WriteMask { colour: [true, false, true, true], depth: true, stencil: 0x7f };
    let operations = Operations {
        alpha_test: Comparison::Greater,
        alpha_reference: 9,
        stencil,
        depth_test: Comparison::LessOrEqual,
        mask,
        ..Operations::PLAIN
    };
    let pixel =
        |colour, stencil, depth| Pixel { colour, depth_stencil: DepthStencil { stencil, depth } };
    for (alpha, stored, depth, expected) in [
        (9, 0x06, 40, pixel([0; 4], 0x06, 50)),
        (10, 0x85, 40, pixel([0; 4], 0xfa, 50)),
        (10, 0x06, 51, pixel([0; 4], 0x05, 50)),
        (10, 0x06, 40, pixel([1, 0, 3, 10], 0x15, 40)),
    ] {
        let mut found = pixel([0; 4], stored, 50);
        found.apply(&operations, &Shaded { colour: [1, 2, 3, alpha], ..Shaded::ZERO }, depth);
        assert_eq!(found, expected);
    }
}
